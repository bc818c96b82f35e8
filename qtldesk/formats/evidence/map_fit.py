"""Whether the map's numbers fit the recombination that the calls show, and the readings under which they would."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.map_estimation import neighbour_agreement
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES, Cross
from qtldesk.engine.genetics.maps import recombination
from qtldesk.formats.common.names import chromosome_key
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.cross_type import INBRED
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, neighbours_on, place_markers

_MEANINGS = {
    "positions": "positions along the chromosome",
    "previous": "distances from the previous marker",
    "next": "distances to the next marker",
}
#: Neighbours at one place still disagree this often.
_ERRORS = 0.02
#: In natural logarithms of the likelihood.
_DECISIVE = 10.0


def distances_by_linkage(draft: Draft, calls: Calls, options: ReadOptions, warnings: Remarks) -> str:
    """What the map's numbers are: "positions", or distances from the "previous" marker or to the "next"."""
    found = draft.map
    if found is None or found.positions is None:
        return "positions"
    chromosomes = np.array([chromosome_key(name) for name in found.chromosomes])
    on_one_chromosome = chromosomes[1:] == chromosomes[:-1]
    steps = np.diff(found.positions)[on_one_chromosome]
    if len(steps) < 4 or np.mean(~(steps > 0)) < 0.25:
        return "positions"
    readings = {
        kind: place_markers(draft, replace(options, distances=kind, positions="cM"), Findings(), [], ask=False)
        for kind in _MEANINGS
    }
    fits = {kind: _best_fit(calls, placed) for kind, placed in readings.items()}
    # One distance on each chromosome is spare. If it is 0 or absent at just one end, that shows the direction.
    firsts = np.flatnonzero(np.append(True, ~on_one_chromosome))
    lasts = np.flatnonzero(np.append(~on_one_chromosome, True))
    spare = [
        kind for kind, ends in (("previous", firsts), ("next", lasts)) if not np.nan_to_num(found.positions[ends]).any()
    ]
    best = spare[0] if len(spare) == 1 else max(("previous", "next"), key=fits.__getitem__)
    if not fits[best] > max(fits["positions"], 0) * 1.05 + _DECISIVE:
        return "positions"
    text = (
        f"The numbers in {found.name} do not rise along the chromosomes, and its markers are linked in the order "
        f"written. They were read as {_MEANINGS[best]}, and added up."
    )
    others = tuple((kind, f"they are {meaning}") for kind, meaning in _MEANINGS.items() if kind != best)
    warnings.append(Decision("distances", f"the map gives {_MEANINGS[best]}", text, others, doubtful=len(spare) != 1))
    return best


def _pairs(calls: Calls, placed: Sequence[Placed], lags: Sequence[int] = (1,)) -> tuple[Floats, Floats, Floats]:
    """For markers that are so many places apart: their distance, and who has equal and unequal calls, as counts."""
    left, right = np.concatenate([neighbours_on(placed, lag) for lag in lags]).T
    position = np.zeros(len(calls))
    for chromosome in placed:
        position[chromosome.markers] = 0 if chromosome.positions is None else chromosome.positions
    kept = slice(None, None, 1 + len(left) // 3000)
    first, second = calls[left[kept]], calls[right[kept]]
    both = ((first > 0) & (second > 0)).sum(axis=1)
    equal = (first & second > 0).sum(axis=1)
    return (position[right] - position[left])[kept], equal.astype(float), (both - equal).astype(float)


def _log_likelihood(equal: Floats, unequal: Floats, chance_of_equal: Floats | float) -> float:
    return float((equal * np.log(chance_of_equal) + unequal * np.log1p(-chance_of_equal)).sum())


def _best_fit(calls: Calls, placed: Sequence[Placed]) -> float:
    """The gain in log likelihood over unlinked markers, whatever the unit of the distances and the kind of cross."""
    # Even gaps look like markers at one place, until those further apart are compared too.
    distances, equal, unequal = _pairs(calls, placed, lags=(1, 4))
    calls = calls[:: 1 + len(calls) // 500]
    shares = np.bincount(calls.ravel())[1:] / max(int(np.count_nonzero(calls)), 1)
    unlinked = float(np.clip(shares @ shares, 0.1, 0.9))
    typical = float(np.mean(distances)) if len(distances) else 0.0
    fits = []
    for decay in np.geomspace(0.002, 3, 30) / (typical or 1.0):
        linked = (1 - 2 * _ERRORS) * np.exp(-decay * distances)
        fits.append(_log_likelihood(equal, unequal, unlinked + (1 - unlinked) * linked))
    return max(fits) - _log_likelihood(equal, unequal, unlinked)


def inbred_kind_by_linkage(calls: Calls, placed: Sequence[Placed], name: str, warnings: Remarks) -> str | None:
    """Selfed lines recombine up to twice as often as doubled haploids on the same map, and sib-mated ones four times.

    None if the calls do not decide.
    """
    distances, equal, unequal = _pairs(calls, placed)
    if not distances.any():
        return None

    def fit(cross: Cross) -> float:
        stays = cross.transition(recombination(distances, "haldane"))[:, 0, 0]
        return _log_likelihood(equal, unequal, 0.5 + (1 - _ERRORS) * (stays - 0.5))

    fits = {key: fit(CROSSES[key]) for key in INBRED}
    best, second, third = sorted(fits, key=lambda key: -fits[key])
    if fits[best] - fits[second] < _DECISIVE:
        return None
    text = (
        f"{name} says that these are inbred lines, but not how they were made. They were taken as "
        f"{CROSSES[best].title}, which best fits their recombination on this map."
    )
    others = tuple((key, CROSSES[key].title) for key in (second, third))
    warnings.append(Decision("cross", "", text, others, doubtful=True))
    return best


def doubt_unlinked_neighbours(study: Study, warnings: Remarks) -> None:
    """The last test of a reading: markers that the map puts close together must mostly agree."""
    if not study.mapped or study.matings is not None or len(study.cross.bits) > 3 or len(study.individuals) < 20:
        return
    close = [
        neighbour_agreement(study.cross, chromosome.only(np.arange(min(len(chromosome.markers), 200))))[
            np.diff(chromosome.positions[:200]) < 15
        ]
        for chromosome in study.chromosomes
        if not chromosome.is_x
    ]
    agreement = np.concatenate([np.empty(0), *close])
    if len(agreement) >= 8 and (share := np.mean(agreement < 0.2)) > 0.3:
        text = (
            f"{share:.0%} of the markers that are neighbours on the map are not linked in the calls, so the curve "
            "cannot be trusted. Check the map, and that each code means the same parent at every marker."
        )
        warnings.append(doubt(text, "codes"))
