"""The automatic search for a model, step by step."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QCheckBox, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.result import SearchResult, Step
from qtldesk.engine.analyses.search.settings import CRITERIA, SearchSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.search import SEARCH
from qtldesk.project.wording.models import STEP_COLUMNS, step_table
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, row, tip
from qtldesk.ui.state.results import ChosenEntry
from qtldesk.ui.state.workspace import Workspace


class SearchTab(QWidget):
    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._workspace = workspace
        self._settings = settings
        self.chosen = ChosenEntry(workspace.results, SEARCH, self)
        self._steps: list[Step] = []
        self.start_button = button("Search", self._start, hint="For the trait and covariates in the toolbar.")
        self.criterion = combo(CRITERIA.items(), "The penalised LOD takes its penalties from permutations.")
        self.criterion.setAccessibleName("Criterion")
        self.epistasis = QCheckBox("Interactions too")
        self.epistasis.setChecked(True)
        self.about = ElidedLabel("", "muted")
        #: Why it found nothing, or that it is outdated.
        self.notices = Notices()
        self.table = RowsTable("Steps of the search", STEP_COLUMNS)
        top = row(self.start_button, self.criterion, self.epistasis, self.about, margins=(4, 4, 0, 0), grow=self.about)
        self.setLayout(column(top, self.notices, self.table, spacing=3, grow=self.table))
        self.table.clicked.connect(self._open_step)
        self.chosen.changed.connect(self._show_entry)
        workspace.study_changed.connect(lambda: workspace.jobs.stop("search"))

    def _start(self) -> None:
        study = self._workspace.study
        assert study is not None
        try:
            settings = SearchSettings(
                model=self._settings().model.without_cofactors().for_fit(),
                criterion=self.criterion.currentData(),
                epistasis=self.epistasis.isChecked(),
            )
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        run = SEARCH.run(study, settings)
        self._workspace.jobs.start("search", "Searching", run, partial(self._finish, study), on_pieces=self._grow)
        self.chosen.choose(None)

    def _grow(self, steps: list[Step]) -> None:
        self._steps += steps
        self.table.set_table(step_table(self._steps))
        self.table.scrollToBottom()

    def _finish(self, study: Study, result: SearchResult) -> None:
        """What it has found becomes the working model. Finding nothing leaves another trait's model alone."""
        self.chosen.keep(SEARCH.entry(study, result.settings, result))
        model = self._workspace.model
        if result.fit.qtl:
            model.change("Search for a model", result.fit.settings)
        elif model.settings is not None and model.settings.model.trait == result.settings.model.trait:
            model.change("Search for a model", None)

    def _show_entry(self) -> None:
        result = self.chosen.entry.result if self.chosen.entry else None
        self._steps = list(result.steps) if result else []
        self.table.set_table(step_table(self._steps))
        for index, one in enumerate(self.table.source.rows):
            if not one.faint:
                self.table.scrollTo(self.table.source.index(index, 0))

        about = " ".join(result.notes) if result else ""
        self.about.setText(about)
        self.about.setToolTip(tip(about))
        notices = ["The data has been edited since this search."] if self.chosen.is_outdated else []
        if result is not None and not result.fit.qtl:
            notices.append(" ".join(result.fit.warnings[:2]))
        self.notices.set(notices)

    def _open_step(self, index: QModelIndex) -> None:
        step = self.table.source.rows[index.row()].subject
        self._workspace.model.change("Open a step of the search", step.model)
