"""Repeat the experiment: the estimates against the truth, and power against sample size."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.design_threshold import DesignThreshold, NullDesign, run_design_threshold
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.repetition import (
    AtSize,
    Subject,
    Trial,
    run_other_sizes,
    run_trials,
    significant_share,
)
from qtldesk.engine.analyses.classroom.repetition_sentences import (
    about_the_threshold,
    findings,
    how_it_is_counted,
    what_is_repeated,
)
from qtldesk.ui.classroom.design_forms import qtl_titles
from qtldesk.ui.classroom.repeat_plots import EstimatesPlot, PositionsPlot, PowerPlot, histogram_key
from qtldesk.ui.classroom.repeat_tables import EstimatesTable, IntervalsTable
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row, shared
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace


class RepeatWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment, source: str) -> None:
        """`source` says where the design came from, as in "your design"."""
        super().__init__("Repeat the experiment", workspace, parent)
        self.experiment = experiment
        self.subject = Subject(experiment)
        self.threshold: DesignThreshold | None = None
        self.trials: list[Trial] = []
        self.other_sizes: list[AtSize] = []

        self.qtl = combo(enumerate(qtl_titles(experiment)), "The QTL whose estimates are followed.")
        self.count = QSpinBox(minimum=20, maximum=100_000, singleStep=100, value=300, suffix=" replicates")
        self.run_button = button("Run", self.run, "primary")
        self.about = label(what_is_repeated(self.subject, source), wrap=True)
        self.headline = label("", "strong", wrap=True)
        self.counting = label("", "muted", wrap=True)
        self.key = Key()
        self.key.follow(lambda: histogram_key(has_truth=experiment.has_effects))
        self.positions = PositionsPlot()
        self.effects = EstimatesPlot()
        self.power = PowerPlot()
        self.table = EstimatesTable()
        self.intervals = IntervalsTable()
        self.fill(self._lay_out())
        if not experiment.has_effects:
            for about_a_qtl in (self.qtl, self.table, self.intervals):
                about_a_qtl.hide()

        self.qtl.activated.connect(self.run)
        self.run()

    def _lay_out(self) -> QLayout:
        controls = (self.run_button, button("Stop", self._stop), self.qtl, self.count)
        top = row(*controls, self.about, spacing=8, grow=self.about)
        plots = row(self.positions, self.effects, self.power)
        tables = row(column(self.table, STRETCH), column(self.intervals, STRETCH), spacing=24)
        return column(top, self.headline, self.key, plots, shared(tables, 2, 1), self.counting, spacing=8, grow=plots)

    def scenes(self) -> Sequence[Scene]:
        controls = (self.qtl, self.run_button)
        scenes = [
            Scene(plot.accessibleName(), [plot], above=[self.headline], below=below, controls=controls)
            for plot, below in ((self.positions, [self.key]), (self.effects, [self.key]), (self.power, []))
        ]
        if self.experiment.has_effects:
            scenes.append(Scene("Tables", [], above=[self.about, self.table, self.intervals], controls=controls))
        return scenes

    def _stop(self) -> None:
        self.stop("threshold", "replicates", "sizes")
        self._show()

    def run(self) -> None:
        """First the threshold, then the replicates of the design itself, and then those at other sample sizes."""
        self.subject = Subject(self.experiment, max(self.qtl.currentIndex(), 0))
        self.trials = []
        self.other_sizes = []
        self._stop()
        if self.threshold is None:
            self.counting.setText(about_the_threshold(None))
            self.start("threshold", run_design_threshold(NullDesign.of(self.experiment)), self._replicate)
        else:
            self._replicate(self.threshold)

    def _replicate(self, threshold: DesignThreshold) -> None:
        self.threshold = threshold
        self._show()
        count = self.count.value()
        self.start("replicates", run_trials(self.subject, count), partial(self._resize, count), on_pieces=self._add)

    def _resize(self, count: int, _: None) -> None:
        self.start("sizes", run_other_sizes(self.subject, count), on_pieces=self._add_sizes)

    def _add(self, trials: list[Trial]) -> None:
        self.trials += trials
        self._show()

    def _add_sizes(self, sizes: list[AtSize]) -> None:
        self.other_sizes += sizes
        self._show()

    def _show(self) -> None:
        """Without replicates it shows nothing, so no number of an earlier run stays under another QTL's name."""
        subject = self.subject
        trials = list(self.trials)
        self.counting.setText("" if self.threshold is None else how_it_is_counted(self.threshold))
        if self.threshold is None or not trials:
            self.headline.clear()
            self.table.set_rows([])
            self.intervals.set_rows([])
            for plot in (self.positions, self.effects, self.power):
                plot.show_drawing(None)
            return
        threshold = self.threshold.lod
        self.headline.setText("\n".join(findings(subject, trials, threshold)))
        self.table.show_trials(subject, trials, threshold)
        self.intervals.show_trials(subject, trials)
        self.positions.show_trials(subject, trials, threshold)
        self.effects.show_trials(subject, trials, threshold)
        share = significant_share([trial.lod for trial in trials], threshold)
        self.power.show_sizes(subject, AtSize(self.experiment.sample_size, threshold, share), self.other_sizes)
