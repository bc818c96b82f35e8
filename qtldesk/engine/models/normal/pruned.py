"""The mixture with its own list of components for each individual, for models with too many to keep them all."""

from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters


class PrunedMixture(Mixture):
    """Component j is genotype class `classes[j]` of individual `owners[j]`; a prior is (block, components).

    `design` is (classes, effects). The owners are sorted, and every individual has a component.
    """

    def __init__(self, base: Mixture, design: Floats, owners: Ints, classes: Ints) -> None:
        super().__init__(
            base.y,
            base.covariates,
            design[None],
            sizes=base.sizes.tolist(),
            weights=base.weights,
            variance_per_family=base.variance_per_family,
        )
        self.owners, self.classes = owners, classes
        self._firsts = np.searchsorted(owners, np.arange(len(self.y)))
        self._counts = np.diff(self._firsts, append=len(owners))
        self._z_by_component = self._z_rows[:, owners]

    def components(self) -> tuple[Ints, Ints]:
        return self.owners, self.classes

    def weighted(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        if not self.variance_per_family or current is None:
            return super().weighted(sums, current)
        precision = current.variances.mean(axis=1, keepdims=True) / current.variances
        return sums * (precision @ self._in_family.T)[:, None, :, None], np.tensordot(precision, self.gram, axes=1)

    def new_variances(self, sums: Floats, coefficients: Floats) -> Floats:
        values, contrast = self.genetic_values(coefficients)[:, 0], self.residual_contrast(coefficients)
        by_class = values * (values * sums[:, 0, :, 0] - 2 * (sums[:, 0] @ contrast[:, :, None])[..., 0])
        squares = self._squares(contrast[None])
        if self.variance_per_family:
            return (squares + by_class @ self._in_family) / self.sizes
        return (squares.sum(axis=1, keepdims=True) + by_class.sum(axis=1, keepdims=True)) / len(self.y)

    @cached_property
    def _in_family(self) -> Floats:
        """(classes, families). No class has members in two."""
        table = np.zeros((self.design.shape[1], len(self.sizes)))
        table[self.classes, self.variance_index()] = 1
        return table

    def totals(self, values: Floats) -> Floats:
        """Sums over each individual's components, along the last axis."""
        return np.add.reduceat(values, self._firsts, axis=-1)

    def spread(self, values: Floats) -> Floats:
        return np.repeat(values, self._counts, axis=-1)

    def residuals(self, parameters: Parameters) -> Floats:
        adjusted = self.y - parameters.coefficients[:, self.effect_count :] @ self.covariates.T
        residuals = self.spread(adjusted)
        residuals -= self.genetic_values(parameters.coefficients)[:, 0].take(self.classes, axis=1)
        return residuals

    def densities(self, parameters: Parameters) -> Floats:
        """Without the normal's constant, so at most 1. The floor keeps an outlier's likelihood above 0."""
        terms = self.residuals(parameters)
        terms *= terms
        terms *= self.spread(-0.5 * self.weights / self.individual_variances(parameters))
        return np.exp(np.maximum(terms, -500, out=terms), out=terms)

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        terms = self.densities(parameters)
        terms *= prior
        total = self.totals(terms)
        terms *= self.spread(1 / total)
        return terms, np.log(total).sum(axis=1) + self._normalising(parameters.variances)

    def class_sums(self, probabilities: Floats) -> Floats:
        count = self.design.shape[1]
        sums = [[np.bincount(self.classes, row * z, count) for z in self._z_by_component] for row in probabilities]
        return np.array(sums).transpose(0, 2, 1)[:, None]

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        posterior, loglik = self.posterior(prior, parameters)
        return self.class_sums(posterior), loglik
