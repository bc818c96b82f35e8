"""Fulker and Cardon's (1994) regression of full sibs' squared differences on their sharing.

By Xu and Atchley's equations 2 and 3, a pair that shares pi at the QTL has

    E (y_1 - y_2)^2 = 2 (variance - covariance) = a constant - 2 pi variance_QTL.

So the slope estimates -2 variance_QTL. Only a negative slope is evidence, and its t squared stands in for the LRT.
"""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.models.relatives.random_model import LEAST_PAIRS, RandomModel, Sharing
from qtldesk.engine.models.relatives.statistic import Evidence, SharingStatistic

#: Sharing with a smaller sum of squares about its mean is the same in all pairs.
LEAST_SHARING_SQUARES = 1e-9

# So that a perfect fit does not divide by zero.
_LEAST_RESIDUAL_SQUARES = 1e-12


def squared_differences(model: RandomModel, y: Floats) -> Floats:
    """(sets, pairs of full sibs), for the traits `y`, (sets, sample)."""
    first, second = model.pairs[model.full_sibs].T
    return (y[:, first] - y[:, second]) ** 2


class SibDifferences(SharingStatistic):
    def __init__(self, model: RandomModel) -> None:
        if model.full_sibs.sum() < LEAST_PAIRS:
            raise InputError(f"The regression needs at least {LEAST_PAIRS} pairs of full sibs with the trait.")
        super().__init__(model)

    def evidence(self, sharing: Sharing) -> Evidence:
        t_squared, slope = self._regression(sharing, self.model.y[None])
        return Evidence(lrt=t_squared[:, 0], qtl_share=-slope[:, 0] / 2)

    def lrt_given(self, sharing: Sharing, others: Sequence[int]) -> Floats:
        """Each of the others has a slope of its own."""
        t_squared, _ = self._regression(sharing, self.model.y[None], others)
        return t_squared[:, 0]

    def highest(self, genome: Sharing, y: Floats) -> Run[Floats]:
        t_squared, _ = self._regression(genome, y)
        return at_once(t_squared.max(axis=0))

    def _regression(self, sharing: Sharing, y: Floats, given: Sequence[int] = ()) -> tuple[Floats, Floats]:
        """t squared and the slope, each (positions, sets), and both 0 where the slope would be positive."""
        x = sharing.here[:, self.model.full_sibs]
        squares = squared_differences(self.model, y)
        pairs = x.shape[1]
        # The intercept and the given positions are taken out of both sides, which leaves a simple regression.
        basis, _ = orthonormal_basis(np.vstack([np.ones(pairs), x[list(given)]]).T)
        x = x - x @ basis @ basis.T
        squares = squares - squares @ basis @ basis.T
        products = np.minimum(x @ squares.T, 0)
        slope = products / np.maximum((x**2).sum(axis=1), LEAST_SHARING_SQUARES)[:, None]
        explained = slope * products
        residual = np.maximum((squares**2).sum(axis=1) - explained, _LEAST_RESIDUAL_SQUARES)
        freedom = pairs - basis.shape[1] - 1
        return explained * freedom / residual, slope
