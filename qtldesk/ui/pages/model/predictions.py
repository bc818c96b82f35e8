"""Each individual's predicted genotypic value."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.several_qtl.values import Predictions, run_predictions
from qtldesk.engine.core.prose import supported
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import column, label, row
from qtldesk.ui.pages.model.lazy import LazyTab
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Individual"),
    Column("Predicted", "The mean plus the QTL effects that its markers imply, at average covariates.", numeric=True),
    Column("SD", "From not knowing its QTL genotypes. The effects' own errors come on top.", numeric=True),
    Column("Measured", numeric=True),
)
_ABOUT = (
    "From the markers alone, so unmeasured individuals have one too. Effects that were found and estimated in the "
    "same sample tend to be too large, and so does the spread of these values."
)


class PredictionsTab(LazyTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "predictions")
        self.table = RowsTable("Predicted genotypic values", _COLUMNS)
        self.table.sort_by(1, Qt.SortOrder.DescendingOrder)
        self.about = label(_ABOUT, "muted", wrap=True)
        layout = row(self.table, column(self.about, margins=(8, 4, 4, 0)))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def blank(self) -> None:
        self.table.set_rows([])
        self.about.setText(_ABOUT)

    def compute(self, study: Study, fit: FitResult) -> None:
        self.workspace.jobs.start(
            "predictions",
            "Predicting",
            run_predictions(study, fit),
            partial(self._show, study),
            on_error=lambda error: self.about.setText(explain(error)),
        )

    def _show(self, study: Study, found: Predictions) -> None:
        unit = float(np.nanstd(found.observed)) / 10
        numbers = np.column_stack([found.values, found.spread, found.observed]).tolist()
        self.table.set_rows(
            [
                Row(
                    (name, *("" if math.isnan(x) else supported(x, unit) for x in values)),
                    (k, *(-math.inf if math.isnan(x) else x for x in values)),
                )
                for k, (name, values) in enumerate(zip(study.individuals, numbers, strict=True))
            ]
        )
