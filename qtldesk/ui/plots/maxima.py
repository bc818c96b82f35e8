"""The histogram of each permutation's highest LOD, with the thresholds and the observed peak."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from qtldesk.engine.analyses.thresholds.result import LEVELS, Region
from qtldesk.ui.kit.palettes import Ink
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import DASHED, SOLID, bars, pen

_BARS = 60
# A peak beyond this many times the threshold would squeeze the histogram into one bar, so it is named at the edge.
_FARTHEST_PEAK = 3


class MaximaPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Highest LOD of each permutation")
        self.set_title("bottom", "Highest LOD in a permutation")
        self.set_title("left", "Permutations")
        self._region: Region | None = None
        self._observed: float | None = None
        self._colour = 0

    def show_region(self, region: Region | None, observed: float | None, colour: int) -> None:
        """`observed` is the highest LOD of the real data."""
        self._region = region
        self._observed = observed
        self._colour = colour
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        region = self._region
        observed = self._observed
        if region is None:
            return
        reach = min(observed or 0.0, _FARTHEST_PEAK * region.threshold())
        end = 1.04 * max(float(region.maxima.max()), reach, 1.0)
        counts, edges = np.histogram(region.maxima, _BARS, (0, end))
        self.add(bars(edges, counts, translucent(colours().curve(self._colour), 170)))
        for row, level in enumerate(LEVELS):
            self.add(_mark(region.threshold(level), f"{level:.0%}", colours().muted, DASHED, row=row, end=end))
        if observed is not None:
            text = f"your highest peak, {observed:.1f}"
            if observed > end:
                text += " →"
            self.add(_mark(min(observed, end), text, colours().text, SOLID, row=len(LEVELS), end=end))
        self.box.setRange(xRange=(0, end * 1.01), yRange=(0, counts.max() * 1.08), padding=0)


def _mark(lod: float, text: str, ink: Ink, style: Qt.PenStyle, *, row: int, end: float) -> pg.InfiniteLine:
    """A rule with a label in a row of its own from the top. Near the axis's end the label goes on its left."""
    anchor = (1, 0.5) if lod > 0.7 * end else (0, 0.5)
    label = {
        "position": 0.94 - 0.11 * row,
        "color": ink,
        "anchors": [anchor, anchor],
        "fill": translucent(colours().surface, 190),
    }
    return pg.InfiniteLine(lod, pen=pen(ink, 1, style), label=text, labelOpts=label)
