"""The model's QTL, with their intervals and tests."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import significant
from qtldesk.project import glossary
from qtldesk.ui.kit.estimates import NO_NUMBER
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, row
from qtldesk.ui.pages.peak_table import span
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("QTL"),
    Column("Chr"),
    Column("cM", glossary.POSITION, numeric=True),
    Column("SE", glossary.SE, numeric=True),
    Column("LOD lost if dropped", "What the LOD loses without this QTL and its interactions.", numeric=True),
    Column("1.5-LOD interval", glossary.SUPPORT, numeric=True),
    Column("Flanking markers", glossary.FLANKS),
)


class QtlTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._model = model = workspace.model
        self.table = RowsTable("QTL of the model", _COLUMNS)
        self.refine_button = button("Refine positions", model.refine, hint="Move all QTL to the nearest maximum.")
        self.remove_button = button("Remove QTL", lambda: model.remove(self.table.selected()[0][0] + 1))
        self.clear_button = button("Clear model", lambda: model.change("Clear the model", None))
        buttons = row(self.refine_button, self.remove_button, STRETCH, self.clear_button)
        self.setLayout(column(self.table, buttons, spacing=3, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        model.changed.connect(self._refresh)

    def _enable(self) -> None:
        settings = self._model.settings
        self.refine_button.setEnabled(settings is not None and (settings.fixed or self._model.error is not None))
        self.remove_button.setEnabled(len(self.table.selected()[0]) == 1)
        self.clear_button.setEnabled(settings is not None)

    def _refresh(self) -> None:
        placed, fit, rows = self._model.placed, self._model.fit, []
        for k, locus in enumerate(placed.qtl if placed else ()):
            rest = ["", "", "", ""]
            if fit is not None and self._model.is_complete:
                qtl = fit.qtl[k]
                se = None if fit.settings.fixed else fit.parameter(f"Q{k + 1}.position").se
                lod = NO_NUMBER if qtl.lrt is None else f"{qtl.lrt / LRT_PER_LOD:.2f}"
                flanks = ", ".join(dict.fromkeys(qtl.flanks))
                rest = [NO_NUMBER if se is None else significant(se), lod, span(qtl.support), flanks]
            rows.append(Row((f"Q{k + 1}", locus.chromosome, f"{locus.position:.1f}", *rest), colour=k))
        self.table.set_rows(rows)
        self._enable()
