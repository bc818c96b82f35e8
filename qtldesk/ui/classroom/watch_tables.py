"""The numbers of EM at work: the estimates, each individual's Q and posterior, D, and the information."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from PySide6.QtWidgets import QTabWidget

from qtldesk.engine.analyses.classroom.steps import Case
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import significant
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.project.blocks import Cell
from qtldesk.project.wording.numbers import number
from qtldesk.ui.classroom.watch_plots import genotype_names
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import column, holding, label, row

_MOST_INDIVIDUALS = 2000
# An element of an information matrix that is this small beside its two diagonal elements is shown as 0.
_NEGLIGIBLE = 1e-3
#: The three matrices of Louis's (1982) identity, each with its caption.
_INFORMATION = {
    "Complete information": "Complete: if the genotypes were known",
    "Missing information": "− Missing: lost by not knowing them",
    "Observed information": "= Observed: its inverse is the covariance",
}


class WatchTables(QTabWidget):
    """Only the tab in view is filled."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._case = case
        self.estimates = RowsTable("Estimates")
        self.people = RowsTable("Q and the posterior")
        self.design = RowsTable("D")
        self.information = [RowsTable(name) for name in _INFORMATION]
        captioned = zip(_INFORMATION.values(), self.information, strict=True)
        self._estimates_page = holding(row(self.estimates, self.people, spacing=20))
        self._information_page = holding(row(*(column(label(text, "section"), table) for text, table in captioned)))
        self.addTab(self._estimates_page, "Estimates, and each individual’s Q and posterior")
        self.addTab(self.design, "D")
        self.addTab(self._information_page, "Information")
        self._show_design()

    def show_iterates(self, iterates: Mapping[str, Parameters], followed: str) -> None:
        """By algorithm. All have their estimates shown, and the `followed` one everything else."""
        if self.currentWidget() is self._estimates_page:
            self._show_estimates(iterates)
            self._show_individuals(iterates[followed])
        elif self.currentWidget() is self._information_page:
            self._show_information(iterates[followed])

    def _show_design(self) -> None:
        rows = []
        for family in self._case.groups.families:
            # D may have spare rows, where another family has more genotypes.
            for genotype, effects in zip(family.cross.genotypes, family.design, strict=False):
                rows.append((f"{self._case.study.with_parents(genotype)} {family.name}", effects))
        titles = [effect.name for effect in self._case.groups.effects]
        _fill(self.design, "Genotype", titles, rows)

    def _show_estimates(self, iterates: Mapping[str, Parameters]) -> None:
        values = np.column_stack([self._case.regression.natural(iterate)[0] for iterate in iterates.values()])
        titles = [algorithm.upper() for algorithm in iterates]
        _fill(self.estimates, "Estimate", titles, zip(self._case.names, values, strict=True))

    def _show_individuals(self, iterate: Parameters) -> None:
        """Those of the first family, who come first."""
        case = self._case
        genotypes = genotype_names(case)
        posteriors, _ = case.regression.mixture.posterior(case.prior[None], iterate)
        own = slice(len(genotypes))
        probabilities = np.vstack([case.prior[own], posteriors[0, own]]).T.tolist()
        rows = []
        for index in range(min(case.groups.sizes[0], _MOST_INDIVIDUALS)):
            name = case.study.individuals[case.groups.rows[index]]
            chances = [number(p, ".3f") for p in probabilities[index]]
            rows.append(Row((name, number(case.regression.y[index], ".4g"), *chances)))
        titles = ["Trait", *(f"Q: {name}" for name in genotypes), *(f"Posterior: {name}" for name in genotypes)]
        scrolled_to = self.people.verticalScrollBar().value()
        self.people.set_rows(rows, _columns("Individual", titles))
        self.people.verticalScrollBar().setValue(scrolled_to)

    def _show_information(self, iterate: Parameters) -> None:
        names = self._case.names
        for table, matrix in zip(self.information, self._case.information(iterate), strict=True):
            diagonal = np.abs(np.diag(matrix))
            is_notable = np.abs(matrix) > _NEGLIGIBLE * np.sqrt(np.outer(diagonal, diagonal))
            _fill(table, "", names, zip(names, np.where(is_notable, matrix, 0), strict=True), digits=3)


def _columns(corner: str, titles: Sequence[str]) -> list[Column]:
    return [Column(corner), *(Column(title, numeric=True) for title in titles)]


def _fill(
    table: RowsTable, corner: str, titles: Sequence[str], rows: Iterable[tuple[str, Floats]], digits: int = 4
) -> None:
    """Each row is a name and its numbers."""

    def text(value: float) -> str:
        return Cell(significant(value, digits) if value else "0", value)

    table.set_rows([Row((name, *map(text, values.tolist()))) for name, values in rows], _columns(corner, titles))
