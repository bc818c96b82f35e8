"""A fit's covariance matrix, or its correlations."""

import math

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QWidget

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.core.prose import significant
from qtldesk.project.blocks import Cell
from qtldesk.project.wording.numbers import NO_NUMBER, number
from qtldesk.project.wording.parameters import meaning_of, parameter_title
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, label, row

_ABOUT = (
    "The inverse of the observed information, by Louis's method. The standard errors are the square roots of the "
    "diagonal."
)
# In pixels.
_ROOM_AROUND_MATRIX = QSize(44, 150)
_LARGEST = QSize(1100, 640)


class CovarianceDialog(Dialog):
    def __init__(self, fit: FitResult, parent: QWidget) -> None:
        super().__init__("Covariance of the estimates", parent)
        self._fit = fit
        self.table = RowsTable("Covariance matrix")
        self.table.setProperty("framed", True)
        self.correlations = QCheckBox("Show correlations")
        self.correlations.toggled.connect(self._load)
        about = label(_ABOUT, "muted", wrap=True)
        buttons = row(self.correlations, STRETCH, button("Copy", self.table.copy_all), button("Close", self.close))
        self._load()
        matrix_size = QSize(self.table.horizontalHeader().length(), self.table.verticalHeader().length())
        size = (matrix_size + _ROOM_AROUND_MATRIX).boundedTo(_LARGEST)
        self.lay_out(column(about, self.table, buttons, spacing=10, margins=DIALOG_MARGINS), size)

    def _load(self) -> None:
        titles = [self._title_of(parameter) for parameter in self._fit.parameters]
        matrix = self._fit.correlation if self.correlations.isChecked() else self._fit.covariance
        rows = [Row((title, *map(self._text, values))) for title, values in zip(titles, matrix.tolist(), strict=True)]
        self.table.set_rows(rows, [Column(""), *(Column(title, numeric=True) for title in titles)])

    def _title_of(self, parameter: Estimate) -> str:
        """Among several QTL, a QTL's parameter keeps its name, which has the QTL's number."""
        if len(self._fit.qtl) > 1 and meaning_of(parameter).qtl:
            return parameter.name
        return parameter_title(parameter)

    def _text(self, value: float) -> str:
        if math.isnan(value):
            return NO_NUMBER
        return number(value, ".3f") if self.correlations.isChecked() else Cell(significant(value, 4), value)
