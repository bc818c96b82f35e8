"""The normal mixture's scan by the compiled kernel, for a batch of data sets."""

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.normal.compiled import Kernel, Layout
from qtldesk.engine.models.statistic import Batch, Statistic, cofactor_masks


class CompiledEm(Statistic):
    def __init__(self, groups: Segregation, kernel: Kernel) -> None:
        super().__init__(groups)
        self._kernel = kernel
        self._layout = Layout(*groups.by_mean())

    def cells_per_task(self, covariates: int) -> int:
        return 6_000_000

    def block(self, prior: Floats) -> Floats:
        return self._layout.padded_prior(prior)

    def batch(self, batch: Batch) -> Batch:
        padded = self._layout.padded
        weights = None if batch.weights is None else padded(batch.weights)
        return Batch(padded(batch.y), padded(batch.columns), batch.bits, weights)

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        masks = cofactor_masks(block, batch, in_use)
        return self._layout.lrt(self._kernel, block, batch.y, batch.columns, batch.bits, masks, batch.weights)
