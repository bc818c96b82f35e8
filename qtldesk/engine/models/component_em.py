"""A lean EM for a mixture in which nearly every individual has its own D, as under an interacting number.

The general EM gains by working on a few genotype classes, and here there are as many classes as components. So each
component's regressors u and products u u' are laid out once, and both steps are a few matrix products for a whole block
of positions. It has the general EM's start and steps, and is tested against it. It gives only the log likelihood.
"""

from abc import ABC, abstractmethod

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, has_settled
from qtldesk.engine.models.mixture.model import Mixture

# In log likelihood. It moves a threshold by less than 0.001 LOD.
_TOLERANCE = 1e-3
# Components times positions that stay in the cache.
_CELLS = 60_000
# For each individual. It keeps the equations solvable where a genotype is absent.
_RIDGE = 1e-10
_LEAST_VARIANCE = 1e-9
_LEAST_EXPONENT = -500
# As in the logistic mixture: the Newton steps of the first M step, and the most that one may move a logit.
_FIRST_STEPS = 4
_LONGEST_STEP = 4.0


class ComponentEm(ABC):
    """Q is (block, genotypes, individuals), and an estimate (block, parameters)."""

    def __init__(self, mixture: Mixture) -> None:
        owners, classes = mixture.components()
        self._n = len(mixture.y)
        self._y = mixture.y[owners]
        self._weights = mixture.weights[owners]
        self._regressors = u = mixture.regressors(owners, classes)
        self._by_row = np.ascontiguousarray(u.T)
        size = u.shape[1]
        rows, columns = np.triu_indices(size)
        self._products = u[:, rows] * u[:, columns] * self._weights[:, None]
        #: Where each entry of a symmetric matrix stands among the products.
        self._places = np.empty((size, size), dtype=np.intp)
        self._places[rows, columns] = self._places[columns, rows] = np.arange(len(rows))

    @abstractmethod
    def _start(self, prior: Floats) -> Floats:
        """From flattened Q."""

    @abstractmethod
    def _step(self, prior: Floats, estimate: Floats) -> tuple[Floats, Floats]:
        """The log likelihood at the estimate, and the next estimate."""

    def logliks(self, prior: Floats) -> Floats:
        flat = prior.reshape(len(prior), -1)
        size = max(_CELLS // flat.shape[1], 1)
        return np.concatenate([self._climb(flat[start : start + size]) for start in range(0, len(flat), size)])

    def _climb(self, prior: Floats) -> Floats:
        estimate = self._start(prior)
        best = np.full(len(prior), -np.inf)
        active: Ints = np.arange(len(prior))
        gain: Floats = np.full(len(prior), np.inf)
        for _ in range(MAX_ITERATIONS):
            loglik, estimate = self._step(prior, estimate)
            previous_gain = gain
            gain = loglik - best[active]
            best[active] = np.maximum(best[active], loglik)
            going = ~has_settled(gain, previous_gain, _TOLERANCE)
            if not going.any():
                break
            if not going.all():
                active = active[going]
                prior = prior[going]
                estimate = estimate[going]
                gain = gain[going]
        return best

    def _to_posterior(self, joint: Floats) -> Floats:
        """Divides by each individual's total, in place, and returns the sums of those totals' logarithms."""
        by_genotype = joint.reshape(len(joint), -1, self._n)
        totals = np.maximum(by_genotype.sum(axis=1), 1e-300)
        by_genotype /= totals[:, None]
        return np.log(totals).sum(axis=1)

    def _solve(self, weights: Floats, right: Floats) -> Floats:
        """The b for which sum(weight u u') b = right."""
        matrix = (weights @ self._products)[:, self._places] + _RIDGE * self._n * np.eye(len(self._places))
        return np.linalg.solve(matrix, right[..., None])[..., 0]


class NormalComponents(ComponentEm):
    """The estimate holds the coefficients and then the variance."""

    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture)
        self._with_y = self._regressors * (self._weights * self._y)[:, None]
        self._squares = float(mixture.weights @ mixture.y**2)
        self._constant = 0.5 * float(np.log(mixture.weights / (2 * np.pi)).sum())
        # The estimate with -1 in place of the variance, times this, is the weighted residual.
        self._to_residual = np.vstack([self._by_row, self._y]) * np.sqrt(self._weights)

    def _start(self, prior: Floats) -> Floats:
        right = prior @ self._with_y
        coefficients = self._solve(prior, right)
        variance = (self._squares - (coefficients * right).sum(axis=1)) / self._n
        return np.column_stack([coefficients, np.maximum(variance, _LEAST_VARIANCE)])

    def _step(self, prior: Floats, estimate: Floats) -> tuple[Floats, Floats]:
        variance = estimate[:, -1]
        factors = np.column_stack([estimate[:, :-1], -np.ones(len(estimate))]) / np.sqrt(2 * variance)[:, None]
        joint = factors @ self._to_residual
        joint *= -joint
        np.exp(np.maximum(joint, _LEAST_EXPONENT, out=joint), out=joint)
        joint *= prior
        loglik = self._to_posterior(joint) + self._constant - 0.5 * self._n * np.log(variance)
        return loglik, self._start(joint)  # which is the M step


class LogisticComponents(ComponentEm):
    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture)
        # With these the logit is that of the value which was seen.
        self._signed = self._regressors * (2 * self._y - 1)[:, None]
        self._against = np.ascontiguousarray(-self._signed.T)

    def _start(self, prior: Floats) -> Floats:
        estimate: Floats = np.zeros((len(prior), len(self._places)))
        for _ in range(_FIRST_STEPS):
            estimate = self._newton_step(prior, self._densities(estimate), estimate)
        return estimate

    def _step(self, prior: Floats, estimate: Floats) -> tuple[Floats, Floats]:
        densities = self._densities(estimate)
        joint = densities * prior
        loglik = self._to_posterior(joint)
        return loglik, self._newton_step(joint, densities, estimate)

    def _densities(self, estimate: Floats) -> Floats:
        odds_against = np.exp(np.minimum(estimate @ self._against, -_LEAST_EXPONENT))
        return 1 / (1 + odds_against)

    def _newton_step(self, posterior: Floats, densities: Floats, estimate: Floats) -> Floats:
        misses = posterior * (1 - densities)
        step = self._solve(misses * densities, misses @ self._signed)
        longest = np.abs(step @ self._by_row).max(axis=1, keepdims=True)
        return estimate + step * _LONGEST_STEP / np.maximum(longest, _LONGEST_STEP)
