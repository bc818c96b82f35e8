"""The columns of a regression."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.meaning import Meaning, Role

# A column with less than this share of its spread left, given earlier columns, adds nothing.
_COLLINEAR = 1e-7
# What rounding alone can leave of a column's length.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Columns:
    meanings: tuple[Meaning, ...]
    #: (individuals, len(meanings)).
    values: Floats

    @classmethod
    def of_covariates(cls, names: Iterable[str], values: Floats) -> "Columns":
        return cls(tuple(Meaning.covariate(name) for name in names), values)

    @classmethod
    def one_mean(cls, individuals: int) -> "Columns":
        return cls((Meaning(Role.MEAN),), np.ones((individuals, 1)))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(meaning.name for meaning in self.meanings)

    def only(self, rows: Ints) -> "Columns":
        return Columns(self.meanings, self.values[rows])

    def __add__(self, other: "Columns") -> "Columns":
        return Columns(self.meanings + other.meanings, np.hstack([self.values, other.values]))


def orthonormal_basis(columns: Floats) -> tuple[Floats, list[int]]:
    """A basis for the columns, and which of them it uses: each one that adds to those before it.

    This is Gram-Schmidt. SciPy's pivoted QR would choose among collinear columns by their size, where users expect
    the later one to be left out.
    """
    basis = np.empty((len(columns), 0))
    kept = []
    for index, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # a second pass removes what rounding left
        length = np.linalg.norm(rest)
        # The spread, not the length, is the yardstick, so that a date such as 20240131 is no constant.
        spread = np.linalg.norm(column - column.mean())
        if length > _COLLINEAR * spread + _ROUNDING * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / length])
            kept.append(index)
    return basis, kept
