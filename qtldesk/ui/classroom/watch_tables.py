"""The numbers of EM at work: the estimates, each individual's Q and posterior, D, the information and the errors."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from PySide6.QtWidgets import QTabWidget

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.analyses.classroom.watch.family import WatchedFamily
from qtldesk.engine.analyses.classroom.watch.information import errors_at, matrices_at
from qtldesk.engine.analyses.classroom.watch.steps import Kind, Stage
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import significant
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.project.blocks import Cell
from qtldesk.project.wording.numbers import error_text, number, percent
from qtldesk.project.wording.watch import errors_sentence, matrices_sentence
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, column, holding, label, row, shared

_MOST_INDIVIDUALS = 2000
# An element of an information matrix that is this small beside the complete information's diagonal is shown as 0.
_NEGLIGIBLE = 1e-4
#: The three matrices of Louis's (1982) identity, each with its caption.
_INFORMATION = {
    "Complete information": "Complete: if the genotypes were known",
    "Missing information": "− Missing: lost by not knowing them",
    "Observed information": "= Observed: its inverse is the covariance",
}
_ERROR_COLUMNS = (
    Column("Parameter"),
    Column("Estimate", numeric=True),
    Column("SE", "From the observed information.", numeric=True),
    Column("SE if genotypes were known", "From the complete information.", numeric=True),
    Column("Precision lost", "One less the ratio of the two squared errors.", numeric=True),
)


class WatchTables(QTabWidget):
    """Only the tab in view is filled."""

    def __init__(self) -> None:
        super().__init__()
        self.estimates = RowsTable("Estimates")
        self.people = RowsTable("Q and the posterior")
        self.design = RowsTable("D")
        self.information = [RowsTable(name) for name in _INFORMATION]
        self.about_information = label("", "muted", wrap=True)
        self.errors = RowsTable("Standard errors", _ERROR_COLUMNS)
        self.about_errors = label("", wrap=True)

        captioned = zip(_INFORMATION.values(), self.information, strict=True)
        #: Each matrix under its caption.
        self.matrices = [holding(column(label(text, "section"), table, spacing=2)) for text, table in captioned]
        side_by_side = shared(row(*self.matrices), 1, 1, 1)
        beside_errors = column(self.about_errors, STRETCH, margins=(0, 6, 0, 0))
        self._estimates_page = holding(shared(row(self.estimates, self.people, spacing=20), 1, 2))
        self._information_page = holding(column(side_by_side, self.about_information, spacing=2, grow=side_by_side))
        self._errors_page = holding(shared(row(self.errors, beside_errors, spacing=20), 1, 1))
        self.addTab(self._estimates_page, "Estimates, Q and the posterior")
        self.addTab(self.design, "D")
        self.addTab(self._information_page, "Information")
        self.addTab(self._errors_page, "Standard errors")

    def show_stage(self, family: WatchedFamily, stage: Stage, iterates: Mapping[str, Parameters]) -> None:
        """`iterates` are the estimates to list, by algorithm."""
        page = self.currentWidget()
        if page is self._estimates_page:
            self._show_estimates(family.case, iterates)
            self._show_individuals(family, stage)
        elif page is self._information_page:
            self._show_information(family.case, stage.parameters)
        elif page is self._errors_page:
            self._show_errors(family.case, stage)
        else:
            effects = [effect.name for effect in family.case.groups.effects]
            _fill(self.design, "Genotype", effects, zip(family.genotypes, family.design, strict=True))

    def _show_estimates(self, case: Case, iterates: Mapping[str, Parameters]) -> None:
        values = np.column_stack([case.estimates(iterate) for iterate in iterates.values()])
        titles = [algorithm.upper() for algorithm in iterates]
        _fill(self.estimates, "Estimate", titles, zip(case.names, values, strict=True))

    def _show_individuals(self, family: WatchedFamily, stage: Stage) -> None:
        """There is no posterior before the first E step."""
        case = family.case
        titles = ["Trait", *(f"Q: {name}" for name in family.genotypes)]
        probabilities = family.own(case.prior)
        if stage.step.kind is not Kind.START:
            titles += [f"Posterior: {name}" for name in family.genotypes]
            probabilities = np.vstack([probabilities, family.own(stage.probabilities)])
        places = case.groups.rows[family.members][:_MOST_INDIVIDUALS]
        values = case.regression.y[family.members]
        rows = []
        for place, value, chances in zip(places, values, probabilities.T.tolist(), strict=False):
            cells = [number(chance, ".3f") for chance in chances]
            rows.append(Row((case.study.individuals[place], number(value, ".4g"), *cells)))
        _set_in_place(self.people, rows, _columns("Individual", titles))

    def _show_information(self, case: Case, parameters: Parameters) -> None:
        found = matrices_at(case, parameters)
        information = found.information
        # An entry that is tiny beside its row's and column's diagonal is rounding, and is shown as 0.
        diagonal = np.abs(np.diag(information.complete))
        least = _NEGLIGIBLE * np.sqrt(np.outer(diagonal, diagonal))
        matrices = (information.complete, information.missing, information.observed)
        for table, matrix in zip(self.information, matrices, strict=True):
            notable = np.where(np.abs(matrix) > least, matrix, 0)
            _fill(table, "", found.names, zip(found.names, notable, strict=True), digits=3)
        self.about_information.setText(matrices_sentence(case))

    def _show_errors(self, case: Case, stage: Stage) -> None:
        errors = errors_at(case, stage.parameters) if stage.is_last and stage.climb.converged else []
        rows = []
        for one in errors:
            cells = (_cell(one.estimate, 4), error_text(one.se), error_text(one.if_known))
            rows.append(Row((one.name, *cells, percent(one.share_missing, 0))))
        self.errors.set_rows(rows)
        self.about_errors.setText(errors_sentence(case, stage, errors))


def _columns(corner: str, titles: Sequence[str]) -> list[Column]:
    return [Column(corner), *(Column(title, numeric=True) for title in titles)]


def _cell(value: float, digits: int) -> Cell:
    return Cell(significant(value, digits), value)


def _fill(
    table: RowsTable, corner: str, titles: Sequence[str], rows: Iterable[tuple[str, Floats]], digits: int = 4
) -> None:
    """Each row is a name and its numbers."""
    filled = [Row((name, *(_cell(value, digits) for value in values.tolist()))) for name, values in rows]
    _set_in_place(table, filled, _columns(corner, titles))


def _set_in_place(table: RowsTable, rows: Sequence[Row], columns: Sequence[Column]) -> None:
    """The table stays scrolled to the rows that the class is following."""
    scrolled_to = table.verticalScrollBar().value()
    table.set_rows(rows, columns)
    table.verticalScrollBar().setValue(scrolled_to)
