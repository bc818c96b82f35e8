"""Each line's allele effect with its 95% interval, ranked."""

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.result import Estimate, margin
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import Plot, pen
from qtldesk.ui.plots.live.genome import ChromosomeAxis


class AllelePlot(Plot):
    def __init__(self) -> None:
        self._names = ChromosomeAxis("left")
        super().__init__("Allele effects of the lines", left=self._names)
        self.box.invertY(True)
        self.sets: list[list[Estimate]] = []

    def show_effects(self, sets: list[list[Estimate]], title: str) -> None:
        """A rule divides sets of lines that cannot be compared."""
        self.sets, lines = sets, [line for one in sets for line in one]
        self._names.set_names({float(k): line.name for k, line in enumerate(lines)})
        self.setFixedHeight((len(lines) + 4) * self.fontMetrics().height())
        self.set_title("bottom", title)
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        lines = [line for one in self.sets for line in one]
        if not lines:
            return
        self.canvas.addItem(pg.InfiniteLine(0, pen=pen(colours().muted, 1)))
        for edge in np.cumsum([len(one) for one in self.sets])[:-1]:
            self.canvas.addItem(pg.InfiniteLine(edge - 0.5, angle=0, pen=pen(colours().border, 1)))
        x, half = np.array([(line.estimate, margin(line)) for line in lines], dtype=float).T
        y, clear = np.arange(len(lines)), (np.abs(x) > half) & (half > 0)
        for ink, who in (
            (colours().curve(0), clear & (x > 0)),
            (colours().curve(1), clear & (x < 0)),
            (colours().muted, ~clear),
        ):
            bars = np.column_stack([x - half, x + half])[who].ravel()
            self.canvas.addItem(pg.PlotCurveItem(bars, y[who].repeat(2), connect="pairs", pen=pen(ink, 2)))
            self.canvas.addItem(pg.ScatterPlotItem(x[who], y[who], size=9, brush=ink, pen=None, antialias=True))
        self.box.setXRange(min((x - half).min(), 0), max((x + half).max(), 0), padding=0.06)
        self.box.setYRange(-0.6, len(lines) - 0.4, padding=0)
