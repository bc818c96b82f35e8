"""Whether the map's numbers fit the recombination that the calls show, and the readings under which they would."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.map_estimation import neighbour_agreement
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import recombination
from qtldesk.formats.common.names import chromosome_key
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.cross_questions import INBRED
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
_MOST_PAIRS = 3000
#: For the last test: the first markers of each chromosome, neighbours that count as close, and how few of those
#: may have an agreement that is no better than unlinked.
_FIRST_MARKERS = 200
_CLOSE = 15  # cM
_UNLINKED_AGREEMENT = 0.2
_MOST_UNLINKED = 0.3


@dataclass(frozen=True)
class _Pairs:
    """For each of some pairs of markers: their distance, and how many individuals have equal and unequal calls."""

    distances: Floats
    equal: Ints
    unequal: Ints

    def log_likelihood(self, chance_of_equal: Floats | float) -> float:
        """Binomial, with the pairs taken as independent."""
        return float((self.equal * np.log(chance_of_equal) + self.unequal * np.log1p(-chance_of_equal)).sum())


def distances_by_linkage(draft: Draft, calls: Calls, options: ReadOptions, warnings: Remarks) -> str:
    """What the map's numbers are: "positions", or distances from the "previous" marker or to the "next"."""
    found = draft.map
    if found is None or found.positions is None:
        return "positions"
    chromosomes = np.array([chromosome_key(name) for name in found.chromosomes])
    on_one_chromosome = chromosomes[1:] == chromosomes[:-1]
    steps = np.diff(found.positions)[on_one_chromosome]
    share_not_rising = np.mean(~(steps > 0)) if len(steps) >= 4 else 0.0  # an absent number does not rise either
    if share_not_rising < 0.25:
        return "positions"
    fits = {}
    for kind in _MEANINGS:
        placed = place_markers(draft, replace(options, distances=kind, positions="cM"), Findings(), [], ask=False)
        fits[kind] = _best_fit(calls, placed)
    spare = _with_a_spare_distance(found.positions, on_one_chromosome)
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


def _with_a_spare_distance(numbers: Floats, on_one_chromosome: Bools) -> list[str]:
    """One distance on each chromosome is spare. The readings under which that one is always 0 or absent."""
    is_first = np.append(True, ~on_one_chromosome)
    is_last = np.append(~on_one_chromosome, True)
    return [
        kind for kind, ends in (("previous", is_first), ("next", is_last)) if not np.nan_to_num(numbers[ends]).any()
    ]


def _pairs(calls: Calls, placed: Sequence[Placed], lags: Sequence[int] = (1,)) -> _Pairs:
    """Of markers that are so many places apart."""
    pairs = np.concatenate([neighbours_on(placed, lag) for lag in lags])
    left, right = pairs[thinned(len(pairs), _MOST_PAIRS)].T
    position = np.zeros(len(calls))
    for chromosome in placed:
        if chromosome.positions is not None:
            position[chromosome.markers] = chromosome.positions
    both_typed = ((calls[left] > 0) & (calls[right] > 0)).sum(axis=1)
    equal = np.count_nonzero(calls[left] & calls[right], axis=1)
    return _Pairs(position[right] - position[left], equal=equal, unequal=both_typed - equal)


def _best_fit(calls: Calls, placed: Sequence[Placed]) -> float:
    """The gain in log likelihood over unlinked markers, whatever the unit of the distances and the kind of cross.

    Two calls at a distance d are equal with chance u + (1 - u) (1 - 2 e) exp(-k d), as under Haldane's function.
    Here u is that chance without linkage, e is the rate of errors, and the decay k is the best on a grid.
    """
    # Even gaps look like markers at one place, until those further apart are compared too.
    pairs = _pairs(calls, placed, lags=(1, 4))
    sample = calls[thinned(len(calls), 500)]
    shares = np.bincount(sample.ravel())[1:] / max(int(np.count_nonzero(sample)), 1)
    unlinked = float(np.clip(shares @ shares, 0.1, 0.9))
    typical = float(np.mean(pairs.distances)) if len(pairs.distances) else 0.0
    fits = []
    for decay in np.geomspace(0.002, 3, 30) / (typical or 1.0):
        linked = (1 - 2 * _ERRORS) * np.exp(-decay * pairs.distances)
        fits.append(pairs.log_likelihood(unlinked + (1 - unlinked) * linked))
    return max(fits) - pairs.log_likelihood(unlinked)


def inbred_kind_by_linkage(calls: Calls, placed: Sequence[Placed], name: str, warnings: Remarks) -> Cross | None:
    """Selfed lines recombine up to twice as often as doubled haploids on the same map, and sib-mated ones four times.

    None if the calls do not decide.
    """
    pairs = _pairs(calls, placed)
    if not pairs.distances.any():
        return None

    def fit(cross: Cross) -> float:
        stays = cross.transition(recombination(pairs.distances, "haldane"))[:, 0, 0]
        return pairs.log_likelihood(0.5 + (1 - _ERRORS) * (stays - 0.5))

    fits = {cross: fit(cross) for cross in INBRED}
    best, *others = sorted(fits, key=lambda cross: -fits[cross])
    if fits[best] - fits[others[0]] < _DECISIVE:
        return None
    text = (
        f"{name} says that these are inbred lines, but not how they were made. They were taken as "
        f"{best.title}, which best fits their recombination on this map."
    )
    alternatives = tuple((cross.key, cross.title) for cross in others)
    warnings.append(Decision("cross", "", text, alternatives, doubtful=True))
    return best


def doubt_unlinked_neighbours(study: Study, cross: Cross, warnings: Remarks) -> None:
    """The last test of a reading: markers that the map puts close together must mostly agree."""
    if not study.mapped or not cross.is_biallelic or len(study.individuals) < 20:
        return
    # An advanced intercross stretches the map by half its number of generations.
    close = _CLOSE / (cross.scheme.generation / 2 if cross.scheme and cross.scheme.intercrosses else 1)
    agreements: list[float] = []
    for chromosome in study.chromosomes:
        if not chromosome.is_x:
            start = chromosome.only(np.arange(min(len(chromosome.markers), _FIRST_MARKERS)))
            is_close = np.diff(start.positions) < close
            agreements += neighbour_agreement(cross, start)[is_close].tolist()
    if len(agreements) < 8:
        return
    share = np.mean(np.array(agreements) < _UNLINKED_AGREEMENT)
    if share > _MOST_UNLINKED:
        text = (
            f"{share:.0%} of the markers that are neighbours on the map are not linked in the calls, so the curve "
            "cannot be trusted. Check the map, and that each code means the same parent at every marker."
        )
        warnings.append(doubt(text, "codes"))
