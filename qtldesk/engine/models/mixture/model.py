"""The mixture model and its E step.

Individual i of family f has genotype g with prior probability Q[g, i], and then

    y_i ~ Normal(D[f, g] E + X_i beta, variance_f / w_i)        (Kao and Zeng 1997, equations 2 and 3).

Everything works on a block of such problems at once, which differ in Q: the first axis.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints

# exp() of anything smaller in size leaves room to add and multiply without overflow.
_SAFE_EXPONENT = 300.0


@dataclass(frozen=True)
class Parameters:
    #: (block, effects + covariates): E, then beta.
    coefficients: Floats
    #: (block, 1), or (block, families).
    variances: Floats

    def __getitem__(self, rows: Bools | Ints | slice) -> "Parameters":
        return Parameters(self.coefficients[rows], self.variances[rows])


class Mixture:
    """The data and design. `design` is (families, genotypes, effects); `sizes` counts each family's members."""

    def __init__(
        self,
        y: Floats,
        covariates: Floats,
        design: Floats,
        *,
        sizes: Sequence[int] | None = None,
        weights: Floats | None = None,
        variance_per_family: bool = False,
    ) -> None:
        self.y, self.covariates, self.design = y, covariates, design
        self.weights = np.ones(len(y)) if weights is None else weights
        self.sizes = np.array([len(y)] if sizes is None else sizes)
        self.members = [slice(a, b) for a, b in pairwise([0, *np.cumsum(self.sizes)])]
        self.variance_per_family = variance_per_family
        self.effect_count = design.shape[2]
        self.stacked_design = design.reshape(-1, self.effect_count)
        # Both steps need the data only through z = (1, y, X), weighted.
        z = np.column_stack([np.ones(len(y)), y, covariates])
        self._z = z * self.weights[:, None]
        self._z_rows = np.ascontiguousarray(self._z.T)
        self._z_largest = np.abs(self._z).max(axis=0)
        #: (families, z, z): the weighted cross products.
        self.gram = np.stack([z[part].T @ self._z[part] for part in self.members])
        self._constant = 0.5 * float(np.log(self.weights / (2 * np.pi)).sum())

    def with_design(self, design: Floats) -> Self:
        """The same data and genotype classes under another D."""
        other = copy(self)
        other.design, other.effect_count = design, design.shape[2]
        other.stacked_design = design.reshape(-1, other.effect_count)
        return other

    def components(self) -> tuple[Ints, Ints]:
        """For each entry of a flattened Q: its individual, and its row of `stacked_design`."""
        genotypes, n = self.design.shape[1], len(self.y)
        family = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return np.tile(np.arange(n), genotypes), (family * genotypes + np.arange(genotypes)[:, None]).ravel()

    def variance_index(self) -> Ints:
        """For each of the `components`, which variance it has."""
        family = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return (family * self.variance_per_family)[self.components()[0]]

    def genetic_values(self, coefficients: Floats) -> Floats:
        """(block, families, genotypes): D E."""
        values = coefficients[:, : self.effect_count] @ self.stacked_design.T
        return values.reshape(-1, *self.design.shape[:2])

    def residual_contrast(self, coefficients: Floats) -> Floats:
        """(block, z): the v for which z v = y - X beta."""
        contrast = np.zeros((len(coefficients), self._z.shape[1]))
        contrast[:, 1] = 1
        contrast[:, 2:] = -coefficients[:, self.effect_count :]
        return contrast

    def residuals(self, parameters: Parameters) -> Floats:
        """(block, genotypes, individuals): y less its mean under each genotype."""
        adjusted = self.y - parameters.coefficients[:, self.effect_count :] @ self.covariates.T
        values = self.genetic_values(parameters.coefficients).transpose(0, 2, 1)
        return adjusted[:, None, :] - np.repeat(values, self.sizes, axis=2)

    def individual_variances(self, parameters: Parameters) -> Floats:
        """(block, individuals or 1), before weighting."""
        if self.variance_per_family:
            return np.repeat(parameters.variances, self.sizes, axis=1)
        return parameters.variances

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        """The genotype probabilities given the trait, shaped like `prior`, and each log likelihood."""
        variances = self.individual_variances(parameters)
        terms = self.residuals(parameters)
        terms *= terms
        terms *= (-0.5 * self.weights / variances)[:, None, :]
        with np.errstate(divide="ignore"):
            terms += np.log(prior)
        largest = terms.max(axis=1, keepdims=True)
        terms -= largest
        np.exp(terms, out=terms)
        total = terms.sum(axis=1, keepdims=True)
        terms /= total
        return terms, (np.log(total) + largest).sum(axis=(1, 2)) + self._normalising(parameters.variances)

    def class_sums(self, probabilities: Floats) -> Floats:
        """(block, families, genotypes, z): the sums of w z over each genotype class, which the M step needs."""
        block, genotypes = probabilities.shape[:2]
        flat = probabilities.reshape(block * genotypes, -1)
        sums = np.empty((block, len(self.members), genotypes, self._z.shape[1]))
        for family, part in enumerate(self.members):
            sums[:, family] = (flat[:, part] @ self._z[part]).reshape(block, genotypes, -1)
        return sums

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        """The E step: `class_sums` of the posterior, and each log likelihood.

        A density divided by the first genotype's is exp(linear in z), which takes one matrix product and one
        exp() fewer. Where that could overflow, `posterior` does the work. `scratch` is flat memory, as large
        as `prior`, that may be overwritten: fresh memory at every iteration costs as much as the arithmetic.
        """
        values = self.genetic_values(parameters.coefficients)
        contrast = self.residual_contrast(parameters.coefficients)
        first, others = values[:, :, :1], values[:, :, 1:]
        precision = 1 / parameters.variances
        gain = (others - first) * precision[:, :, None]
        slopes = gain[..., None] * contrast[:, None, None, :]
        slopes[..., 0] = -0.5 * gain * (others + first)
        exponent = float((np.abs(slopes.reshape(-1, slopes.shape[3])) @ self._z_largest).max())
        if exponent > _SAFE_EXPONENT:
            posterior, loglik = self.posterior(prior, parameters)
            return self.class_sums(posterior), loglik

        block, genotypes, _ = prior.shape
        scratch = np.empty(prior.size) if scratch is None else scratch
        sums = np.empty((block, len(self.members), genotypes, self._z.shape[1]))
        loglik = self._normalising(parameters.variances)
        for family, part in enumerate(self.members):
            work = scratch[: block * genotypes * self.sizes[family]].reshape(block * genotypes, -1)
            total, ratio = work[:block], work[block:]
            np.matmul(slopes[:, family].reshape(len(ratio), -1), self._z_rows[:, part], out=ratio)
            np.exp(ratio, out=ratio)
            shares = ratio.reshape(block, genotypes - 1, -1)
            shares *= prior[:, 1:, part]
            np.add(prior[:, 0, part], shares[:, 0], out=total)
            for genotype in range(1, genotypes - 1):
                total += shares[:, genotype]
            shares /= total[:, None, :]
            loglik += _sum_of_logs(total, exponent)
            sums[:, family, 1:] = (ratio @ self._z[part]).reshape(block, genotypes - 1, -1)
        sums[:, :, 0] = self.gram[:, 0] - sums[:, :, 1:].sum(axis=2)
        centred = np.repeat(contrast[:, None, :], len(self.members), axis=1)
        centred[:, :, 0] = -values[:, :, 0]
        squares = self._squares(centred.transpose(1, 0, 2))
        return sums, loglik - 0.5 * (squares * precision).sum(axis=1)

    def weighted(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        """The class sums and the cross products of z, each individual weighted by its current precision."""
        if not self.variance_per_family or current is None:
            return sums, self.gram.sum(axis=0)
        precision = current.variances.mean(axis=1, keepdims=True) / current.variances
        return sums * precision[:, :, None, None], np.tensordot(precision, self.gram, axes=1)

    def new_variances(self, sums: Floats, coefficients: Floats) -> Floats:
        """Kao and Zeng's equation 9, family by family."""
        values, contrast = self.genetic_values(coefficients), self.residual_contrast(coefficients)
        adjusted = np.einsum("bfgz,bz->bfg", sums, contrast)
        squares = self._squares(contrast[None])
        squares += (values * (values * sums[..., 0] - 2 * adjusted)).sum(axis=2)
        return squares / self.sizes if self.variance_per_family else squares.sum(axis=1, keepdims=True) / len(self.y)

    def _squares(self, contrasts: Floats) -> Floats:
        """(block, families): the weighted sums of squares of z v, for v (families or 1, block, z)."""
        return ((contrasts @ self.gram) * contrasts).sum(axis=2).T

    def _normalising(self, variances: Floats) -> Floats:
        counts = self.sizes if self.variance_per_family else np.array([len(self.y)])
        return self._constant - 0.5 * (np.log(variances) @ counts)


def _sum_of_logs(values: Floats, exponent: float) -> Floats:
    """Along the last axis, for values within exp(+-exponent). Multiplying first saves most logarithms."""
    count = min(16, int(2 * _SAFE_EXPONENT / (exponent + 1e-9)))
    whole = values.shape[1] - values.shape[1] % count
    products = np.multiply.reduce(values[:, :whole].reshape(len(values), count, whole // count), axis=1)
    return np.log(products).sum(axis=1) + np.log(values[:, whole:]).sum(axis=1)
