"""The normal null model, and the mixture built on it in units that keep the arithmetic accurate."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import Columns, orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters
from qtldesk.engine.models.mixture.regression import Regression, require_enough
from qtldesk.engine.models.normal.class_means import ClassMeans
from qtldesk.engine.models.normal.dense import DenseMixture

# A null model that leaves less than this share of the variance has left only rounding.
_NOTHING_LEFT = 1e-18


class NormalRegression(Regression):
    """The mixture sees the null model's residuals scaled to variance 1, and orthonormal covariates, so that a
    trait's units and offset cannot cost accuracy.

    With `own_variances`, the families' names, each family has a variance of its own.
    """

    mixture: DenseMixture

    def __init__(
        self,
        trait: str,
        y: Floats,
        columns: Columns,
        design: Floats,
        sizes: list[int],
        weights: Floats | None = None,
        own_variances: Sequence[str] = (),
    ) -> None:
        self.y = y
        self.columns = columns
        self.weights = weights
        self.variances = tuple(Meaning(Role.RESIDUAL, of=family) for family in own_variances or [""])
        n = len(y)
        # Multiplied by the roots of the weights, a weighted regression is an ordinary one.
        root = np.ones(n) if weights is None else np.sqrt(weights)
        rooted = columns.values * root[:, None]
        basis, self.kept = orthonormal_basis(rooted)
        require_enough(trait, n, design.shape[2] + len(self.kept) + self.variance_count)

        projection = basis.T @ (y * root)
        residual = y * root - basis @ projection
        self.null_variance = float(residual @ residual) / n
        self.total_variance = float(np.mean((root * (y - np.average(y, weights=weights))) ** 2))
        if self.null_variance <= _NOTHING_LEFT * self.total_variance:
            raise InputError(f"The covariates explain “{trait}” exactly, so nothing is left for a QTL.")
        #: The mixture's unit.
        self.scale = float(np.sqrt(self.null_variance))
        self.null_residuals = residual / root / self.scale
        self.mixture = DenseMixture(
            self.null_residuals,
            basis / root[:, None] * np.sqrt(n),
            design,
            sizes=sizes,
            weights=weights,
            variance_per_family=bool(own_variances),
        )
        self.null_loglik, self._null_residual = self._null_maximum()
        self._set_units(basis.T @ rooted[:, self.kept], projection)

    @cached_property
    def _class_means(self) -> ClassMeans | None:
        return ClassMeans(self.mixture) if ClassMeans.can_stand_for(self.mixture) else None

    def maximise(self, prior: Floats, algorithm: str) -> Solution:
        by_means = self._class_means.maximise(prior) if algorithm == "em" and self._class_means else None
        return by_means or super().maximise(prior, algorithm)

    def _null_maximum(self) -> tuple[float, float]:
        """The null model's log likelihood and residual variance, in the mixture's units."""
        n = len(self.y)
        if not self.mixture.variance_per_family:
            return self.mixture.constant - n / 2, 1.0
        # Unequal variances change the weights of the means, so this needs iterating: a QTL without effect does it.
        no_effect = self.mixture.with_design(np.zeros((self.variance_count, 2, 1)))
        null = maximise(no_effect, np.full((1, 2, n), 0.5), tolerance=1e-10)
        return float(null.loglik[0]), self._residual(null.parameters)

    def _set_units(self, triangle: Floats, projection: Floats) -> None:
        """The kept columns are basis @ `triangle`, and the null model's fit is basis @ `projection`."""
        effects = self.mixture.effect_count
        columns = slice(effects, effects + len(self.kept))
        to_columns = np.linalg.inv(np.triu(triangle))
        self.jacobian = np.diag([self.scale] * columns.stop + [self.null_variance] * self.variance_count)
        self.jacobian[columns, columns] = to_columns * np.sqrt(len(self.y)) * self.scale
        self.origin = np.zeros(len(self.jacobian))
        self.origin[columns] = to_columns @ projection

    def _residual(self, parameters: Parameters) -> float:
        sizes = self.mixture.sizes if self.variance_count > 1 else None
        return float(np.average(parameters.variances[0], weights=sizes))

    def explained(self, mixture: Mixture, prior: Floats, parameters: Parameters) -> float:
        fall = self._null_residual - self._residual(parameters)
        return max(0.0, fall * self.null_variance / self.total_variance)

    def natural_loglik(self, loglik: float) -> float:
        return loglik - len(self.y) * float(np.log(self.scale))
