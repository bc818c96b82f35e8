"""The E step of the normal mixture where anyone may have any genotype: Q is (block, genotypes, individuals)."""

from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.mixture import ONE, NormalMixture
from qtldesk.engine.models.normal.pruned import PrunedMixture

#: exp() of anything smaller in size leaves room to add and multiply without overflow.
SAFE_EXPONENT = 300.0
_MOST_FACTORS = 64
# With more families, as an interacting number makes, a loop over them costs more than its short cuts save.
_MANY_FAMILIES = 16
# Among many lines only so many effects get starts of their own.
_MOST_SINGLE_MOVES = 4
# As a share of the trait's variance.
_LEAST_STARTING_VARIANCE = 1e-6


class DenseMixture(NormalMixture):
    def over_components(self, design: Floats, owners: Ints, classes: Ints) -> PrunedMixture:
        return PrunedMixture(self, design, owners, classes)

    @cached_property
    def _z_rows(self) -> Floats:
        return np.ascontiguousarray(self.weighted_z.T)

    @cached_property
    def _z_largest(self) -> Floats:
        return np.abs(self.weighted_z).max(axis=0)

    @property
    def _has_tiny_families(self) -> bool:
        return len(self.members) > max(_MANY_FAMILIES, len(self.y) // _MANY_FAMILIES)

    def spread(self, values: Floats) -> Floats:
        return values[:, None, :]

    def residuals(self, parameters: Parameters) -> Floats:
        adjusted = self.y - parameters.coefficients[:, self.effect_count :] @ self.covariates.T
        values = self.genetic_values(parameters.coefficients).transpose(0, 2, 1)
        return adjusted[:, None, :] - np.repeat(values, self.sizes, axis=2)

    def posterior(self, prior: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        """Bayes's rule (Kao and Zeng 1997, section 7.1), on the scale of logarithms so that nothing underflows."""
        terms = self.exponents(parameters)
        with np.errstate(divide="ignore"):
            terms += np.log(prior)
        largest = terms.max(axis=1, keepdims=True)
        terms -= largest
        np.exp(terms, out=terms)
        total = terms.sum(axis=1, keepdims=True)
        terms /= total
        loglik = (np.log(total) + largest).sum(axis=(1, 2)) + self.normalising(parameters.variances)
        return terms, loglik

    def class_sums(self, probabilities: Floats) -> Floats:
        """(block, families, genotypes, z): the sums of w z over each genotype class."""
        block, genotypes = probabilities.shape[:2]
        if self._has_tiny_families:
            terms = probabilities[:, :, None] * self._z_rows
            if len(self.members) < len(self.y):
                terms = np.add.reduceat(terms, [part.start for part in self.members], axis=3)
            return terms.transpose(0, 3, 1, 2)
        flat = probabilities.reshape(block * genotypes, -1)
        sums = np.empty((block, len(self.members), genotypes, self.weighted_z.shape[1]))
        for family, part in enumerate(self.members):
            sums[:, family] = (flat[:, part] @ self.weighted_z[part]).reshape(block, genotypes, -1)
        return sums

    def working_copy(self, prior: Floats, memory: Floats) -> Floats:
        """Each genotype's Q lies in one piece, since NumPy is far slower over many short rows."""
        block, genotypes, individuals = prior.shape
        laid = memory.reshape(genotypes, block, individuals).swapaxes(0, 1)
        laid[:] = prior
        return laid

    def expect(self, prior: Floats, parameters: Parameters, scratch: Floats | None = None) -> tuple[Floats, Floats]:
        """The same as `class_sums` of `posterior`, in under half the time.

        With r = y - X beta and genetic values v, genotype g's density over the first genotype's is

            exp(w (v_g - v_0) (r - (v_g + v_0) / 2) / variance).

        The exponent is linear in w z, so one matrix product gives it, and the first genotype needs no exp() at all.
        """
        if self._has_tiny_families:
            return super().expect(prior, parameters)
        values = self.genetic_values(parameters.coefficients)
        contrast = self.residual_contrast(parameters.coefficients)
        precision = 1 / parameters.variances
        first = values[:, :, :1]
        others = values[:, :, 1:]
        steepness = (others - first) * precision[:, :, None]
        slopes = steepness[..., None] * contrast[:, None, None, :]
        slopes[..., ONE] = -0.5 * steepness * (others + first)
        exponent = float((np.abs(slopes.reshape(-1, slopes.shape[3])) @ self._z_largest).max())
        if exponent > SAFE_EXPONENT:
            return super().expect(prior, parameters)

        # Fresh memory at every iteration would cost as much as the arithmetic.
        scratch = np.empty(prior.size) if scratch is None else scratch
        sums = np.empty((len(prior), len(self.members), prior.shape[1], self.weighted_z.shape[1]))
        loglik = self.normalising(parameters.variances)
        for family, part in enumerate(self.members):
            sums[:, family, 1:], ratios = self._expect_family(prior[:, :, part], slopes[:, family], part, scratch)
            loglik += sum_of_logs(ratios, exponent)
        sums[:, :, 0] = self.gram[:, ONE] - sums[:, :, 1:].sum(axis=2)

        # The first genotype's own log densities, which the ratios leave out.
        under_first = np.repeat(contrast[:, None, :], len(self.members), axis=1)
        under_first[:, :, ONE] = -values[:, :, 0]
        squares = self.squares(under_first.transpose(1, 0, 2))
        return sums, loglik - 0.5 * (squares * precision).sum(axis=1)

    def _expect_family(self, prior: Floats, slopes: Floats, members: slice, scratch: Floats) -> tuple[Floats, Floats]:
        """The class sums of all genotypes but the first, and each member's likelihood over the first's density."""
        block, genotypes, size = prior.shape
        work = scratch[: prior.size].reshape(genotypes, block, size)
        total = work[0]
        posterior = work[1:]
        np.matmul(slopes.swapaxes(0, 1), self._z_rows[:, members], out=posterior)
        np.exp(posterior, out=posterior)
        so_far = prior[:, 0]
        for genotype in range(1, genotypes):
            work[genotype] *= prior[:, genotype]
            so_far = np.add(so_far, work[genotype], out=total)
        posterior /= total
        return (posterior @ self.weighted_z[members]).swapaxes(0, 1), total

    def starts(self, prior: Floats) -> Parameters:
        """The usual start; then each effect, and all together, moved a standard deviation either way."""
        usual = super().starts(prior)
        variances = np.maximum(usual.variances, _LEAST_STARTING_VARIANCE * float(self.y.var()))
        k = self.effect_count
        directions = np.eye(k)
        if k > 1:
            directions = np.vstack([directions[:_MOST_SINGLE_MOVES], np.ones(k), (-1.0) ** np.arange(k)])
        half_ranges = np.maximum(np.ptp(self.stacked_design, axis=0), 1e-12) / 2
        moves = np.vstack([np.zeros(k), directions, -directions]) * np.sqrt(variances.mean()) / half_ranges

        # The covariates take up what they can of each move, so that the start still fits the data.
        families = zip(self.members, self.design, strict=True)
        codes = np.concatenate([prior[:, part].T @ design for part, design in families])
        taken_up = np.linalg.lstsq(self.covariates, codes @ moves.T)[0].T
        halved = np.repeat(variances / 2, len(moves) - 1, axis=0)
        return Parameters(usual.coefficients + np.hstack([moves, -taken_up]), np.vstack([variances, halved]))


def sum_of_logs(values: Floats, exponent: float) -> Floats:
    """Along the last axis, for values within exp(+-exponent). Multiplying first saves most logarithms."""
    factors = int(2 * SAFE_EXPONENT / (exponent + 1e-9))
    products = np.multiply.reduceat(values, np.arange(0, values.shape[1], min(factors, _MOST_FACTORS)), axis=1)
    return np.log(products).sum(axis=1)
