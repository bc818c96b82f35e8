"""The pane of the model's estimates, tests and heritability."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.core.prose import counted, listing
from qtldesk.project import glossary
from qtldesk.ui.dialogs.covariance import CovarianceDialog
from qtldesk.ui.kit import estimates
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import Column, CompactTable, Row, copy_cells
from qtldesk.ui.kit.widgets import STRETCH, column, label, row, scrolling, tool_button
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.panes.peak import figure
from qtldesk.ui.state.workspace import Workspace


class ModelPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Model")
        self._model = workspace.model
        self.message = label("", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(20)
        self.lod, self.lrt, self.explained = (label("", "strong", scale=1.5) for _ in range(3))
        self.about, self.doubts, self.sentences = label("", "muted", wrap=True), Notices(), Notices("info")
        self.terms = CompactTable("Terms", (*estimates.COLUMNS, Column("LRT", glossary.DROP_ONE, numeric=True)))
        self.heritability = CompactTable(
            "Heritability", (Column("Heritability", glossary.HERITABILITY), Column("", numeric=True))
        )
        self.covariance_button = tool_button("grid-four", "Show the covariance matrix", self._show_covariance)
        self.copy_button = tool_button("copy", "Copy these results", self._copy)
        figures = row(
            figure(self.lod, "LOD", glossary.LOD),
            figure(self.lrt, "LRT", glossary.LRT),
            figure(self.explained, "of variance", glossary.HERITABILITY),
        )
        top = column(figures, self.about, self.doubts, margins=(6, 0, 4, 0))
        self.message.setParent(self)  # a stacked layout shows it at once, as a window if it has no parent
        self._stack = QStackedLayout()
        self._stack.addWidget(self.message)
        self._stack.addWidget(scrolling(column(top, self.sentences, self.terms, self.heritability, STRETCH)))
        self.fill(self._stack, self.covariance_button, self.copy_button)
        self._model.changed.connect(self._refresh)

    def _refresh(self) -> None:
        model = self._model
        self._stack.setCurrentIndex(int(model.fit is not None))
        for control in (self.covariance_button, self.copy_button):
            control.setEnabled(model.is_complete)
        settings = model.settings
        self.title.setText(f"{settings.model.trait}: {len(settings.qtl)} QTL" if settings else "Model")
        if model.fit is not None:
            self._show(model.fit)
        elif model.error is not None:
            self.message.setText(explain(model.error))
        else:
            self.message.setText("Fitting…" if settings else "The model's estimates and standard errors appear here.")

    def _show(self, fit: FitResult) -> None:
        self.lod.setText(f"{fit.lod:.2f}")
        self.lrt.setText(f"{fit.lrt:.1f}")
        self.explained.setText(f"{fit.r2:.1%}")
        model = fit.settings.model
        about = [counted(fit.n, "individual"), model.algorithm.upper()]
        about += [f"with {listing(model.covariates, most=3)}"] * bool(model.covariates)
        self.about.setText("; ".join([*about, *["positions held where you put them"] * fit.settings.fixed]))
        tests, rows = {term.name: term for term in fit.terms}, []
        for one in fit.parameters:
            test = tests.get(one.name)
            is_effect = test is not None or re.match(r"Q\d+\.[ad]\[", one.name)
            title = (
                re.sub(r"(Q\d+)\.", r"\1 ", one.name.replace(":Q", " × Q"))
                if is_effect
                else estimates.parameter_title(one.name)
            )
            hint = glossary.EPISTASIS if test and test.kind == "epistatic" else ""
            cells = list(estimates.estimate_row(title, one, hint).cells)
            if one.name.endswith(".position") and one.name.startswith("Q"):
                cells[:2] = one.name.replace(".position", " cM"), cells[1] if one.se else f"{one.estimate:.1f}"
            rows.append(Row((*cells, "" if test is None or test.lrt is None else f"{test.lrt:.1f}"), hint=hint))
        self.terms.set_rows(rows)
        kinds = {term.kind for term in fit.terms}
        shares = {kind: share for kind, share in (fit.heritability or {}).items() if kind in kinds} | {"total": fit.r2}
        self.heritability.set_rows([Row((kind.title(), f"{share:.1%}")) for kind, share in shares.items()])
        self.doubts.set(fit.warnings)
        self.sentences.set([f"Q{k}: {qtl.sentence}" for k, qtl in enumerate(fit.qtl, 1) if qtl.sentence])

    def _show_covariance(self) -> None:
        if self._model.fit is not None:
            CovarianceDialog(self._model.fit, self).show()

    def _copy(self) -> None:
        head = [[self.title.text()], ["LOD", self.lod.text()], ["LRT", self.lrt.text()], [self.about.text()]]
        tables = [cells for table in (self.terms, self.heritability) for cells in ([], *table.cells())]
        copy_cells([*head, *tables, [], *([doubt] for doubt in self.doubts.sentences)])
