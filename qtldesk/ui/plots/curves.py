"""Scans' likelihood-ratio curves along the genome, with their thresholds, the markers and the cofactors."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.project.figures import CurvesFigure
from qtldesk.ui.kit.look import LRT_PER_UNIT
from qtldesk.ui.kit.palettes import Dashes
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.further_curves import Further, with_further_curves
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import dashed, line_item, pen, set_line
from qtldesk.ui.plots.key import Entry, curve_entry
from qtldesk.ui.plots.threshold_labels import Level, ThresholdLabels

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
_THRESHOLD_DASHES = (4, 3)
_GIVEN_DASHES = (0.5, 2)
_GIVEN_WIDTH = 1.5
_MAIN_WIDTH = 2.0
_FURTHER_WIDTH = 1.2


class _Region(NamedTuple):
    name: str
    chromosomes: tuple[str, ...]
    #: Its 5% threshold.
    lod: float


def _regions_of(scan: CurvesFigure) -> list[_Region]:
    if scan.test is not None:
        return [
            _Region(region.name, region.chromosomes, region.threshold())
            for region in scan.test.regions
            if region.is_tested
        ]
    autosomes = tuple(chromosome.name for chromosome in scan.study.chromosomes if not chromosome.is_x)
    return [] if scan.threshold is None else [_Region("autosomes", autosomes, scan.threshold)]


def _width_of(key: Hashable) -> float:
    return _FURTHER_WIDTH if isinstance(key, Further) else _MAIN_WIDTH


class CurvesDrawing(GenomePlot):
    """Each scan is known by a key of the caller's choice. The current one lies on top."""

    def __init__(self) -> None:
        super().__init__("Likelihood-ratio curves")
        self.set_lrt_axes()
        self.canvas.getAxis("left").setToolTip(tip("The likelihood-ratio test statistic."))
        self.lines: dict[Any, pg.PlotCurveItem] = {}
        self.given_lines: dict[Any, pg.PlotCurveItem] = {}
        self.threshold_lines: dict[Any, pg.PlotCurveItem] = {}
        #: As they were given, and as they are drawn: with the current one's further curves.
        self._given: dict[Hashable, CurvesFigure] = {}
        self._scans: dict[Hashable, CurvesFigure] = {}
        self._current: Hashable = None
        #: The top of the axis and the highest threshold, as LRT.
        self._top = _LEAST_TOP
        self._highest_threshold = 0.0

        self._marker_ticks = pg.PlotCurveItem(connect="pairs")
        self._marker_ticks.setZValue(-10)
        self._cofactors = pg.ScatterPlotItem(size=9, symbol="t1", pen=None, antialias=True)
        self._cofactors.setZValue(5)
        self.add(self._marker_ticks, self._cofactors)
        self.labels = ThresholdLabels(self)
        self.box.sigXRangeChanged.connect(self._draw_lines)

    def show_scans(self, scans: Mapping[Any, CurvesFigure], current: Hashable) -> None:
        self._given = dict(scans)
        self._scans = with_further_curves(self._given, current)
        self._current = current
        self.redraw()

    def key(self) -> list[Entry]:
        entries = []
        for key, scan in self._scans.items():
            entries.append(curve_entry(scan.colour, scan.title)._replace(width=_width_of(key)))
            if scan.given_others:
                entries.append(
                    Entry(colours().curve(scan.colour), "given other QTL", _GIVEN_DASHES, width=_GIVEN_WIDTH)
                )
        return entries

    def twin(self) -> "CurvesDrawing":
        """Greys are taken in turn, since the first few differ most."""
        scans = self._given
        if colours().is_grey:
            scans = {key: replace(scan, colour=index) for index, (key, scan) in enumerate(scans.items())}
        twin = CurvesDrawing()
        twin.show_scans(scans, self._current)
        return twin

    def update_curves(self, key: Hashable, scan: CurvesFigure) -> None:
        """Only this scan's curves are drawn again, since they grow many times a second."""
        if key in self._given:
            self._update(key, scan)
            for line in self.lines:
                if line == key or isinstance(line, Further):
                    self._draw_line(line)
            self._fit_axis()

    def update_threshold(self, key: Hashable, scan: CurvesFigure) -> None:
        if key in self._given:
            self._update(key, scan)
            self._draw_thresholds()

    def _update(self, key: Hashable, scan: CurvesFigure) -> None:
        self._given[key] = scan
        self._scans = with_further_curves(self._given, self._current)

    def redraw(self) -> None:
        self.remove([*self.lines.values(), *self.given_lines.values(), *self.threshold_lines.values()])
        self.threshold_lines = {key: pg.PlotCurveItem() for key in self._scans}
        self.lines = {
            key: line_item(colours().curve(scan.colour), _width_of(key), dashes=colours().dashes_of(scan.colour))
            for key, scan in self._scans.items()
        }
        self.given_lines = {
            key: line_item(colours().curve(scan.colour), _GIVEN_WIDTH, _GIVEN_DASHES)
            for key, scan in self._scans.items()
            if scan.given_others
        }
        for key, item in self.lines.items():
            item.setZValue(1 if key == self._current else 0)
            item.setOpacity(_OUTDATED_OPACITY if self._scans[key].is_outdated else 1)
        self.add(*self.threshold_lines.values(), *self.given_lines.values(), *self.lines.values())
        self._draw_lines()
        self._set_top(self._needed_top())

    def _restyle(self) -> None:
        """The axis keeps its place, which may be a little higher than is needed."""
        top = self._top
        super()._restyle()
        self._set_top(top)

    def _draw_lines(self) -> None:
        for key in self.lines:
            self._draw_line(key)
        self._draw_thresholds()

    def _draw_line(self, key: Hashable) -> None:
        left, right = self.box.viewRange()[0]
        in_view = {name for name, (start, end) in self.genome.spans.items() if end >= left and start <= right}
        curves = [curve for curve in self._scans[key].curves if curve.chromosome in in_view]
        set_line(self.lines[key], *self.genome.lrt_line(curves, self.zoom))
        if key in self.given_lines:
            curves = [curve for curve in self._scans[key].given_others if curve.chromosome in in_view]
            set_line(self.given_lines[key], *self.genome.lrt_line(curves, self.zoom))

    def _draw_thresholds(self) -> None:
        self._highest_threshold = 0.0
        for key, item in self.threshold_lines.items():
            scan = self._scans[key]
            levels = self._levels(scan)
            x = [end for level in levels for end in (level.left, level.right)]
            y = [level.height for level in levels for _ in range(2)]
            stroke = dashed(pen(colours().curve(scan.colour), 1), self._threshold_dashes(scan))
            item.setData(x, y, connect="pairs", pen=stroke)
            self._highest_threshold = max([self._highest_threshold, *y])
        self._fit_axis()

    def _threshold_dashes(self, scan: CurvesFigure) -> Dashes:
        """Among several in grey, a threshold is a thin line of its curve's kind."""
        if colours().is_grey and len(self._scans) > 1:
            return tuple(2 * length for length in colours().dashes_of(scan.colour))
        return _THRESHOLD_DASHES

    def _levels(self, scan: CurvesFigure, name: str = "") -> list[Level]:
        """One for each region in view that has a threshold of its own, such as the X chromosome."""
        regions = _regions_of(scan)
        left, right = self.box.viewRange()[0]
        name = name or ("Provisional 5% threshold" if scan.is_provisional else "5% threshold")
        levels: list[Level] = []
        for region in regions:
            extent = self.genome.extent(region.chromosomes)
            if extent is None or extent[1] <= left or extent[0] >= right:
                continue
            lrt = region.lod * LRT_PER_LOD
            value = f"{self.statistic} {lrt / LRT_PER_UNIT[self.statistic]:.2f}"
            if levels:
                text = f"{region.name}: {value}"
            elif region is regions[0]:
                text = f"{name}, {value}"
            else:
                text = f"{name} of {region.name}, {value}"
            levels.append(Level(*extent, lrt, text))
        return levels

    def _label_thresholds(self) -> None:
        """Several scans' thresholds lie too close together for labels between them."""
        entries = []
        levels: list[Level] = []
        for key, scan in self._scans.items():
            if own := self._levels(scan, scan.title if isinstance(key, Further) else ""):
                text = "; ".join(level.text for level in own)
                entries.append(Entry(colours().curve(scan.colour), text, self._threshold_dashes(scan), width=1))
                levels = own if len(self._scans) == 1 else []
        self.labels.set(
            levels, entries, [item.getData() for item in (*self.lines.values(), *self.given_lines.values())]
        )

    def _needed_top(self) -> float:
        if self.chosen_top:
            return self.chosen_top
        curves = (curve for scan in self._scans.values() for curve in (*scan.curves, *scan.given_others))
        highest = max((curve.lrt.max() for curve in curves if curve.chromosome in self.genome.spans), default=0.0)
        return max(_ABOVE_CURVE * highest, _ABOVE_THRESHOLD * self._highest_threshold, _LEAST_TOP)

    def _fit_axis(self) -> None:
        needed = self._needed_top()
        if not _SHRINK_BELOW * self._top < needed <= self._top:
            self._set_top(needed)
        else:
            self._label_thresholds()

    def _set_top(self, top: float) -> None:
        self._top = top
        self.box.setYRange(_TICK_BOTTOM * top, top, padding=0)
        markers = self.genome.marker_places()
        heights = np.tile([_TICK_BOTTOM * top, _TICK_TOP * top], len(markers))
        self._marker_ticks.setData(markers.repeat(2), heights, connect="pairs", pen=pen(colours().muted, 1))
        self._draw_cofactors()
        self._label_thresholds()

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
