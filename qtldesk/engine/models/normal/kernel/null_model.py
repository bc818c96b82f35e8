"""The null model: the trait on the family means, the covariates and the cofactors in use.

Gram-Schmidt, with the inner product a'Wb, turns the columns into an orthonormal basis B and the trait into residuals
y. The LRT depends on neither the basis nor the trait's scale, so y is scaled to variance 1.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.compiled.compiling import routine, step
from qtldesk.engine.models.normal.kernel.arrays import DataSets, Families, NullModel, NullModels
from qtldesk.engine.models.normal.kernel.vectors import add_multiple, copy, dot, rescale, weighted_dot

# A column adds nothing if less than these shares of its sum of squares are left: about the family means, and about
# zero. They are the squares of the limits in `regression.orthonormal_basis`.
_COLLINEAR = 1e-14
_ROUNDING = 1e-26
# A trait that the covariates explain exactly must not divide by zero.
_LEAST_SQUARES = 1e-300


@step
def null_model(families: Families, data: DataSets, nulls: NullModels, data_set: int, position: int) -> NullModel:
    """It is fitted anew only where other cofactors are in use than at the position before."""
    cofactors = data.in_use[data_set, position]
    if nulls.cofactors[data_set] != cofactors:
        _fit(families, data, nulls, data_set, cofactors)
    rank = nulls.rank[data_set]
    return NullModel(
        nulls.y[data_set], nulls.basis[data_set][:rank], nulls.largest_y[data_set], nulls.largest_basis[data_set]
    )


@step
def _fit(families: Families, data: DataSets, nulls: NullModels, data_set: int, cofactors: int) -> None:
    basis = nulls.basis[data_set]
    rank = 0
    for j in range(len(data.column_bits)):
        if data.column_bits[j] & cofactors != data.column_bits[j]:
            continue
        column = data.columns[data_set, j]
        spread, left = _residuals(column, families.starts, families.weights, families.totals, basis[:rank], basis[rank])
        if left > _COLLINEAR * spread + _ROUNDING * dot(column, column):
            nulls.largest_basis[data_set, rank] = rescale(basis[rank], 1 / np.sqrt(left))
            rank += 1
    y = nulls.y[data_set]
    _, left = _residuals(data.traits[data_set], families.starts, families.weights, families.totals, basis[:rank], y)
    nulls.largest_y[data_set] = rescale(y, np.sqrt(families.n / max(left, _LEAST_SQUARES)))
    nulls.rank[data_set] = rank
    nulls.cofactors[data_set] = cofactors


@routine
def _residuals(
    column: Floats, starts: Ints, weights: Floats, totals: Floats, basis: Floats, residuals: Floats
) -> tuple[float, float]:
    """Fill in what the family means and the basis leave of a column.

    Returns the weighted sums of squares about the means alone, and about both.
    """
    copy(residuals, column)
    spread = 0.0
    for repeat in range(2):  # the second pass removes what rounding left
        for f in range(len(totals)):
            values = residuals[starts[f] : starts[f + 1]]
            own_weights = weights[starts[f] : starts[f + 1]]
            mean = dot(values, own_weights) / totals[f]
            for i in range(len(values)):
                values[i] = values[i] - mean if own_weights[i] > 0 else 0.0
        if repeat == 0:
            spread = weighted_dot(residuals, residuals, weights)
        for j in range(len(basis)):
            add_multiple(residuals, basis[j], -weighted_dot(residuals, basis[j], weights))
    return spread, weighted_dot(residuals, residuals, weights)
