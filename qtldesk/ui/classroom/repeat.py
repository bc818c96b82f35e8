"""Repeat the experiment: the estimates against the truth, and power against sample size."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.replicates import (
    INTERVALS,
    POSITION,
    Replicate,
    coverage,
    power,
    run_power,
    run_replicates,
    short_name,
    summary,
    true_values,
)
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.prose import significant
from qtldesk.engine.simulation.plan import Plan
from qtldesk.project.blocks import Cell
from qtldesk.project.wording.numbers import NO_NUMBER, number, percent
from qtldesk.ui.classroom.design_forms import qtl_titles
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.tables import Column, CompactTable, Row
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row, shared
from qtldesk.ui.plots.items import bars, dots, line
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Estimate"),
    Column("Truth", numeric=True),
    Column("Mean", numeric=True),
    Column("Bias", numeric=True),
    Column("SD", "How much the estimates really vary between replicates.", numeric=True),
    Column("Mean SE", "What the standard errors claim. It should be near the SD.", numeric=True),
    Column("± 1.96 SE covers", numeric=True),
    Column("Mean if significant", numeric=True),
)
_INTERVAL_COLUMNS = (Column("Interval"), Column("Covers", numeric=True), Column("cM", numeric=True))
#: Power is found at these multiples of the designed sample size.
_SIZE_FACTORS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_SMALLEST_SAMPLE = 20
# This many give a power to within about 7%, at each of the sizes.
_MOST_POWER_REPLICATES = 200
_USUAL_POWER = 80
# The winner's curse is judged from at least so many significant replicates, and named if it exceeds this share.
_FEWEST_SIGNIFICANT = 5
_NOTABLE_EXCESS = 0.05
_BARS = 25


def _text(value: float, form: str = "") -> Cell:
    if np.isnan(value):
        return NO_NUMBER
    return number(value, form) if form else Cell(significant(value), value)


def _percent(share: float) -> Cell:
    return NO_NUMBER if np.isnan(share) else percent(share, 0)


class RepeatWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment) -> None:
        super().__init__("Repeat the experiment", workspace, parent)
        self.experiment = experiment
        self.replicates: list[Replicate] = []
        #: For the power: each replicate's highest LOD, by sample size.
        self.lods: dict[int, list[float]] = {}
        #: The chosen QTL's true position and then its effects, by the names of their estimates.
        self._truth: dict[Meaning, float] = {}

        self.qtl = combo(enumerate(qtl_titles(experiment)))
        self.count = QSpinBox(minimum=20, maximum=100_000, singleStep=100, value=300, suffix=" replicates")
        self.threshold = QDoubleSpinBox(maximum=50, singleStep=0.1, decimals=1, value=3, prefix="significant from LOD ")
        self.headline = label("", "strong", wrap=True)
        self.key = Key()
        self.positions = Sketch("Estimated positions", "Position, cM", "Replicates")
        self.effects = Sketch("Estimated effects", "", "")
        self.power = Sketch("Power against sample size", "Individuals", "Power, %")
        self.table = CompactTable("Estimates over the replicates", _COLUMNS)
        self.intervals = CompactTable("Intervals", _INTERVAL_COLUMNS)
        self.fill(self._lay_out())

        self.qtl.activated.connect(self.run)
        self.threshold.valueChanged.connect(self._show_replicates)
        self.threshold.valueChanged.connect(self.power.redraw)
        self.run()

    def _lay_out(self) -> QLayout:
        experiment = self.experiment
        population = f"{experiment.individuals:,} individuals, {experiment.design.title}"
        about = label(f"{population}, heritability {experiment.heritability or 0:.0%}", "muted")
        run = button("Run", self.run, "primary")
        stop = button("Stop", self._stop_both)
        top = row(run, stop, self.qtl, self.count, self.threshold, STRETCH, about)
        plots = row(self.positions, self.effects, self.power)
        tables = row(column(self.table, STRETCH), column(self.intervals, STRETCH), spacing=24)
        return column(top, self.headline, self.key, plots, shared(tables, 2, 1), spacing=8, grow=plots)

    def _stop_both(self) -> None:
        self.stop("replicates", "power")

    def run(self) -> None:
        """First the replicates of the design itself, and then those at other sample sizes."""
        self._stop_both()
        if not self.experiment.qtl:
            self.problem.set(["There is no QTL to estimate. Put one on the map in Design a cross."])
            return
        plan = self.experiment.with_first(self.qtl.currentData()).plan()
        self.replicates = []
        self.lods = {}
        self._truth = true_values(plan)
        self._add_power([])
        run = run_replicates(plan, self.count.value())
        self.start("replicates", run, lambda _: self._find_power(plan), on_pieces=self._add_replicates)

    def _find_power(self, plan: Plan) -> None:
        sizes = sorted({max(_SMALLEST_SAMPLE, round(plan.individuals * factor)) for factor in _SIZE_FACTORS})
        count = min(self.count.value(), _MOST_POWER_REPLICATES)
        self.start("power", run_power(plan, sizes, count), on_pieces=self._add_power)

    def _add_replicates(self, replicates: list[Replicate]) -> None:
        self.replicates += replicates
        self._show_replicates()

    @property
    def _significant(self) -> list[Replicate]:
        threshold = self.threshold.value()
        return [replicate for replicate in self.replicates if replicate.lod > threshold]

    def _show_replicates(self) -> None:
        if not self.replicates:
            return
        _, effect, *_ = self._truth
        self.table.set_rows([self._estimate_row(parameter) for parameter in self._truth])
        self.intervals.set_rows([self._interval_row(kind) for kind in range(len(INTERVALS))])
        self.headline.setText(self._headline(effect))
        self.effects.set_title("bottom", f"Estimate of {short_name(effect)}")
        self.positions.show_drawing(partial(self._draw_histogram, self.positions, POSITION))
        self.effects.show_drawing(partial(self._draw_histogram, self.effects, effect))

    def _estimate_row(self, parameter: Meaning) -> Row:
        truth = self._truth[parameter]
        overall = summary(self.replicates, parameter, truth)
        if_significant = summary(self._significant, parameter, truth)
        numbers = (truth, overall.mean, overall.mean - truth, overall.sd, overall.mean_se)
        return Row(
            (short_name(parameter), *map(_text, numbers), _percent(overall.coverage), _text(if_significant.mean))
        )

    def _interval_row(self, kind: int) -> Row:
        share, width = coverage(self.replicates, kind, self._truth[POSITION])
        return Row((INTERVALS[kind], _percent(share), _text(width, ".1f")))

    def _headline(self, effect: Meaning) -> str:
        found = self._significant
        total = len(self.replicates)
        text = f"Power: {len(found) / total:.0%} of {total:,} replicates are significant."
        truth = self._truth[effect]
        if len(found) < _FEWEST_SIGNIFICANT or truth == 0:
            return text
        excess = summary(found, effect, truth).mean / truth - 1
        if excess > _NOTABLE_EXCESS:
            reason = "a small effect is found mostly when chance has enlarged it"
            text += f" Those overstate {short_name(effect)} by {excess:.0%}: {reason}."
        return text

    def _draw_histogram(self, plot: Sketch, parameter: Meaning) -> None:
        def estimates(replicates: list[Replicate]) -> list[float]:
            return [replicate.estimates[parameter].value for replicate in replicates]

        truth = self._truth[parameter]
        edges = np.histogram_bin_edges([*estimates(self.replicates), truth], _BARS)
        counts, _ = np.histogram(estimates(self.replicates), edges)
        significant_counts, _ = np.histogram(estimates(self._significant), edges)
        grey = translucent(colours().muted, 80)
        blue = colours().curve(0)
        orange = colours().curve(1)
        plot.add(bars(edges, counts, grey), bars(edges, significant_counts, blue))
        plot.mark(truth, orange)
        plot.frame((edges[0], edges[-1]), (0, max(counts.max(), 5)))
        self.key.set([(blue, "significant"), (grey, "not significant"), (orange, "the truth")])

    def _add_power(self, pieces: list[tuple[int, float]]) -> None:
        for size, lod in pieces:
            self.lods.setdefault(size, []).append(lod)
        self.power.show_drawing(self._draw_power)

    def _draw_power(self) -> None:
        sizes = list(self.lods)
        percents = [100 * power(lods, self.threshold.value()) for lods in self.lods.values()]
        self.power.mark(_USUAL_POWER, colours().muted, f"{_USUAL_POWER}%", level=True)
        self.power.add(line(sizes, percents, colours().curve(0)), dots(sizes, percents, colours().curve(0)))
        self.power.frame((0, _SIZE_FACTORS[-1] * self.experiment.individuals), (0, 100))
