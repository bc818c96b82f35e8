"""The four panes, side by side or one alone."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.ui.kit.widgets import column
from qtldesk.ui.panes.data import DataPane
from qtldesk.ui.panes.map import MapPane
from qtldesk.ui.panes.model_summary import ModelPane
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.panes.peak import PeakPane
from qtldesk.ui.panes.results import ResultsPane
from qtldesk.ui.state.workspace import Workspace


class Workbench(QWidget):
    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings], width: int) -> None:
        super().__init__()
        self.data = DataPane(workspace)
        self.results = ResultsPane(workspace, settings)
        self.map = MapPane(workspace)
        self.peak = PeakPane(workspace)
        self.model = ModelPane(workspace)
        self._details = QStackedWidget()
        self._details.addWidget(self.peak)
        self._details.addWidget(self.model)
        self._middle = _splitter(Qt.Orientation.Vertical, (self.results, 7, 490), (self.map, 3, 160))
        left, right = max(220, int(width * 0.15)), max(330, int(width * 0.23))
        across = _splitter(
            Qt.Orientation.Horizontal,
            (self.data, 1, left),
            (self._middle, 8, width - left - right),
            (self._details, 2, right),
        )
        self.setLayout(column(across, margins=(8, 8, 8, 0)))
        self.results.tabs.currentChanged.connect(self._follow_page)
        workspace.model.wanted.connect(self.reveal_results)
        for pane in (*self.panes, self.model):
            pane.expand_requested.connect(partial(self._requested, pane))
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self, partial(self.expand, None))

    @property
    def panes(self) -> list[Pane]:
        return [self.data, self.results, self.map, self.model if self.results.page is self.results.model else self.peak]

    def _follow_page(self) -> None:
        """The model's estimates take the place of the peak's beside the model's page."""
        if self.peak.expanded or self.model.expanded:
            self.expand(None)
        self._details.setCurrentWidget(self.panes[-1])

    def expand(self, only: Pane | None) -> None:
        for pane in (self.data, self.results, self.map, self.peak, self.model):
            if pane.expanded != (pane is only):
                pane.set_expanded(pane is only)
        self._details.setVisible(only in (None, self.peak, self.model))
        for pane in (self.data, self.results, self.map):
            pane.setVisible(only in (None, pane))
        self._middle.setVisible(only in (None, self.results, self.map))

    def reveal_results(self) -> None:
        if self.results.isHidden():
            self.expand(None)

    def _requested(self, pane: Pane, expanded: bool) -> None:
        self.expand(pane if expanded else None)


def _splitter(orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Each part is a widget, its share of spare room, and its first size."""
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=8)
    for index, (widget, stretch, _) in enumerate(parts):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, stretch)
    splitter.setSizes([size for _, _, size in parts])
    return splitter
