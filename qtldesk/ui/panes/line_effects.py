"""At a peak of several lines: the ranked alleles, their tests and differences, and whether families share them."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.project.wording.lines import (
    ALLELE_AXIS_TITLE,
    LINE_COLUMNS,
    line_table,
    overall_sentence,
    sharing_sentence,
)
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import column, combo, label, row
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.plots.alleles import AllelePlot


class LineEffects(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._fit: FitResult | None = None
        self.plot = OnDemand(AllelePlot)
        self.reference = combo(hint="Show each line's difference from this one, with its standard error.")
        self.reference.setAccessibleName("Line to compare with")
        self.table = CompactTable("Effects of the lines", LINE_COLUMNS)
        #: The verdicts under the table: on the QTL as a whole, and on the families' sharing its alleles.
        self.shared = label("", "muted", wrap=True)
        self.shared.setIndent(6)
        chooser = row(label("Measured from"), self.reference, margins=(6, 0, 4, 0), grow=self.reference)
        self.setLayout(column(self.plot, chooser, self.table, self.shared, spacing=4))
        self.reference.activated.connect(self._list_effects)

    def show_fit(self, fit: FitResult) -> None:
        self._fit = fit
        self.plot.widget.show_effects(fit.ranked_alleles(), ALLELE_AXIS_TITLE)
        lines = sorted(line for comparable in fit.line_sets for line in comparable)
        offer(self.reference, {None: "the lines’ average"} | {line: line for line in lines})
        self.shared.setText("\n".join(filter(None, (overall_sentence(fit), sharing_sentence(fit)))))
        self._list_effects()

    def _list_effects(self) -> None:
        assert self._fit is not None
        self.table.set_table(line_table(self._fit, self.reference.currentData()))
