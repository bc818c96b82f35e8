"""A plot whose horizontal axis is the genome: chromosomes side by side, or one in cM."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.kit.look import LOD, LRT, LRT_PER_UNIT, Choices, Look
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.key import Entry, give_key

# Plots that lie one above the other have axes of one width, in pixels, so that their chromosomes line up.
_AXIS_WIDTH = 52
# No screen or page shows more points than this across a plot.
_MOST_POINTS = 3000
# The gap between chromosomes, and the margin of a lone one, as shares of their mean length.
_GAP = 0.2
_MARGIN = 0.04
_NARROWEST_VIEW_CM = 2.0
# On paper: the height as a share of the width, and the least in lines of text.
_SHAPE = 0.42
_LEAST_LINES = 15


class GenomeLayout:
    """Where each chromosome lies along the axis, in cM. A lone chromosome keeps its own positions."""

    def __init__(self, chromosomes: Sequence[Chromosome]) -> None:
        self.chromosomes = {chromosome.name: chromosome for chromosome in chromosomes}
        lengths = [float(np.ptp(chromosome.positions)) for chromosome in chromosomes]
        mean_length = sum(lengths) / max(len(lengths), 1)
        is_lone = len(chromosomes) == 1
        self.gap = max(mean_length * (_MARGIN if is_lone else _GAP), 1.0)
        #: What to add to a position on a chromosome, for its place on the axis.
        self.offsets: dict[str, float] = {}
        #: The places of each chromosome's two ends.
        self.spans: dict[str, tuple[float, float]] = {}
        start = float(chromosomes[0].positions[0]) if is_lone else 0.0
        for chromosome, length in zip(chromosomes, lengths, strict=True):
            self.offsets[chromosome.name] = start - float(chromosome.positions[0])
            self.spans[chromosome.name] = (start, start + length)
            start += length + self.gap
        self.range = self.extent(self.spans) or (-self.gap / 2, 1 + self.gap / 2)

    @property
    def width(self) -> float:
        return self.range[1] - self.range[0]

    def extent(self, names: Iterable[str]) -> tuple[float, float] | None:
        """The stretch that these chromosomes take, with half a gap at each end. None if none of them is shown."""
        ends = [end for name in names for end in self.spans.get(name, ())]
        return (min(ends) - self.gap / 2, max(ends) + self.gap / 2) if ends else None

    def middles(self) -> dict[float, str]:
        return {(start + end) / 2: name for name, (start, end) in self.spans.items()}

    def locate(self, x: float) -> tuple[str, float]:
        """The nearest chromosome, and the position on it."""

        def distance(name: str) -> float:
            start, end = self.spans[name]
            return max(start - x, x - end)

        name = min(self.spans, key=distance)
        first, last = self.chromosomes[name].positions[[0, -1]]
        return name, float(np.clip(x - self.offsets[name], first, last))

    def marker_places(self) -> Floats:
        """Markers that are too dense to tell apart share a place."""
        parts = [chromosome.positions + self.offsets[name] for name, chromosome in self.chromosomes.items()]
        places = np.concatenate([np.empty(0), *parts])
        if len(places) <= _MOST_POINTS:
            return places
        unit = self.width / _MOST_POINTS
        return np.unique(np.round(places / unit)) * unit

    def joined(self, parts: Iterable[tuple[Curve, Floats]], zoom: float = 1.0) -> tuple[Floats, Floats]:
        """The x and y of one line, broken by NaN between chromosomes. A part is a curve and a y for each position."""
        xs: list[Floats] = [np.empty(0)]
        ys: list[Floats] = [np.empty(0)]
        for curve, values in parts:
            if curve.chromosome in self.offsets:
                x, y = self._placed(curve.chromosome, curve.positions, values, zoom)
                xs += [x, x[-1:]]
                ys += [y, np.array([np.nan])]
        return np.concatenate(xs), np.concatenate(ys)

    def lrt_line(self, curves: Iterable[Curve], zoom: float = 1.0) -> tuple[Floats, Floats]:
        return self.joined(((curve, curve.lrt) for curve in curves), zoom)

    def _placed(self, name: str, positions: Floats, values: Floats, zoom: float) -> tuple[Floats, Floats]:
        # An outdated curve may be longer than its chromosome has become.
        end = max(self.chromosomes[name].positions[-1] + self.gap / 2, positions[0])
        values = values[positions <= end]
        positions = positions[positions <= end]
        if np.ptp(positions) == 0:  # a lone marker would be an invisible point
            positions = positions[0] + self.gap * np.array([-0.2, 0.2])
            values = values[[0, 0]]
        share_of_width = zoom * float(np.ptp(positions)) / self.width
        kept = _extremes(values, most=max(_MOST_POINTS * share_of_width, 8))
        return positions[kept] + self.offsets[name], values[kept]


def _extremes(values: Floats, most: float) -> np.ndarray:
    """The indices of about `most` values: both ends, and the lowest and highest of each bin, so no peak is lost."""
    count = len(values)
    bin_size = int(np.ceil(2 * count / most))
    if bin_size <= 2:
        return np.arange(count)
    bins = np.pad(values, (0, -count % bin_size), mode="edge").reshape(-1, bin_size)
    starts = bin_size * np.arange(len(bins))
    kept = np.concatenate([[0, count - 1], starts + bins.argmin(axis=1), starts + bins.argmax(axis=1)])
    return np.unique(np.minimum(kept, count - 1))


def ends_of(chromosomes: Iterable[Chromosome]) -> dict[str, tuple[float, float]]:
    """In cM, by name."""
    return {one.name: (float(one.positions[0]), float(one.positions[-1])) for one in chromosomes}


class GenomePlot(Plot):
    """Every other chromosome has a shaded band."""

    def __init__(self, name: str) -> None:
        self.chromosome_axis = NamesAxis()
        super().__init__(name, bottom=self.chromosome_axis)
        self.genome = GenomeLayout([])
        #: The chromosomes that an exported figure may have.
        self._offered: Sequence[Chromosome] = ()
        #: What follows the statistic's name on its axis. None if the heights are no statistic.
        self._qualifier: str | None = None
        #: The statistic in which labels give their numbers.
        self.statistic = LOD
        #: Where the user wants the axis to end, in the heights' own units.
        self.chosen_top: float | None = None
        self.canvas.showAxis("right")
        self._fit_axes()
        self._bands = pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[], pen=pg.mkPen(None))
        self._bands.setZValue(-100)
        self.add(self._bands)
        self.box.sigYRangeChanged.connect(self._draw_bands)

    @property
    def zoom(self) -> float:
        left, right = self.box.viewRange()[0]
        return self.genome.width / (right - left)

    def set_lrt_axes(self, qualifier: str = "") -> None:
        """The heights are likelihood ratios, and the right axis gives them as LOD."""
        self._qualifier = qualifier
        self.set_title("left", f"{LRT}{qualifier}")
        self.set_title("right", LOD)
        self.canvas.getAxis("right").setScale(1 / LRT_PER_LOD)

    def key(self) -> list[Entry]:
        """Each line's look and meaning."""
        return []

    def twin(self) -> "GenomePlot":
        """A plain plot of the same values, with nothing picked."""
        raise NotImplementedError

    def choices(self) -> Choices:
        left, right = self.box.viewRange()[0]
        in_view = tuple(name for name, (start, end) in self.genome.spans.items() if end >= left and start <= right)
        stretch = None
        if len(in_view) == 1 and self.zoom > 1.01:
            offset = self.genome.offsets[in_view[0]]
            stretch = (left - offset, right - offset)
        return Choices(
            has_statistic=self._qualifier is not None,
            range_label="Axis up to",
            usual_top=self.box.viewRange()[1][1],
            chromosomes=tuple(one.name for one in self._offered),
            in_view=in_view,
            ends=ends_of(self._offered),
            stretch=stretch,
        )

    def height_for(self, width: float) -> float:
        return max(_SHAPE * width, _LEAST_LINES * self.fontMetrics().height())

    def copy_for_paper(self, look: Look) -> "GenomePlot":
        """It has one axis of values."""
        copy = self.twin()
        copy.canvas.hideAxis("right")
        copy.chosen_top = look.top
        if self._qualifier is not None:
            lrt_per_unit = LRT_PER_UNIT[look.statistic]
            copy.statistic = look.statistic
            copy.chosen_top = look.top and look.top * lrt_per_unit
            copy.set_title("left", f"{look.statistic}{self._qualifier}")
            copy.canvas.getAxis("left").setScale(1 / lrt_per_unit)
        names = look.chromosomes or self.genome.spans
        copy.show_chromosomes([one for one in self._offered if one.name in names])
        if look.stretch is not None:
            copy.box.setXRange(*look.stretch, padding=0)
        give_key(copy, copy.key())
        return copy

    def show_chromosomes(self, chromosomes: Sequence[Chromosome], among: Sequence[Chromosome] = ()) -> None:
        """The values may also cover the others of `among`."""
        self._offered = among or chromosomes
        self.genome = GenomeLayout(chromosomes)
        if len(chromosomes) == 1:
            self.chromosome_axis.set_names({})
            self.set_title("bottom", f"Position on chromosome {chromosomes[0].name} (cM)")
        else:
            self.chromosome_axis.set_names(self.genome.middles())
            self.set_title("bottom", "Chromosome")
        left, right = self.genome.range
        self.box.setLimits(xMin=left, xMax=right, minXRange=min(_NARROWEST_VIEW_CM, right - left))
        self.box.setXRange(left, right, padding=0)
        self._draw_bands()
        self.redraw()

    def _restyle(self) -> None:
        self._fit_axes()
        super()._restyle()
        self._draw_bands()

    def _fit_axes(self) -> None:
        for side in ("left", "right"):
            self.canvas.getAxis(side).setWidth(_AXIS_WIDTH * theme().magnification)

    def _draw_bands(self) -> None:
        starts, ends = np.array(list(self.genome.spans.values())[1::2]).reshape(-1, 2).T
        bottom, top = self.box.viewRange()[1]
        self._bands.setOpts(
            x0=starts - self.genome.gap / 2,
            x1=ends + self.genome.gap / 2,
            y0=np.full(len(starts), bottom),
            y1=np.full(len(starts), top),
            brush=colours().band,
        )
