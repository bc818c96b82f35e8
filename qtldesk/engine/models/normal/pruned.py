"""The E step of the normal mixture where each individual has its own list of components.

A model of several QTL has too many combinations of genotypes to keep them all, so only the likely ones are listed.
"""

from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.mixture import NormalMixture


class PrunedMixture(NormalMixture):
    """Component j is genotype class `classes[j]` of individual `owners[j]`; a prior is (block, components).

    `design` is (classes, effects). The owners are sorted, and every individual has a component. All classes stand
    where a dense mixture has those of its first family.
    """

    def __init__(self, base: NormalMixture, design: Floats, owners: Ints, classes: Ints) -> None:
        super().__init__(
            base.y,
            base.covariates,
            design[None],
            sizes=base.sizes.tolist(),
            weights=base.weights,
            variance_per_family=base.variance_per_family,
        )
        self._owners = owners
        self._classes = classes
        self._firsts = np.searchsorted(owners, np.arange(len(self.y)))
        self._counts = np.diff(self._firsts, append=len(owners))
        self._z_by_component = np.ascontiguousarray(self.weighted_z.T)[:, owners]

    def over_components(self, design: Floats, owners: Ints, classes: Ints) -> "PrunedMixture":
        return PrunedMixture(self, design, owners, classes)

    def components(self) -> tuple[Ints, Ints]:
        return self._owners, self._classes

    @cached_property
    def _in_family(self) -> Floats:
        """(classes, families). No class has members in two."""
        table = np.zeros((self.design.shape[1], len(self.sizes)))
        table[self._classes, self.family[self._owners]] = 1
        return table

    def by_class(self, by_family: Floats) -> Floats:
        return (by_family @ self._in_family.T)[:, None, :]

    def by_family(self, by_class: Floats) -> Floats:
        return by_class[:, 0] @ self._in_family

    def spread(self, values: Floats) -> Floats:
        return np.repeat(values, self._counts, axis=-1)

    def residuals(self, parameters: Parameters) -> Floats:
        adjusted = self.y - parameters.coefficients[:, self.effect_count :] @ self.covariates.T
        residuals = self.spread(adjusted)
        residuals -= self.genetic_values(parameters.coefficients)[:, 0].take(self._classes, axis=1)
        return residuals

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        terms = self.densities(parameters)
        terms *= prior
        total = np.add.reduceat(terms, self._firsts, axis=-1)
        terms *= self.spread(1 / total)
        return terms, np.log(total).sum(axis=1) + self.normalising(parameters.variances)

    def class_sums(self, probabilities: Floats) -> Floats:
        """(block, 1, classes, z)."""
        count = self.design.shape[1]
        sums = [[np.bincount(self._classes, row * z, count) for z in self._z_by_component] for row in probabilities]
        return np.array(sums).transpose(0, 2, 1)[:, None]
