"""Repeat the experiment: the estimates against the truth, and power against sample size."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox, QSpinBox, QWidget

from qtldesk.engine.analyses.classroom.experiment import POPULATIONS, Experiment
from qtldesk.engine.analyses.classroom.replicates import (
    INTERVALS,
    POSITION,
    Replicate,
    coverage,
    power,
    run_power,
    run_replicates,
    summary,
    true_values,
)
from qtldesk.engine.core.prose import significant
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.tables import Column, CompactTable, Row
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Estimate"),
    *(Column(title, numeric=True) for title in ("Truth", "Mean", "Bias")),
    Column("SD", "How much the estimates really vary between replicates.", numeric=True),
    Column("Mean SE", "What the standard errors claim. It should be near the SD.", numeric=True),
    Column("± 1.96 SE covers", numeric=True),
    Column("Mean if significant", numeric=True),
)
_SCALES = (0.25, 0.5, 0.75, 1, 1.5, 2, 3)


def _text(value: float, form: str = "") -> str:
    return "none" if np.isnan(value) else format(value, form) if form else significant(value)


class RepeatWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment) -> None:
        super().__init__("Repeat the experiment", workspace, parent)
        self.experiment = experiment
        self.replicates: list[Replicate] = []
        self.lods: dict[int, list[float]] = {}
        self.qtl = combo((k, f"Q{k + 1}: chr {q.chromosome}, {q.position:g} cM") for k, q in enumerate(experiment.qtl))
        self.count = QSpinBox(minimum=20, maximum=100_000, singleStep=100, value=300, suffix=" replicates")
        self.threshold = QDoubleSpinBox(
            minimum=0, maximum=50, singleStep=0.1, decimals=1, value=3, prefix="significant from LOD "
        )
        self.headline = label("", "strong", wrap=True)
        self.positions, self.effects = (
            Sketch("Estimated positions", "Position, cM", "Replicates"),
            Sketch("Estimated effects", "", ""),
        )
        self.power = Sketch("Power against sample size", "Individuals", "Power, %")
        self.table = CompactTable("Estimates over the replicates", _COLUMNS)
        self.intervals = CompactTable(
            "Intervals", (Column("Interval"), Column("Covers", numeric=True), Column("cM", numeric=True))
        )
        self.key = Key()
        self.key.set(
            [
                (colours().curve(0), "significant"),
                (colours().border, "not significant"),
                (colours().curve(1), "the truth"),
            ]
        )
        about = (
            f"{experiment.individuals:,} individuals, {POPULATIONS[experiment.population]}, heritability "
            f"{experiment.heritability or 0:.0%}"
        )
        top = row(
            button("Run", self.run, "primary"),
            button("Stop", partial(self.stop, "replicates", "power")),
            self.qtl,
            self.count,
            self.threshold,
            STRETCH,
            label(about, "muted"),
        )
        plots, tables = (
            row(self.positions, self.effects, self.power),
            row(column(self.table, STRETCH), column(self.intervals, STRETCH), spacing=24),
        )
        tables.setStretch(0, 2)
        tables.setStretch(1, 1)
        self.fill(column(top, self.headline, self.key, plots, tables, spacing=8, grow=plots))
        self.qtl.activated.connect(self.run)
        self.threshold.valueChanged.connect(lambda: self._add([]))
        self.threshold.valueChanged.connect(self.power.redraw)
        self.run()

    def run(self) -> None:
        self.stop("replicates", "power")
        if not self.experiment.qtl:
            self.problem.set(["There is no QTL to estimate. Put one on the map in Design a cross."])
            return
        plan = self.experiment.with_first(self.qtl.currentData()).plan()
        self.replicates, self.lods, self._truth = [], {}, true_values(plan)
        sizes = sorted({max(20, round(plan.individuals * scale)) for scale in _SCALES})

        def then(_: None) -> None:
            self.start("power", run_power(plan, sizes, min(self.count.value(), 200)), on_pieces=self._add_power)

        self._add_power([])
        self.start("replicates", run_replicates(plan, self.count.value()), then, on_pieces=self._add)

    def _add(self, replicates: list[Replicate]) -> None:
        self.replicates += replicates
        if not (everyone := self.replicates):
            return
        found, rows = [one for one in everyone if one.lod > self.threshold.value()], []
        for name, truth in self._truth.items():
            s, chosen = summary(everyone, name, truth), summary(found, name, truth)
            numbers = map(_text, (truth, s.mean, s.mean - truth, s.sd, s.mean_se))
            rows.append(Row((name, *numbers, _text(s.coverage, ".0%"), _text(chosen.mean))))
        self.table.set_rows(rows)
        covers = (coverage(everyone, kind, self._truth[POSITION]) for kind in range(len(INTERVALS)))
        self.intervals.set_rows(
            [Row((name, _text(c, ".0%"), _text(w, ".1f"))) for name, (c, w) in zip(INTERVALS, covers, strict=True)]
        )
        effect = list(self._truth)[1]
        text = f"Power: {len(found) / len(everyone):.0%} of {len(everyone):,} replicates are significant."
        if len(found) >= 5 and self._truth[effect]:
            excess = summary(found, effect, 0).mean / self._truth[effect] - 1
            text += (
                f" Those overstate {effect} by {excess:.0%}: a small effect is found mostly when chance has "
                "enlarged it." * bool(excess > 0.05)
            )
        self.headline.setText(text)
        self.effects.set_title("bottom", f"Estimate of {effect}")
        for plot, name in ((self.positions, POSITION), (self.effects, effect)):
            plot.show_drawing(partial(self._histogram, plot, name))

    def _histogram(self, plot: Sketch, name: str) -> None:
        values, lods = np.array([(one.estimates[name][0], one.lod) for one in self.replicates]).reshape(-1, 2).T
        edges = np.histogram_bin_edges([*values, self._truth[name]], 25)
        counts = np.histogram(values, edges)[0]
        plot.bars(edges, counts)
        plot.bars(edges, np.histogram(values[lods > self.threshold.value()], edges)[0], colours().curve(0))
        plot.mark(self._truth[name], colours().curve(1))
        plot.frame((edges[0], edges[-1]), (0, max(counts.max(), 5)))

    def _add_power(self, pieces: list[tuple[int, float]]) -> None:
        for size, lod in pieces:
            self.lods.setdefault(size, []).append(lod)
        self.power.show_drawing(self._draw_power)

    def _draw_power(self) -> None:
        sizes, percents = list(self.lods), [100 * power(lods, self.threshold.value()) for lods in self.lods.values()]
        self.power.mark(80, colours().muted, "80%", angle=0)
        self.power.line(sizes, percents, colours().curve(0))
        self.power.dots(sizes, percents, colours().curve(0))
        self.power.frame((0, _SCALES[-1] * self.experiment.individuals), (0, 100))
