"""The LRT over a block of positions, for a batch of permuted data sets, by each scan method."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.linear import (
    explained,
    rank_scores,
    rank_weights,
    regression_lrt,
    weighted_lrt,
    whitened_codes,
    whitened_data,
)
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.normal.compiled import Kernel, Layout
from qtldesk.engine.models.normal.regression import Columns, Regression


@dataclass(frozen=True)
class Batch:
    """Permuted data sets, in the order of a `Segregation`'s rows."""

    #: (sets, individuals).
    y: Floats
    #: (sets, columns, individuals): covariates, then cofactors. A cofactor's columns have its bit in `bits`.
    columns: Floats
    bits: Ints
    #: (sets, individuals): each value takes its weight along.
    weights: Floats | None = None


class Statistic:
    """`block` and `batch` convert once what is used many times; `lrt` runs on worker threads."""

    def __init__(self, groups: Segregation) -> None:
        self.groups = groups

    @property
    def width(self) -> int:
        """The numbers in a block for each position and individual."""
        return len(self.groups.families[0].design)

    def block(self, prior: Floats) -> Floats:
        return prior

    def batch(self, batch: Batch) -> Batch:
        return batch

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        """(positions, sets). `in_use` is (sets, positions): the bits of the cofactors that lie outside the window."""
        raise NotImplementedError

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        return self.lrt(block, batch, in_use).max(axis=0)


def _masks(block: Floats, batch: Batch, in_use: Ints | None) -> Ints:
    return np.zeros((len(batch.y), len(block)), dtype=np.int64) if in_use is None else in_use


class GeneralEm(Statistic):
    def __init__(self, groups: Segregation, settings: ModelSettings) -> None:
        super().__init__(groups)
        self._settings = settings

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        lrt, means = np.empty((len(block), len(batch.y))), self.groups.means
        for k, masks in enumerate(_masks(block, batch, in_use)):
            for mask in np.unique(masks):
                used = batch.columns[k, batch.bits & mask == batch.bits]
                columns = means + Columns(("",) * len(used), used.T)
                regression = Regression(
                    self._settings.trait,
                    batch.y[k],
                    columns,
                    self.groups.design,
                    self.groups.sizes,
                    None if batch.weights is None else batch.weights[k],
                    self._settings.variances == "family",
                )
                solution = maximise(regression.mixture, block[masks == mask], algorithm=self._settings.algorithm)
                lrt[masks == mask, k] = regression.lrt(solution.loglik)
        return lrt


class CompiledEm(Statistic):
    def __init__(self, groups: Segregation, kernel: Kernel) -> None:
        super().__init__(groups)
        self._kernel = kernel
        self._layout = Layout(*groups.by_mean())

    def block(self, prior: Floats) -> Floats:
        return self._layout.padded_prior(prior)

    def batch(self, batch: Batch) -> Batch:
        weights = None if batch.weights is None else self._layout.padded(batch.weights)
        return Batch(self._layout.padded(batch.y), self._layout.padded(batch.columns), batch.bits, weights)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        masks, run = _masks(block, batch, in_use), partial(self._layout.lrt, self._kernel, block)
        if batch.weights is None:
            return run(batch.y, batch.columns, batch.bits, masks)
        sets = zip(batch.y, batch.columns, masks, batch.weights, strict=True)
        return np.hstack([run(y[None], columns[None], batch.bits, mask[None], w) for y, columns, mask, w in sets])


class WeightedHaleyKnott(Statistic):
    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        assert batch.weights is not None
        sets = zip(batch.y, batch.columns, batch.weights, strict=True)
        return np.column_stack([weighted_lrt(self.groups, block, *data) for data in sets])


class HaleyKnott(Statistic):
    @property
    def width(self) -> int:
        return len(self.groups.effects)

    def block(self, prior: Floats) -> Floats:
        return whitened_codes(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(*whitened_data(self.groups, batch.y, batch.columns), batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns), batch.y.shape[1])

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns).max(axis=0), batch.y.shape[1])


class Ranks(Statistic):
    @property
    def width(self) -> int:
        return super().width * len(self.groups.mean_slices())

    def block(self, prior: Floats) -> Floats:
        return rank_weights(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(rank_scores(self.groups, batch.y), batch.columns, batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return explained(block, batch.y, batch.columns)


def statistic_for(method: str, groups: Segregation, model: GenomeModel, kernel: Kernel | None) -> Statistic:
    if method == "np":
        return Ranks(groups)
    if method == "hk":
        return HaleyKnott(groups) if model.weights is None else WeightedHaleyKnott(groups)
    if kernel is None or model.settings.variances == "family":
        return GeneralEm(groups, model.settings)
    return CompiledEm(groups, kernel)
