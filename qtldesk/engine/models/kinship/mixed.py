"""The mixed model y = X b + u + e, whose covariance is s2 (h2 2K + (1 - h2) I).

With 2K = U diag(lambda) U', the rotated values U'y are independent, with variances s2 (h2 lambda + 1 - h2) (Kang et al.
2008). So one decomposition serves every h2, every trait and every position. The last axis of an array holds the
individuals or, once it is rotated, the eigenvectors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.models.least_squares import NOTHING, explained, orthonormalise, regression_lrt, solved

#: At 1, two individuals with the same genotypes would leave the covariance without an inverse.
MOST_H2 = 1 - 1e-6
# Each zoom looks at so many values of h2, and the next is ten times finer.
_POINTS = 21
_ZOOMS = 5
# A gain in log likelihood that is only rounding, as where the markers show no kinship at all.
_FLAT = 1e-8
# It keeps a trait that the columns fit exactly from having no variance.
_RIDGE = 1e-13


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Of 2K. Weights w divide the residual variance, so there it is of 2K with each row and column times root(w)."""

    values: Floats
    vectors: Floats
    root: Floats

    @classmethod
    def of(cls, kinship: Floats, weights: Floats | None) -> "Spectrum":
        root = np.ones(len(kinship)) if weights is None else np.sqrt(weights)
        values, vectors = np.linalg.eigh(2 * kinship * root * root[:, None])
        return cls(np.maximum(values, 0), vectors, root)

    def rotated(self, values: Floats) -> Floats:
        flat = (values * self.root).reshape(-1, len(self.root))
        return (flat @ self.vectors).reshape(values.shape)

    def variances(self, h2: float | Floats) -> Floats:
        return h2 * self.values + 1 - h2


class MixedModel:
    """`y` and `columns` (columns, individuals) are rotated. Without `h2`, it is estimated by REML."""

    def __init__(self, spectrum: Spectrum, y: Floats, columns: Floats, h2: float | None = None) -> None:
        self.spectrum = spectrum
        self.y = y
        #: An orthonormal basis of them, since any other gives the same fit.
        self.columns = orthonormal_basis(columns.T)[0].T
        self.h2 = self._best_h2() if h2 is None else h2
        #: It whitens what is rotated.
        self.scale = spectrum.variances(self.h2) ** -0.5
        self.basis = np.linalg.qr((self.columns * self.scale).T)[0]
        self.residuals = self.beyond(y)
        self.rss = max(float(self.residuals @ self.residuals), 1e-300)

    @property
    def freedom(self) -> int:
        return len(self.y) - len(self.columns)

    def given(self, codes: Floats, *, refit: bool) -> "MixedModel":
        """With further columns, and h2 either estimated anew or held."""
        return MixedModel(self.spectrum, self.y, np.vstack([self.columns, codes]), None if refit else self.h2)

    @cached_property
    def _data(self) -> Floats:
        """The columns, and what they leave of y with length 1, so that the trait's units cost no accuracy."""
        rest = self.y - self.columns @ self.y @ self.columns
        return np.vstack([self.columns, rest / max(float(np.linalg.norm(rest)), 1e-300)])

    def restricted_loglik(self, h2: Floats) -> Floats:
        """Up to a constant: -((n - p) ln RSS + ln |V| + ln |X'V^-1 X|) / 2.

        The Cholesky factor of [X y]' V^-1 [X y] has the root of RSS last on its diagonal, and the rest give |X'V^-1 X|.
        """
        variances = self.spectrum.variances(h2[:, None])
        products = (self._data / variances[:, None]) @ self._data.T
        diagonal = np.arange(len(self._data))
        products[:, diagonal, diagonal] *= 1 + _RIDGE
        products[:, -1, -1] += _RIDGE
        logs = np.log(np.linalg.cholesky(products)[:, diagonal, diagonal])
        return -self.freedom * logs[:, -1] - logs[:, :-1].sum(axis=1) - np.log(variances).sum(axis=1) / 2

    def _best_h2(self) -> float:
        """On ever finer grids, since the likelihood can have two maxima, or its highest at an end."""
        low = 0.0
        high = MOST_H2
        for _ in range(_ZOOMS):
            points = np.linspace(low, high, _POINTS)
            heights = self.restricted_loglik(points)
            best = int(np.argmax(heights >= heights.max() - _FLAT))
            low, high = points.take([best - 1, best + 1], mode="clip")
        return float(points[best])

    def beyond(self, values: Floats) -> Floats:
        """Rotated values, whitened and with the columns taken out."""
        flat = (values * self.scale).reshape(-1, len(self.y))
        return (flat - flat @ self.basis @ self.basis.T).reshape(values.shape)

    def directions(self, codes: Floats) -> Floats:
        """(positions, effects, individuals): at each position, an orthonormal basis of what its codes add."""
        return orthonormalise(self.beyond(codes), NOTHING * float(self.scale @ self.scale))

    def lrt(self, codes: Floats) -> Floats:
        """n ln(RSS0 / RSS1) by generalised least squares, with h2 held."""
        shares = explained(self.directions(codes), self.residuals[None] / self.rss**0.5)
        return regression_lrt(shares[:, 0], len(self.y))

    def effects(self, codes: Floats) -> Floats:
        """(positions, effects)."""
        own = self.beyond(codes)
        return solved(own @ own.transpose(0, 2, 1), own @ self.residuals, len(self.y))

    def variance_covariance(self) -> Floats | None:
        """Of the polygenic and the residual variance: the inverse of the average information (Gilmour et al. 1995).

        With P the projection beyond the columns and V_k a part's matrix, that is y'P V_k P V_l P y / 2.
        """
        total = self.rss / self.freedom
        projected = self.scale * self.residuals / total
        working = self.beyond(np.stack([self.spectrum.values * projected, projected]))
        information = working @ working.T / (2 * total)
        is_regular = np.linalg.det(information) > 1e-10 * np.diag(information).prod()
        return np.linalg.inv(information) if is_regular else None
