"""The number of crossovers against the map: of each individual, and of each chromosome.

A crossover is counted wherever an individual's genotype changes from one full call to its next. Over a distance with
transition matrix T, and with genotype frequencies p, the map expects that with probability 1 - sum over g of p_g T_gg.
The counts are about Poisson.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.checks.finding import (
    CROSSOVERS,
    UNFITTING_MAP,
    Evidence,
    Finding,
    Findings,
    about_individual,
)
from qtldesk.engine.analyses.checks.one_cross import autosomes, the_cross
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import ESTIMATE_MAP, EXCLUDE_INDIVIDUALS
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import recombination

# In cM. Missing calls give each individual distances of its own, so the chance of a change is interpolated among these.
_DISTANCES = np.concatenate([[0], np.geomspace(1e-3, 1e3, 200)])

# A count matters only outside these multiples of what is expected, however certain the difference is.
_FAR_FEWER = 0.6
_FAR_MORE = 1.5
# An individual of whom fewer are expected has too few calls to be judged.
_LEAST_EXPECTED = 0.5
# The SD of a normal distribution, over its median absolute deviation.
_SD_PER_MAD = 1.4826
# A wrong call adds two changes at once, so the tail is heavier than the middle of the counts suggests.
_DISPERSION_MARGIN = 1.5
# A chromosome's count must be off by so many Poisson SD. The SD is padded, for very short chromosomes.
_MAP_BAR = 6
_MAP_PADDING = 5


@dataclass(frozen=True)
class _Counts:
    """Of one chromosome, by individual."""

    seen: Floats
    expected: Floats


def crossovers(study: Study) -> Findings:
    by_chromosome = {}
    for chromosome in autosomes(study):
        yield None
        by_chromosome[chromosome.name] = _changes_of_genotype(study, chromosome)
    if by_chromosome:
        yield from _busy_individuals(study, list(by_chromosome.values()))
        yield from _unfitting_map(by_chromosome)


def _changes_of_genotype(study: Study, chromosome: Chromosome) -> _Counts:
    cross = the_cross(study)
    transitions = cross.transition(recombination(_DISTANCES, study.map_function))
    chance_of_change = 1 - np.einsum("dgg,g->d", transitions, cross.start)
    n = len(study.individuals)
    seen = np.zeros(n)
    expected = np.zeros(n)
    # Each individual's latest full call, or -1 before its first.
    last_state = np.full(n, -1, dtype=np.int8)
    last_position = np.zeros(n)
    for state, position in zip(cross.states[chromosome.calls], chromosome.positions, strict=True):
        is_full = state >= 0
        is_compared = is_full & (last_state >= 0)
        seen += is_compared & (state != last_state)
        expected += is_compared * np.interp(position - last_position, _DISTANCES, chance_of_change)
        np.copyto(last_state, state, where=is_full)
        np.copyto(last_position, position, where=is_full)
    return _Counts(seen, expected)


def _busy_individuals(study: Study, by_chromosome: list[_Counts]) -> Iterator[Finding]:
    """A quasi-Poisson test: with dispersion phi, seen / phi is taken for Poisson with the mean expected / phi.

    The yardstick is the other individuals, since the whole map may be too short.
    """
    seen = np.sum([counts.seen for counts in by_chromosome], axis=0)
    by_map = np.sum([counts.expected for counts in by_chromosome], axis=0)
    is_judged = by_map > _LEAST_EXPECTED
    if not is_judged.any():
        return
    expected = by_map * max(np.median(seen[is_judged] / by_map[is_judged]), 1)
    dispersion = _dispersion(seen[is_judged], expected[is_judged])
    p = poisson_tail(np.ceil(seen / dispersion), expected / dispersion)
    busy = np.flatnonzero(is_judged & (seen > _FAR_MORE * expected) & (p < FALSE_ALARM / len(seen)))
    if not len(busy):
        return
    worst_first = busy[np.argsort(p[busy])]
    yield Finding(
        key=CROSSOVERS,
        title=f"{counted(len(busy), 'individual')} with too many crossovers",
        advice="Their samples may be mixed or contaminated, or their calls out of step with the markers.",
        columns=("Individual", "Crossovers", "Expected"),
        rows=tuple(about_individual(study, k, f"{seen[k]:.0f}", f"{expected[k]:.1f}") for k in worst_first),
        remedies=(EXCLUDE_INDIVIDUALS,),
    )


def _dispersion(seen: Floats, expected: Floats) -> float:
    """The variance of Pearson's residuals, from their median absolute deviation, which the culprits do not inflate."""
    residuals = (seen - expected) / np.sqrt(expected)
    sd = _SD_PER_MAD * float(np.median(np.abs(residuals - np.median(residuals))))
    return max(1.0, sd**2) * _DISPERSION_MARGIN


def poisson_tail(count: Floats | Ints, mean: Floats) -> Floats:
    """P(X >= count). A count of 0 is treated as 1."""
    from scipy.special import pdtrc

    return pdtrc(np.maximum(count - 1, 0), mean)


def _unfitting_map(by_chromosome: dict[str, _Counts]) -> Iterator[Finding]:
    rows = []
    for name, counts in by_chromosome.items():
        seen = counts.seen.sum()
        expected = counts.expected.sum()
        is_certain = abs(seen - expected) > _MAP_BAR * np.sqrt(expected + _MAP_PADDING)
        is_large = not _FAR_FEWER * expected < seen < _FAR_MORE * expected
        if is_certain and is_large:
            rows.append(Evidence((name, f"{seen:,.0f}", f"{expected:,.0f}")))
    if rows:
        yield Finding(
            key=UNFITTING_MAP,
            title=f"{counted(len(rows), 'chromosome')} whose map does not fit the calls",
            advice="There are far more or fewer crossovers than the distances allow. The positions may not be cM, the "
            "cross may be of another kind, or markers may be wrong or out of order.",
            columns=("Chromosome", "Crossovers", "Expected"),
            rows=tuple(rows),
            remedies=(ESTIMATE_MAP,),
        )
