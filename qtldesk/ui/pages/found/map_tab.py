"""The map of all QTL, as wide as the page and as tall as it then needs."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from qtldesk.project.analyses.find import FindEntry
from qtldesk.project.wording.found import map_figure
from qtldesk.ui.kit.widgets import column, scrolling
from qtldesk.ui.plots.qtl_map import QtlMap

#: In pixels, for the scroll bar and the margins.
_BESIDE_THE_MAP = 30


class MapTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._entry: FindEntry | None = None
        self.only_with_qtl = QCheckBox("Only the chromosomes that have QTL")
        self.only_with_qtl.setChecked(True)
        self.map = QtlMap()
        area = scrolling(column(self.map, margins=(8, 0, 8, 4)))
        self.setLayout(column(self.only_with_qtl, area, margins=(4, 6, 0, 0), grow=area))
        self.only_with_qtl.toggled.connect(lambda: self.show_entry(self._entry))

    def show_entry(self, entry: FindEntry | None) -> None:
        self._entry = entry
        only = self.only_with_qtl.isChecked()
        self.map.show_figure(map_figure(entry.study, entry.result, only_with_qtl=only) if entry else None)
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()

    def _make_room(self) -> None:
        self.map.setMinimumHeight(self.map.height_for(max(self.width() - _BESIDE_THE_MAP, 1)))
