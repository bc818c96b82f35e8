"""What the two scans share that need no iteration, so that thousands of traits or permutations cost one product."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.cross_model import BlockScan
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.least_squares import solved
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.normal.model import QuantitativeModel
from qtldesk.engine.models.statistic import Statistic

#: From Q at a block of positions to the LRT: (positions, traits).
Curves = Callable[[Floats], Floats]


@dataclass(frozen=True, kw_only=True)
class LinearModel(QuantitativeModel):
    curve_is_likelihood = False

    @abstractmethod
    def curves(self, groups: Segregation, y: Floats, covariates: Floats, weights: Floats | None) -> Curves:
        """For traits (traits, individuals) that share their covariates, in the order of the groups' rows."""

    def for_fit(self) -> IntervalMapping:
        return self.converted(IntervalMapping)

    def scan(self, groups: Segregation, regression: Regression, prior: Floats) -> BlockScan:
        covariates = regression.columns.values[:, len(groups.means.meanings) :]
        lrt = self.curves(groups, regression.y[None], covariates, regression.weights)(prior)[:, 0]
        everywhere = np.ones(len(prior), dtype=bool)
        return BlockScan(lrt, _effects(groups, regression, prior), converged=everywhere, collapsed=~everywhere)


def _effects(groups: Segregation, regression: Regression, prior: Floats) -> Floats:
    """(positions, effects): the slopes of the trait on the expected codes, beyond the null model."""
    root = np.sqrt(regression.mixture.weights)
    basis = regression.mixture.covariates * root[:, None] / np.sqrt(len(root))
    residuals = regression.y * root
    residuals -= basis @ (basis.T @ residuals)
    codes = groups.expected_codes(prior) * root
    codes -= codes @ basis @ basis.T
    return solved(codes @ codes.transpose(0, 2, 1), codes @ residuals, len(root))


class LinearStatistic(Statistic):
    block_holds_the_design = True

    def cells_per_task(self, covariates: int) -> int:
        return 75_000_000 // (1 + 4 * covariates)
