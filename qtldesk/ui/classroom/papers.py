"""The papers' simulation studies, with the printed figures beside fresh ones."""

from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.papers import Values, distance, obtained, run_setting
from qtldesk.engine.core.prose import significant, supported
from qtldesk.formats.examples import paper_studies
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


class PapersWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__("The papers’ studies", workspace, parent)
        self.replicates: list[Values] = []
        self.study, self.setting = combo(enumerate(study.title for study in paper_studies())), combo()
        self.setting.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.count = QSpinBox(minimum=20, maximum=100_000, singleStep=100, value=100, suffix=" replicates")
        self.note, self.status = Notices("info"), label("", "muted")
        self.table = RowsTable("Published and obtained figures", _COLUMNS)
        top = row(self.study, self.setting, self.count, button("Run", self.run, "primary"), STRETCH, self.status)
        self.fill(column(top, self.note, self.table, spacing=8, grow=self.table))
        self.resize(self.width() * 4 // 5, self.height() * 4 // 5)
        self.study.activated.connect(self._list)
        self.setting.activated.connect(self.run)
        self._list()

    def _list(self) -> None:
        study = paper_studies()[self.study.currentIndex()]
        self.note.set([study.note])
        self.setting.clear()
        self.setting.addItems([setting.title for setting in study.settings])
        self.run()

    def run(self) -> None:
        study, self.replicates = paper_studies()[self.study.currentIndex()], []
        self.start(
            "papers",
            run_setting(study, study.settings[self.setting.currentIndex()], self.count.value()),
            on_pieces=self._add,
        )
        self._add([])

    def _add(self, replicates: list[Values]) -> None:
        self.replicates += replicates
        self.status.setText(f"{len(self.replicates):,} done")
        rows = []
        for figure in paper_studies()[self.study.currentIndex()].settings[self.setting.currentIndex()].figures:
            found = obtained(figure.name, self.replicates)
            away = found and distance(figure.printed, found)
            others = (f"{one[0]:g}" if one else "" for one in (figure.printed, figure.rerun))
            here = f"{supported(*found)} ± {significant(found[1], 2)}" if found else ""
            rows.append(Row((figure.name, *others, here, "" if away is None else "differs" if away > 4 else "agrees")))
        self.table.set_rows(rows)
