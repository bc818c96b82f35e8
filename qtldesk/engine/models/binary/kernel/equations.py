"""The weighted least squares that both M steps come to.

Each genotype of each cell has the regressors v = (u, x), a weight w and a pull r. The step from the logit's
present coefficients, or from zero to the mean's, solves

    (sum w v v') step = sum r v.

u depends only on the class and x only on the cell, so the sums are gathered by class and by cell, and multiplied later.
"""

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.binary.kernel.arrays import Cells, Equations, Lanes, LanesArray
from qtldesk.engine.models.binary.kernel.lanes import lanes, larger
from qtldesk.engine.models.compiled.compiling import loop, routine


@loop
def clear(values: LanesArray) -> None:
    for i in range(len(values)):
        values[i] = lanes(0.0)


@routine
def begin(equations: Equations) -> None:
    clear(equations.cell_weights)
    clear(equations.cell_pulls)
    clear(equations.step)
    for row in range(len(equations.matrix)):
        clear(equations.matrix[row])


@routine
def add_genotype(equations: Equations, cells: Cells, genotype: int) -> None:
    """From its `weights` and `pulls`. One genotype at a time keeps them in the processor's nearest cache."""
    for family in range(len(cells.family_starts) - 1):
        if cells.family_starts[family] < cells.family_starts[family + 1]:
            _add_class(equations, cells, family, genotype)


@routine
def solve(equations: Equations, cells: Cells, ridge: float) -> Lanes:
    """Leaves the solution in `equations.step`, and returns its product with the right side."""
    _add_covariates(equations, cells)
    matrix = equations.matrix
    step = equations.step
    # Cholesky's method without roots, L P L'. L lies below the diagonal, L P above it, and 1 / P on it.
    explained = lanes(0.0)
    for i in range(len(step)):
        pivot = matrix[i, i] + ridge
        for j in range(i):
            entry = matrix[i, j]
            for k in range(j):
                entry -= matrix[i, k] * matrix[k, j]
            matrix[j, i] = entry
            matrix[i, j] = entry * matrix[j, j]
            pivot -= entry * matrix[i, j]
            step[i] -= matrix[i, j] * step[j]
        matrix[i, i] = 1 / larger(pivot, ridge)  # only rounding can take it lower
        explained += step[i] * step[i] * matrix[i, i]
    for i in range(len(step) - 1, -1, -1):
        step[i] *= matrix[i, i]
        for j in range(i + 1, len(step)):
            step[i] -= matrix[j, i] * step[j]
    return explained


@loop
def _add_covariates(equations: Equations, cells: Cells) -> None:
    first = cells.design.shape[1]
    for j in range(len(cells.covariates)):
        equations.step[first + j] = _dot(equations.cell_pulls, cells.covariates[j])
        for k in range(j + 1):
            total = lanes(0.0)
            for cell in range(len(equations.cell_weights)):
                total += equations.cell_weights[cell] * (cells.covariates[j, cell] * cells.covariates[k, cell])
            equations.matrix[first + j, first + k] = total


@loop
def _add_class(equations: Equations, cells: Cells, family: int, genotype: int) -> None:
    start = cells.family_starts[family]
    stop = cells.family_starts[family + 1]
    weight = lanes(0.0)
    pull = lanes(0.0)
    for cell in range(start, stop):
        weight += equations.weights[cell]
        pull += equations.pulls[cell]
        equations.cell_weights[cell] += equations.weights[cell]
        equations.cell_pulls[cell] += equations.pulls[cell]
    u = cells.design[cells.first_class[start] + genotype]
    for i in range(len(u)):
        if u[i] != 0:
            equations.step[i] += pull * u[i]
            for j in range(i + 1):
                equations.matrix[i, j] += weight * (u[i] * u[j])
    for j in range(len(cells.covariates)):
        across = _dot(equations.weights[start:stop], cells.covariates[j][start:stop])
        for i in range(len(u)):
            equations.matrix[len(u) + j, i] += across * u[i]


@loop
def _dot(values: LanesArray, x: Floats) -> Lanes:
    total = lanes(0.0)
    for i in range(len(values)):
        total += values[i] * x[i]
    return total


@routine
def find_class_values(cells: Cells, coefficients: LanesArray, values: LanesArray) -> None:
    """u E for each class."""
    for its_class in range(len(values)):
        value = lanes(0.0)
        for i in range(cells.design.shape[1]):
            value += coefficients[i] * cells.design[its_class, i]
        values[its_class] = value


@routine
def find_cell_values(cells: Cells, coefficients: LanesArray, values: LanesArray) -> None:
    """x beta for each cell."""
    clear(values)
    for j in range(len(cells.covariates)):
        coefficient = coefficients[cells.design.shape[1] + j]
        for cell in range(len(values)):
            values[cell] += coefficient * cells.covariates[j, cell]
