"""Every result that the project holds, including those that commands have put there."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QSplitter

from qtldesk.project.analyses.info import INFO
from qtldesk.project.catalogue import analysis_of, heading_of
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, button, column, holding, label, row
from qtldesk.ui.pages.blocks_view import BlocksView
from qtldesk.ui.pages.page import Page
from qtldesk.ui.state.results import AnyEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

_NOTHING_YET = (
    "Scans are listed under Analyses, on the left. Every other result is listed here. "
    "All of them are saved with the project, and go into its report."
)


class ProjectPage(Page):
    """It shows an entry as its analysis describes it, so an analysis needs no page of its own to be seen."""

    title = "Project"
    menu_text = "All &results of the project"
    analysis = INFO

    #: The user wants to see this entry on its own page.
    opening = Signal(object)

    def __init__(self, workspace: Workspace, has_own_page: Callable[[AnyEntry], bool]) -> None:
        super().__init__(workspace)
        self._results = workspace.results
        self._has_own_page = has_own_page
        #: In the order of the list, the newest first.
        self._listed: list[AnyEntry] = []
        self._described: AnyEntry | None = None
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAccessibleName("Results of the project")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.open_button = button("Open", lambda: self.opening.emit(self.entry), hint="Go on with it on its own page.")
        self.remove_button = button("Remove", self._remove, hint="Take it out of the project and the report.")
        self.outdated = Notices()
        self.description = BlocksView()
        self.nothing = label(_NOTHING_YET, "muted", wrap=True)
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.nothing.setMargin(40)

        self._split = QSplitter(childrenCollapsible=False)
        self._split.addWidget(holding(column(self.list, row(self.open_button, self.remove_button, STRETCH))))
        self._split.addWidget(holding(column(self.outdated, self.description, grow=self.description)))
        self._split.setStretchFactor(1, 1)
        self._split.setSizes([220, 560])
        self.setLayout(column(self.nothing, self._split, margins=(2, 4, 0, 0)))

        self.list.currentRowChanged.connect(self._describe)
        self._results.changed.connect(self._list_entries)

    @property
    def entry(self) -> AnyEntry | None:
        index = self.list.currentRow()
        return self._listed[index] if index >= 0 else None

    def repeatable(self) -> list[Repeatable]:
        return self._repeating("The selected result", self.entry) if self.isVisible() else []

    def showEvent(self, event: QShowEvent) -> None:
        self._list_entries()

    def _list_entries(self) -> None:
        study = self.workspace.study
        if study is None or not self.isVisible():
            return
        selected = self.entry
        self.list.blockSignals(True)
        self.list.clear()
        self._listed = self._results.entries[::-1]
        self.list.addItems([heading_of(entry, study) for entry in self._listed])
        self.list.setCurrentRow(self._listed.index(selected) if selected in self._listed else 0)
        self.list.blockSignals(False)
        self.nothing.setVisible(not self._listed)
        self._split.setVisible(bool(self._listed))
        self._describe()

    def _describe(self) -> None:
        entry = self.entry
        is_outdated = entry is not None and self._results.is_outdated(entry)
        self.outdated.set(["The data has been edited since this result."] if is_outdated else [])
        self.open_button.setEnabled(entry is not None and self._has_own_page(entry))
        if entry is not self._described:
            self._described = entry
            self.description.show_blocks(analysis_of(entry.key).describe(entry) if entry else [])

    def _remove(self) -> None:
        entry = self.entry
        if entry is not None:
            self.workspace.remove_result(entry)
