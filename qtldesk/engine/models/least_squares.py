"""Least squares for many small regressions at once, as sums of squares of matrix products.

Codes are (positions, effects, individuals), and data sets are (sets, individuals). A vector is *whitened* when the
null model has been taken out of it and its length is 1, so that a share of variance is a squared inner product.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.normal.mixture import VARIANCE_FLOOR

#: A vector with less than this share of its sum of squares left, given the earlier ones, adds nothing.
NOTHING = 1e-14
# The same for what rounding leaves of a column that was constant before it was centred.
_ROUNDING = 1e-26
# For each individual. It keeps the equations solvable where two codes coincide.
_RIDGE = 1e-9


def centred(groups: Segregation, values: Floats, weights: Floats | None = None) -> Floats:
    """With weights: less the weighted means, and times their roots, which makes the regression an ordinary one."""
    if weights is None:
        return groups.centred(values)
    values = values.copy()
    for part in groups.mean_slices():
        means = values[..., part] @ weights[part] / weights[part].sum()
        values[..., part] -= means[..., None]
    return values * np.sqrt(weights)


def orthonormalise(vectors: Floats, least: Floats | float) -> Floats:
    """Gram-Schmidt along the second axis, in place. A vector whose sum of squares falls to `least` becomes zero.

    A stacked QR would fill the place of such a vector with an arbitrary direction.
    """
    least = np.broadcast_to(least, vectors.shape[:2])
    for j in range(vectors.shape[1]):
        vector = vectors[:, j]
        earlier = vectors[:, :j]
        for _ in range(2 if j else 0):  # the second pass removes what rounding left
            overlap = np.einsum("bjn,bn->bj", earlier, vector)
            vector -= (overlap[:, None] @ earlier)[:, 0]
        squares = np.einsum("bn,bn->b", vector, vector)
        inverse_length = np.divide(1, np.sqrt(squares), out=np.zeros_like(squares), where=squares > least[:, j])
        vector *= inverse_length[:, None]
    return vectors


def whitened_codes(groups: Segregation, prior: Floats, weights: Floats | None = None) -> Floats:
    """At each position, an orthonormal basis of the expected codes less their means."""
    return orthonormalise(centred(groups, groups.expected_codes(prior), weights), NOTHING * prior.shape[2])


def whitened_data(
    groups: Segregation, y: Floats, columns: Floats, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """The null model's residuals with length 1, and an orthonormal basis of the columns (sets, c, individuals)."""
    raw = np.concatenate([columns, y[:, None]], axis=1)
    both = centred(groups, raw, weights)
    least = NOTHING * np.einsum("bjn,bjn->bj", both, both) + _ROUNDING * np.einsum("bjn,bjn->bj", raw, raw)
    orthonormalise(both, least)
    return np.ascontiguousarray(both[:, -1]), both[:, :-1]


def explained(codes: Floats, y: Floats, basis: Floats | None = None) -> Floats:
    """(positions, sets): the share of each whitened y that the whitened codes C explain beyond its `basis` B.

    That is u' (I - O O')^-1 u, with u = C y and the overlap O = C B'.
    """
    positions, k, n = codes.shape
    flat = codes.reshape(-1, n)
    products = (flat @ y.T).reshape(positions, k, len(y))
    if basis is None or basis.shape[1] == 0:
        return np.einsum("pks,pks->ps", products, products)
    overlap = (flat @ basis.transpose(1, 0, 2).reshape(-1, n).T).reshape(positions, k, basis.shape[1], len(y))
    gram = np.eye(k)[:, :, None, None] - np.einsum("pics,pjcs->ijps", overlap, overlap)
    return quadratic_form(gram, products.transpose(1, 0, 2), least=1e-10)


def quadratic_form(gram: Floats, vector: Floats, least: Floats | float) -> Floats:
    """v' G^-1 v over the leading axes, by elimination in place. A pivot below `least` is passed over."""
    total = np.zeros(vector.shape[1:])
    for i in range(len(vector)):
        inverse = np.divide(1, gram[i, i], out=np.zeros_like(total), where=gram[i, i] > least)
        total += vector[i] ** 2 * inverse
        factors = gram[i + 1 :, i] * inverse
        vector[i + 1 :] -= factors * vector[i]
        gram[i + 1 :, i + 1 :] -= factors[:, None] * gram[i, i + 1 :]
    return total


def solved(gram: Floats, products: Floats, individuals: int) -> Floats:
    """(positions, effects): the coefficients, from each position's sums of squares and its products with y."""
    if gram.shape[1] == 1:
        return products / (gram[:, 0] + _RIDGE * individuals)
    ridge = _RIDGE * individuals * np.eye(gram.shape[1])
    return np.linalg.solve(gram + ridge, products[..., None])[..., 0]


def regression_lrt(share: Floats, n: int | Floats) -> Floats:
    """n ln(RSS0 / RSS1), from the share of RSS0 that the QTL explains."""
    return -n * np.log(np.maximum(1 - share, VARIANCE_FLOOR))
