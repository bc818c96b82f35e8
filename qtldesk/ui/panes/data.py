"""The data pane: what is open, its traits, and the analyses made of it."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import counted
from qtldesk.project.wording.study import summary_lines
from qtldesk.ui.data_views.analysis_list import AnalysisList
from qtldesk.ui.data_views.tabs import DataViews
from qtldesk.ui.data_views.trait_list import TraitList
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.theme import set_icon
from qtldesk.ui.kit.widgets import STRETCH, button, column, holding, label, row, scrolling, tip, tool_button
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.state.workspace import Workspace

_ANY_WIDTH = 2**20


class DataPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Data")
        self._workspace = workspace
        self.name = label("", "strong", wrap=True, scale=1.1)
        self.summary = label("", "muted", wrap=True)
        self.views = DataViews(workspace)
        self.views.hide()
        self.notes = Notices("info")
        self._notes_page = scrolling(column(self.notes, STRETCH, margins=(4, 10, 4, 4)))
        self.views.addTab(self._notes_page, "Notes")
        self.table_link = button(
            "Table and genotypes", lambda: self.show_view(self.views.table_page), "link", glyph="table"
        )
        self.plots_link = button("", lambda: self.show_view(self.views.plots), "link", glyph="table")
        self.families_link = button(
            "Pedigrees", lambda: self.show_view(self.views.pedigrees), "link", glyph="tree-structure"
        )
        self.notes_link = button("", lambda: self.show_view(self._notes_page), "link", glyph="info")
        self.checks_link = button("", self._show_checks, "link", glyph="warning")
        self.traits = TraitList(workspace)
        self.traits.shown.connect(self.views.show_trait)
        self.traits.doubleClicked.connect(lambda: self.show_view(self.views.histogram_page))
        self.analyses = AnalysisList(workspace)
        self._remove = tool_button("trash", "Remove the selected analysis", self.analyses.remove_selected)
        self._no_analyses = label("None yet. Press Scan.", "muted")
        self._lay_out()
        workspace.study_changed.connect(self._describe_study)
        workspace.checks.changed.connect(self._count_findings)
        workspace.finding_requested.connect(self._show_finding)
        workspace.scans.changed.connect(self._follow_scans)

    def _lay_out(self) -> None:
        links = (self.table_link, self.plots_link, self.families_link, self.checks_link, self.notes_link)
        side = column(column(self.name, self.summary, *links, spacing=2, margins=(4, 2, 4, 4)), spacing=4)
        indent = (4, 0, 0, 0)
        side.addLayout(row(label("Traits", "section"), margins=indent))
        side.addWidget(self.traits, 3)
        side.addLayout(row(label("Analyses", "section"), STRETCH, self._remove, margins=indent))
        side.addLayout(row(self._no_analyses, margins=indent))
        side.addWidget(self.analyses, 2)
        self._side = holding(side)
        self.fill(row(self._side, self.views, spacing=14, grow=self.views))

    def show_view(self, page: QWidget) -> None:
        self.views.setCurrentWidget(page)
        self.expand_requested.emit(True)

    def set_expanded(self, expanded: bool) -> None:
        """The side keeps its width, and the views take the rest of the window."""
        if expanded:
            self._side.setFixedWidth(self._side.width())
        else:
            self._side.setMinimumWidth(0)
            self._side.setMaximumWidth(_ANY_WIDTH)
        self.views.setVisible(expanded)
        super().set_expanded(expanded)

    def _describe_study(self) -> None:
        study = self._workspace.study
        assert study is not None
        self.name.setText(study.name)
        files = "\n".join(map(str, self._workspace.files))
        self.name.setToolTip(tip(files or study.description))
        self.summary.setText("\n".join(summary_lines(study)))
        self.table_link.setText("Table and genotypes" if study.chromosomes else "Table of means")
        self.plots_link.setVisible(study.plots is not None)
        if study.plots is not None:
            self.plots_link.setText(counted(len(study.plots.entry), "plot"))
        self.families_link.setVisible(study.can(Capability.RELATIVES))

        notes = list(study.warnings)
        if study.description:  # only a simulated study has one
            notes.insert(0, study.description)
            self.notes_link.setText("The true QTL")
        else:
            self.notes_link.setText(f"{counted(len(notes), 'note')} on reading")
        self.notes.set(notes)
        self.notes_link.setVisible(bool(notes))
        self.views.setTabVisible(self.views.indexOf(self._notes_page), bool(notes))

    def _count_findings(self) -> None:
        checks = self._workspace.checks
        if checks.findings:
            self.checks_link.setText(f"{counted(len(checks.findings), 'thing')} to check")
            set_icon(self.checks_link, "warning-fill", "caution")
            return
        if checks.findings is not None:
            self.checks_link.setText("Checks passed")
        else:
            self.checks_link.setText("Checking the data…" if checks.is_running else "Check the data")
        set_icon(self.checks_link, "check-circle", "accent")

    def _show_checks(self) -> None:
        checks = self._workspace.checks
        if checks.findings is None and not checks.is_running:
            checks.start()
        self.show_view(self.views.checks)

    def _show_finding(self, key: str) -> None:
        keys = [finding.key for finding in self._workspace.checks.findings or ()]
        self.show_view(self.views.checks)
        self.views.checks.widget.list.setCurrentRow(keys.index(key))

    def _follow_scans(self) -> None:
        has_scans = bool(self._workspace.scans.all)
        self._no_analyses.setVisible(not has_scans)
        self._remove.setEnabled(has_scans)
