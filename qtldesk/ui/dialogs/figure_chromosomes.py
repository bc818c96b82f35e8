"""Ticking the chromosomes that an exported figure is to have."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem, QSizePolicy, QWidget

from qtldesk.ui.kit.widgets import STRETCH, button, column, row

_LINES_IN_VIEW = 5


class ChromosomeChoice(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.list = QListWidget()
        self.list.setAccessibleName("Chromosomes")
        self.list.setProperty("framed", True)
        self.list.setFlow(QListView.Flow.LeftToRight)
        self.list.setWrapping(True)
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.list.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.list.setFixedHeight(_LINES_IN_VIEW * (self.fontMetrics().height() + 4) + 4)
        self.all_button = button("All", lambda: self._tick_all(Qt.CheckState.Checked), "link")
        self.none_button = button("None", lambda: self._tick_all(Qt.CheckState.Unchecked), "link")
        self.setLayout(column(self.list, row(self.all_button, self.none_button, STRETCH), spacing=0))
        self.list.itemChanged.connect(lambda: self.changed.emit())

    def offer(self, names: Sequence[str], ticked: Collection[str]) -> None:
        """Without a signal."""
        with QSignalBlocker(self.list):
            self.list.clear()
            for name in names:
                item = QListWidgetItem(name, self.list)
                item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        # All take the room of the widest, so that they stand in columns.
        sizes = [self.list.sizeHintForIndex(self.list.indexFromItem(item)) for item in self._items()]
        if sizes:
            self.list.setGridSize(max(sizes, key=lambda size: size.width()))

    def ticked(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked)

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(index) for index in range(self.list.count())]

    def _tick_all(self, state: Qt.CheckState) -> None:
        with QSignalBlocker(self.list):
            for item in self._items():
                item.setCheckState(state)
        self.changed.emit()
