"""The single-marker analysis: the profile over r, and a marker class under its fitted mixture."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from qtldesk.engine.analyses.marker.linkage import MarkerResult
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot, line_item, pen


class FractionPlot(Plot):
    def __init__(self, result: MarkerResult) -> None:
        super().__init__("Likelihood profile over r")
        self._result = result
        self.set_title("bottom", "Recombination fraction r; 95% interval")
        self.set_title("left", "LOD")
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        result, colour = self._result, colours().curve(0)
        line, top = line_item(colour), int(result.profile.argmax())
        line.setData(result.fractions, result.profile)
        for item in (
            pg.LinearRegionItem(result.interval, brush=translucent(colour, 38), pen=pg.mkPen(None), movable=False),
            pg.InfiniteLine(result.cut, angle=0, pen=pen(translucent(colours().muted, 150), 1)),
            line,
            pg.ScatterPlotItem([result.fractions[top]], [result.profile[top]], size=9, brush=colour, pen=None),
        ):
            self.canvas.addItem(item)
        self.box.setXRange(0, 0.5, padding=0.03)
        self.box.setYRange(max(min(result.profile.min(), result.cut), 0), max(result.profile.max(), 1), padding=0.08)


class ClassPlot(Plot):
    def __init__(self, result: MarkerResult, index: int) -> None:
        self._result, self._class = result, result.classes[index]
        super().__init__(f"Marker class {self._class.name}")
        self.set_title("bottom", f"{self._class.name} (n = {len(self._class.values)})")
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        everyone, values = np.concatenate([one.values for one in self._result.classes]), self._class.values
        edges = np.histogram_bin_edges(everyone, int(np.clip(np.sqrt(len(everyone)), 8, 28)))
        counts, x = np.histogram(values, edges)[0], np.linspace(edges[0], edges[-1], 160)
        fill, edge = translucent(colours().muted, 70), pen(colours().surface, 1)
        self.canvas.addItem(pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=counts, brush=fill, pen=edge))
        parts = self._class.densities(x) * len(values) * (edges[1] - edges[0])
        inks = [colours().call(call) for _, call in self._result.genotypes]
        for ink, y, width in (
            (QColor(colours().text), parts.sum(axis=0), 2.4),
            *((i, p, 1.5) for i, p in zip(inks, parts, strict=True)),
        ):
            self.canvas.addItem(line := line_item(ink, width))
            line.setData(x, y)
        self.box.setXRange(edges[0], edges[-1], padding=0.02)
        self.box.setYRange(0, 1.06 * max(counts.max(), parts.sum(axis=0).max()), padding=0)
