"""The four panes, side by side or one alone."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.data.study import ADD_GENOTYPES
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import button, column
from qtldesk.ui.pages.page import Page
from qtldesk.ui.panes.data import DataPane
from qtldesk.ui.panes.map import MapPane
from qtldesk.ui.panes.model_summary import ModelPane
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.panes.peak import PeakPane
from qtldesk.ui.panes.results import ResultsPane
from qtldesk.ui.state.workspace import Workspace


class Workbench(QWidget):
    """`settings` gives the scan that the toolbar describes, and `width` is the window's."""

    #: This pane now fills the window. None stands for all panes.
    expanded = Signal(object)

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings], width: int) -> None:
        super().__init__()
        self._workspace = workspace
        self.data = DataPane(workspace)
        self.results = ResultsPane(workspace, settings)
        self.map = MapPane(workspace)
        self.peak = PeakPane(workspace)
        self.model = ModelPane(workspace)
        self._was_expanded_for_a_page = False
        self._details = QStackedWidget()
        self._details.addWidget(self.peak)
        self._details.addWidget(self.model)

        self._middle = _splitter(Qt.Orientation.Vertical, spare_room={self.results: 7, self.map: 3})
        self._middle.setSizes([490, 160])
        across = _splitter(Qt.Orientation.Horizontal, spare_room={self.data: 1, self._middle: 8, self._details: 2})
        left = max(220, int(width * 0.15))
        right = max(330, int(width * 0.23))
        across.setSizes([left, width - left - right, right])
        self._add_genotypes = button("Add the genotypes…", partial(workspace.reading_questioned.emit, "files"))
        self.no_genotypes = Notice(f"This is a field book alone. {ADD_GENOTYPES}", "note", self._add_genotypes)
        self.no_genotypes.hide()
        self.setLayout(column(self.no_genotypes, across, margins=(8, 8, 8, 0), grow=across))

        self.results.tabs.currentChanged.connect(self._follow_page)
        workspace.opened.connect(self._follow_study)
        workspace.model.wanted.connect(self.reveal_results)
        for pane in (*self.panes, self.model):
            pane.expand_requested.connect(partial(self._set_expanded, pane))
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self, partial(self.expand, None))

    @property
    def panes(self) -> list[Pane]:
        """Beside the model's page, the model's estimates take the place of the peak's."""
        details = self.model if self.results.page is self.results.model else self.peak
        return [self.data, self.results, self.map, details]

    @property
    def _has_markers(self) -> bool:
        return self._workspace.study is None or bool(self._workspace.study.chromosomes)

    @property
    def page_wants_the_window(self) -> bool:
        """Without a map and a peak there is room for the data too."""
        return self.results.page.wants_the_window and self._has_markers

    def offers(self, pane: Pane) -> bool:
        return self._has_markers or pane in (self.data, self.results)

    def _follow_study(self) -> None:
        self.no_genotypes.setHidden(self._has_markers)
        self._add_genotypes.setVisible(bool(self._workspace.paths))

    def expand(self, only: Pane | None) -> None:
        """Let one pane fill the window or, with None, show them all."""
        for pane in (self.data, self.results, self.map, self.peak, self.model):
            if pane.expanded != (pane is only):
                pane.set_expanded(pane is only)
        self._details.setVisible(only in (None, self.peak, self.model) and self.offers(self.peak))
        for pane in (self.data, self.results, self.map):
            pane.setVisible(only in (None, pane) and self.offers(pane))
        self._middle.setVisible(only in (None, self.results, self.map))
        self.expanded.emit(only)

    def reveal_results(self) -> None:
        if self.results.isHidden():
            self.expand(None)

    def open_page(self, page: Page) -> None:
        self.reveal_results()
        self.results.show_page(page)
        page.chosen_from_menu()

    def find_marker(self) -> None:
        if self.map.isHidden():
            self.expand(None)
        self.map.search.setFocus()
        self.map.search.selectAll()

    def _follow_page(self) -> None:
        wants_the_window = self.page_wants_the_window
        if wants_the_window:
            self.expand(self.results)
        elif self.peak.expanded or self.model.expanded or self._was_expanded_for_a_page:
            self.expand(None)
        self._was_expanded_for_a_page = wants_the_window
        self._details.setCurrentWidget(self.panes[-1])

    def _set_expanded(self, pane: Pane, expanded: bool) -> None:
        self.expand(pane if expanded else None)


def _splitter(orientation: Qt.Orientation, spare_room: dict[QWidget, int]) -> QSplitter:
    """Each widget comes with its share of any spare room."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=8)
    for index, (widget, share) in enumerate(spare_room.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, share)
    return splitter
