"""A plot whose horizontal axis is the genome: chromosomes side by side, or one in cM."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.data.study import Chromosome
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import Axis, Plot, thinned
from qtldesk.ui.state.workspace import Workspace

AXIS_WIDTH = 52


class GenomeLayout:
    """Where each chromosome lies along the axis. A lone chromosome keeps its own cM."""

    def __init__(self, chromosomes: Sequence[Chromosome]) -> None:
        self.chromosomes = {chromosome.name: chromosome for chromosome in chromosomes}
        lengths = [float(np.ptp(chromosome.positions)) for chromosome in chromosomes]
        self.gap = max(sum(lengths) / max(len(lengths), 1) * (0.2 if len(lengths) > 1 else 0.04), 1.0)
        self.offsets: dict[str, float] = {}
        self.spans: dict[str, tuple[float, float]] = {}
        start = float(chromosomes[0].positions[0]) if len(chromosomes) == 1 else 0.0
        for chromosome, length in zip(chromosomes, lengths, strict=True):
            self.offsets[chromosome.name] = start - float(chromosome.positions[0])
            self.spans[chromosome.name] = start, start + length
            start += length + self.gap
        ends = [end for span in self.spans.values() for end in span] or [0.0, 1.0]
        self.range = min(ends) - self.gap / 2, max(ends) + self.gap / 2

    def locate(self, x: float) -> tuple[str, float]:
        """The nearest chromosome, and the position on it."""
        name = min(self.spans, key=lambda n: max(self.spans[n][0] - x, x - self.spans[n][1]))
        first, last = self.chromosomes[name].positions[[0, -1]]
        return name, float(np.clip(x - self.offsets[name], first, last))

    def joined(self, parts: Iterable[tuple[str, Floats, Floats]], zoom: float = 1.0) -> tuple[Floats, Floats]:
        """One line from each chromosome's positions and values, broken between chromosomes."""
        xs: list[Floats] = [np.empty(0)]
        ys = xs.copy()
        for name, positions, values in parts:
            if name in self.offsets:
                # An outdated curve may be longer than the chromosome is now.
                inside = positions <= max(self.chromosomes[name].positions[-1] + self.gap / 2, positions[0])
                positions, values = positions[inside], values[inside]
                if np.ptp(positions) == 0:  # a lone marker would be an invisible point
                    positions, values = positions[0] + self.gap * np.array([-0.2, 0.2]), values[[0, 0]]
                share = zoom * float(np.ptp(positions)) / (self.range[1] - self.range[0])
                x, y = thinned(positions + self.offsets[name], values, share)
                xs += [x, x[-1:]]
                ys += [y, np.array([np.nan])]
        return np.concatenate(xs), np.concatenate(ys)


class ChromosomeAxis(Axis):
    """Names the chromosomes that have room for a name; with none set, it is an ordinary axis."""

    def __init__(self, side: str = "bottom") -> None:
        super().__init__(side)
        self._names: dict[float, str] = {}

    def set_names(self, names: dict[float, str]) -> None:
        self._names = names
        self.setStyle(tickLength=0 if names else 4)
        if names and self.orientation == "left":
            metrics = self.scene().views()[0].fontMetrics()
            self.setWidth(12 + min(max(map(metrics.horizontalAdvance, names.values())), 170))
        self.picture = None
        self.update()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        if not self._names:
            return super().tickValues(minVal, maxVal, size)
        minVal, maxVal = sorted((minVal, maxVal))
        metrics = self.scene().views()[0].fontMetrics()
        shown, edge = [], -np.inf
        for x, name in self._names.items():
            centre, half = (x - minVal) / (maxVal - minVal or 1) * size, metrics.horizontalAdvance(name) / 2
            half = half if self.orientation == "bottom" else metrics.height() / 2 - 2
            if minVal <= x <= maxVal and centre - half >= edge + 3:
                shown.append(x)
                edge = centre + half
        return [(1.0, shown)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._names[x] for x in values] if self._names else super().tickStrings(values, scale, spacing)


class GenomePlot(Plot):
    def __init__(self, workspace: Workspace, name: str) -> None:
        self.chromosome_axis = ChromosomeAxis()
        super().__init__(name, bottom=self.chromosome_axis)
        self.workspace = workspace
        self.genome = GenomeLayout([])
        self.canvas.showAxis("right")
        for side in ("left", "right"):
            self.canvas.getAxis(side).setWidth(AXIS_WIDTH)
        self._bands = pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[], pen=pg.mkPen(None))
        self._bands.setZValue(-100)
        self.canvas.addItem(self._bands)
        self.box.sigYRangeChanged.connect(self._draw_bands)
        workspace.study_changed.connect(self.lay_out)
        workspace.view_changed.connect(self.lay_out)

    @property
    def zoom(self) -> float:
        left, right = self.box.viewRange()[0]
        return (self.genome.range[1] - self.genome.range[0]) / (right - left)

    def shows(self, chromosome: str) -> bool:
        return self.workspace.chromosome in (None, chromosome)

    def lay_out(self) -> None:
        study = self.workspace.study
        chromosomes = [c for c in (study.chromosomes if study and study.mapped else ()) if self.shows(c.name)]
        self.genome = GenomeLayout(chromosomes)
        several = len(chromosomes) != 1
        names = {sum(span) / 2: name for name, span in self.genome.spans.items()}
        self.chromosome_axis.set_names(names if several else {})
        self.set_title("bottom", "Chromosome" if several else f"Position on chromosome {chromosomes[0].name} (cM)")
        left, right = self.genome.range
        self.box.setLimits(xMin=left, xMax=right, minXRange=min(2.0, right - left))
        self.box.setXRange(left, right, padding=0)
        self._draw_bands()
        self.redraw()

    def _restyle(self) -> None:
        super()._restyle()
        self._draw_bands()

    def _draw_bands(self) -> None:
        spans = np.array(list(self.genome.spans.values())[1::2]).reshape(-1, 2)
        low, high = (np.full(len(spans), edge) for edge in self.box.viewRange()[1])
        half = self.genome.gap / 2
        self._bands.setOpts(x0=spans[:, 0] - half, x1=spans[:, 1] + half, y0=low, y1=high, brush=colours().band)
