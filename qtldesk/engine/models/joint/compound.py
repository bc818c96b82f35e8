"""Compound symmetry: one variance for all environments, and one covariance for all pairs. V = s (I + g J).

A line with m values has |V| = s^m (1 + m g), and V^-1 = (I - w J) / s with w = g / (1 + m g). So its mean and the
departures from that mean are independent. With complete data each gives an ordinary regression. Otherwise the
coefficients, by generalised least squares, and g are found by turns.
"""

from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.joint.likelihood import Fits, JointLikelihood
from qtldesk.engine.models.least_squares import regression_lrt

_MOST_ROUNDS = 100
# It keeps the equations solvable where an environment lacks a family, or a code is zero.
_RIDGE = 1e-12
# The range of ln(1 + E g). Below 0 the covariance is negative.
_LOWEST = -4.0
_HIGHEST = 25.0
_HALVINGS = 32


class Compound(JointLikelihood):
    is_free = False

    def lrt_of_products(self, products: Floats) -> Floats:
        departures = self.lines * (self.environments - 1)
        squares = np.einsum("ke...,ke...->e...", products, products)
        interaction = regression_lrt(squares[:-1].sum(axis=0) / departures, departures)
        common = regression_lrt(squares[-1] / self.lines, self.lines)
        return np.stack([common + interaction, common, interaction])

    def variance_errors(self, covariance: Floats) -> Floats:
        """V has the eigenvalue s + m c once and s otherwise, where c is the covariance. The variance is s + c."""
        counts = self.known.sum(axis=1)
        own = covariance[0, 0] - covariance[0, 1]
        slopes = np.stack([np.ones(self.lines), counts]) / (own + counts * covariance[0, 1])
        information = (slopes @ slopes.T + np.diag([(counts - 1).sum() / own**2, 0])) / 2
        return np.full(self.environments, np.linalg.inv(information).sum() ** 0.5)

    def _numbers_per_fit(self, effects: int) -> int:
        width = self.basis.shape[1] + effects
        return max(self.lines * self.environments, (width * self.environments) ** 2, self.lines * width**2)

    def _maximise(self, columns: Floats, *, common: bool, tolerance: float) -> Fits:
        ratio: Floats = np.zeros(len(columns))
        if columns.shape[2] > self.basis.shape[1]:
            variance, covariance = self.null.covariance[0, 0, :2]
            ratio += covariance / (variance - covariance)
        loglik: Floats = np.full(len(columns), -np.inf)
        for _ in range(_MOST_ROUNDS):
            before = loglik
            coefficients = self._coefficients(columns, ratio, common)
            ratio, own, loglik = self._variances((self._zeroed - columns @ coefficients) * self.known)
            converged = loglik - before < tolerance
            if converged.all():
                break
        covariances = own[:, None, None] * (np.eye(self.environments) + ratio[:, None, None])
        return Fits(loglik, coefficients, covariances, converged)

    @cached_property
    def _both_known(self) -> Floats:
        """(lines, E x E)."""
        return (self.known[:, :, None] & self.known[:, None, :]).reshape(self.lines, -1).astype(float)

    def _coefficients(self, columns: Floats, ratio: Floats, common: bool) -> Floats:
        count, lines, width = columns.shape
        size = self.environments
        w = ratio[:, None] / (1 + ratio[:, None] * self.known.sum(axis=1))
        across = columns.transpose(0, 2, 1)
        pairs = across[:, :, None] * across[:, None]
        normal = -(pairs * w[:, None, None]).reshape(-1, lines) @ self._both_known
        normal[:, :: size + 1] += pairs.reshape(-1, lines) @ self.known.astype(float)
        normal = normal.reshape(count, width, width, size, size).transpose(0, 1, 3, 2, 4)
        normal = normal.reshape(count, width * size, width * size)
        weighted = self._zeroed - (w * self._zeroed.sum(axis=1))[:, :, None] * self.known
        right = (across @ weighted).reshape(count, -1, 1)
        if not common:
            return _solved(normal, right).reshape(count, width, size)
        tied = self._tied(width)
        return (tied @ _solved(tied.T @ normal @ tied, tied.T @ right)).reshape(count, width, size)

    def _tied(self, width: int) -> Floats:
        """From the parameters of a common effect to the coefficients of each environment."""
        own = self.basis.shape[1] * self.environments
        effects = np.repeat(np.arange(width - self.basis.shape[1]), self.environments)
        parameter = np.concatenate([np.arange(own), own + effects])
        return np.eye(parameter[-1] + 1)[parameter]

    def _variances(self, residuals: Floats) -> tuple[Floats, Floats, Floats]:
        """g, s and the log likelihood, by bisection on its slope. N s = within + sum of between_i / (1 + m_i g)."""
        counts = self.known.sum(axis=1)
        cells = counts.sum()
        sizes, lines = np.unique(counts, return_counts=True)
        between = (residuals.sum(axis=2) ** 2 / counts) @ (counts[:, None] == sizes)
        within = np.maximum(np.einsum("bne,bne->b", residuals, residuals) - between.sum(axis=1), _RIDGE)
        low = np.full(len(residuals), _LOWEST)
        width = _HIGHEST - _LOWEST
        for _ in range(_HALVINGS):
            width /= 2
            ratio = np.expm1(low + width) / self.environments
            shrink = 1 / (1 + ratio[:, None] * sizes)
            own = (within + (between * shrink).sum(axis=1)) / cells
            rises = (between * shrink**2) @ sizes > own * (shrink @ (lines * sizes))
            low += width * rises
        loglik = -(cells * (np.log(2 * np.pi * own) + 1) - np.log(shrink) @ lines) / 2
        return ratio, own, loglik


def _solved(normal: Floats, right: Floats) -> Floats:
    return np.linalg.solve(normal + _RIDGE * np.eye(normal.shape[1]), right)
