"""The null model, and the mixture built on it in units that keep the arithmetic accurate."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Floats
from qtldesk.engine.errors import InputError
from qtldesk.engine.mixture.model import Mixture, Parameters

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

    def __init__(self, trait: str, y: Floats, columns: Columns, design: Floats, sizes: list[int]) -> None:
        n = len(y)
        self.y, self.columns = y, columns
        basis, self.kept = orthonormal_basis(columns.values)
        size = len(self.kept) + design.shape[2] + 1
        if n <= size:
            raise InputError(
                f"Only {n} individuals can be used for “{trait}”, too few for a model with {size} parameters."
            )
        projection = basis.T @ y
        residual = y - basis @ projection
        self.null_variance = float(residual @ residual) / n
        if self.null_variance <= 1e-18 * y.var():
            raise InputError(f"The covariates explain “{trait}” exactly, so nothing is left for a QTL.")
        self.scale = float(np.sqrt(self.null_variance))
        self.mixture = Mixture(residual / self.scale, basis * np.sqrt(n), design, sizes=sizes)
        self._null_loglik = -0.5 * n * (np.log(2 * np.pi) + 1)

        k = design.shape[2]
        to_columns = np.linalg.inv(np.triu(basis.T @ columns.values[:, self.kept]))
        #: The derivatives of the natural parameters by the mixture's: effects, kept columns, variance.
        self.jacobian = np.diag([*[self.scale] * (size - 1), self.null_variance])
        self.jacobian[k:-1, k:-1] = to_columns * np.sqrt(n) * self.scale
        self._origin = np.concatenate([np.zeros(k), to_columns @ projection, [0.0]])

    @property
    def dropped(self) -> list[str]:
        return [name for index, name in enumerate(self.columns.names) if index not in self.kept]

    def natural(self, parameters: Parameters) -> Floats:
        """(block, effects + kept columns + 1), in the trait's units."""
        return self._origin + np.hstack([parameters.coefficients, parameters.variances]) @ self.jacobian.T

    def lrt(self, loglik: Floats) -> Floats:
        return np.maximum(2 * (loglik - self._null_loglik), 0)

    def natural_loglik(self, loglik: float) -> float:
        return loglik - len(self.y) * float(np.log(self.scale))
