"""The mixture of normal distributions. With weight w_i, individual i of family f and genotype g has

    y_i ~ Normal(D[f, g] E + X_i beta, variance_f / w_i)        (Kao and Zeng 1997, equations 2 and 3).

Both steps need the data only through z_i = (1, y_i, X_i): the M step takes the sums of w z over each genotype class,
and the cross products of z, which never change. So no step makes a matrix with a row for each component.
"""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.mixture.em import RIDGE
from qtldesk.engine.models.mixture.information import cross_products
from qtldesk.engine.models.mixture.model import Derivatives, Mixture, Parameters, hold_at_zero

#: As a share of the trait's variance. A mixture that fits exactly has an unbounded likelihood.
VARIANCE_FLOOR = 1e-9

# The places in z.
ONE = 0
Y = 1
X = slice(2, None)

# So that the products of a model with thousands of classes stay in the cache.
_CLASSES_AT_ONCE = 512
# exp() of this is still above zero, so that an outlier's likelihood has a logarithm.
_LEAST_EXPONENT = -500


class NormalMixture(Mixture):
    """The M step and the derivatives. `DenseMixture` and `PrunedMixture` add the E step for their layouts of Q."""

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
        super().__init__(y, covariates, design, sizes=sizes, weights=weights)
        self.variance_per_family = variance_per_family
        self.least_variance = VARIANCE_FLOOR * float(y.var())
        z = np.column_stack([np.ones(len(y)), y, covariates])
        #: (individuals, z): w z.
        self.weighted_z = z * self.weights[:, None]
        #: (families, z, z): the weighted cross products.
        self.gram = np.stack([z[part].T @ self.weighted_z[part] for part in self.members])
        #: The part of the log likelihood that no parameter changes.
        self.constant = 0.5 * float(np.log(self.weights / (2 * np.pi)).sum())

    @abstractmethod
    def residuals(self, parameters: Parameters) -> Floats:
        """y less its mean under each component, shaped like a prior."""

    @abstractmethod
    def spread(self, values: Floats) -> Floats:
        """From a value for each individual, along the last axis, to one that broadcasts against a prior."""

    def variance_index(self, owners: Ints, classes: Ints) -> Ints:
        """Which variance each of these components has."""
        return self.family[owners] if self.variance_per_family else np.zeros_like(owners)

    def individual_variances(self, parameters: Parameters) -> Floats:
        """(block, individuals or 1), before weighting."""
        if self.variance_per_family:
            return np.repeat(parameters.variances, self.sizes, axis=1)
        return parameters.variances

    def exponents(self, parameters: Parameters) -> Floats:
        """-w residual^2 / (2 variance), shaped like a prior."""
        terms = self.residuals(parameters)
        terms *= terms
        terms *= self.spread(-0.5 * self.weights / self.individual_variances(parameters))
        return terms

    def densities(self, parameters: Parameters) -> Floats:
        terms = self.exponents(parameters)
        np.maximum(terms, _LEAST_EXPONENT, out=terms)
        return np.exp(terms, out=terms)

    def normalising(self, variances: Floats) -> Floats:
        """What `exponents` leave out of each log likelihood."""
        counts = self.sizes if self.variance_per_family else np.array([len(self.y)])
        return self.constant - 0.5 * (np.log(variances) @ counts)

    def m_step(
        self, sums: Floats, current: Parameters | None = None, algorithm: str = "em", held: Bools | None = None
    ) -> Parameters:
        """EM solves the normal equations for the effects and covariates together. ECM updates one effect at a time,
        and then the covariates. Both end with the variance (Emrich and Urfer 1999, section 3).
        """
        matrix, right = self._normal_equations(sums, current)
        hold_at_zero(matrix, right, held)
        if algorithm == "em" or current is None:
            coefficients = np.linalg.solve(matrix, right[..., None])[..., 0]
        else:
            coefficients = self._conditional_steps(matrix, right, current.coefficients)
        variances = np.maximum(self.new_variances(sums, coefficients), self.least_variance)
        return Parameters(coefficients, variances)

    def _normal_equations(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        """Emrich and Urfer's A and b: (block, p, p) and (block, p), for p effects and covariates.

            | D' diag(n) D    D' S_X |  | E    |     | D' S_y |
            | S_X' D          X' X   |  | beta |  =  | X' y   |

        where n, S_y and S_X are the class sums of 1, y and X.
        """
        sums, gram = self.weighted(sums, current)
        design = self.stacked_design
        k = self.effect_count
        by_class = sums.reshape(len(sums), len(design), -1)
        by_effect = design.T @ by_class
        size = k + self.covariates.shape[1]

        matrix = np.empty((len(sums), size, size))
        matrix[:, :k, :k] = RIDGE * len(self.y) * np.eye(k)
        for start in range(0, len(design), _CLASSES_AT_ONCE):
            part = slice(start, start + _CLASSES_AT_ONCE)
            counts = np.ascontiguousarray(by_class[:, None, part, ONE])
            weighted_design = (design[part].T * counts).reshape(len(sums) * k, -1)
            matrix[:, :k, :k] += (weighted_design @ design[part]).reshape(-1, k, k)
        matrix[:, :k, k:] = by_effect[:, :, X]
        matrix[:, k:, :k] = by_effect[:, :, X].transpose(0, 2, 1)
        matrix[:, k:, k:] = gram[..., X, X]

        right = np.empty((len(sums), size))
        right[:, :k] = by_effect[:, :, Y]
        right[:, k:] = gram[..., Y, X]
        return matrix, right

    def _conditional_steps(self, matrix: Floats, right: Floats, coefficients: Floats) -> Floats:
        coefficients = coefficients.copy()
        each_effect = [slice(j, j + 1) for j in range(self.effect_count)]
        for part in [*each_effect, slice(self.effect_count, None)]:
            shortfall = right[:, part, None] - matrix[:, part] @ coefficients[..., None]
            coefficients[:, part] += np.linalg.solve(matrix[:, part, part], shortfall)[..., 0]
        return coefficients

    def weighted(self, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
        """The class sums and the cross products of z, each individual weighted by its current precision."""
        if not self.variance_per_family or current is None:
            return sums, self.gram.sum(axis=0)
        precision = current.variances.mean(axis=1, keepdims=True) / current.variances
        return sums * self.by_class(precision)[..., None], np.tensordot(precision, self.gram, axes=1)

    def by_class(self, by_family: Floats) -> Floats:
        """From (block, families) to what broadcasts against one of the class sums."""
        return by_family[:, :, None]

    def by_family(self, by_class: Floats) -> Floats:
        """Sums over each family's classes: (block, families)."""
        return by_class.sum(axis=2)

    def new_variances(self, sums: Floats, coefficients: Floats) -> Floats:
        """Kao and Zeng's equation 9, family by family. With r = y - X beta and the genetic values v = D E,

        the sum of squares is sum(r^2) + sum over classes of v (v n - 2 S_r).
        """
        values = self.genetic_values(coefficients)
        contrast = self.residual_contrast(coefficients)
        residual_sums = np.einsum("bfgz,bz->bfg", sums, contrast)
        squares = self.squares(contrast[None])
        squares += self.by_family(values * (values * sums[..., ONE] - 2 * residual_sums))
        if self.variance_per_family:
            return squares / self.sizes
        return squares.sum(axis=1, keepdims=True) / len(self.y)

    def residual_contrast(self, coefficients: Floats) -> Floats:
        """(block, z): the v for which z v = y - X beta."""
        contrast = np.zeros((len(coefficients), self.weighted_z.shape[1]))
        contrast[:, Y] = 1
        contrast[:, X] = -coefficients[:, self.effect_count :]
        return contrast

    def squares(self, contrasts: Floats) -> Floats:
        """(block, families): the weighted sums of squares of z v, for v (families or 1, block, z)."""
        return ((contrasts @ self.gram) * contrasts).sum(axis=2).T

    def has_collapsed(self, parameters: Parameters) -> Bools:
        return parameters.variances.min(axis=1) <= self.least_variance

    def derivatives(self, parameters: Parameters, owners: Ints, classes: Ints, posterior: Floats) -> Derivatives:
        """With regressors u, residual e, variance s and weight w, l = -(ln s + w e^2 / s) / 2, so that

            dl/db = u w e / s                  -d2l/db2   = u u' w / s
            dl/ds = (w e^2 / s - 1) / (2 s)    -d2l/db ds = u w e / s^2        -d2l/ds2 = (w e^2 / s - 1/2) / s^2

        (Kao and Zeng 1997, section 7.2).
        """
        regressors = self.regressors(owners, classes)
        residual = self.y[owners] - regressors @ parameters.coefficients[0]
        index = self.variance_index(owners, classes)
        variance = parameters.variances[0, index]
        has_variance = np.eye(parameters.variances.shape[1])[index]
        precision = self.weights[owners] / variance
        standardised = precision * residual**2

        by_coefficients = regressors * (precision * residual)[:, None]
        by_variances = has_variance * ((standardised - 1) / (2 * variance))[:, None]

        of_coefficients = cross_products(regressors, posterior * precision)
        mixed = by_coefficients.T @ (has_variance * (posterior / variance)[:, None])
        of_variances = np.diag((posterior * (standardised - 0.5) / variance**2) @ has_variance)
        information = np.block([[of_coefficients, mixed], [mixed.T, of_variances]])
        return Derivatives(np.hstack([by_coefficients, by_variances]), information)
