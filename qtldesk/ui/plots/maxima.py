"""The histogram of each permutation's highest LOD, with the thresholds and the observed peak."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from qtldesk.engine.analyses.thresholds.result import LEVELS, Region
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot, pen


class MaximaPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Highest LOD of each permutation")
        self.set_title("bottom", "Highest LOD in a permutation")
        self.set_title("left", "Permutations")
        self._shown: tuple[Region, float | None, int] | None = None

    def show_region(self, region: Region | None, observed: float | None, colour: int) -> None:
        self._shown = None if region is None else (region, observed, colour)
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self._shown is None:
            return
        region, observed, colour = self._shown
        # A far higher peak would squeeze the histogram into one bar, so it is named at the edge.
        top = max(float(region.maxima.max()), min(observed or 0.0, 3 * region.threshold()), 1.0) * 1.04
        counts, edges = np.histogram(region.maxima, 60, (0, top))
        brush = translucent(colours().curve(colour), 170)
        self.canvas.addItem(
            pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=counts, brush=brush, pen=pen(colours().surface, 1))
        )
        marks = [(region.threshold(level), f"{level:.0%}", colours().muted, Qt.PenStyle.DashLine) for level in LEVELS]
        if observed is not None:
            text = f"your highest peak, {observed:.1f}" + (" →" if observed > top else "")
            marks.append((min(observed, top), text, colours().text, Qt.PenStyle.SolidLine))
        for k, (x, text, ink, style) in enumerate(marks):
            side = [(1, 0.5)] * 2 if x > 0.7 * top else [(0, 0.5)] * 2
            options = {
                "position": 0.94 - 0.11 * k,
                "color": ink,
                "anchors": side,
                "fill": translucent(colours().surface, 190),
            }
            self.canvas.addItem(pg.InfiniteLine(x, pen=pen(ink, 1, style), label=text, labelOpts=options))
        self.box.setRange(xRange=(0, top * 1.01), yRange=(0, counts.max() * 1.08), padding=0)
