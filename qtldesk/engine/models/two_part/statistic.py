"""The two-part model's three curves by the compiled kernel, for a batch of data sets.

A part without a QTL is a constant factor of the likelihood. So the LRT for the chance of the spike is that of the whole
model less that of the rest alone, and the LRT for the mean of the rest is the whole less that of the spike alone.
"""

from collections.abc import Callable

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.binary.cells import Sample, SortedCells, cells_of
from qtldesk.engine.models.binary.compiled import Kernel, Scans
from qtldesk.engine.models.binary.statistic import CompiledBinary
from qtldesk.engine.models.statistic import Batch
from qtldesk.engine.models.two_part.regression import Divided


class CompiledTwoPart(CompiledBinary):
    def __init__(self, groups: Segregation, kernel: Kernel, divide: Callable[[Floats], Divided]) -> None:
        super().__init__(groups, kernel)
        self._divide = divide

    def cells_per_task(self, covariates: int) -> int:
        return super().cells_per_task(covariates) // 3

    def models(self, sample: Sample, y: Floats) -> list[SortedCells]:
        divided = self._divide(y)
        return [
            cells_of(sample, divided.in_spike, divided.rest),
            cells_of(sample, None, divided.rest),
            cells_of(sample, divided.in_spike),
        ]

    def highest_of_each(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        found = []
        for both, *parts in self.scans(block, batch):
            whole = both.lrt()
            found.append([whole.max(axis=(1, 2)), *(_highest_beyond(whole, alone) for alone in parts)])
        return np.concatenate(found, axis=1)


def _highest_beyond(whole: Floats, alone: Scans) -> Floats:
    """By data set, the highest of `whole`, (sets, stretches, WIDTH), less the LRT of one part alone.

    EM only climbs, from 0 or more. So `whole` itself is a ceiling on the difference, and each step lowers it. The part
    is fitted only where the ceiling lies above a difference that has been reached.
    """
    ceiling = whole.max(axis=2)
    is_top = ceiling == ceiling.max(axis=1, keepdims=True)
    reached = np.where(is_top, (whole - alone.lrt(is_top)).max(axis=2), 0).max(axis=1, keepdims=True)

    is_open = ~is_top & (ceiling > reached)
    is_open &= (whole - alone.lrt(is_open, most_iterations=0)).max(axis=2) > reached
    others = np.where(is_open, (whole - alone.lrt(is_open)).max(axis=2), 0)
    return np.maximum(np.maximum(reached[:, 0], others.max(axis=1)), 0)
