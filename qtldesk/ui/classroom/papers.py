"""The papers' simulation studies, with the printed figures beside fresh ones."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.paper_methods import Values
from qtldesk.engine.analyses.classroom.papers import (
    Figure,
    PaperStudy,
    Setting,
    distance,
    obtained,
    run_setting,
)
from qtldesk.formats.examples import paper_studies
from qtldesk.project.wording.numbers import with_error
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Figure"),
    Column("Published", numeric=True),
    Column("Independent re-run", "From another implementation, where there is one.", numeric=True),
    Column("Here", "With its standard error over the replicates.", numeric=True),
    Column("Against print", "A figure differs if it is over four standard errors away."),
)
# In standard errors. Each study has dozens of figures, so a nearer limit would be passed by chance.
_DIFFERS_BEYOND = 4


class PapersWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__("The papers’ studies", workspace, parent)
        self.replicates: list[Values] = []
        self.study = combo(enumerate(study.title for study in paper_studies()))
        self.setting = combo()
        self.setting.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.count = QSpinBox(minimum=20, maximum=100_000, singleStep=100, value=100, suffix=" replicates")
        self.note = Notices("info")
        self.status = label("", "muted")
        self.table = RowsTable("Published and obtained figures", _COLUMNS)
        top = row(self.study, self.setting, self.count, button("Run", self.run, "primary"), STRETCH, self.status)
        self.fill(column(top, self.note, self.table, spacing=8, grow=self.table), QSize(1140, 680))
        self.study.activated.connect(self._show_study)
        self.setting.activated.connect(self.run)
        self._show_study()

    @property
    def _chosen_study(self) -> PaperStudy:
        return paper_studies()[self.study.currentIndex()]

    @property
    def _chosen_setting(self) -> Setting:
        return self._chosen_study.settings[self.setting.currentIndex()]

    def _show_study(self) -> None:
        self.note.set([self._chosen_study.note])
        self.setting.clear()
        self.setting.addItems([setting.title for setting in self._chosen_study.settings])
        self.run()

    def run(self) -> None:
        self.replicates = []
        run = run_setting(self._chosen_study, self._chosen_setting, self.count.value())
        self.start("papers", run, on_pieces=self._add)
        self._add([])

    def _add(self, replicates: list[Values]) -> None:
        self.replicates += replicates
        self.status.setText(f"{len(self.replicates):,} done")
        self.table.set_rows([self._row_of(figure) for figure in self._chosen_setting.figures])

    def _row_of(self, figure: Figure) -> Row:
        printed = f"{figure.printed[0]:g}" if figure.printed else ""
        rerun = f"{figure.rerun[0]:g}" if figure.rerun else ""
        found = obtained(figure, self.replicates)
        if found is None:
            return Row((figure.name, printed, rerun, "", ""))
        here = with_error(*found)
        return Row((figure.name, printed, rerun, here, _verdict(distance(figure.printed, found))))


def _verdict(standard_errors_away: float | None) -> str:
    if standard_errors_away is None:
        return ""
    return "differs" if standard_errors_away > _DIFFERS_BEYOND else "agrees"
