"""The two scans that need no iteration, Haley-Knott regression and the rank-based scan.

Both are sums of squares of matrix products, so thousands of traits or permutations cost one product.
Codes are (positions, effects, individuals), and data sets are (sets, individuals).
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.ranks import mid_ranks
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.mixture.em import VARIANCE_FLOOR
from qtldesk.engine.models.normal.regression import Regression

# A vector with less than this share of its sum of squares left, given the earlier ones, adds nothing.
_NOTHING = 1e-14


def _centred(groups: Segregation, values: Floats, weights: Floats | None = None) -> Floats:
    """With weights: less the weighted means, and times their roots, which makes the regression an ordinary one."""
    if weights is None:
        return groups.centred(values)
    values = values.copy()
    for part in groups.mean_slices():
        values[..., part] -= (values[..., part] @ weights[part] / weights[part].sum())[..., None]
    return values * np.sqrt(weights)


def orthonormalise(vectors: Floats, least: Floats | float) -> Floats:
    """Gram-Schmidt along the second axis, in place. A vector whose sum of squares falls to `least` becomes zero."""
    least = np.broadcast_to(least, vectors.shape[:2])
    for j in range(vectors.shape[1]):
        vector = vectors[:, j]
        for _ in range(2 if j else 0):
            vector -= (np.einsum("bjn,bn->bj", vectors[:, :j], vector)[:, None] @ vectors[:, :j])[:, 0]
        squares = np.einsum("bn,bn->b", vector, vector)
        vector *= np.divide(1, np.sqrt(squares), out=np.zeros_like(squares), where=squares > least[:, j])[:, None]
    return vectors


def whitened_codes(groups: Segregation, prior: Floats) -> Floats:
    """At each position, an orthonormal basis of the expected codes less their means."""
    return orthonormalise(_centred(groups, groups.expected_codes(prior)), _NOTHING * prior.shape[2])


def whitened_data(
    groups: Segregation, y: Floats, columns: Floats, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """The null model's residuals with length 1, and an orthonormal basis of the columns (sets, c, individuals)."""
    raw = np.concatenate([columns, y[:, None]], axis=1)
    both = _centred(groups, raw, weights)
    least = _NOTHING * np.einsum("bjn,bjn->bj", both, both) + 1e-26 * np.einsum("bjn,bjn->bj", raw, raw)
    orthonormalise(both, least)
    return np.ascontiguousarray(both[:, -1]), both[:, :-1]


def explained(codes: Floats, y: Floats, basis: Floats) -> Floats:
    """(positions, sets): the share of each whitened y that the whitened codes explain beyond its `basis`."""
    (positions, k, n), sets, c = codes.shape, len(y), basis.shape[1]
    flat = codes.reshape(-1, n)
    products = (flat @ y.T).reshape(positions, k, sets)
    if c == 0:
        return np.einsum("pks,pks->ps", products, products)
    overlap = (flat @ basis.transpose(1, 0, 2).reshape(-1, n).T).reshape(positions, k, c, sets)
    gram = np.eye(k)[:, :, None, None] - np.einsum("pics,pjcs->ijps", overlap, overlap)
    return quadratic_form(gram, products.transpose(1, 0, 2), 1e-10)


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


def regression_lrt(share: Floats, n: int | Floats) -> Floats:
    return -n * np.log(np.maximum(1 - share, VARIANCE_FLOOR))


def regression_effects(groups: Segregation, prior: Floats, regression: Regression) -> Floats:
    """(positions, effects)."""
    mixture, root = regression.mixture, np.sqrt(regression.mixture.weights)
    residuals, basis = mixture.y * root * regression.scale, mixture.covariates * root[:, None] / np.sqrt(len(root))
    codes = groups.expected_codes(prior) * root
    codes -= codes @ basis @ basis.T
    gram = codes @ codes.transpose(0, 2, 1) + 1e-9 * len(residuals) * np.eye(codes.shape[1])
    return np.linalg.solve(gram, (codes @ residuals)[..., None])[..., 0]


def rank_weights(groups: Segregation, prior: Floats) -> Floats:
    """(positions, classes, individuals): H is the sum of squares of their products with `rank_scores`.

    H = sum_g (1 - m_g / n) (sum_i Q_gi R_i - (n + 1) m_g / 2)^2 / V_g, with m_g = sum_i Q_gi and
    V_g = (n + 1) (n sum_i Q_gi^2 - m_g^2) / 12. Groups with means of their own are ranked apart, and their H added.
    """
    parts, (positions, genotypes, _) = groups.mean_slices(), prior.shape
    weights = np.zeros((positions, len(parts), *prior.shape[1:]))
    for k, part in enumerate(parts):
        q = prior[:, :, part]
        n, mean = q.shape[2], q.mean(axis=2, keepdims=True)
        centred = q - mean
        variance = (n + 1) * n * (centred**2).sum(axis=2, keepdims=True) / 12
        scale = np.divide(np.maximum(1 - mean, 0), variance, out=np.zeros_like(mean), where=variance > _NOTHING * n**3)
        weights[:, k, :, part] = centred * np.sqrt(scale)
    return weights.reshape(positions, len(parts) * genotypes, -1)


def rank_scores(groups: Segregation, y: Floats) -> Floats:
    """Centred mid-ranks, with the correction for ties."""
    scores = np.zeros_like(y)
    for part in groups.mean_slices():
        n = part.stop - part.start
        ranks = mid_ranks(y[:, part]) - (n + 1) / 2
        squares = (ranks**2).sum(axis=1, keepdims=True)
        scores[:, part] = ranks * np.sqrt(
            np.divide((n**3 - n) / 12, squares, out=np.zeros_like(squares), where=squares > 0)
        )
    return scores


class LinearScan:
    """Traits that share their individuals and covariates. The arrays cover the whole study. Ranks take no weights."""

    def __init__(self, method: str, groups: Segregation, y: Floats, covariates: Floats, weights: Floats | None) -> None:
        self._weights = None if weights is None else weights[groups.rows]
        self._ranks, self._groups = method == "np", groups
        y, columns = y[:, groups.rows], covariates.T[None, :, groups.rows]
        self._basis = whitened_data(groups, y[:1], columns, self._weights)[1][0]
        if self._ranks:
            self._y = rank_scores(groups, y)
        else:
            self._y = orthonormalise(self._beyond_covariates(_centred(groups, y, self._weights))[:, None], 0)[:, 0]

    def _beyond_covariates(self, values: Floats) -> Floats:
        return values - values @ self._basis.T @ self._basis if len(self._basis) else values

    def lrt(self, prior: Floats) -> Floats:
        """(positions, traits)."""
        n = prior.shape[2]
        if self._ranks:
            return explained(rank_weights(self._groups, prior), self._y, np.empty((1, 0, n)))
        codes = self._beyond_covariates(_centred(self._groups, self._groups.expected_codes(prior), self._weights))
        return regression_lrt(explained(orthonormalise(codes, _NOTHING * n), self._y, np.empty((1, 0, n))), n)


def weighted_lrt(groups: Segregation, prior: Floats, y: Floats, columns: Floats, weights: Floats) -> Floats:
    """Haley-Knott's, by position, for one data set with weights of its own."""
    codes = orthonormalise(_centred(groups, groups.expected_codes(prior), weights), _NOTHING * len(y))
    return regression_lrt(explained(codes, *whitened_data(groups, y[None], columns[None], weights))[:, 0], len(y))
