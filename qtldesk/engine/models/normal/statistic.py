"""The normal mixture's scan by the compiled kernel, for a batch of data sets."""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.normal.ceiling import may_be_highest
from qtldesk.engine.models.normal.compiled import Kernel, Layout
from qtldesk.engine.models.statistic import Batch, Statistic, cofactor_masks


class CompiledEm(Statistic):
    def __init__(self, groups: Segregation, kernel: Kernel) -> None:
        super().__init__(groups)
        self._kernel = kernel
        design, sizes = groups.by_mean()
        self._layout = Layout(design, sizes)
        contrasts = design[0, 1:] - design[0, 0]
        #: Whether the model is one free mean for each genotype, as `may_be_highest` needs.
        self._has_free_means = len(sizes) == 1 and np.linalg.matrix_rank(contrasts) == len(contrasts)

    def cells_per_task(self, covariates: int) -> int:
        return 12_000_000

    def block(self, prior: Floats) -> Floats:
        return self._layout.padded_prior(prior)

    def batch(self, batch: Batch) -> Batch:
        padded = self._layout.padded
        weights = None if batch.weights is None else padded(batch.weights)
        return Batch(padded(batch.y), padded(batch.columns), batch.bits, weights)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        masks = cofactor_masks(block, batch, in_use)
        return self._layout.lrt(self._kernel, block, batch.y, batch.columns, batch.bits, masks, batch.weights)

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        if not self._has_free_means or batch.columns.size or batch.weights is not None:
            return super().highest(block, batch, in_use)
        unpadded = slice(len(self.groups.rows))
        wanted = may_be_highest(block[..., unpadded], batch.y[:, unpadded]).T
        masks = cofactor_masks(block, batch, in_use)
        lrt = self._layout.lrt(self._kernel, block, batch.y, batch.columns, batch.bits, masks, wanted=wanted)
        return lrt.max(axis=0)
