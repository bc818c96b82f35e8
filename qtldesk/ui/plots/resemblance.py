"""Full sibs' resemblance against the share of genes that they have in common at the pick."""

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.result import Resemblance
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot, pen


class ResemblancePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Sib resemblance against sharing")
        self.resemblance: Resemblance | None = None
        self.set_title("left", "Sib correlation")
        self.set_title("bottom", "Share of genes identical by descent")
        self.setToolTip(
            tip("Pairs of full sibs, grouped by their sharing, ± one standard error. The line is the fitted model's.")
        )

    def show_resemblance(self, resemblance: Resemblance | None) -> None:
        self.resemblance = resemblance
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if (found := self.resemblance) is None:
            return
        (x, y, se, _), ink = found.groups.T, colours().curve(0)
        bars, line = np.column_stack([y - se, y + se]).ravel(), found.middle + found.slope * np.array([-0.5, 0.5])
        self.canvas.addItem(pg.PlotCurveItem([0, 1], line, pen=pen(colours().muted, 1.5), antialias=True))
        self.canvas.addItem(pg.PlotCurveItem(x.repeat(2), bars, connect="pairs", pen=pen(ink, 1.6)))
        self.canvas.addItem(pg.ScatterPlotItem(x, y, size=9, brush=ink, pen=None, antialias=True))
        self.box.setXRange(0, 1, padding=0.06)
        self.box.setYRange(min(0, *bars, *line), max(*bars, *line), padding=0.08)
