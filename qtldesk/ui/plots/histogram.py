"""One trait's distribution."""

import pyqtgraph as pg

from qtldesk.engine.data.study import Trait
from qtldesk.engine.data.summaries import histogram
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import Plot, pen


class HistogramPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Histogram")
        self.trait: Trait | None = None
        self.set_title("left", "Individuals")

    def show_trait(self, trait: Trait | None) -> None:
        self.trait = trait
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self.trait is None or not self.trait.known.any():
            return
        bars = histogram(self.trait)
        self.canvas.addItem(
            pg.BarGraphItem(
                x0=bars.edges[:-1],
                x1=bars.edges[1:],
                height=bars.counts,
                brush=colours().curve(0),
                pen=pen(colours().surface, 1),
            )
        )
        levels = self.trait.levels
        ticks = None if levels is None else [list(enumerate(levels))[:: 1 + len(levels) // 12]]
        self.canvas.getAxis("bottom").setTicks(ticks)
        self.set_title("bottom", self.trait.name)
        self.box.setXRange(bars.edges[0], bars.edges[-1], padding=0.03)
        self.box.setYRange(0, max(2, bars.counts.max() * 1.06), padding=0)
