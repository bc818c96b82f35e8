"""The LODs of every pair of positions for a batch of data sets: the work of both the scan and its permutations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from math import ceil
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.pairs.grid import Side, joint_groups, joint_prior, pairs_between, sides_of
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.cross_model import as_cross_model
from qtldesk.engine.models.interacting import refuse_interacting
from qtldesk.engine.models.mixture.regression import require_enough
from qtldesk.engine.models.statistic import Batch, Statistic

# The numbers that one task holds: for each pair its Q, or else about `_CELLS_PER_SET` for each data set.
_BLOCK_CELLS = 1_000_000
_CELLS_PER_SET = 8


@dataclass(frozen=True)
class Piece:
    """Some pairs of positions on two chromosomes."""

    #: Places among the scanner's sides.
    sides: tuple[int, int]
    #: Each pair's two places among all positions.
    rows: Ints
    columns: Ints
    #: (pairs, data sets), as LOD.
    full: Floats
    additive: Floats


class _Model(NamedTuple):
    """The full or the additive model's statistic, with the data sets in the form that it takes."""

    statistic: Statistic
    batch: Batch


@dataclass(frozen=True)
class PairScanner:
    """Make one with `prepare_scanner`."""

    genome: GenomeModel
    #: How to permute.
    plan: Plan
    sides: list[Side]
    statistic_of: Callable[[Segregation], Statistic]

    @property
    def rows(self) -> Ints:
        """The individuals of a batch, in their order. All sides have the same."""
        return self.sides[0].groups.rows

    def singles(self, batch: Batch) -> Floats:
        """(sides, data sets): the highest LOD for one QTL."""
        highest = []
        for side in self.sides:
            statistic = self.statistic_of(side.groups)
            lrt = statistic.lrt(statistic.block(side.prior), statistic.batch(batch))
            highest.append(lrt.max(axis=0) / LRT_PER_LOD)
        return np.array(highest)

    def tasks(self, batch: Batch) -> Iterator[Callable[[], Piece]]:
        """They cover every pair once, and may run on any thread."""
        models: dict[tuple[Segregation, Segregation], tuple[_Model, _Model]] = {}
        for (i, first), (j, second) in combinations_with_replacement(enumerate(self.sides), 2):
            groups = (first.groups, second.groups)
            if groups not in models:
                full = self._model(joint_groups(*groups, epistasis=True), batch)
                additive = self._model(joint_groups(*groups, epistasis=False), batch)
                models[groups] = (full, additive)
            for block in _blocks(first, second, len(batch.y)):
                rows, columns = pairs_between(first, block, second)
                if len(rows):
                    yield partial(self._piece, (i, j), rows, columns, *models[groups])

    def _model(self, groups: Segregation, batch: Batch) -> _Model:
        # A regression with too many effects would fit exactly, and pass that off as a LOD.
        parameters = len(groups.effects) + len(groups.means.meanings) + batch.columns.shape[1]
        require_enough(self.genome.settings.trait, len(groups.rows), parameters)
        statistic = self.statistic_of(groups)
        return _Model(statistic, statistic.batch(batch))

    def _piece(self, sides: tuple[int, int], rows: Ints, columns: Ints, full: _Model, additive: _Model) -> Piece:
        first, second = (self.sides[place] for place in sides)
        prior = joint_prior(first, rows, second, columns)
        block = full.statistic.block(prior)
        full_lod = full.statistic.lrt(block, full.batch) / LRT_PER_LOD
        if additive.statistic.block_holds_the_design:
            block = additive.statistic.block(prior)
        additive_lod = additive.statistic.lrt(block, additive.batch) / LRT_PER_LOD
        # The full model holds the additive one, so it is at least as good even where EM climbed a lower maximum.
        full_lod = np.maximum(full_lod, additive_lod)
        return Piece(sides, first.places.start + rows, second.places.start + columns, full_lod, additive_lod)


def _blocks(first: Side, second: Side, data_sets: int) -> list[Ints]:
    """The first side's positions, in parts that make one task each."""
    count, genotypes, individuals = first.prior.shape
    per_pair = max(genotypes * second.prior.shape[1] * individuals, data_sets * _CELLS_PER_SET)
    parts = ceil(count * len(second.positions) * per_pair / _BLOCK_CELLS)
    return np.array_split(np.arange(count), min(parts, count))


def prepare_scanner(
    study: Study, settings: PermutationSettings, *, markers: bool = True, as_typed: bool = True
) -> Run[PairScanner]:
    """`markers` is as in `sides_of`, and `as_typed` as in `Plan`."""
    scan = settings.scan
    study.require(Capability.GENOTYPES, Capability.EPISTASIS)
    if not as_cross_model(scan.model, study).scans_pairs:
        raise InputError(f"Pairs cannot be scanned by {scan.model.in_prose}. Use interval mapping or Haley-Knott.")
    refuse_interacting(scan.model, "The scan of pairs")
    whole = Plan(study, settings)
    genome = whole.genome
    chromosomes = _usable(genome, [chromosome for region in whole.regions for chromosome in region.chromosomes])
    sides = sides_of(genome, chromosomes, scan.step, markers=markers)

    # A pair can join X with an autosome, so X has no threshold of its own, and is permuted as they are.
    autosomes = tuple(chromosome.name for chromosome in chromosomes if not chromosome.is_x)
    plan = Plan(study, replace(settings, scan=replace(scan, chromosomes=autosomes or None)), as_typed=as_typed)
    statistic_of = yield from genome.settings.statistics(weighted=genome.weights is not None)
    return PairScanner(genome, plan, sides, statistic_of)


def _usable(genome: GenomeModel, chromosomes: list[Chromosome]) -> list[Chromosome]:
    """X is usable only if all individuals form one group there."""
    everyone = [len(genome.sample.rows)]
    usable = [one for one in chromosomes if not one.is_x or genome.groups(one).sizes == everyone]
    if len(usable) < len(chromosomes):
        genome.warn(
            "The X chromosome is left out of the two-dimensional scan, since its groups have effects of their own."
        )
    if not usable:
        raise InputError("There is no chromosome to scan in two dimensions.")
    return usable
