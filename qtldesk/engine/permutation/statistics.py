"""The highest LRT over a block of positions, for a batch of permuted data sets, by each scan method."""

from collections.abc import Callable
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


@dataclass(frozen=True)
class Batch:
    """Permuted data sets, in the order of a `Segregation`'s rows."""

    #: (sets, individuals).
    y: Floats
    #: (sets, columns, individuals): covariates, then cofactors. A cofactor's columns have its bit in `bits`.
    columns: Floats
    bits: Ints


class Statistic:
    """`block` and `batch` convert once what is used many times; `highest` runs on worker threads."""

    def __init__(self, groups: Segregation) -> None:
        self.groups = groups

    def block(self, prior: Floats) -> Floats:
        return prior

    def batch(self, batch: Batch) -> Batch:
        return batch

    def highest(self, block: Floats, batch: Batch, in_use: Callable[[], Ints]) -> Floats:
        """`in_use()` is (sets, positions): the bits of the cofactors that lie outside the window."""
        raise NotImplementedError


class GeneralEm(Statistic):
    def __init__(self, groups: Segregation, trait: str, algorithm: str) -> None:
        super().__init__(groups)
        self._trait, self._algorithm = trait, algorithm

    def highest(self, block: Floats, batch: Batch, in_use: Callable[[], Ints]) -> Floats:
        highest, means = np.zeros(len(batch.y)), self.groups.means
        for k, masks in enumerate(in_use()):
            for mask in np.unique(masks):
                used = batch.columns[k, batch.bits & mask == batch.bits]
                columns = means + Columns(("",) * len(used), used.T)
                regression = Regression(self._trait, batch.y[k], columns, self.groups.design, self.groups.sizes)
                solution = maximise(regression.mixture, block[masks == mask], algorithm=self._algorithm)
                highest[k] = max(highest[k], regression.lrt(solution.loglik).max())
        return highest


class CompiledEm(Statistic):
    def __init__(self, groups: Segregation, kernel: Kernel) -> None:
        super().__init__(groups)
        self._kernel = kernel
        self._layout = Layout(*groups.by_mean())

    def block(self, prior: Floats) -> Floats:
        return self._layout.padded_prior(prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(self._layout.padded(batch.y), self._layout.padded(batch.columns), batch.bits)

    def highest(self, block: Floats, batch: Batch, in_use: Callable[[], Ints]) -> Floats:
        return self._layout.highest_lrt(self._kernel, block, batch.y, batch.columns, batch.bits, in_use())


class HaleyKnott(Statistic):
    def block(self, prior: Floats) -> Floats:
        return whitened_codes(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(*whitened_data(self.groups, batch.y, batch.columns), batch.bits)

    def highest(self, block: Floats, batch: Batch, in_use: Callable[[], Ints]) -> Floats:
        return regression_lrt(explained(block, batch.y, batch.columns).max(axis=0), batch.y.shape[1])


class Ranks(Statistic):
    def block(self, prior: Floats) -> Floats:
        return rank_weights(self.groups, prior)

    def batch(self, batch: Batch) -> Batch:
        return Batch(rank_scores(self.groups, batch.y), batch.columns, batch.bits)

    def highest(self, block: Floats, batch: Batch, in_use: Callable[[], Ints]) -> Floats:
        return explained(block, batch.y, batch.columns).max(axis=0)
