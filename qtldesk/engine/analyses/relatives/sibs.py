"""What the figures of a fit show: how full sibs' likeness goes with their sharing at the QTL."""

import math

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import Resemblance, SibPairs
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.relatives.random_model import LEAST_PAIRS, RandomModel, Sharing
from qtldesk.engine.models.relatives.sib_differences import LEAST_SHARING_SQUARES, squared_differences

# Pairs are grouped by the nearest quarter of sharing. With fewer than these, the figure or a point would be noise.
_QUARTERS = 4
_LEAST_IN_ALL = 20
_LEAST_IN_A_GROUP = 5


def resemblance(model: RandomModel, here: Sharing, theta: Floats) -> Resemblance | None:
    """The observed correlations, and the line that the variances `theta` give (Xu and Atchley 1995, equation 6)."""
    if model.full_sibs.sum() < _LEAST_IN_ALL:
        return None
    sharing = here.here[0, model.full_sibs]
    total = float(theta.sum())
    # E (y_1 - y_2)^2 = 2 variance (1 - correlation). Unlike a product, a difference is free of the family's level.
    correlations = 1 - squared_differences(model, model.y[None])[0] / (2 * total)
    groups = []
    for quarter in range(_QUARTERS + 1):
        members = np.round(_QUARTERS * sharing) == quarter
        count = int(members.sum())
        if count >= _LEAST_IN_A_GROUP:
            se = correlations[members].std(ddof=1) / math.sqrt(count)
            groups.append([sharing[members].mean(), correlations[members].mean(), se, count])

    # On average sibs share half of every genetic variance, and all of their family's.
    family = float(theta[-2]) if model.family_environment else 0.0
    genetic = total - family - float(theta[-1])
    return Resemblance(
        groups=np.array(groups, dtype=float).reshape(-1, 4),
        middle=(genetic / 2 + family) / total,
        slope=float(theta[0]) / total,
    )


def sib_pairs(model: RandomModel, here: Sharing) -> SibPairs | None:
    """The regression of `sib_differences.py` in the trait's units, with its slope whatever the sign."""
    if model.full_sibs.sum() < LEAST_PAIRS:
        return None
    sharing = here.here[0, model.full_sibs]
    squares = squared_differences(model, model.y[None] * model.regression.scale)[0]
    centred = sharing - sharing.mean()
    spread = float(centred @ centred)
    if spread <= LEAST_SHARING_SQUARES:
        return None
    slope = float(centred @ squares) / spread
    intercept = float(squares.mean() - slope * sharing.mean())
    residuals = squares - intercept - slope * sharing
    se = math.sqrt(residuals @ residuals / (len(squares) - 2) / spread)
    return SibPairs(sharing=sharing, squares=squares, intercept=intercept, slope=Estimate("slope", slope, se))
