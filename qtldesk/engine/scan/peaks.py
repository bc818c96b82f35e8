"""Peaks of a LOD curve, and their support and credible intervals."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qtldesk.engine.arrays import Floats
from qtldesk.engine.study.maps import TIED
from qtldesk.engine.study.study import Chromosome

SUPPORT_DROP = 1.5
CREDIBLE_MASS = 0.95
#: A valley this deep divides two significant peaks.
DIVIDING_DROP = 2.0
#: The customary LOD for a peak worth noting, where there is no threshold.
RULE_OF_THUMB = 3.0

Interval = tuple[float, float]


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


def flanking_markers(chromosome: Chromosome, position: float) -> tuple[str, str]:
    markers = chromosome.positions
    right = min(int(np.searchsorted(markers, position - TIED)), len(markers) - 1)
    left = right if markers[right] <= position + TIED else max(right - 1, 0)
    return chromosome.markers[left], chromosome.markers[right]


def peak_around(chromosome: Chromosome, positions: Floats, lod: Floats, index: int) -> Peak:
    """The peak that `positions[index]` belongs to, which may be higher than that point."""
    stretch = _territory(lod, index)
    return _highest_peak(chromosome, positions[stretch], lod[stretch])


def separate_peaks(chromosome: Chromosome, positions: Floats, lod: Floats, threshold: float) -> list[Peak]:
    """The highest peak, and the others above the threshold that a deep valley sets apart, in order along the map."""
    summits = [int(lod.argmax())]
    rising = np.diff(lod, prepend=-np.inf) >= 0
    tops = np.flatnonzero(rising & (np.diff(lod, append=-np.inf) < 0) & (lod > threshold))
    for top in sorted(tops.tolist(), key=lambda k: -lod[k]):
        if all(lod[min(top, k) : max(top, k) + 1].min() <= lod[top] - DIVIDING_DROP for k in summits):
            summits.append(top)
    valleys = [a + int(lod[a:b].argmin()) for a, b in pairwise(sorted(summits))]
    return [
        _highest_peak(chromosome, positions[a : b + 1], lod[a : b + 1]) for a, b in pairwise([0, *valleys, len(lod)])
    ]


def _highest_peak(chromosome: Chromosome, positions: Floats, lod: Floats) -> Peak:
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
    high = positions[lod > lod.max() - SUPPORT_DROP]
    before, after = positions[positions < high[0] - TIED], positions[positions > high[-1] + TIED]
    return float(before[-1] if len(before) else high[0]), float(after[0] if len(after) else high[-1])


def credible_interval(positions: Floats, lod: Floats) -> Interval:
    """The span of the highest positions that hold 95% of the area under 10^LOD."""
    edges = np.concatenate([positions[:1], (positions[1:] + positions[:-1]) / 2, positions[-1:]])
    order = np.argsort(-lod, kind="stable")
    area = np.cumsum((10 ** (lod - lod.max()) * np.diff(edges))[order])
    inside = positions[lod >= lod[order[np.searchsorted(area, CREDIBLE_MASS * area[-1])]]]
    return float(inside.min()), float(inside.max())


def _territory(lod: Floats, index: int) -> slice:
    """The stretch of curve that counts towards a point's intervals.

    It ends at a valley at least 1.5 LOD deep on the way to higher ground. Higher ground with no such valley
    before it is part of the same peak.
    """
    while True:
        higher = np.flatnonzero(lod > lod[index])
        left, right = higher[higher < index][-1:], higher[higher > index][:1]
        start, stop = 0, len(lod)
        for other in (*left, *right):
            low, high = sorted((int(other), index))
            valley = low + int(np.argmin(lod[low : high + 1]))
            if lod[valley] > lod[index] - SUPPORT_DROP:
                index = int(other)
                break
            start, stop = (valley, stop) if other < index else (start, valley + 1)
        else:
            return slice(start, stop)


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
