"""Scans' likelihood-ratio curves along the genome, with their thresholds, the markers and the cofactors."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.project.blocks import CurvesFigure
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import DASHED, line_item, pen, set_line

# The axis reaches at least LOD 4, so that noise does not look like peaks.
_LEAST_TOP = 4 * LRT_PER_LOD
# How far the axis reaches above the highest curve, and above a threshold, whose caption needs room.
_ABOVE_CURVE = 1.08
_ABOVE_THRESHOLD = 1.15
# The axis shrinks only when less than this share of it is needed, so it keeps still while a threshold settles.
_SHRINK_BELOW = 0.85
# Below the curves, as shares of the axis's top: the two ends of a marker's tick, and a cofactor's triangle.
_TICK_BOTTOM = -0.063
_TICK_TOP = -0.0225
_COFACTOR_HEIGHT = -0.027
_OUTDATED_OPACITY = 0.35


class CurvesDrawing(GenomePlot):
    """Each scan is known by a key of the caller's choice. The current one lies on top, and has its threshold named."""

    def __init__(self) -> None:
        super().__init__("Likelihood-ratio curves")
        self.set_lrt_axes("LRT")
        self.canvas.getAxis("left").setToolTip(tip("The likelihood-ratio test statistic."))
        self.lines: dict[Any, pg.PlotCurveItem] = {}
        self.threshold_lines: dict[Any, pg.PlotCurveItem] = {}
        self._scans: dict[Hashable, CurvesFigure] = {}
        self._current: Hashable = None
        #: The top of the axis and the highest threshold, as LRT.
        self._top = _LEAST_TOP
        self._highest_threshold = 0.0

        self._marker_ticks = pg.PlotCurveItem(connect="pairs")
        self._marker_ticks.setZValue(-10)
        self._cofactors = pg.ScatterPlotItem(size=9, symbol="t1", pen=None, antialias=True)
        self._cofactors.setZValue(5)
        self._caption = pg.TextItem(anchor=(1, 1))
        self._caption.setZValue(6)
        self.add(self._marker_ticks, self._cofactors, self._caption)
        self.box.sigXRangeChanged.connect(self._draw_lines)

    def show_scans(self, scans: Mapping[Any, CurvesFigure], current: Hashable) -> None:
        self._scans = dict(scans)
        self._current = current
        self.redraw()

    def update_curves(self, key: Hashable, scan: CurvesFigure) -> None:
        """Only this scan's curves are drawn again, since they grow many times a second."""
        if key in self._scans:
            self._scans[key] = scan
            self._draw_line(key)
            self._fit_axis()

    def update_threshold(self, key: Hashable, scan: CurvesFigure) -> None:
        if key in self._scans:
            self._scans[key] = scan
            self._draw_thresholds()

    def redraw(self) -> None:
        self.remove([*self.lines.values(), *self.threshold_lines.values()])
        self.threshold_lines = {key: pg.PlotCurveItem() for key in self._scans}
        self.lines = {key: line_item(colours().curve(scan.colour)) for key, scan in self._scans.items()}
        for key, item in self.lines.items():
            item.setZValue(1 if key == self._current else 0)
            item.setOpacity(_OUTDATED_OPACITY if self._scans[key].is_outdated else 1)
        self.add(*self.threshold_lines.values(), *self.lines.values())
        self._draw_lines()
        self._set_top(self._needed_top())

    def _draw_lines(self) -> None:
        for key in self.lines:
            self._draw_line(key)
        self._draw_thresholds()

    def _draw_line(self, key: Hashable) -> None:
        left, right = self.box.viewRange()[0]
        in_view = {name for name, (start, end) in self.genome.spans.items() if end >= left and start <= right}
        curves = [curve for curve in self._scans[key].curves if curve.chromosome in in_view]
        set_line(self.lines[key], *self.genome.lrt_line(curves, self.zoom))

    def _draw_thresholds(self) -> None:
        self._caption.hide()
        self._highest_threshold = 0.0
        for key, item in self.threshold_lines.items():
            scan = self._scans[key]
            x, y = self._threshold_segments(scan)
            item.setData(x, y, connect="pairs", pen=pen(colours().curve(scan.colour), 1, DASHED))
            self._highest_threshold = max([self._highest_threshold, *y])
            if x and key == self._current:
                self._name_threshold(scan, right_end=x[1], lrt=y[1])
        self._fit_axis()

    def _threshold_segments(self, scan: CurvesFigure) -> tuple[list[float], list[float]]:
        """The two ends of a segment for each region that has a threshold of its own, such as the X chromosome."""
        x: list[float] = []
        y: list[float] = []
        for region in scan.test.regions if scan.test else ():
            extent = self.genome.extent(region.chromosomes)
            if extent is not None:
                lrt = region.threshold() * LRT_PER_LOD
                x += extent
                y += [lrt, lrt]
        return x, y

    def _name_threshold(self, scan: CurvesFigure, right_end: float, lrt: float) -> None:
        name = "Provisional 5% threshold" if scan.is_provisional else "5% threshold"
        _, right_of_view = self.box.viewRange()[0]
        self._caption.setText(f"{name}, LOD {lrt / LRT_PER_LOD:.2f}", colours().muted)
        self._caption.setPos(min(right_end, right_of_view), lrt)
        self._caption.show()

    def _needed_top(self) -> float:
        curves = (curve for scan in self._scans.values() for curve in scan.curves)
        highest = max((curve.lrt.max() for curve in curves if curve.chromosome in self.genome.spans), default=0.0)
        return max(_ABOVE_CURVE * highest, _ABOVE_THRESHOLD * self._highest_threshold, _LEAST_TOP)

    def _fit_axis(self) -> None:
        needed = self._needed_top()
        if not _SHRINK_BELOW * self._top < needed <= self._top:
            self._set_top(needed)

    def _set_top(self, top: float) -> None:
        self._top = top
        self.box.setYRange(_TICK_BOTTOM * top, top, padding=0)
        markers = self.genome.marker_places()
        heights = np.tile([_TICK_BOTTOM * top, _TICK_TOP * top], len(markers))
        self._marker_ticks.setData(markers.repeat(2), heights, connect="pairs", pen=pen(colours().muted, 1))
        self._draw_cofactors()

    def _draw_cofactors(self) -> None:
        scan = self._scans.get(self._current)
        if scan is None:
            self._cofactors.clear()
            return
        places = []
        for chromosome, index in map(scan.study.marker, scan.cofactors):
            if chromosome.name in self.genome.offsets:
                places.append(chromosome.positions[index] + self.genome.offsets[chromosome.name])
        heights = np.full(len(places), _COFACTOR_HEIGHT * self._top)
        self._cofactors.setData(places, heights, brush=colours().curve(scan.colour))
