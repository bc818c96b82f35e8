"""The null model, and the mixture built on it in units that keep the arithmetic accurate."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters

# A column with less than this share of its length left, given earlier columns, adds nothing.
_COLLINEAR = 1e-7


@dataclass(frozen=True)
class Columns:
    """Named regressors: (individuals, len(names))."""

    names: tuple[str, ...]
    values: Floats

    def __add__(self, other: "Columns") -> "Columns":
        return Columns(self.names + other.names, np.hstack([self.values, other.values]))


def orthonormal_basis(columns: Floats) -> tuple[Floats, list[int]]:
    """A basis for the columns, and which of them it uses: each one that adds to those before it."""
    basis = np.empty((len(columns), 0))
    kept = []
    for index, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        length = np.linalg.norm(rest)
        # The spread, not the length, is the yardstick, so that a date such as 20240131 is no constant.
        yardstick = _COLLINEAR * np.linalg.norm(column - column.mean()) + 1e-13 * np.linalg.norm(column)
        if length > yardstick:
            basis = np.column_stack([basis, rest / length])
            kept.append(index)
    return basis, kept


class Regression:
    """A trait on its covariates. `mixture` adds a QTL to it.

    The mixture sees the null model's residuals scaled to variance 1, and orthonormal covariates, so that a
    trait's units and offset cannot cost accuracy. `natural` converts its parameters back.
    """

    def __init__(
        self,
        trait: str,
        y: Floats,
        columns: Columns,
        design: Floats,
        sizes: list[int],
        weights: Floats | None = None,
        variance_per_family: bool = False,
    ) -> None:
        n, k, v = len(y), design.shape[2], len(sizes) if variance_per_family else 1
        self.y, self.columns, self.variance_count = y, columns, v
        root = np.ones(n) if weights is None else np.sqrt(weights)
        rooted = columns.values * root[:, None]
        basis, self.kept = orthonormal_basis(rooted)
        size = len(self.kept) + k + v
        if n <= size:
            raise InputError(
                f"Only {n} individuals can be used for “{trait}”, too few for a model with {size} parameters."
            )
        projection = basis.T @ (y * root)
        residual = y * root - basis @ projection
        self.null_variance = float(residual @ residual) / n
        self.total_variance = float(np.mean((root * (y - np.average(y, weights=weights))) ** 2))
        if self.null_variance <= 1e-18 * self.total_variance:
            raise InputError(f"The covariates explain “{trait}” exactly, so nothing is left for a QTL.")
        self.scale = float(np.sqrt(self.null_variance))
        self.mixture = Mixture(
            residual / root / self.scale,
            basis / root[:, None] * np.sqrt(n),
            design,
            sizes=sizes,
            weights=weights,
            variance_per_family=variance_per_family,
        )
        self._null_loglik, self._null_residual = float(np.log(root).sum() - 0.5 * n * (np.log(2 * np.pi) + 1)), 1.0
        if variance_per_family:
            flat = self.mixture.with_design(np.zeros((len(sizes), 2, 1)))
            null = maximise(flat, np.full((1, 2, n), 0.5), tolerance=1e-10)
            self._null_loglik, self._null_residual = float(null.loglik[0]), self._residual(null.parameters)

        to_columns = np.linalg.inv(np.triu(basis.T @ rooted[:, self.kept]))
        #: The derivatives of the natural parameters by the mixture's: effects, kept columns, variances.
        self.jacobian = np.diag([*[self.scale] * (size - v), *[self.null_variance] * v])
        self.jacobian[k:-v, k:-v] = to_columns * np.sqrt(n) * self.scale
        self.origin = np.concatenate([np.zeros(k), to_columns @ projection, np.zeros(v)])

    def _residual(self, parameters: Parameters) -> float:
        return float(
            np.average(parameters.variances[0], weights=self.mixture.sizes if self.variance_count > 1 else None)
        )

    def explained(self, parameters: Parameters) -> float:
        """The fall in residual variance, as a share of the trait's variance."""
        return max(0.0, (self._null_residual - self._residual(parameters)) * self.null_variance / self.total_variance)

    @property
    def dropped(self) -> list[str]:
        return [name for index, name in enumerate(self.columns.names) if index not in self.kept]

    def natural(self, parameters: Parameters) -> Floats:
        """(block, effects + kept columns + variances), in the trait's units."""
        return self.origin + np.hstack([parameters.coefficients, parameters.variances]) @ self.jacobian.T

    def lrt(self, loglik: Floats) -> Floats:
        return np.maximum(2 * (loglik - self._null_loglik), 0)

    def natural_loglik(self, loglik: float) -> float:
        return loglik - len(self.y) * float(np.log(self.scale))
