"""The data pane: what is open, its traits, and the analyses made of it."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.prose import capitalised, counted
from qtldesk.ui.data_views.analysis_list import AnalysisList
from qtldesk.ui.data_views.tabs import DataViews
from qtldesk.ui.data_views.trait_list import TraitList
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.theme import set_icon
from qtldesk.ui.kit.widgets import STRETCH, button, column, holding, label, row, scrolling, tip, tool_button
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.state.workspace import Workspace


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

        about = column(
            self.name,
            self.summary,
            self.table_link,
            self.families_link,
            self.checks_link,
            self.notes_link,
            spacing=2,
            margins=(4, 2, 4, 4),
        )
        side = column(about, row(label("Traits", "section"), margins=(4, 0, 0, 0)), spacing=4)
        side.addWidget(self.traits, 3)
        side.addLayout(row(label("Analyses", "section"), STRETCH, self._remove, margins=(4, 0, 0, 0)))
        side.addLayout(row(self._no_analyses, margins=(4, 0, 0, 0)))
        side.addWidget(self.analyses, 2)
        self._side = holding(side)
        self.fill(row(self._side, self.views, spacing=14, grow=self.views))
        workspace.study_changed.connect(self._load)
        workspace.checks.changed.connect(self._count_findings)
        workspace.finding_requested.connect(self._show_finding)
        workspace.scans.changed.connect(self._count_analyses)

    def show_view(self, page: QWidget) -> None:
        self.views.setCurrentWidget(page)
        self.expand_requested.emit(True)

    def set_expanded(self, expanded: bool) -> None:
        self._side.setMaximumWidth(self._side.width() if expanded else 2**20)
        self._side.setMinimumWidth(self._side.width() if expanded else 0)
        self.views.setVisible(expanded)
        super().set_expanded(expanded)

    def _load(self) -> None:
        study = self._workspace.study
        if study is None:
            return
        self.name.setText(study.name)
        self.name.setToolTip(tip("\n".join(map(str, self._workspace.files)) or study.description))
        lines = [
            capitalised(study.cross.title),
            counted(len(study.individuals), "individual"),
            f"{counted(study.marker_count, 'marker')}, {study.typed_share:.0%} typed",
            counted(len(study.chromosomes), "chromosome") if study.mapped else "No linkage groups",
        ]
        self.families_link.setVisible(study.pedigree is not None)
        if study.pedigree is not None:
            lines[0] = f"{len(study.pedigree.members):,} outbred families"
        elif study.matings is not None:
            count = len(study.matings.families)
            lines[0] = f"{count} {'family' if count == 1 else 'families'} from {len(study.matings.founders)} lines"
        elif study.parents != ("A", "B"):
            lines[0] += f", {study.parents[0]} × {study.parents[1]}"
        self.summary.setText("\n".join(lines))
        notes = [*filter(None, [study.description]), *study.warnings]
        self.notes.set(notes)
        self.notes_link.setText("The true QTL" if study.description else f"{counted(len(notes), 'note')} on reading")
        self.notes_link.setVisible(bool(notes))
        self.views.setTabVisible(self.views.indexOf(self._notes_page), bool(notes))

    def _count_findings(self) -> None:
        findings = self._workspace.checks.findings
        if findings is None:
            text = "Checking the data…" if self._workspace.jobs.is_running("checks") else "Check the data"
        else:
            text = f"{counted(len(findings), 'thing')} to check" if findings else "Checks passed"
        self.checks_link.setText(text)
        set_icon(self.checks_link, *(("warning-fill", "caution") if findings else ("check-circle", "accent")))

    def _show_checks(self) -> None:
        if self._workspace.checks.findings is None and not self._workspace.jobs.is_running("checks"):
            self._workspace.checks.start()
        self.show_view(self.views.checks)

    def _show_finding(self, key: str) -> None:
        self.show_view(self.views.checks)
        self.views.checks.list.setCurrentRow(
            [finding.key for finding in self._workspace.checks.findings or ()].index(key)
        )

    def _count_analyses(self) -> None:
        self._no_analyses.setVisible(not self._workspace.scans.all)
        self._remove.setEnabled(bool(self._workspace.scans.all))
