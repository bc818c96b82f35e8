"""Haseman and Elston's plot: each pair of full sibs' squared difference against their sharing at the pick."""

import numpy as np

from qtldesk.engine.analyses.estimates.result import SibPairs
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import at_most, dots, line

_MOST_DOTS = 3000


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
        pairs = self.pairs
        if pairs is None:
            return
        shown = at_most(len(pairs.sharing), _MOST_DOTS)
        ends = np.array([0.0, 1.0])
        fitted = pairs.intercept + (pairs.slope.estimate or 0.0) * ends
        self.add(
            dots(pairs.sharing[shown], pairs.squares[shown], translucent(colours().curve(0), 70), 4),
            line(ends, fitted, colours().text),
        )
        self.box.setXRange(0, 1, padding=0.06)
        self.box.setYRange(min(0, fitted.min()), pairs.squares.max(), padding=0.05)
