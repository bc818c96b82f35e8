"""The results pane: one page for each kind of result."""

from collections.abc import Callable

from PySide6.QtWidgets import QStackedWidget, QTabBar

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.project.record import Project
from qtldesk.ui.kit.widgets import column
from qtldesk.ui.pages.all_traits import AllTraitsPage
from qtldesk.ui.pages.curves import CurvesPage
from qtldesk.ui.pages.families import FamiliesPage
from qtldesk.ui.pages.found.page import FoundPage
from qtldesk.ui.pages.marker_table import MarkerTablePage
from qtldesk.ui.pages.model.page import ModelPage
from qtldesk.ui.pages.page import Page
from qtldesk.ui.pages.pairs import PairsPage
from qtldesk.ui.pages.project import ProjectPage
from qtldesk.ui.pages.thresholds import ThresholdsPage
from qtldesk.ui.pages.trial.page import TrialPage
from qtldesk.ui.panes.doubts import DoubtsStrip
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.state.results import AnyEntry, Repeatable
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
        self.found = FoundPage(workspace, settings)
        self.trial = TrialPage(workspace)
        self.project = ProjectPage(workspace, has_own_page=lambda entry: self._page_for(entry) is not None)
        #: In the order of their tabs.
        self.pages: list[Page] = [
            self.scans,
            self.thresholds,
            self.model,
            self.pairs,
            self.families,
            self.markers,
            self.traits,
            self.found,
            self.trial,
            self.project,
        ]
        self.doubts = DoubtsStrip(workspace)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Kinds of result")
        self._stack = QStackedWidget()
        for page in self.pages:
            self.tabs.addTab(page.title)
            self._stack.addWidget(page)
            page.changed.connect(self._follow_page)
        self.fill(column(self.doubts, self._stack, spacing=0, grow=self._stack), lead=self.tabs)
        self._connect()

    def _connect(self) -> None:
        workspace = self._workspace
        self.tabs.currentChanged.connect(self._stack.setCurrentIndex)
        self.tabs.currentChanged.connect(self._follow_page)
        self.project.opening.connect(self._open_entry)
        workspace.study_changed.connect(self._offer_pages)
        workspace.limits_changed.connect(self._offer_pages)
        workspace.opened.connect(lambda: self.show_page(self._first_page()))
        workspace.restored.connect(self._restore)
        workspace.scans.started.connect(lambda: self.show_page(self.scans))
        workspace.model.wanted.connect(lambda: self.show_page(self.model))

    @property
    def page(self) -> Page:
        """The one in view."""
        return self.pages[self.tabs.currentIndex()]

    def offers(self, page: Page) -> bool:
        return self.tabs.isTabVisible(self.pages.index(page))

    def show_page(self, page: Page) -> None:
        self.tabs.setCurrentIndex(self.pages.index(page))

    def repeatable(self) -> list[list[Repeatable]]:
        """For each page that has any, starting with the one in view."""
        others = [page for page in self.pages if page is not self.page and page.is_offered]
        groups = (page.repeatable() for page in (self.page, *others))
        return [group for group in groups if group]

    def _offer_pages(self) -> None:
        for index, page in enumerate(self.pages):
            self.tabs.setTabVisible(index, page.is_offered)
        self.tabs.setElideMode(self.tabs.elideMode())  # or Qt leaves a gap for a hidden tab

    def _first_page(self) -> Page:
        """The design, where there is one to see. A single marker has no curve."""
        study = self._workspace.study
        assert study is not None
        if self.families.is_offered:
            return self.families
        if self.trial.is_offered and not study.marker_count:
            return self.trial
        has_curves = self.scans.is_offered and study.marker_count > 1
        return self.markers if self.markers.is_offered and not has_curves else self.scans

    def _restore(self, project: Project) -> None:
        """A project that commands have made may remember no page, or one that is not offered."""
        remembered = [page for page in self.pages if page.is_offered and page.title == project.view.page]
        if remembered:
            self.show_page(remembered[0])
        elif project.view.scans:
            self.show_page(self.scans)
        elif project.entries:
            self.show_page(self.project)

    def _follow_page(self) -> None:
        page = self.page
        self._workspace.page = page.title
        self.doubts.set_page(page.trait, every_trait=page.shows_every_trait, shapes=not page.allows_for_shapes)
        page.leave_out(self.doubts.sentences)

    def _page_for(self, entry: AnyEntry) -> Page | None:
        return next((page for page in self.pages if page.is_offered and page.can_open(entry)), None)

    def _open_entry(self, entry: AnyEntry) -> None:
        page = self._page_for(entry)
        if page is not None:
            page.open(entry)
            self.show_page(page)
