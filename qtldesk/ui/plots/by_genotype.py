"""The trait by QTL genotype: every individual, and each genotype's mean with its standard error."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.result import GenotypeClass
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot, pen

_MOST_POINTS = 1500


class ByGenotypePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Trait by genotype")
        self.classes: Sequence[GenotypeClass] = ()
        self.setToolTip(
            tip(
                "Each dot is an individual, under its likeliest genotype; a hollow one's genotype is less than 90% "
                "certain. The bars are the estimated means ± one standard error."
            )
        )

    def show_classes(self, classes: Sequence[GenotypeClass], trait: str) -> None:
        self.classes = classes
        self.set_title("left", trait)
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if not self.classes:
            return
        jitter = np.random.default_rng(0)
        heights = []
        for x, group in enumerate(self.classes):
            colour = colours().call(group.call)
            for certain, fill in ((True, translucent(colour, 140)), (False, None)):
                y = group.values[group.certain == certain]
                y = y[:: 1 + len(y) // _MOST_POINTS]
                edge = pg.mkPen(None) if certain else pen(translucent(colour, 190), 1)
                spread = x + jitter.uniform(-0.22, 0.22, len(y))
                self.canvas.addItem(
                    pg.ScatterPlotItem(spread, y, size=5.5, brush=pg.mkBrush(fill), pen=edge, antialias=True)
                )
            heights += group.values.tolist()
            mean, se = group.mean.estimate, group.mean.se or 0.0
            if mean is not None:
                xs = x + np.array([-0.3, 0.3, 0, 0, -0.09, 0.09, -0.09, 0.09])
                ys = mean + se * np.array([0, 0, -1, 1, -1, -1, 1, 1])
                self.canvas.addItem(
                    pg.PlotCurveItem(xs, ys, connect="pairs", pen=pen(colours().text, 1.6), antialias=True)
                )
                heights += [mean - se, mean + se]
        labels = [group.mean.name.replace(" ", "\n") for group in self.classes]
        axis = self.canvas.getAxis("bottom")
        axis.setTicks([list(enumerate(labels))])
        axis.setHeight(8 + self.fontMetrics().height() * (1 + max(text.count("\n") for text in labels)))
        self.box.setRange(xRange=(-0.5, len(self.classes) - 0.5), padding=0)
        self.box.setYRange(min(heights), max(heights), padding=0.05)
