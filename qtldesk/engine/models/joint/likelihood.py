"""The multivariate regression of each line's values on its expected QTL codes, by maximum likelihood.

Line i has the row y_i of E values, of which any may be missing, and lines are independent:

    y_i = z_i B + x_i A + e_i,    e_i ~ N(0, V)

z_i holds the means and covariates, x_i the codes Q' D, and B and A have a column for each environment. There are three
models: no QTL (A = 0), a *common* effect (the columns of A are equal), and the full one. V is estimated anew for each.
The joint LRT is the full model's against no QTL. It is the sum of the common effect's and the interaction's.

Codes are (positions, effects, lines). What is the same for every form of V is here.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.joint.matrices import orthonormal_products
from qtldesk.engine.models.least_squares import NOTHING, orthonormalise

#: Iteration ends when a step raises the log likelihood by less than this.
SCAN_TOLERANCE = 1e-5
FIT_TOLERANCE = 1e-10
#: The places of the three curves, wherever they are stacked.
JOINT, COMMON, INTERACTION = range(3)
# So many numbers for each array of a batch of fits stay in the processor's cache.
_BATCH_NUMBERS = 250_000


class Fits(NamedTuple):
    """One for each position."""

    loglik: Floats
    #: (positions, columns, environments): of the null model's basis, and then of the orthonormal codes.
    coefficients: Floats
    #: (positions, environments, environments).
    covariance: Floats
    converged: Bools


class JointLikelihood(ABC):
    """`y` is (lines, environments), NaN where missing. `basis` (lines, columns) spans the null model, orthonormally."""

    #: Whether each environment has a variance of its own, and each pair a covariance.
    is_free: ClassVar[bool]

    def __init__(self, y: Floats, basis: Floats) -> None:
        self.y = y
        self.basis = basis
        self.known = ~np.isnan(y)
        self.is_complete = bool(self.known.all())
        self.lines, self.environments = y.shape
        self._zeroed = np.nan_to_num(y)

    @abstractmethod
    def _maximise(self, columns: Floats, *, common: bool, tolerance: float) -> Fits:
        """`columns` is (positions, lines, columns): the basis, and then the orthonormal codes, if there are any."""

    @abstractmethod
    def lrt_of_products(self, products: Floats) -> Floats:
        """(3 curves, ...) from the products (effects, environments, ...) of orthonormal codes with the `scores`.

        It is exact if no value is missing.
        """

    @abstractmethod
    def variance_errors(self, covariance: Floats) -> Floats:
        """The standard error of each environment's variance, from the expected information."""

    @cached_property
    def null(self) -> Fits:
        return self._maximise(self.basis[None], common=False, tolerance=FIT_TOLERANCE)

    def given(self, basis: Floats) -> "JointLikelihood":
        """The same values under a wider null model."""
        return type(self)(self.y, basis)

    def orthonormal(self, codes: Floats) -> Floats:
        """At each position, a basis of what the codes add to the null model."""
        flat = codes.reshape(-1, self.lines)
        beyond = flat - flat @ self.basis @ self.basis.T
        return orthonormalise(beyond.reshape(codes.shape), NOTHING * self.lines)

    def fit(self, codes: Floats, *, common: bool = False, tolerance: float = SCAN_TOLERANCE) -> Fits:
        size = max(1, _BATCH_NUMBERS // self._numbers_per_fit(codes.shape[1]))
        batches = [
            self._maximise(self._columns(codes[start : start + size]), common=common, tolerance=tolerance)
            for start in range(0, len(codes), size)
        ]
        return Fits(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))

    def _numbers_per_fit(self, effects: int) -> int:
        return self.lines * self.environments

    def _columns(self, codes: Floats) -> Floats:
        basis = np.broadcast_to(self.basis, (len(codes), *self.basis.shape))
        return np.concatenate([basis, self.orthonormal(codes).transpose(0, 2, 1)], axis=2)

    def lrt(self, codes: Floats, *, common: bool = False, tolerance: float = SCAN_TOLERANCE) -> tuple[Floats, Bools]:
        """Against no QTL at each position, and whether its fit converged."""
        if self.is_complete:
            return self.quick_curves(codes)[COMMON if common else JOINT], np.ones(len(codes), dtype=bool)
        fits = self.fit(codes, common=common, tolerance=tolerance)
        return self._gain(fits), fits.converged

    def full(self, codes: Floats) -> tuple[Floats, Bools, Floats]:
        """As `lrt`, with the coefficients of the orthonormal codes: (positions, effects, environments)."""
        if self.is_complete:
            return *self.lrt(codes), self.orthonormal(codes) @ self.y
        fits = self.fit(codes)
        return self._gain(fits), fits.converged, fits.coefficients[:, self.basis.shape[1] :]

    def _gain(self, fits: Fits) -> Floats:
        return np.maximum(2 * (fits.loglik - self.null.loglik), 0)

    def quick_curves(self, codes: Floats) -> Floats:
        """(3 curves, positions). With missing values they are only near the LRT."""
        return self.lrt_of_products((self.orthonormal(codes) @ self.scores).transpose(1, 2, 0))

    def dealt_curves(self, codes: Floats, scores: Floats, donors: Ints) -> Floats:
        """(3 curves, positions, sets): the quick curves when each line has the scores and covariates of its donor.

        The codes are orthonormal, and `donors` is (sets, lines).
        """
        dealt = np.hstack([scores, self.basis]).T[:, donors]
        size = max(1, 4 * _BATCH_NUMBERS // (codes.shape[1] * len(dealt) * len(donors)))
        products = (self._products(codes[start : start + size], dealt) for start in range(0, len(codes), size))
        return np.concatenate([self.lrt_of_products(piece) for piece in products], axis=1)

    def _products(self, codes: Floats, dealt: Floats) -> Floats:
        """(effects, environments, positions, sets), from the scores and the basis as (columns, sets, lines)."""
        positions, effects, lines = codes.shape
        flat = codes.transpose(1, 0, 2).reshape(-1, lines) @ dealt.reshape(-1, lines).T
        both = flat.reshape(effects, positions, *dealt.shape[:2]).transpose(0, 2, 1, 3)
        overlap = both[:, self.environments :]
        gram = np.eye(effects)[:, :, None, None] - np.einsum("icps,jcps->ijps", overlap, overlap)
        return orthonormal_products(gram, both[:, : self.environments])

    def precisions(self, covariance: Floats) -> Floats:
        """(lines, environments, environments): W_i, the inverse of V over a line's own values, and 0 elsewhere."""
        patterns, pattern_of = np.unique(self.known, axis=0, return_inverse=True)
        both_known = patterns[:, :, None] & patterns[:, None, :]
        inverses = np.linalg.inv(np.where(both_known, covariance, np.eye(self.environments)))
        return (inverses * both_known)[pattern_of.ravel()]

    def residuals(self, fit: Fits, codes: Floats | None = None) -> Floats:
        """Of the fit at one position, or without codes of the null model. They are 0 where a value is missing."""
        columns = self.basis if codes is None else self._columns(codes)[0]
        return (self._zeroed - columns @ fit.coefficients[0]) * self.known

    @cached_property
    def scores(self) -> Floats:
        return self.scores_of(self.residuals(self.null), self.null.covariance[0])

    def scores_of(self, residuals: Floats, covariance: Floats) -> Floats:
        """(lines, environments): each line's W_i r_i, on axes along which the mean of W_i is the identity.

        The last axis is that of a common effect, so the others hold the interaction.
        """
        precisions = self.precisions(covariance)
        root = np.linalg.cholesky(precisions.mean(axis=0))
        white = np.linalg.solve(root, np.einsum("nef,nf->en", precisions, residuals)).T
        common = root.sum(axis=0)
        axes = np.linalg.qr(common[:, None], mode="complete")[0]
        return white @ axes[:, ::-1]
