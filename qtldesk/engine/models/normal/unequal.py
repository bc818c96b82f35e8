"""The normal mixture with a variance for each genotype (Luo and Woolliams 1993)."""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters
from qtldesk.engine.models.normal.dense import DenseMixture
from qtldesk.engine.models.normal.mixture import ONE


class UnequalMixture(DenseMixture):
    """For one family. No variance falls below `floor`: without one, the likelihood has no maximum.

    Each genotype weights the individuals by its own precision, so the class sums hold all cross products of z.
    """

    def __init__(self, base: Mixture, floor: float) -> None:
        super().__init__(base.y, base.covariates, base.design, weights=base.weights)
        self.floor = floor
        z = np.column_stack([np.ones(len(self.y)), self.y, self.covariates])
        products = (self.weighted_z[:, :, None] * z[:, None, :]).reshape(len(z), -1)
        self._products = np.column_stack([products, np.ones(len(z))])

    def variance_index(self, owners: Ints, classes: Ints) -> Ints:
        return classes

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        variances = parameters.variances[:, :, None]
        log_densities = -0.5 * (np.log(variances) + self.weights * self.residuals(parameters) ** 2 / variances)
        with np.errstate(divide="ignore"):
            terms = np.log(prior) + log_densities
        total = np.logaddexp.reduce(terms, axis=1, keepdims=True)
        return np.exp(terms - total), total.sum(axis=(1, 2)) + self.constant

    def class_sums(self, probabilities: Floats) -> Floats:
        """Of w z z', flattened, and last of 1."""
        return (probabilities @ self._products)[:, None]

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        # The dense mixture's shortcut needs a variance that the genotypes share.
        return Mixture.expect(self, prior, parameters)

    def _grams(self, sums: Floats) -> Floats:
        """(block, genotypes, z, z)."""
        return sums[:, 0, :, :-1].reshape(len(sums), -1, *self.gram.shape[1:])

    def weighted(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        grams = self._grams(sums)
        if current is not None:
            grams = grams / current.variances[:, :, None, None]
        return grams[:, None, :, ONE], grams.sum(axis=1)

    def new_variances(self, sums: Floats, coefficients: Floats) -> Floats:
        contrasts = np.repeat(self.residual_contrast(coefficients)[:, None], self.design.shape[1], axis=1)
        contrasts[:, :, ONE] = -self.genetic_values(coefficients)[:, 0]
        squares = np.einsum("bgi,bgij,bgj->bg", contrasts, self._grams(sums), contrasts)
        counts = np.maximum(sums[:, 0, :, -1], 1e-300)
        return np.maximum(squares / counts, self.floor)
