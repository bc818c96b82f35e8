"""The binary model's scan by the compiled kernel, for a batch of data sets.

A permutation deals out each value with its covariates, so all permutations of a family hold the same records in another
order. Data sets that are the same once sorted therefore share their cells and their null model, which are made once.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.binary.cells import Sample, SortedCells, cells_of
from qtldesk.engine.models.binary.compiled import Kernel, Scans, in_stretches
from qtldesk.engine.models.statistic import Batch, Statistic

# Of the sorted data sets whose cells are remembered. Permutations within families need one.
_REMEMBERED = 8


class CompiledBinary(Statistic):
    """It takes no cofactors and no weights, as the model has none."""

    def __init__(self, groups: Segregation, kernel: Kernel) -> None:
        super().__init__(groups)
        self._kernel = kernel
        self._design, sizes = groups.by_mean()
        self._family = np.repeat(np.arange(len(sizes)), sizes)
        self._models_of = lru_cache(_REMEMBERED)(self._make_models)

    def cells_per_task(self, covariates: int) -> int:
        return 12_000_000 // (1 + 3 * covariates)

    def models(self, sample: Sample, y: Floats) -> list[SortedCells]:
        """Those that are fitted at each position. The first is the whole model."""
        return [cells_of(sample, outcomes=y > y.min())]

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        lrt = np.concatenate([whole.lrt() for whole, *_ in self.scans(block, batch)])
        return lrt.reshape(len(lrt), -1).T[: len(block)]

    def scans(self, block: Floats, batch: Batch) -> Iterator[list[Scans]]:
        """For each run of data sets in turn, those of each model."""
        stretches = in_stretches(block)
        for models, orders in self._alike(batch):
            yield [Scans(self._kernel, stretches, cells, orders[:, members]) for members, cells in models]

    def _alike(self, batch: Batch) -> Iterator[tuple[list[SortedCells], Ints]]:
        """Each run of data sets that are the same once sorted: their models, and the orders that sort them."""
        # (1 + covariates, sets, individuals).
        records = np.concatenate([batch.y[None], batch.columns.transpose(1, 0, 2)])
        orders = np.lexsort([*records, np.broadcast_to(self._family, batch.y.shape)])
        in_order = np.take_along_axis(records, orders[None], axis=2)
        is_new = np.append(True, (in_order[:, 1:] != in_order[:, :-1]).any(axis=(0, 2)))
        starts = np.flatnonzero(is_new)
        for start, own_orders in zip(starts, np.split(orders, starts[1:]), strict=True):
            yield self._models_of(in_order[:, start].tobytes()), own_orders

    def _make_models(self, sorted_records: bytes) -> list[SortedCells]:
        records = np.frombuffer(sorted_records).reshape(-1, len(self._family))
        return self.models(Sample(self._design, self._family, records[1:].T), records[0])
