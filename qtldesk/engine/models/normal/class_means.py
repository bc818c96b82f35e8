"""The commonest scan: one family, no covariates, and as many effects as give each genotype a mean of its own.

In terms of those means m_g the M step needs no equations solved (Lander and Botstein 1989). With n_g and S_g the class
sums of w and w y,

    m_g = S_g / n_g        variance = (sum(w y^2) - sum(m_g S_g)) / n.

The iterations are those of `DenseMixture`, to rounding, in two thirds of the time.
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.models.mixture.em import RIDGE, Solution, maximise
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.dense import SAFE_EXPONENT, DenseMixture, sum_of_logs
from qtldesk.engine.models.normal.mixture import ONE, Y

# A class with less than this share of the individuals has no mean, and the general M step chooses among the effects.
_EMPTY = 1e-7
_ROUNDING = 1e-12


class ClassMeans(DenseMixture):
    """Its coefficients are the genotypes' means: D is the identity, and there is no X."""

    def __init__(self, general: DenseMixture) -> None:
        genotypes = general.design.shape[1]
        super().__init__(general.y, general.covariates[:, :0], np.eye(genotypes)[None], weights=general.weights)
        (self._count, self._total), (_, self._squares) = self.gram[0].tolist()
        self._from_means = np.linalg.inv(_to_means(general))

    @staticmethod
    def can_stand_for(general: DenseMixture) -> bool:
        families, genotypes, effects = general.design.shape
        if families > 1 or effects != genotypes - 1 or general.covariates.shape[1] != 1:
            return False
        is_constant = np.ptp(general.covariates) <= _ROUNDING * abs(general.covariates[0, 0])
        return bool(is_constant and np.linalg.matrix_rank(_to_means(general)) == genotypes)

    def maximise(self, prior: Floats) -> Solution | None:
        """By EM, with the coefficients of the general mixture. None if a genotype is absent at some position."""
        sums = self.class_sums(prior)
        if sums[..., ONE].min() < _EMPTY * self._count:
            return None
        found = maximise(self, prior, start=self.m_step(sums))
        coefficients = found.parameters.coefficients @ self._from_means.T
        return replace(found, parameters=Parameters(coefficients, found.parameters.variances))

    def class_sums(self, probabilities: Floats) -> Floats:
        """(block, genotypes, z)."""
        return super().class_sums(probabilities)[:, 0]

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        """As `DenseMixture.expect`, where r = y and v = m."""
        first, *others = parameters.coefficients.T
        variance = parameters.variances[:, 0]
        slopes = np.empty((len(others), len(prior), 2))
        for slope, mean in zip(slopes, others, strict=True):
            slope[:, Y] = (mean - first) / variance
            slope[:, ONE] = -0.5 * slope[:, Y] * (mean + first)
        exponent = float((np.abs(slopes) @ self._z_largest).max())
        if exponent > SAFE_EXPONENT or scratch is None:
            posterior, loglik = self.posterior(prior, parameters)
            return self.class_sums(posterior), loglik

        of_others, ratios = self._expect_family(prior, slopes.swapaxes(0, 1), slice(None), scratch)
        by_genotype = np.empty((prior.shape[1], len(prior), 2))
        by_genotype[1:] = of_others.swapaxes(0, 1)
        by_genotype[0] = self.gram[0, ONE] - by_genotype[1:].sum(axis=0)
        squares = self._squares + first * (first * self._count - 2 * self._total)
        under_first = self.constant - 0.5 * (len(self.y) * np.log(variance) + squares / variance)
        return by_genotype.swapaxes(0, 1), under_first + sum_of_logs(ratios, exponent)

    def m_step(
        self, sums: Floats, current: Parameters | None = None, algorithm: str = "em", held: Bools | None = None
    ) -> Parameters:
        totals = sums[..., Y]
        means = totals / (sums[..., ONE] + RIDGE * len(self.y))
        variances = (self._squares - np.einsum("bg,bg->b", means, totals)) / len(self.y)
        return Parameters(means, np.maximum(variances, self.least_variance)[:, None])


def _to_means(general: DenseMixture) -> Floats:
    """(genotypes, coefficients): D beside the constant that stands for the mean."""
    design = general.design[0]
    return np.column_stack([design, np.full(len(design), general.covariates[0, 0])])
