"""The logistic mixture. Individual i of family f and genotype g has y_i = 1 with probability p, where

    logit p = D[f, g] E + X_i beta.

There is no variance to estimate. Components with one genotype class and the same covariates have the same p, and form
a *cell*. The M step is a logistic regression on each cell's expected numbers of zeros and ones.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.mixture.em import RIDGE
from qtldesk.engine.models.mixture.information import cross_products
from qtldesk.engine.models.mixture.model import Derivatives, Mixture, Parameters, hold_at_zero

# A logit beyond this, a probability within 0.00005 of 0 or 1, is on its way to infinity.
_SATURATED = 10.0
# No step moves a logit further than this. Beyond it, Newton's quadratic is no guide.
_LONGEST_STEP = 4.0
_MOST_HALVINGS = 20
# A step may lower the expected log likelihood by this much through rounding alone.
_ROUNDING = 1e-11
# The first M step starts from nothing, and takes several Newton steps.
_FIRST_STEPS = 4


def probability(logit: Floats) -> Floats:
    from scipy.special import expit

    return expit(logit)


class _Cells(NamedTuple):
    #: One individual of each cell, and the cell's genotype class.
    owners: Ints
    classes: Ints
    #: By component: its cell's number, plus the number of cells if its y is 1.
    outcome: Ints
    #: A sparse matrix, (2 cells, components), that adds up the components of each outcome.
    tally: Any


class LogisticMixture(Mixture):
    """Q is (block, genotypes, individuals). The class sums are (block, 2, cells): the expected zeros and ones."""

    def over_components(self, design: Floats, owners: Ints, classes: Ints) -> "LogisticMixture":
        return _PrunedMixture(self.y, self.covariates, design, self.sizes.tolist(), owners, classes)

    @cached_property
    def _cells(self) -> _Cells:
        from scipy.sparse import csc_array

        owners, classes = self.components()
        _, pattern = np.unique(self.covariates.round(12), axis=0, return_inverse=True)
        _, first, cell = np.unique(classes * len(self.y) + pattern[owners], return_index=True, return_inverse=True)
        outcome = cell + len(first) * self.y[owners].astype(np.intp)
        entries = (np.ones(len(outcome)), outcome, np.arange(len(outcome) + 1))
        return _Cells(owners[first], classes[first], outcome, csc_array(entries, shape=(2 * len(first), len(outcome))))

    def _cell_regressors(self) -> Floats:
        return self.regressors(self._cells.owners, self._cells.classes)

    def _shaped(self, by_component: Floats) -> Floats:
        return by_component.reshape(len(by_component), -1, len(self.y))

    def normalised(self, joint: Floats) -> Floats:
        """Divides by each individual's total, in place, and returns those totals."""
        totals = joint.sum(axis=1)
        joint /= totals[:, None, :]
        return totals

    def densities(self, parameters: Parameters) -> Floats:
        logits = parameters.coefficients @ self._cell_regressors().T
        # The floor keeps a surprising individual's likelihood above zero.
        of_each_outcome = np.maximum(probability(np.hstack([-logits, logits])), 1e-200)
        return self._shaped(of_each_outcome.take(self._cells.outcome, axis=1))

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        joint = self.densities(parameters)
        joint *= prior
        likelihoods = self.normalised(joint)
        return joint, np.log(likelihoods).sum(axis=1)

    def class_sums(self, probabilities: Floats) -> Floats:
        flat = probabilities.reshape(len(probabilities), -1)
        return (self._cells.tally @ flat.T).T.reshape(len(flat), 2, -1)

    def m_step(
        self, sums: Floats, current: Parameters | None = None, algorithm: str = "em", held: Bools | None = None
    ) -> Parameters:
        """One Newton step that raises the expected log likelihood, which is all that EM needs (Lange 1995)."""
        regressors = self._cell_regressors()
        coefficients = np.zeros((len(sums), regressors.shape[1])) if current is None else current.coefficients
        for _ in range(_FIRST_STEPS if current is None else 1):
            coefficients = self._newton_step(regressors, sums, coefficients, held)
        return Parameters(coefficients, np.empty((len(sums), 0)))

    def _newton_step(self, regressors: Floats, sums: Floats, coefficients: Floats, held: Bools | None) -> Floats:
        """With n individuals expected in a cell, s of them ones: U' diag(n p (1 - p)) U step = U' (s - n p)."""
        zeros = sums[:, 0]
        ones = sums[:, 1]
        logits = coefficients @ regressors.T
        p = probability(logits)
        q = probability(-logits)
        gradient = (ones * q - zeros * p) @ regressors
        curvature = (regressors.T * ((zeros + ones) * p * q)[:, None, :]) @ regressors
        curvature += RIDGE * len(self.y) * np.eye(regressors.shape[1])
        hold_at_zero(curvature, gradient, held)
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]

        def expected_loglik(at: Floats) -> Floats:
            return -(ones * np.logaddexp(0, -at) + zeros * np.logaddexp(0, at)).sum(axis=1)

        moves = step @ regressors.T
        length = _LONGEST_STEP / np.maximum(np.abs(moves).max(axis=1), _LONGEST_STEP)
        before = expected_loglik(logits)
        for _ in range(_MOST_HALVINGS):
            overshoots = expected_loglik(logits + length[:, None] * moves) < before - _ROUNDING
            if not overshoots.any():
                break
            length[overshoots] /= 2
        return coefficients + length[:, None] * step

    def derivatives(self, parameters: Parameters, owners: Ints, classes: Ints, posterior: Floats) -> Derivatives:
        """With regressors u: dl/db = u (y - p), and -d2l/db2 = u u' p (1 - p)."""
        regressors = self.regressors(owners, classes)
        logits = regressors @ parameters.coefficients[0]
        p = probability(logits)
        scores = regressors * (self.y[owners] - p)[:, None]
        return Derivatives(scores, cross_products(regressors, posterior * p * probability(-logits)))

    def is_saturated(self, parameters: Parameters, owners: Ints, classes: Ints) -> Bools:
        return np.abs(self.regressors(owners, classes) @ parameters.coefficients[0]) > _SATURATED


class _PrunedMixture(LogisticMixture):
    """Each individual has its own list of components, and Q is (block, components)."""

    def __init__(
        self, y: Floats, covariates: Floats, design: Floats, sizes: Sequence[int], owners: Ints, classes: Ints
    ) -> None:
        super().__init__(y, covariates, design[None], sizes=sizes)
        self._owners = owners
        self._classes = classes
        self._firsts = np.searchsorted(owners, np.arange(len(y)))

    def components(self) -> tuple[Ints, Ints]:
        return self._owners, self._classes

    def _shaped(self, by_component: Floats) -> Floats:
        return by_component

    def normalised(self, joint: Floats) -> Floats:
        totals = np.add.reduceat(joint, self._firsts, axis=1)
        joint /= totals[:, self._owners]
        return totals
