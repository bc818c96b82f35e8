"""The full, additive and interaction curves of permuted data.

A category's permutations stay within its groups, so the groups' sizes, means and variances are kept, and the model's
own statistic serves for both models. A number moves with its trait value, and so D changes with each permutation.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.thresholds.slopes import regression_curves
from qtldesk.engine.analyses.thresholds.unequal_spread import dilution
from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation, consecutive_slices
from qtldesk.engine.models.interacting import MayInteract
from qtldesk.engine.models.statistic import Batch, Statistic

StatisticOf = Callable[[Segregation], Statistic]

# With a number, EM is run at every so many positions, and then around those within so many LOD of the highest.
_STRIDE = 8
_NEAR_THE_TOP = 0.5 * LRT_PER_LOD


def statistic_for(genome: GenomeModel, chromosome: Chromosome, statistic_of: StatisticOf) -> Statistic:
    """For the chromosomes that segregate as this one does. `statistic_of` is the trait model's own."""
    if genome.interacting is None:
        return statistic_of(genome.groups(chromosome))
    if genome.interacting.levels:
        return _ByGroup(genome, chromosome, statistic_of)
    if genome.settings.curve_is_likelihood:
        return _BySlopeWithEm(genome, chromosome, statistic_of)
    return _BySlope(genome, chromosome)


class _ThreeCurves(Statistic):
    """Its block has the `_arrays` and then the `dilution`, flattened and side by side."""

    def __init__(self, genome: GenomeModel, chromosome: Chromosome) -> None:
        split = genome.split(chromosome)
        assert split is not None
        super().__init__(split.additive)
        self._genome = genome
        self._split = split
        self._regression = genome.regression(chromosome)
        #: Of each array at one position. They are known once a block has been made.
        self._shapes: list[tuple[int, ...]] = []

    @abstractmethod
    def _arrays(self, prior: Floats) -> list[Floats]:
        """What `_curves` needs of Q."""

    @abstractmethod
    def _curves(self, arrays: list[Floats], batch: Batch) -> tuple[Floats, Floats]:
        """The full and the additive LRT, each (positions, sets)."""

    def block(self, prior: Floats) -> Floats:
        arrays = [*self._arrays(prior), dilution(self._genome, self.groups, self._regression, prior)[:, None]]
        self._shapes = [array.shape[1:] for array in arrays]
        return np.hstack([array.reshape(len(prior), -1) for array in arrays])

    def _unpacked(self, block: Floats) -> list[Floats]:
        places = consecutive_slices([math.prod(shape) for shape in self._shapes])
        pieces = zip(places, self._shapes, strict=True)
        return [np.ascontiguousarray(block[:, place]).reshape(-1, *shape) for place, shape in pieces]

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return self._curves(self._unpacked(block)[:-1], batch)[0]

    def highest_of_each(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        *arrays, factor = self._unpacked(block)
        full, additive = self._curves(arrays, batch)
        return np.stack([full, additive, factor * (full - additive)]).max(axis=1).clip(min=0)


@dataclass(frozen=True, kw_only=True)
class _Both(Batch):
    full: Batch
    additive: Batch


class _ByGroup(_ThreeCurves):
    def __init__(self, genome: GenomeModel, chromosome: Chromosome, statistic_of: StatisticOf) -> None:
        super().__init__(genome, chromosome)
        self._head_start = genome.head_start(chromosome)
        self._full = statistic_of(self._split.full)
        self._additive = statistic_of(self._split.additive)

    @property
    def width(self) -> int:
        return self._full.width + self._additive.width

    def cells_per_task(self, covariates: int) -> int:
        return self._full.cells_per_task(covariates) // 2

    def _arrays(self, prior: Floats) -> list[Floats]:
        return [self._full.block(prior), self._additive.block(prior)]

    def batch(self, batch: Batch) -> Batch:
        fixed = self._split.additive_columns.values[self.groups.rows].T
        columns = np.concatenate([batch.columns, np.broadcast_to(fixed, (len(batch.y), *fixed.shape))], axis=1)
        additive = self._additive.batch(Batch(batch.y, columns, np.zeros(columns.shape[1], np.int64), batch.weights))
        return _Both(batch.y, batch.columns, batch.bits, full=self._full.batch(batch), additive=additive)

    def _curves(self, arrays: list[Floats], batch: Batch) -> tuple[Floats, Floats]:
        assert isinstance(batch, _Both)
        for_full, for_additive = arrays
        full = self._full.lrt(for_full, batch.full) + self._head_start
        if self._split.is_idle:
            return full, full
        return full, self._additive.lrt(for_additive, batch.additive)


class _BySlope(_ThreeCurves):
    """By Haley-Knott regression."""

    def __init__(self, genome: GenomeModel, chromosome: Chromosome) -> None:
        super().__init__(genome, chromosome)
        assert genome.interacting is not None
        self._column = genome.sample.covariates.names.index(genome.interacting.name)

    def cells_per_task(self, covariates: int) -> int:
        return 8_000_000

    def _arrays(self, prior: Floats) -> list[Floats]:
        return [prior]

    def _curves(self, arrays: list[Floats], batch: Batch) -> tuple[Floats, Floats]:
        return regression_curves(self.groups, arrays[0], batch, self._column)


class _BySlopeWithEm(_BySlope):
    """The tuned kernel cannot give each individual its own D, so `ComponentEm` fits the full model.

    To save most of its time, it goes only where the full or the interaction curve can be highest: near the tops of a
    coarse scan, and of the regression's curves. The coarse scan finds the broad rises that only EM has, in gaps between
    markers. Elsewhere the full curve is given as the additive one, which it cannot lie below.
    """

    def __init__(self, genome: GenomeModel, chromosome: Chromosome, statistic_of: StatisticOf) -> None:
        super().__init__(genome, chromosome)
        assert isinstance(genome.settings, MayInteract)
        self._em = genome.settings.component_em(self._regression.mixture)
        self._additive = statistic_of(self.groups)
        rows = self.groups.rows
        weights = None if genome.weights is None else genome.weights[None, rows]
        observed = Batch(
            genome.sample.y[None, rows], genome.sample.covariates.values.T[None, :, rows], np.empty(0, int), weights
        )
        self._ranks = self._in_order(observed, 0).argsort()

    def cells_per_task(self, covariates: int) -> int:
        return 600_000

    def _curves(self, arrays: list[Floats], batch: Batch) -> tuple[Floats, Floats]:
        (block,) = arrays
        additive = self._additive.lrt(self._additive.block(block), self._additive.batch(batch))
        # Dealing the records out to the genotypes is the same as dealing the genotypes out to the observed records.
        dealt = np.array([self._in_order(batch, k)[self._ranks] for k in range(len(batch.y))])
        full = additive.copy()

        def fit(wanted: Bools) -> None:
            sets, positions = np.nonzero(wanted.T)
            if len(sets):
                prior = np.concatenate([block[wanted[:, k]][:, :, order] for k, order in enumerate(dealt)])
                full[positions, sets] = self._regression.lrt(self._em.logliks(prior))

        first = _near_either_top(*super()._curves(arrays, batch))
        first[::_STRIDE] = True
        first[-1] = True
        fit(first)
        high = first & _near_either_top(full, additive)
        fit(_widened(high) & ~first)
        return full, additive

    def _in_order(self, batch: Batch, k: int) -> Ints:
        """One data set's records, sorted within each family. Every permutation then gives the same list."""
        family = np.repeat(np.arange(len(self.groups.sizes)), self.groups.sizes)
        weights = [] if batch.weights is None else [batch.weights[k]]
        return np.lexsort([*weights, *batch.columns[k], batch.y[k], family])


def _near_either_top(full: Floats, additive: Floats) -> Bools:
    interaction = full - additive
    return (full >= full.max(axis=0) - _NEAR_THE_TOP) | (interaction >= interaction.max(axis=0) - _NEAR_THE_TOP)


def _widened(chosen: Bools) -> Bools:
    """With the positions up to the coarse scan's next on each side."""
    wide = chosen.copy()
    for shift in range(1, _STRIDE):
        wide[shift:] |= chosen[:-shift]
        wide[:-shift] |= chosen[shift:]
    return wide
