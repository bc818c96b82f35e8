"""A fit's covariance matrix, or its correlations."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.core.prose import significant
from qtldesk.ui.kit.estimates import NO_NUMBER, parameter_title
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, label, row


class CovarianceDialog(QDialog):
    def __init__(self, fit: FitResult, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Covariance of the estimates")
        self._fit = fit
        self.table = RowsTable("Covariance matrix")
        self.table.setProperty("framed", True)
        self.correlations = QCheckBox("Show correlations")
        self.correlations.toggled.connect(self._load)
        about = label(
            "The inverse of the observed information, by Louis's method. The standard errors are the square "
            "roots of the diagonal.",
            "muted",
            wrap=True,
        )
        buttons = row(self.correlations, STRETCH, button("Copy", self.table.copy_all), button("Close", self.close))
        self.setLayout(column(about, self.table, buttons, spacing=10, margins=(14, 14, 14, 14)))
        self._load()
        height = self.table.verticalHeader().length() + 150
        self.resize(min(self.table.horizontalHeader().length() + 44, 1100), min(height, 640))

    def _load(self) -> None:
        several = len(self._fit.qtl) > 1
        titles = [p.name if several and p.name[0] == "Q" else parameter_title(p.name) for p in self._fit.parameters]
        scaled = self.correlations.isChecked()

        def text(value: float) -> str:
            return NO_NUMBER if math.isnan(value) else f"{value:.3f}" if scaled else significant(value, 4)

        matrix = self._fit.correlation if scaled else self._fit.covariance
        rows = [Row((title, *map(text, values))) for title, values in zip(titles, matrix.tolist(), strict=True)]
        self.table.set_rows(rows, [Column(""), *(Column(title, numeric=True) for title in titles)])
