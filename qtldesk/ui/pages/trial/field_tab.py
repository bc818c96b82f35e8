"""The picture of the field, with the outlying plots below it and the way to leave them out."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.trial.trial import Trial
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import EXCLUDE_PLOTS, Edit
from qtldesk.engine.data.plots import Plots
from qtldesk.project.figures import FieldFigure
from qtldesk.project.wording.trial import OUTLIER_RULE, arrangement_sentence, outlier_table, plot_sentence
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, label, row
from qtldesk.ui.plots.field import NO_PLOT, FieldPicture
from qtldesk.ui.state.workspace import Workspace

#: A longer table scrolls, and leaves the picture its room.
_MOST_ROWS = 4


class FieldTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: tuple[Trial, Plots] | None = None
        self.picture = FieldPicture()
        self.readout = ElidedLabel("", "muted")
        self.verdict = label("", wrap=True)
        self.table = RowsTable("Outlying plots")
        self.table.setProperty("framed", True)
        hint = "Look in your notes first: an outlier may be a true value. Undo brings the plots back."
        self.leave_out_button = button("", self._leave_out, hint=hint)
        below = row(self.verdict, self.leave_out_button, grow=self.verdict)
        self.setLayout(column(self.picture, self.readout, below, self.table, margins=(4, 4, 0, 0), grow=self.picture))

        self.picture.hovered.connect(self._read)
        self.table.selectionModel().selectionChanged.connect(self._name_the_button)

    def show_trial(self, trial: Trial, plots: Plots) -> None:
        self._shown = (trial, plots)
        self.picture.show_figure(FieldFigure(trial.field, tuple(one.plot for one in trial.outliers)))
        self.table.set_table(outlier_table(trial, plots))
        rows = min(len(trial.outliers), _MOST_ROWS) * self.table.verticalHeader().defaultSectionSize()
        self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + rows + 4)
        self.table.setVisible(bool(trial.outliers))
        self.leave_out_button.setVisible(bool(trial.outliers))
        self.verdict.setText(OUTLIER_RULE if trial.outliers else f"No plot is outlying. {OUTLIER_RULE}")
        self._name_the_button()
        self._read(NO_PLOT)

    def _chosen_plots(self) -> tuple[int, ...]:
        """Those that are selected, or else all."""
        rows = self.table.source.rows
        selected, _ = self.table.selected()
        return tuple(rows[k].subject for k in selected or range(len(rows)))

    def _name_the_button(self) -> None:
        self.leave_out_button.setText(f"Leave out {counted(len(self._chosen_plots()), 'plot')}")

    def _leave_out(self) -> None:
        """A transformed trait follows its original, so that is the one which loses the plots."""
        assert self._shown is not None
        trial, plots = self._shown
        measured = plots.column(trial.trait)
        while measured.derivation is not None:
            measured = plots.column(measured.derivation.original)
        self._workspace.edit(Edit(EXCLUDE_PLOTS, traits=(measured.name,), plots=tuple(sorted(self._chosen_plots()))))

    def _read(self, place: int) -> None:
        if self._shown is not None:
            trial, plots = self._shown
            is_none = place == NO_PLOT
            text = arrangement_sentence(trial.field.is_true_to_place) if is_none else plot_sentence(trial, plots, place)
            self.readout.setText(text)
