"""How much more an interaction's LRT varies near a strong QTL than it does in permuted data.

With one variance in the model, the LRT of no interaction is a chi-square times about

    f = sum(h e^2) / (sum(h) mean(e^2)),

where e are the residuals and h the leverages on the interaction: 1 / n_g - 1 / n in a group of n_g, or (x - mean)^2. So
a small group with a wide spread raises it, and permutations keep that. But they turn a QTL into noise that is alike in
all groups, which dilutes f. Near the QTL it is undiluted, so there the permuted LRT is raised by the ratio of the two.
"""

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.data.interacting import InteractingCovariate
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.least_squares import NOTHING, orthonormalise, regression_lrt
from qtldesk.engine.models.mixture.regression import Regression


def dilution(genome: GenomeModel, groups: Segregation, null: Regression, prior: Floats) -> Floats:
    """That ratio at each position, and at least 1. `groups` are the additive model's, in the order of `null`."""
    assert genome.interacting is not None
    if not null.variance_count:
        return np.ones(len(prior))  # a chance has no variance of its own
    n = len(null.y)
    root = np.sqrt(null.mixture.weights)
    basis = null.mixture.covariates * root[:, None] / np.sqrt(n)
    codes = groups.expected_codes(prior) * root
    codes = orthonormalise(codes - codes @ basis @ basis.T, NOTHING * n)
    before = null.null_residuals * root
    after = before - np.einsum("pe,pen->pn", codes @ before, codes)

    leverages = _leverages(genome.interacting, groups)
    left = np.maximum((after**2).sum(axis=1) / (before @ before), NOTHING)
    ratio = after**2 @ leverages / (before**2 @ leverages) / left
    has_qtl = regression_lrt(1 - left, n) > RULE_OF_THUMB * LRT_PER_LOD
    return np.where(has_qtl, np.maximum(ratio, 1), 1.0)


def _leverages(interacting: InteractingCovariate, groups: Segregation) -> Floats:
    values = interacting.values[groups.rows]
    if not interacting.levels:
        return (values - values.mean()) ** 2
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return 1 / sizes[group] - 1 / (len(values) + 1)
