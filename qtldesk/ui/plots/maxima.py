"""The histogram of each permutation's highest LOD, with the thresholds and the observed peak."""

import numpy as np

from qtldesk.engine.analyses.thresholds.result import LEVELS, Region
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.ui.kit.look import LOD, LRT_PER_UNIT, Choices, Look
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import bars, dashed, pen, upright_rule
from qtldesk.ui.plots.key import Entry
from qtldesk.ui.plots.threshold_labels import ThresholdLabels

_BARS = 60
# A peak beyond this many times the threshold would squeeze the histogram into one bar, so it is only named.
_FARTHEST_PEAK = 3
#: For each of `LEVELS`.
_DASHES = ((1, 3), (8, 4), (14, 4, 1, 4))
_SHAPE = 0.5
_LEAST_LINES = 15


class MaximaPlot(Plot):
    """Its rules are named above the frame, where no label can cover a bar."""

    def __init__(self, statistic: str = LOD) -> None:
        super().__init__("Highest LOD of each permutation")
        self.set_title("bottom", f"Highest {statistic} in a permutation")
        self.set_title("left", "Permutations")
        self._statistic = statistic
        self._units_per_lod = LRT_PER_LOD / LRT_PER_UNIT[statistic]
        self.canvas.getAxis("bottom").setScale(self._units_per_lod)
        self.labels = ThresholdLabels(self)
        self._region: Region | None = None
        self._observed: float | None = None
        self._colour = 0

    def choices(self) -> Choices:
        return Choices(has_statistic=True)

    def copy_for_paper(self, look: Look) -> "MaximaPlot":
        copy = MaximaPlot(look.statistic)
        copy.show_region(self._region, self._observed, 0 if colours().is_grey else self._colour)
        return copy

    def height_for(self, width: float) -> float:
        return max(_SHAPE * width, _LEAST_LINES * self.fontMetrics().height())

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
            self.labels.set([], [], [])
            return
        is_near = observed is not None and observed <= _FARTHEST_PEAK * region.threshold()
        end = 1.04 * max(float(region.maxima.max()), (observed or 0.0) if is_near else 0.0, 1.0)
        counts, edges = np.histogram(region.maxima, _BARS, (0, end))
        self.add(bars(edges, counts, translucent(colours().curve(self._colour), 170)))
        self.box.setRange(xRange=(0, end * 1.01), yRange=(0, counts.max() * 1.08), padding=0)

        entries = []
        for level, dashes in zip(LEVELS, _DASHES, strict=True):
            lod = region.threshold(level)
            entries.append(self._mark(lod, Entry(colours().text, f"{level:.0%}: {self._value(lod)}", dashes, width=1)))
        if observed is not None:
            text = f"Highest peak: {self._value(observed)}"
            if observed <= end:
                entries.append(self._mark(observed, Entry(colours().text, text, width=1.5)))
            else:
                entries.append(Entry(translucent(colours().text, 0), f"{text}, off the axis"))
        self.labels.set([], entries, [])

    def _value(self, lod: float) -> str:
        return f"{self._statistic} {lod * self._units_per_lod:.2f}"

    def _mark(self, lod: float, entry: Entry) -> Entry:
        """Draw the rule that the entry names."""
        rule = upright_rule(lod, entry.ink)
        rule.setPen(dashed(pen(entry.ink, entry.width), entry.dashes))
        self.add(rule)
        return entry
