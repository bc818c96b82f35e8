"""Haseman and Elston's plot: each pair of full sibs' squared difference against their sharing at the pick."""

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.result import SibPairs
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot, pen

_MOST_POINTS = 3000


class SibPairsPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Squared differences of sibs against sharing")
        self.pairs: SibPairs | None = None
        self.set_title("left", "Squared difference")
        self.set_title("bottom", "Share of genes identical by descent")
        self.setToolTip(tip("Each point is a pair of full sibs. At a QTL the regression line falls."))

    def show_pairs(self, pairs: SibPairs | None) -> None:
        self.pairs = pairs
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if (pairs := self.pairs) is None:
            return
        shown, ink = slice(None, None, 1 + len(pairs.sharing) // _MOST_POINTS), translucent(colours().curve(0), 70)
        line = pairs.intercept + (pairs.slope.estimate or 0.0) * np.array([0, 1])
        self.canvas.addItem(pg.ScatterPlotItem(pairs.sharing[shown], pairs.squares[shown], size=4, brush=ink, pen=None))
        self.canvas.addItem(pg.PlotCurveItem([0, 1], line, pen=pen(colours().text, 2), antialias=True))
        self.box.setXRange(0, 1, padding=0.06)
        self.box.setYRange(min(0, *line), pairs.squares.max(), padding=0.05)
