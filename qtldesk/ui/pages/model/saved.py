"""Saved models side by side."""

import math

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.core.prose import listing
from qtldesk.ui.kit.estimates import estimate_row
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, row
from qtldesk.ui.state.workspace import Workspace


class SavedTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._model = model = workspace.model
        self.table = RowsTable("Saved models")
        self.table.setSelectionBehavior(RowsTable.SelectionBehavior.SelectColumns)
        self.save_button = button("Save this model", model.save)
        self.open_button = button(
            "Open", lambda: model.change("Open a saved model", model.saved[self._chosen][1].settings)
        )
        self.forget_button = button("Forget", lambda: model.forget(self._chosen))
        buttons = column(self.save_button, self.open_button, self.forget_button, STRETCH, margins=(0, 4, 0, 0))
        self.setLayout(row(self.table, buttons, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        model.changed.connect(self._enable)
        model.saved_changed.connect(self._refresh)

    @property
    def _chosen(self) -> int:
        return max(self.table.selected()[1], default=0) - 1

    def _enable(self) -> None:
        self.save_button.setEnabled(self._model.is_complete)
        for control in (self.open_button, self.forget_button):
            control.setEnabled(self._chosen >= 0)

    def _refresh(self) -> None:
        saved = self._model.saved
        entries = [_entries(fit) for _, fit in saved]
        titles = dict.fromkeys(title for one in entries for title in one)
        columns = [
            Column(f"Model {k}" + " (outdated)" * (study is not self._model.study), numeric=True)
            for k, (study, _) in enumerate(saved, 1)
        ]
        rows = [Row((title, *(one.get(title, "") for one in entries))) for title in titles]
        self.table.set_rows(rows, [Column(""), *columns])
        self._enable()


def _entries(fit: FitResult) -> dict[str, str]:
    """BIC counts each position, held or not, since it was chosen from the same data."""
    model = fit.settings.model
    size = sum(p.estimate is not None for p in fit.parameters) + len(fit.qtl) * (
        fit.settings.fixed - len(fit.line_sets)
    )
    entries = {
        "Trait": model.trait + (f", with {listing(model.covariates, most=2)}" if model.covariates else ""),
        "LOD": f"{fit.lod:.2f}",
        "Variance explained": f"{fit.r2:.1%}",
        "BIC (lower is better)": f"{size * math.log(fit.n) - 2 * fit.loglik:.1f}",
        "Individuals": f"{fit.n:,}",
    }
    entries |= {f"Q{k}": f"chr {qtl.chromosome}, {qtl.position:.1f} cM" for k, qtl in enumerate(fit.qtl, 1)}
    for term in fit.terms:
        entries[term.name] = " ± ".join(estimate_row("", fit.parameter(term.name), "").cells[1:])
    return entries
