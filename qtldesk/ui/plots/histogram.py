"""One trait's distribution."""

from qtldesk.engine.data.summaries import histogram
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import at_most, bars

_MOST_NAMED_LEVELS = 12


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
        binned = histogram(self.trait)
        self.add(bars(binned.edges, binned.counts, colours().curve(0)))
        self._name_levels(self.trait.levels)
        self.set_title("bottom", self.trait.name)
        self.box.setXRange(binned.edges[0], binned.edges[-1], padding=0.03)
        self.box.setYRange(0, max(2, binned.counts.max() * 1.06), padding=0)

    def _name_levels(self, levels: tuple[str, ...] | None) -> None:
        axis = self.canvas.getAxis("bottom")
        if levels is None:
            axis.setTicks(None)
        else:
            axis.setTicks([list(enumerate(levels))[at_most(len(levels), _MOST_NAMED_LEVELS)]])
