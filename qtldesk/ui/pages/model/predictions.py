"""Each individual's predicted genotypic value."""

from PySide6.QtCore import Qt

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.predict import PREDICT, run_predictions_for
from qtldesk.project.wording.models import PREDICTION_COLUMNS, about_predictions, prediction_table
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import column, label, row
from qtldesk.ui.pages.model.fit_tab import FitTab
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.workspace import Workspace


class PredictionsTab(FitTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.values = Glance(workspace, PREDICT, "Predicting", self)
        self.table = RowsTable("Predicted values", PREDICTION_COLUMNS)
        self.table.sort_by(1, Qt.SortOrder.DescendingOrder)
        self.about = label("", "muted", wrap=True)
        layout = row(self.table, column(self.about, margins=(8, 4, 4, 0)))
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self.values.changed.connect(self._show)

    def blank(self) -> None:
        self.values.clear()

    def compute(self, study: Study, fit: FitResult) -> None:
        self.values.look_at(fit.settings, fit.settings.model.trait, lambda: run_predictions_for(study, fit))

    def _show(self) -> None:
        result = self.values.result
        error = self.values.error
        self.table.set_rows(prediction_table(result).rows if result else [])
        if error:
            self.about.setText(explain(error))
        else:
            self.about.setText(about_predictions(result.fit.settings.model) if result else "")
