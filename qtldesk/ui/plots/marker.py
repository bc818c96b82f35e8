"""The single-marker analysis: the profile over r, and a marker class under its fitted mixture."""

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.marker.result import MarkerResult
from qtldesk.ui.kit.palettes import Ink
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import bars, dots, level_rule, line

_POINTS_OF_A_DENSITY = 160


class FractionPlot(Plot):
    def __init__(self, result: MarkerResult) -> None:
        super().__init__("Likelihood profile over r")
        self._result = result
        self.set_title("bottom", "Recombination fraction r; 95% interval")
        self.set_title("left", "LOD")
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        result = self._result
        ink = colours().curve(0)
        best = [result.profile.argmax()]
        self.add(
            pg.LinearRegionItem(result.interval, brush=translucent(ink, 38), pen=pg.mkPen(None), movable=False),
            level_rule(result.cut, translucent(colours().muted, 150)),
            line(result.fractions, result.profile, ink),
            dots(result.fractions[best], result.profile[best], ink),
        )
        bottom = max(min(result.profile.min(), result.cut), 0)
        self.box.setXRange(0, 0.5, padding=0.03)
        self.box.setYRange(bottom, max(result.profile.max(), 1), padding=0.08)


class ClassPlot(Plot):
    """All classes of one result have the same bars, so that they can be compared."""

    def __init__(self, result: MarkerResult, index: int) -> None:
        self._result = result
        self._class = result.classes[index]
        super().__init__(f"Marker class {self._class.name}")
        self.set_title("bottom", f"{self._class.name} (n = {len(self._class.values)})")
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        everyone = np.concatenate([one.values for one in self._result.classes])
        edges = np.histogram_bin_edges(everyone, int(np.clip(np.sqrt(len(everyone)), 8, 28)))
        counts, _ = np.histogram(self._class.values, edges)
        self.add(bars(edges, counts, translucent(colours().muted, 70)))

        x = np.linspace(edges[0], edges[-1], _POINTS_OF_A_DENSITY)
        area_of_bars = len(self._class.values) * (edges[1] - edges[0])
        components = self._class.densities(x) * area_of_bars
        mixture = components.sum(axis=0)
        self.add(line(x, mixture, colours().text, 2.4))
        for (_, call), component in zip(self._result.genotypes, components, strict=True):
            self.add(line(x, component, colours().call(call), 1.5))
        self.box.setXRange(edges[0], edges[-1], padding=0.02)
        self.box.setYRange(0, 1.06 * max(counts.max(), mixture.max()), padding=0)


def mixture_key(result: MarkerResult) -> list[tuple[Ink, str]]:
    """The colours of a `ClassPlot`'s lines, and their meanings."""
    components = [(colours().call(call), f"QTL {name}") for name, call in result.genotypes]
    return [(colours().text, "Fitted mixture"), *components]
