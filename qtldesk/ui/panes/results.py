"""The results pane: one page for each kind of result."""

from collections.abc import Callable

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.project.old_record import Project
from qtldesk.ui.kit.widgets import column
from qtldesk.ui.pages.all_traits import AllTraitsPage
from qtldesk.ui.pages.curves import CurvesPage
from qtldesk.ui.pages.families import FamiliesPage
from qtldesk.ui.pages.marker_table import MarkerTablePage
from qtldesk.ui.pages.model.page import ModelPage
from qtldesk.ui.pages.pairs import PairsPage
from qtldesk.ui.pages.thresholds import ThresholdsPage
from qtldesk.ui.panes.doubts import DoubtsStrip
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.state.workspace import Workspace


class ResultsPane(Pane):
    """`settings` gives the scan that the toolbar and its options describe."""

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__("Results")
        self._workspace = workspace
        self.scans = CurvesPage(workspace)
        self.thresholds = ThresholdsPage(workspace)
        self.model = ModelPage(workspace, settings)
        self.pairs = PairsPage(workspace, settings)
        self.families = FamiliesPage(workspace, settings)
        self.markers = MarkerTablePage(workspace)
        self.traits = AllTraitsPage(workspace, settings)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Kinds of result")
        self._pages = QStackedWidget()
        for title, page in (
            ("Curves", self.scans),
            ("Thresholds", self.thresholds),
            ("Model", self.model),
            ("Pairs", self.pairs),
            ("Families", self.families),
            ("Markers", self.markers),
            ("All traits", self.traits),
        ):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        self.doubts = DoubtsStrip(workspace)
        self.fill(column(self.doubts, self._pages, spacing=0, grow=self._pages), lead=self.tabs)
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        for signal in (self.tabs.currentChanged, workspace.model.changed, self.pairs.changed):
            signal.connect(self._follow_page)
        workspace.model.wanted.connect(lambda: self.show_page(self.model))
        workspace.restored.connect(self._restore)
        workspace.opened.connect(self._opened)
        workspace.scans.started.connect(lambda: self.show_page(self.scans))

    @property
    def page(self) -> QWidget | None:
        return self._pages.currentWidget()

    def _follow_page(self) -> None:
        self._workspace.page = self.tabs.tabText(self.tabs.currentIndex())
        model, pairs = self._workspace.model.settings, self.pairs.scan
        shown = model if self.page is self.model else pairs.settings if pairs and self.page is self.pairs else None
        self.doubts.set_page(shown.model.trait if shown else None, every_trait=self.page is self.traits)
        self.pairs.show_notes(beside=self.doubts.sentences)

    def _restore(self, project: Project) -> None:
        titles = [self.tabs.tabText(k) if self.tabs.isTabVisible(k) else None for k in range(self.tabs.count())]
        if project.page in titles or project.scans:
            self.tabs.setCurrentIndex(titles.index(project.page) if project.page in titles else 0)

    def offers(self, page: QWidget) -> bool:
        return self.tabs.isTabVisible(self._pages.indexOf(page))

    def show_page(self, page: QWidget) -> None:
        self.tabs.setCurrentIndex(self._pages.indexOf(page))

    def _opened(self) -> None:
        study = self._workspace.study
        assert study is not None
        self.tabs.setTabVisible(self._pages.indexOf(self.traits), study.mapped and len(study.numeric_traits) > 1)
        for page in (self.scans, self.thresholds, self.model):
            self.tabs.setTabVisible(self._pages.indexOf(page), study.mapped)
        self.tabs.setTabVisible(self._pages.indexOf(self.pairs), study.mapped and study.matings is None)
        self.tabs.setTabVisible(self._pages.indexOf(self.families), study.matings is not None)
        self.tabs.setTabVisible(self._pages.indexOf(self.markers), True)
        for hidden in (self.model, self.pairs, self.markers, self.traits) if study.pedigree else ():
            self.tabs.setTabVisible(self._pages.indexOf(hidden), False)
        self.tabs.setElideMode(self.tabs.elideMode())  # or Qt leaves a gap for a hidden tab
        if study.matings is not None:
            self.show_page(self.families)
            return
        self.show_page(self.scans if study.pedigree or (study.mapped and study.marker_count > 1) else self.markers)
