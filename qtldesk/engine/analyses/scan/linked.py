"""How many QTL a chromosome's curve shows, and where each lies.

A strong QTL raises the curve far along its chromosome, and dense markers make that slope ragged. So a further peak is
listed only if a model with it beats the best model without it by the threshold. Each peak of such a chromosome then
takes its position and intervals from its curve given the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from qtldesk.engine.analyses.scan.peaks import Peak, flanking_markers, highest_peak, nearest_summit
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.chromosome import Chromosome

_MOST_PEAKS = 6
_MOST_ROUNDS = 6
#: A QTL that adds less than this share of the threshold before the positions are refined will not reach it after.
_WORTH_REFINING = 0.35
#: The positions of the other QTL are fitted anew with each further one, which gains about this LOD by chance.
_FOR_MOVING = 0.4
#: A second QTL that comes within this many LOD of the threshold is worth a warning.
_SUGGESTIVE = 1.0
#: A peak is put on a summit of the scan's curve if its own curve is within this many LOD of its top there.
_AS_GOOD = 0.5


class ConditionalCurves(Protocol):
    """A QTL is given by its index among `positions`."""

    positions: Floats
    #: Two QTL that are nearer than this, in cM, cannot be told apart.
    least_gap: float

    def given(self, others: Sequence[int]) -> Floats:
        """The LOD for one more QTL at each position."""

    def inflation(self, place: int, others: Sequence[int]) -> float:
        """By what factor that LOD is too high at one place."""


def chromosome_peaks(
    chromosome: Chromosome, curve: Curve, conditional: Callable[[], ConditionalCurves], bar: float, *, cut: bool = False
) -> list[Peak]:
    """The highest peak, or as many as pass the LOD `bar` given each other, in order along the map.

    `cut` says that cofactors on this chromosome cut its curve off where their windows end, so that its shape gives no
    interval. `conditional` leaves them out.
    """
    top = highest_peak(chromosome, curve.positions, curve.lod)
    if (top.lod <= bar and not cut) or np.ptp(curve.positions) == 0:
        return [top]
    # A composite scan's threshold has an allowance already, for choosing the cofactors.
    needed = bar if cut else bar + _FOR_MOVING
    curves = conditional()
    alone = curves.given([])
    places = [int(alone.argmax())]
    rival = 0.0
    if top.lod > bar:
        places, rival = _places(curves, places[0], needed)
    if len(places) > 1:
        return [_among_others(chromosome, curve, curves, place, places, cut) for place in sorted(places)]
    if cut:
        whole = highest_peak(chromosome, curves.positions, alone / curves.inflation(places[0], []))
        top = replace(
            top, support=_reaching(whole.support, top.position), credible=_reaching(whole.credible, top.position)
        )
    is_suggestive = rival > max(needed - _SUGGESTIVE, needed / 2)
    return [replace(top, rival=rival if is_suggestive else None)]


def _places(curves: ConditionalCurves, first: int, bar: float) -> tuple[list[int], float]:
    """The QTL, and the LOD that one more would add."""
    places = [first]
    gain = 0.0
    while len(places) < _MOST_PEAKS:
        wider, gain = _with_one_more(curves, places, bar)
        if gain <= bar:
            break
        places = wider
    return places, gain


def _with_one_more(curves: ConditionalCurves, places: list[int], bar: float) -> tuple[list[int], float]:
    """The best positions for one more QTL, moved by turns, and the LOD that it adds."""
    lod = _apart(curves, places)
    wider = [*places, int(lod.argmax())]
    gain = max(float(lod.max()), 0.0)
    if gain < _WORTH_REFINING * bar:
        return wider, gain
    for _ in range(_MOST_ROUNDS):
        before = list(wider)
        # What each adds to the others, and by what factor that is too high.
        own = []
        for k in range(len(wider)):
            others = wider[:k] + wider[k + 1 :]
            lod = _apart(curves, others)
            best = int(lod.argmax())
            gain += float(lod[best] - lod[wider[k]])
            wider[k] = best
            own.append((float(lod[best]), curves.inflation(best, others)))
        if wider == before:
            break
    weakest, inflation = min(own, key=lambda pair: pair[0] / pair[1])
    return wider, min(gain, weakest) / inflation


def _apart(curves: ConditionalCurves, others: Sequence[int]) -> Floats:
    """The curve given some QTL, without the positions that are too near to one of them."""
    distance = np.abs(curves.positions[:, None] - curves.positions[list(others)]).min(axis=1)
    return np.where(distance >= curves.least_gap, curves.given(others), -np.inf)


def _among_others(
    chromosome: Chromosome, curve: Curve, curves: ConditionalCurves, place: int, places: list[int], cut: bool
) -> Peak:
    others = [other for other in places if other != place]
    lod = curves.given(others) / curves.inflation(place, others)
    start = max((other + 1 for other in others if other < place), default=0)
    stop = min((other for other in others if other > place), default=len(lod))
    own = highest_peak(chromosome, curves.positions[start:stop], lod[start:stop])
    best = float(curves.positions[place])

    # The listed point is one of the scan's, and a summit of its curve where one will do.
    index = int(np.abs(curve.positions - best).argmin())
    summit = nearest_summit(curve.positions, curve.lod, best, (own.support[1] - own.support[0]) / 2 if cut else 0.0)
    is_inside = own.support[0] <= curve.positions[summit] <= own.support[1]
    if is_inside and (cut or np.interp(curve.positions[summit], curves.positions, lod) >= lod[place] - _AS_GOOD):
        index = summit
    position = float(curve.positions[index])
    return replace(
        own,
        position=position,
        lod=float(curve.lod[index]),
        support=_reaching(own.support, position),
        credible=_reaching(own.credible, position),
        flanks=flanking_markers(chromosome, position),
        given_others=float(lod[place]),
    )


def _reaching(interval: tuple[float, float], position: float) -> tuple[float, float]:
    return min(interval[0], position), max(interval[1], position)
