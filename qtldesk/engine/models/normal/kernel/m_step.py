"""The M step: the effects and the variance, from the class sums (Kao and Zeng 1997, equations 7 to 9).

With d the row of D for family f and genotype g, and sums over all such classes, let

    T = sum size d d'        u = sum trait d        C = sum covariates d'        s_f = sum over f of size d.

The null model has made y, B and the family means orthogonal, and B'WB = I. So the normal equations for beta and the
means can be solved at once,

    beta = -C E        mean_f = -s_f'E / total_f,

and putting these into the equations for the effects leaves

    (T - sum_f s_f s_f' / total_f - C'C) E = u        variance = (n - u'E) / n.
"""

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.compiled.compiling import loop, step
from qtldesk.engine.models.compiled.limits import Limits
from qtldesk.engine.models.normal.kernel.arrays import ClassSums, Equations, Families


@step
def m_step(families: Families, sums: ClassSums, rank: int, limits: Limits, equations: Equations) -> float:
    """Leaves E and C in `equations`, and returns the variance. `rank` counts the null model's covariates."""
    ridge = limits.ridge * families.n
    _clear(equations, rank, ridge)
    _add_classes(families.design, families.totals, sums, rank, equations)
    _allow_for_covariates(equations.matrix, equations.across, rank)
    explained = _solve(equations.matrix, equations.effects, ridge)
    return max((families.n - explained) / families.n, limits.variance_floor)


@loop
def _clear(equations: Equations, rank: int, ridge: float) -> None:
    for i in range(len(equations.effects)):
        equations.effects[i] = 0.0
        for j in range(i):
            equations.matrix[i, j] = 0.0
        equations.matrix[i, i] = ridge
        for column in range(rank):
            equations.across[column, i] = 0.0


@loop
def _add_classes(design: Floats, totals: Floats, sums: ClassSums, rank: int, equations: Equations) -> None:
    """Add up u, C and T - sum_f s_f s_f' / total_f. With several lines most of D is zero, and is skipped."""
    matrix, right_side, across, code_sums = equations
    family_count, genotypes, effects = design.shape
    for f in range(family_count):
        for i in range(effects):
            code_sums[i] = 0.0
            for g in range(1, genotypes):
                code = design[f, g, i]
                if code == 0:
                    continue
                code_sums[i] += code * sums.size[f, g]
                right_side[i] += code * sums.trait[f, g]
                for j in range(i + 1):
                    matrix[i, j] += code * sums.size[f, g] * design[f, g, j]
                for column in range(rank):
                    across[column, i] += code * sums.covariates[f, g, column]
            if code_sums[i] != 0:
                for j in range(i + 1):
                    matrix[i, j] -= code_sums[i] * code_sums[j] / totals[f]


@loop
def _allow_for_covariates(matrix: Floats, across: Floats, rank: int) -> None:
    """Subtract C'C."""
    for column in range(rank):
        for i in range(len(matrix)):
            for j in range(i + 1):
                matrix[i, j] -= across[column, i] * across[column, j]


@loop
def _solve(matrix: Floats, effects: Floats, least_pivot: float) -> float:
    """Gaussian elimination on a symmetric matrix's lower triangle. `effects` goes from u to E; u'E is returned."""
    size = len(effects)
    explained = 0.0
    for i in range(size):
        inverse_pivot = 1 / max(matrix[i, i], least_pivot)
        matrix[i, i] = inverse_pivot
        explained += effects[i] * effects[i] * inverse_pivot
        for j in range(i + 1, size):
            factor = matrix[j, i] * inverse_pivot
            effects[j] -= factor * effects[i]
            for h in range(i + 1, j + 1):
                matrix[j, h] -= factor * matrix[h, i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            effects[i] -= matrix[j, i] * effects[j]
        effects[i] *= matrix[i, i]
    return explained
