"""The LRT over a block of positions for a batch of data sets: what permutations and the scan of pairs repeat."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.regression import Regression

#: From a segregation, and a trait, columns and weights in the order of its rows, to their null model.
Binder = Callable[[Segregation, Floats, Columns, Floats | None], Regression]


@dataclass(frozen=True)
class Batch:
    """Data sets, in the order of a `Segregation`'s rows."""

    #: (sets, individuals).
    y: Floats
    #: (sets, columns, individuals): covariates, then cofactors. A cofactor's columns have its bit in `bits`.
    columns: Floats
    bits: Ints
    #: (sets, individuals): each value takes its weight along.
    weights: Floats | None = None


class Statistic(ABC):
    """`block` and `batch` convert once what is used many times; `lrt` runs on worker threads."""

    #: Whether `block` uses D. If not, two designs on the same genotypes can share their blocks.
    block_holds_the_design = False

    def __init__(self, groups: Segregation) -> None:
        self.groups = groups

    @property
    def width(self) -> int:
        """The numbers in a block for each position and individual."""
        return len(self.groups.families[0].design)

    def cells_per_task(self, covariates: int) -> int:
        """Positions times individuals times data sets that take a few hundredths of a second.

        That is long enough to be efficient, and short enough to stop.
        """
        return 0

    def block(self, prior: Floats) -> Floats:
        return prior

    def batch(self, batch: Batch) -> Batch:
        return batch

    @abstractmethod
    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        """(positions, sets). `in_use` is (sets, positions): the bits of the cofactors that lie outside the window."""

    def highest(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        return self.lrt(block, batch, in_use).max(axis=0)

    def highest_of_each(self, block: Floats, batch: Batch, in_use: Ints | None) -> Floats:
        """(curves, sets): the highest LRT of the main curve, and then of each of the model's `parts`.

        The statistic of a model with parts overrides it.
        """
        return self.highest(block, batch, in_use)[None]


def cofactor_masks(block: Floats, batch: Batch, in_use: Ints | None) -> Ints:
    """`in_use`, or zeros where there are no cofactors."""
    if in_use is None:
        return np.zeros((len(batch.y), len(block)), dtype=np.int64)
    return in_use


class GeneralEm(Statistic):
    """For any mixture: each data set gets its own null model, and the scan's EM."""

    def __init__(self, groups: Segregation, bind: Binder, algorithm: str) -> None:
        super().__init__(groups)
        self._bind = bind
        self._algorithm = algorithm

    def lrt(self, block: Floats, batch: Batch, in_use: Ints | None = None) -> Floats:
        lrt = np.empty((len(block), len(batch.y)))
        means = self.groups.means
        for k, masks in enumerate(cofactor_masks(block, batch, in_use)):
            weights = None if batch.weights is None else batch.weights[k]
            for mask in np.unique(masks):
                used = batch.columns[k, batch.bits & mask == batch.bits]
                columns = means + Columns.of_covariates([""] * len(used), used.T)
                regression = self._bind(self.groups, batch.y[k], columns, weights)
                solution = maximise(regression.mixture, block[masks == mask], algorithm=self._algorithm)
                lrt[masks == mask, k] = regression.lrt(solution.loglik)
        return lrt
