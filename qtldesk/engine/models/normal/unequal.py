"""The mixture with a variance for each genotype."""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters


class UnequalMixture(Mixture):
    """For one family. No variance falls below `floor`: without one, the likelihood has no maximum."""

    def __init__(self, base: Mixture, floor: float) -> None:
        super().__init__(base.y, base.covariates, base.design, weights=base.weights)
        self.floor = floor
        z = np.column_stack([np.ones(len(self.y)), self.y, self.covariates])
        products = (self._z[:, :, None] * z[:, None, :]).reshape(len(z), -1)
        self._products = np.column_stack([products, np.ones(len(z))])

    def variance_index(self) -> Ints:
        return self.components()[1]

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        variances = parameters.variances[:, :, None]
        with np.errstate(divide="ignore"):
            terms = np.log(prior) - 0.5 * (
                np.log(variances) + self.weights * self.residuals(parameters) ** 2 / variances
            )
        total = np.logaddexp.reduce(terms, axis=1, keepdims=True)
        return np.exp(terms - total), total.sum(axis=(1, 2)) + self._constant

    def class_sums(self, probabilities: Floats) -> Floats:
        """Of w z z', flattened, and last of 1."""
        return (probabilities @ self._products)[:, None]

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        posterior, loglik = self.posterior(prior, parameters)
        return self.class_sums(posterior), loglik

    def _grams(self, sums: Floats) -> Floats:
        return sums[:, 0, :, :-1].reshape(len(sums), -1, *self.gram.shape[1:])

    def weighted(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        grams = self._grams(sums) / (1.0 if current is None else current.variances[:, :, None, None])
        return grams[:, None, :, 0], grams.sum(axis=1)

    def new_variances(self, sums: Floats, coefficients: Floats) -> Floats:
        contrasts = np.repeat(self.residual_contrast(coefficients)[:, None], self.design.shape[1], axis=1)
        contrasts[:, :, 0] = -self.genetic_values(coefficients)[:, 0]
        squares = np.einsum("bgi,bgij,bgj->bg", contrasts, self._grams(sums), contrasts)
        return np.maximum(squares / np.maximum(sums[:, 0, :, -1], 1e-300), self.floor)
