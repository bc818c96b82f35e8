"""The automatic search for a model, step by step."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QCheckBox, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.search import CRITERIA, SearchResult, SearchSettings, Step, run_search
from qtldesk.engine.core.errors import InputError
from qtldesk.project import glossary
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, row, tip
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Step"),
    Column("LOD", glossary.LOD, numeric=True),
    Column("Score", "The LOD less its penalty. The model with the highest score is kept.", numeric=True),
    Column("QTL"),
)


class SearchTab(QWidget):
    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._workspace, self._settings = workspace, settings
        self.steps: list[Step] = []
        self.start_button = button("Search", self._start, hint="For the trait and covariates in the toolbar.")
        self.criterion = combo(CRITERIA.items(), "The penalised LOD takes its penalties from permutations.")
        self.criterion.setAccessibleName("Criterion")
        self.epistasis = QCheckBox("Interactions too")
        self.epistasis.setChecked(True)
        self.about = ElidedLabel("", "muted")
        self.nothing = Notices()
        self.table = RowsTable("Steps of the search", _COLUMNS)
        top = row(self.start_button, self.criterion, self.epistasis, self.about, margins=(4, 4, 0, 0), grow=self.about)
        self.setLayout(column(top, self.nothing, self.table, spacing=3, grow=self.table))
        self.table.clicked.connect(self._open)
        workspace.study_changed.connect(self._forget)
        workspace.restored.connect(self._restore)

    def _restore(self) -> None:
        if found := self._workspace.others.search:
            self._list(list(found.steps))
            self._say(found)

    def _forget(self) -> None:
        self._workspace.jobs.stop("search")
        self.steps = []
        self._list([])
        self._say(None)

    def _say(self, result: SearchResult | None) -> None:
        text = " ".join(result.notes) if result else ""
        self.nothing.set([" ".join(result.fit.warnings[:2])] if result and not result.fit.qtl else [])
        self.about.setText(text)
        self.about.setToolTip(tip(text))

    def _start(self) -> None:
        workspace = self._workspace
        try:
            model, criterion = self._settings().model.without_cofactors(), self.criterion.currentData()
            settings = SearchSettings(model=model, criterion=criterion, epistasis=self.epistasis.isChecked())
        except InputError as error:
            workspace.failed.emit(error)
            return
        if workspace.study is not None:
            self._forget()
            workspace.jobs.start(
                "search", "Searching", run_search(workspace.study, settings), self._done, on_pieces=self._list
            )

    def _list(self, steps: list[Step]) -> None:
        self.steps += steps
        best, rows = max(self.steps, key=lambda step: round(step.score, 3), default=None), []
        for step in self.steps:
            places = ", ".join(f"{q.chromosome}@{q.position:.0f}" for q in step.model.qtl) if step.model else ""
            cells = step.action + " (best)" * (step is best), f"{step.lod:.2f}", f"{step.score:.2f}", places
            rows.append(Row(cells, subject=step, faint=step is not best))
        self.table.set_rows(rows)
        self.table.scrollToBottom()

    def _done(self, result: SearchResult) -> None:
        self._workspace.others = replace(self._workspace.others, search=result)
        self._say(result)
        self.table.scrollTo(self.table.source.index([row.faint for row in self.table.source.rows].index(False), 0))
        if result.fit.qtl:
            self._workspace.model.change("Search for a model", result.fit.settings)
        elif (old := self._workspace.model.settings) and old.model.trait == result.settings.model.trait:
            self._workspace.model.change("Search for a model", None)

    def _open(self, index: QModelIndex) -> None:
        self._workspace.model.change("Open a step of the search", self.table.source.rows[index.row()].subject.model)
