"""The two-part null model, and the mixture built on it.

The first predictor is the mean of the values outside the spike, and the second the log odds of being in it.
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.columns import Columns, orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import SPIKE, Meaning, Role
from qtldesk.engine.models.binary.mixture import probability
from qtldesk.engine.models.binary.regression import is_separated
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.two_part.mixture import TwoPartMixture
from qtldesk.engine.models.two_part.scales import Scale


@dataclass(frozen=True)
class Divided:
    """A trait's values, divided into the two parts."""

    #: The value of the spike.
    spike: float
    in_spike: Bools
    #: It holds the values of the others, in their order.
    scale: Scale

    @property
    def rest(self) -> Floats:
        """For everyone: the value on the scale, and NaN in the spike."""
        values = np.full(len(self.in_spike), np.nan)
        values[~self.in_spike] = self.scale.values
        return values


class TwoPartRegression(Regression):
    """The mixture sees the rest with mean 0 and variance 1, and orthonormal covariates."""

    mixture: TwoPartMixture
    predictors = ("", SPIKE)

    def __init__(
        self, trait: str, y: Floats, divided: Divided, columns: Columns, design: Floats, sizes: list[int]
    ) -> None:
        self.y = y
        self.divided = divided
        self.columns = columns
        self.weights = None
        self.variances = (Meaning(Role.RESIDUAL),)
        n = len(y)
        basis, self.kept = orthonormal_basis(columns.values)
        rest = divided.scale.values
        needed = design.shape[2] + len(self.kept) + 1
        if len(rest) <= needed:
            raise InputError(
                f"Only {len(rest)} individuals have a value of “{trait}” outside its spike, too few for the {needed} "
                "parameters of that part."
            )
        if np.ptp(rest) == 0:
            raise InputError(
                f"Outside its spike “{trait}” has only one value in these individuals. Use the binary model."
            )
        self._centre = float(rest.mean())
        self._unit = float(rest.std())
        standard = (rest - self._centre) / self._unit
        self.mixture = TwoPartMixture.of(divided.in_spike, standard, basis * np.sqrt(n), design, sizes)
        self._set_units(basis)

        # The null model is a mixture with one genotype, whose one effect is zero.
        without_qtl = TwoPartMixture.of(divided.in_spike, standard, basis * np.sqrt(n), np.zeros((1, 1, 1)), [n])
        null = maximise(without_qtl, np.ones((1, 1, n)), tolerance=FIT_TOLERANCE)
        if null.collapsed[0]:
            raise InputError(f"The covariates explain “{trait}” exactly, so nothing is left for a QTL.")
        self.null_loglik = float(null.loglik[0])
        self.null_residuals = y - self._fitted(without_qtl, null.parameters)

    def _set_units(self, basis: Floats) -> None:
        effects = self.mixture.effect_count
        width = effects + len(self.kept)
        to_columns = np.linalg.inv(np.triu(basis.T @ self.columns.values[:, self.kept]))
        of_one_part = np.eye(width)
        of_one_part[effects:, effects:] = to_columns * np.sqrt(len(self.y))
        self.jacobian = np.zeros((2 * width + 1, 2 * width + 1))
        self.jacobian[:width, :width] = of_one_part * self._unit
        self.jacobian[width:-1, width:-1] = of_one_part
        self.jacobian[-1, -1] = self._unit**2
        self.origin = np.zeros(len(self.jacobian))
        self.origin[effects:width] = to_columns @ basis.sum(axis=0) * self._centre

    def lrt_of_parts(self, prior: Floats, whole: Floats) -> tuple[Floats, Floats]:
        """From the `whole` model's LRT to those against one chance of the spike, and against one mean of the rest.

        A part without a QTL is a constant factor of the likelihood, so the other part is fitted alone.
        """
        mixture = self.mixture
        lrts = []
        for part, own_prior in ((mixture.rest, prior[..., mixture.outside]), (mixture.spike, prior)):
            everything = np.ones((1, mixture.effect_count), dtype=bool)
            null = maximise(part, own_prior[:1], held=everything, tolerance=FIT_TOLERANCE).loglik
            alone = 2 * (maximise(part, own_prior).loglik - null)
            lrts.append(np.clip(whole - alone, 0, whole))
        return lrts[0], lrts[1]

    def natural_loglik(self, loglik: float) -> float:
        """That of the values on their scale."""
        return loglik - len(self.mixture.rest.y) * float(np.log(self._unit))

    def _predictors(self, mixture: Mixture, parameters: Parameters) -> Floats:
        """(2, components), in natural units."""
        mean, logit = parameters.coefficients.reshape(2, -1) @ mixture.regressors(*mixture.components()).T
        return np.stack([self._centre + self._unit * mean, logit])

    def _fitted(self, mixture: Mixture, parameters: Parameters) -> Floats:
        return self.predicted(self._predictors(mixture, parameters), parameters)

    def predicted(self, predictors: Floats, parameters: Parameters) -> Floats:
        """p spike + (1 - p) mean of the rest."""
        chance = probability(predictors[1])
        rest = self.divided.scale.expectation(predictors[0], float(parameters.variances[0, 0]) * self._unit**2)
        return chance * self.divided.spike + (1 - chance) * rest

    def explained(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> float:
        """Of the trait as it was measured, with the spike in it."""
        posterior = mixture.posterior(prior[None], parameters)[0].ravel()
        residuals = self.y[mixture.components()[0]] - self._fitted(mixture, parameters)
        fall = float(self.null_residuals @ self.null_residuals - posterior @ residuals**2) / len(self.y)
        return max(0.0, fall / float(self.y.var()))

    def trait_effects(self, parameters: Parameters) -> Floats:
        """By the derivatives of p spike + (1 - p) mean, at the sample's averages."""
        chance = float(self.divided.in_spike.mean())
        mean, slope = self.divided.scale.back(np.array(self._centre))
        by_mean = (1 - chance) * float(slope) * self._unit
        by_logit = chance * (1 - chance) * (self.divided.spike - float(mean))
        effects = parameters.coefficients.reshape(2, -1)[:, : self.mixture.effect_count]
        return effects * np.array([[by_mean], [by_logit]])

    def expected_trait(self, predictor: Floats, of: str = "") -> tuple[Floats, Floats]:
        if of != SPIKE:
            return self.divided.scale.back(predictor)
        chance = probability(predictor)
        return chance, chance * (1 - chance)

    def outcomes(self, of: str = "") -> Bools | None:
        return self.divided.in_spike if of == SPIKE else None

    def adjusted(self, rows: slice, covariate_effects: Floats) -> Floats:
        """NaN for those in the spike."""
        return self.divided.scale.back(self.divided.rest[rows] - covariate_effects)[0]

    def doubts(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> list[str]:
        if not is_separated(mixture, prior, parameters):
            return []
        return [
            "In some genotype, family or covariate value, either all individuals or none are in the spike. Odds cannot "
            "be put on something that always or never happens, so the estimates that involve them have no number. The "
            "LOD still holds."
        ]
