"""Peaks of a LOD curve, and their support and credible intervals."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import TIED

SUPPORT_DROP = 1.5
CREDIBLE_MASS = 0.95
#: The customary LOD for a peak worth noting, where there is no threshold.
RULE_OF_THUMB = 3.0

Interval = tuple[float, float]
#: How the doubt about a second QTL begins.
RIVAL = "A second QTL on chromosome"


@dataclass(frozen=True)
class Peak:
    chromosome: str
    position: float
    lod: float
    support: Interval
    credible: Interval
    #: The nearest marker on each side; both are the same for a peak on a marker.
    flanks: tuple[str, str]
    #: The stretch of curve from which its intervals were read.
    territory: Interval
    #: Where its chromosome has several peaks: the LOD that it adds to the others, by which it is judged.
    given_others: float | None = None
    #: Where it is the only one: the LOD that a second QTL there would add, if that is suggestive.
    rival: float | None = None
    #: The key of each further curve of the scan, with its LOD at this position.
    parts: tuple[tuple[str, float], ...] = ()

    @property
    def evidence(self) -> float:
        """The LOD to compare with a threshold."""
        return self.lod if self.given_others is None else self.given_others

    @property
    def doubts(self) -> list[str]:
        if self.rival is None:
            return []
        return [
            f"{RIVAL} {self.chromosome} would add LOD {self.rival:.1f}, too little to list it. If "
            "there are two, the peak may lie between them, and its intervals may miss both."
        ]

    def covers(self, position: float) -> bool:
        return self.support[0] <= position <= self.support[1]


def as_rare(lod: float, df: int, other_df: int) -> float:
    """The LOD that is as rare by chance, with other degrees of freedom."""
    if df == other_df:
        return lod
    from scipy.special import chdtrc, chdtri  # slow to load, so it waits for the worker thread

    return float(chdtri(other_df, chdtrc(df, lod * LRT_PER_LOD))) / LRT_PER_LOD


def highest_first(peaks: Iterable[Peak]) -> tuple[Peak, ...]:
    return tuple(sorted(peaks, key=lambda peak: -peak.lod))


def flanking_markers(chromosome: Chromosome, position: float) -> tuple[str, str]:
    markers = chromosome.positions
    right = min(int(np.searchsorted(markers, position - TIED)), len(markers) - 1)
    left = right if markers[right] <= position + TIED else max(right - 1, 0)
    return chromosome.markers[left], chromosome.markers[right]


def peak_around(chromosome: Chromosome, positions: Floats, lod: Floats, index: int) -> Peak:
    """The peak that `positions[index]` belongs to, which may be higher than that point."""
    stretch = _territory(lod, index)
    return highest_peak(chromosome, positions[stretch], lod[stretch])


def highest_peak(chromosome: Chromosome, positions: Floats, lod: Floats) -> Peak:
    top = int(np.argmax(lod))
    position = float(positions[top])
    return Peak(
        chromosome.name,
        position,
        float(lod[top]),
        support_interval(positions, lod),
        credible_interval(positions, lod),
        flanking_markers(chromosome, position),
        (float(positions[0]), float(positions[-1])),
    )


def support_interval(positions: Floats, lod: Floats) -> Interval:
    """From the last position before the curve first comes within 1.5 LOD of its top, to the first after."""
    return _one_further(positions, positions[lod > lod.max() - SUPPORT_DROP])


def credible_interval(positions: Floats, lod: Floats) -> Interval:
    """Around the shortest stretch that holds the top and 95% of the area under 10^LOD.

    That area is the posterior of the position under a flat prior. Each position stands for the stretch that is
    nearer to it than to any other.
    """
    edges = np.concatenate([positions[:1], (positions[1:] + positions[:-1]) / 2, positions[-1:]])
    top = int(lod.argmax())
    area = np.zeros(len(edges))
    area[1:] = (10 ** (lod - lod[top]) * (edges[1:] - edges[:-1])).cumsum()
    # For each start up to the top, the edge at which enough area has been gathered.
    stops = np.maximum(area.searchsorted(area[: top + 1] + CREDIBLE_MASS * area[-1]), top + 1)
    starts = np.flatnonzero(stops < len(area))
    widths = edges[stops[starts]] - edges[starts]
    shortest = starts[widths <= widths.min() + TIED]
    start = shortest[(area[stops[shortest]] - area[shortest]).argmax()]
    return _one_further(positions, positions[start : stops[start]])


def _one_further(positions: Floats, inside: Floats) -> Interval:
    """The curve is known only at its positions, so the QTL may lie anywhere short of the next one out."""
    before = int(positions.searchsorted(inside[0] - TIED)) - 1
    after = int(positions.searchsorted(inside[-1] + TIED, side="right"))
    low = positions[before] if before >= 0 else inside[0]
    high = positions[after] if after < len(positions) else inside[-1]
    return float(low), float(high)


def _territory(lod: Floats, index: int) -> slice:
    """The stretch of curve that counts towards a point's intervals.

    It ends at a valley at least 1.5 LOD deep on the way to higher ground. Higher ground with no such valley
    before it is part of the same peak.
    """
    while True:
        higher = np.flatnonzero(lod > lod[index])
        nearest_on_each_side = [*higher[higher < index][-1:].tolist(), *higher[higher > index][:1].tolist()]
        start = 0
        stop = len(lod)
        for other in nearest_on_each_side:
            low, high = sorted((other, index))
            valley = low + int(np.argmin(lod[low : high + 1]))
            if lod[valley] > lod[index] - SUPPORT_DROP:
                index = other  # the same peak, so look again from its higher part
                break
            if other < index:
                start = valley
            else:
                stop = valley + 1
        else:
            return slice(start, stop)


def is_on_a_slope(positions: Floats, lod: Floats, position: float) -> bool:
    """Whether the curve rises from a position. One of two linked QTL may lie so, and its fit must not climb."""
    return bool(positions[nearest_summit(positions, lod, position, 0.0)] != position)


def nearest_summit(positions: Floats, lod: Floats, position: float, reach: float) -> int:
    """The index of the peak that a click at `position` means.

    That is the highest point within `reach` cM, followed uphill to its summit.
    """
    distance = np.abs(positions - position)
    near = np.flatnonzero(distance <= max(reach, distance.min()))
    index = int(near[np.argmax(lod[near])])
    while True:
        # Tied markers repeat a point, so the neighbours are the nearest distinct positions.
        left = int(np.searchsorted(positions, positions[index] - TIED)) - 1
        right = int(np.searchsorted(positions, positions[index] + TIED))
        best = max((k for k in (index, left, right) if 0 <= k < len(lod)), key=lambda k: lod[k])
        if best == index:
            return index
        index = best
