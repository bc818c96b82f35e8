"""At a peak of several lines: the ranked alleles, their tests and differences, and whether families share them."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.ui.kit.estimates import COLUMNS, estimate_row
from qtldesk.ui.kit.tables import Column, CompactTable, Row
from qtldesk.ui.kit.widgets import column, combo, label, row, select
from qtldesk.ui.plots.alleles import AllelePlot

_TEST = Column("LRT", "The test that this effect alone is zero, with one degree of freedom.", numeric=True)


class LineEffects(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._fit: FitResult | None = None
        self.plot = AllelePlot()
        self.reference = combo(hint="Show each line's difference from this one, with its standard error.")
        self.reference.setAccessibleName("Line to compare with")
        self.table = CompactTable("Effects of the lines", (*COLUMNS, _TEST))
        self.shared = label("", "muted", wrap=True)
        self.shared.setIndent(6)
        chooser = row(label("Measured from"), self.reference, margins=(6, 0, 4, 0), grow=self.reference)
        self.setLayout(column(self.plot, chooser, self.table, self.shared, spacing=4))
        self.reference.activated.connect(self._list)

    def show_fit(self, fit: FitResult) -> None:
        self._fit, chosen = fit, self.reference.currentData()
        self.plot.show_effects(fit.ranked_alleles(), "Allele effect a, with its 95% interval")
        self.reference.clear()
        self.reference.addItem("the lines’ average", None)
        for line in sorted(line for lines in fit.line_sets for line in lines):
            self.reference.addItem(line, line)
        select(self.reference, chosen)
        test, text = fit.separate_effects, ""
        if test is not None and test.p is None:
            text = "In this design, effects of each family's own would be the same model."
        elif test is not None and test.p is not None:
            verdict = "fit better, so the families may not share these alleles" if test.p < 0.05 else "fit no better"
            text = f"Effects of each family's own {verdict} (LRT {test.lrt:.1f}, {test.df} df, p = {test.p:.2g})."
        self.shared.setText(text)
        self._list()

    def _list(self) -> None:
        fit, reference, rows = self._fit, self.reference.currentData(), []
        assert fit is not None
        tests = {term.name: f"{term.lrt:.1f}" for term in fit.terms}
        for line in (line for lines in fit.ranked_alleles() for line in lines if line.name != reference):
            if reference is None:
                rows.append(
                    Row((*estimate_row(f"a of {line.name}", line, "").cells, tests.get(f"Q1.a[{line.name}]", "")))
                )
            else:
                rows.append(
                    Row(
                        (
                            *estimate_row(f"{line.name} − {reference}", fit.difference(line.name, reference), "").cells,
                            "",
                        )
                    )
                )
        for one in (p for p in fit.parameters if p.name.startswith("Q1.d[")):
            rows.append(Row((*estimate_row(f"d of {one.name[5:-1]}", one, "").cells, tests.get(one.name, ""))))
        self.table.set_rows(rows)
