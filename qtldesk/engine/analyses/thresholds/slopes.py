"""Haley-Knott regression on the codes C and their products with a number x, where each data set has its own x.

With the null model's orthonormal basis B and whitened y, the share that U = [C, x C] explains is

    u' (U U' - O O')^-1 u,        u = U y,  O = U B'.

Each of these is a product of C, or of its squares, with vectors that depend on the data set alone. So U is never made.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.least_squares import NOTHING, orthonormalise, quadratic_form, regression_lrt
from qtldesk.engine.models.statistic import Batch

# For each individual: a code with a smaller sum of squares left adds nothing.
_LEAST_PIVOT = 1e-10


def regression_curves(groups: Segregation, prior: Floats, batch: Batch, column: int) -> tuple[Floats, Floats]:
    """The LRT with and without the products, each (positions, sets). `column` is the place of x in the batch."""
    sets, n = batch.y.shape
    root = np.ones((sets, n)) if batch.weights is None else np.sqrt(batch.weights)
    x = batch.columns[:, column]
    x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
    multipliers = np.stack([root, root * x])
    vectors = _basis_and_trait(groups, batch, root)

    codes = groups.expected_codes(prior)
    positions, effects, _ = codes.shape
    size = 2 * effects
    # (regressors, B and then y, positions, sets).
    products = np.einsum("pen,msvn->mevps", codes, multipliers[:, :, None] * vectors, optimize=True)
    products = products.reshape(size, -1, positions, sets)
    squares = codes[:, :, None] * codes[:, None]
    gram = np.einsum("pefn,lmsn->lemfps", squares, multipliers[:, None] * multipliers, optimize=True)
    overlap = products[:, :-1]
    gram = gram.reshape(size, size, positions, sets) - np.einsum("ivps,jvps->ijps", overlap, overlap)

    def lrt(first: int) -> Floats:
        share = quadratic_form(gram[:first, :first].copy(), products[:first, -1].copy(), _LEAST_PIVOT * n)
        return regression_lrt(share, n)

    return lrt(size), lrt(effects)


def _basis_and_trait(groups: Segregation, batch: Batch, root: Floats) -> Floats:
    """(sets, vectors, individuals): the means, the covariates and y, weighted and made orthonormal in that order."""
    means = groups.means.values.T
    # Centring first keeps a number such as a date from being taken for a constant.
    data = groups.centred(np.concatenate([batch.columns, batch.y[:, None]], axis=1))
    vectors = np.concatenate([np.broadcast_to(means, (len(data), *means.shape)), data], axis=1) * root[:, None]
    return orthonormalise(vectors, NOTHING * (vectors**2).sum(axis=2))
