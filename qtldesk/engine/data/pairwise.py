"""The recombination fraction between every two markers, each pair taken by itself.

With n_cd the number of individuals who have the call c at one marker and d at the other,

    LOD(r) = sum over c and d of n_cd log10(P(c, d | r) / P(c, d | 1/2)).

The estimate is the r on a grid where this is highest. That needs no iteration, and serves any cross and partial calls.
"""

import math
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.map_estimation import USUAL_ERROR_PROB
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING, Cross

# One half comes first: it is the null, and wins the tie where two markers share no individual.
_GRID = np.concatenate([[0.5, 0.001], np.arange(1, 100) / 100])
# The markers that are compared with all others in one step.
_BLOCK = 40


@dataclass(frozen=True, eq=False)
class Pairs:
    """Square matrices over the markers, in map order."""

    markers: tuple[str, ...]
    chromosomes: tuple[str, ...]
    #: Above one half where the alleles of one marker are swapped.
    fractions: Floats
    lod: Floats


class _TwoPoint:
    """LOD(r) among the individuals of one type of cross. `calls` is (markers, individuals), and not all missing."""

    def __init__(self, cross: Cross, calls: Calls) -> None:
        kinds = [call for call in np.unique(calls).tolist() if call != MISSING]
        #: (markers, kinds, individuals): 1 where the individual has that call.
        self._has_call = np.stack([calls == call for call in kinds], axis=1).astype(np.float32)
        emission = cross.emission(USUAL_ERROR_PROB)[:, kinds]
        genotype_pairs = cross.start[:, None] * cross.transition(_GRID)
        call_pairs = emission.T @ genotype_pairs @ emission
        #: (kinds * kinds, grid): what one individual with each pair of calls adds to the LOD.
        self._gains = np.log10(call_pairs / call_pairs[0]).reshape(len(_GRID), -1).T.astype(np.float32)

    def lod(self, block: slice) -> Floats:
        """(markers of the block, all markers, grid)."""
        counts = np.tensordot(self._has_call[block], self._has_call, axes=(2, 2)).transpose(0, 2, 1, 3)
        return counts.reshape(*counts.shape[:2], -1) @ self._gains


def pairwise_fractions(study: Study, most: int = 400, keep: tuple[str, ...] = ()) -> Run[Pairs]:
    """Two-point estimates, to 0.01, for the autosomal markers: at most `most` of them, and those in `keep`."""
    study.require(Capability.GENOTYPES)
    places = _chosen_markers(study, most, keep)
    calls = np.stack([chromosome.calls[k] for chromosome, k in places])
    crosses = [_TwoPoint(cross, calls[:, rows]) for cross, rows in _rows_by_cross(study) if calls[:, rows].any()]

    count = len(places)
    fractions = np.empty((count, count))
    lod = np.empty((count, count))
    for start in range(0, count, _BLOCK):
        yield Progress(start / count, "Comparing pairs of markers")
        block = slice(start, start + _BLOCK)
        heights = np.zeros((*lod[block].shape, len(_GRID)), np.float32)
        for cross in crosses:
            heights += cross.lod(block)
        fractions[block] = _GRID[heights.argmax(axis=2)]
        lod[block] = heights.max(axis=2)
    return Pairs(
        markers=tuple(chromosome.markers[k] for chromosome, k in places),
        chromosomes=tuple(chromosome.name for chromosome, _ in places),
        fractions=fractions,
        lod=lod,
    )


def _chosen_markers(study: Study, most: int, keep: tuple[str, ...]) -> list[tuple[Chromosome, int]]:
    """An even sample of the markers. Those of `keep` may add a quarter to it."""
    autosomes = [chromosome for chromosome in study.chromosomes if not chromosome.is_x]
    places = [(chromosome, k) for chromosome in autosomes for k in range(len(chromosome.markers))]
    if not places:
        raise InputError("There are no autosomal markers.")
    stride = math.ceil(len(places) / most)
    wanted = set(keep[: most // 4])
    return [
        (chromosome, k)
        for number, (chromosome, k) in enumerate(places)
        if number % stride == 0 or chromosome.markers[k] in wanted
    ]


def _rows_by_cross(study: Study) -> list[tuple[Cross, Ints]]:
    """Families of one type are pooled, since they share P(c, d | r)."""
    parts: dict[Cross, list[Ints]] = {}
    for group in study.population.crosses(study.all_rows):
        parts.setdefault(group.cross, []).append(group.rows)
    return [(cross, np.concatenate(rows)) for cross, rows in parts.items()]
