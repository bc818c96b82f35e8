"""The LRT over a block of positions, for a batch of permuted data sets, by each scan method."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Floats, Ints
from qtldesk.engine.genotypes.families import Segregation
from qtldesk.engine.mixture.em import maximise
from qtldesk.engine.mixture.regression import Columns, Regression
from qtldesk.engine.permutation.compiled import Kernel, Layout
from qtldesk.engine.scan.linear import (
    explained,
    rank_scores,
    rank_weights,
    regression_lrt,
    whitened_codes,
    whitened_data,
)
from qtldesk.engine.scan.settings import ModelSettings


@dataclass(frozen=True)
class Batch:
    """Permuted data sets, in the order of a `Segregation`'s rows."""

    #: (sets, individuals).
    y: Floats
    #: (sets, columns, individuals): covariates, then cofactors. A cofactor's columns have its bit in `bits`.
    columns: Floats
    bits: Ints


class Statistic:
    """`block` and `batch` convert once what is used many times; `lrt` runs on worker threads."""

    def __init__(self, groups: Segregation) -> None:
        self.groups = groups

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
                    self._settings.trait, batch.y[k], columns, self.groups.design, self.groups.sizes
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
        return Batch(self._layout.padded(batch.y), self._layout.padded(batch.columns), batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return self._layout.lrt(self._kernel, block, batch.y, batch.columns, batch.bits, _masks(block, batch, in_use))


class HaleyKnott(Statistic):
    def block(self, prior: Floats) -> Floats:
        return whitened_codes(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(*whitened_data(self.groups, batch.y, batch.columns), batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns), batch.y.shape[1])

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns).max(axis=0), batch.y.shape[1])


class Ranks(Statistic):
    def block(self, prior: Floats) -> Floats:
        return rank_weights(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(rank_scores(self.groups, batch.y), batch.columns, batch.bits)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        return explained(block, batch.y, batch.columns)


def statistic_for(method: str, groups: Segregation, settings: ModelSettings, kernel: Kernel | None) -> Statistic:
    if method in ("hk", "np"):
        return HaleyKnott(groups) if method == "hk" else Ranks(groups)
    return GeneralEm(groups, settings) if kernel is None else CompiledEm(groups, kernel)
