"""The M steps of the two factors, which share no parameter. Each ends by updating what the E step reads."""

from qtldesk.engine.models.binary.kernel.arrays import Cells, Equations, Lanes, LanesArray, State
from qtldesk.engine.models.binary.kernel.equations import (
    add_genotype,
    begin,
    find_cell_values,
    find_class_values,
    solve,
)
from qtldesk.engine.models.binary.kernel.functions import LOG_2, exp2, size
from qtldesk.engine.models.binary.kernel.lanes import is_all_zero, is_below, lanes, larger, smaller
from qtldesk.engine.models.compiled.compiling import loop, routine
from qtldesk.engine.models.compiled.limits import Limits

# While a logit moves by m, its curvature grows at most e^m times. So a Newton step is sure to climb if
# e^m - m - 1 < m^2 (Bach 2010, Electronic Journal of Statistics 4:384), which holds up to 1.79, and needs no halving.
_LONGEST_STEP = 1.75
# A logit is taken no further than the first. Less a class's logit of up to the second, it still leaves no chance.
_LARGEST_LOGIT = 130.0
_LARGEST_FACTOR = 70.0


@routine
def step_chances(cells: Cells, limits: Limits, state: State, equations: Equations) -> None:
    """One Newton step. With n members expected and the chance c of their outcome: w = n c (1 - c), r = +-n (1 - c)."""
    begin(equations)
    for g in range(len(state.terms)):
        for cell in range(len(cells.signs)):
            chance = state.chances[g, cell]
            surprise = state.counts[g, cell] * (1 - chance)
            equations.weights[cell] = surprise * chance
            equations.pulls[cell] = surprise * cells.signs[cell]
        add_genotype(equations, cells, g)
    solve(equations, cells, limits.ridge * len(cells.y))

    length = _LONGEST_STEP / larger(_largest_move(cells, state, equations), _LONGEST_STEP)
    for i in range(len(equations.step)):
        state.coefficients[i] += length * equations.step[i]
    _find_chances(cells, state)


@loop
def _largest_move(cells: Cells, state: State, equations: Equations) -> Lanes:
    """A bound on how far the whole step would move any logit."""
    find_class_values(cells, equations.step, state.class_values)
    move = _largest(state.class_values)
    for j in range(len(cells.largest_covariates)):
        move += size(equations.step[cells.design.shape[1] + j]) * cells.largest_covariates[j]
    return move


@loop
def _find_chances(cells: Cells, state: State) -> None:
    """The odds against a cell's outcome are the cell's factor times the class's, which saves most powers."""
    find_class_values(cells, state.coefficients, state.class_values)
    find_cell_values(cells, state.coefficients, state.cell_values)
    if not is_all_zero(is_below(_LARGEST_FACTOR, _largest(state.class_values))):
        _find_extreme_chances(cells, state)
        return
    for cell in range(len(cells.signs)):
        logit = cells.null_logits[cell] + state.cell_values[cell]
        state.cell_values[cell] = _odds(logit * -cells.signs[cell])
    genotypes = len(state.terms)
    for family in range(len(cells.family_starts) - 1):
        for g in range(genotypes):
            against_zero = _odds(state.class_values[family * genotypes + g])
            against_one = 1 / against_zero
            for cell in range(cells.family_starts[family], cells.family_starts[family + 1]):
                against = against_one if cells.signs[cell] > 0 else against_zero
                state.chances[g, cell] = 1 / (1 + against * state.cell_values[cell])


@routine
def _find_extreme_chances(cells: Cells, state: State) -> None:
    """Where genotypes and covariates together separate the outcomes, two huge logits can have a small sum."""
    for g in range(len(state.terms)):
        for cell in range(len(cells.signs)):
            logit = cells.null_logits[cell] + state.cell_values[cell] + state.class_values[cells.first_class[cell] + g]
            state.chances[g, cell] = 1 / (1 + _odds(logit * -cells.signs[cell]))


@loop
def _odds(logit: Lanes) -> Lanes:
    return exp2(smaller(larger(logit, -_LARGEST_LOGIT), _LARGEST_LOGIT) * (1 / LOG_2))


@loop
def _largest(values: LanesArray) -> Lanes:
    largest = lanes(0.0)
    for i in range(len(values)):
        largest = larger(largest, size(values[i]))
    return largest


@routine
def step_means(cells: Cells, limits: Limits, state: State, equations: Equations) -> Lanes:
    """Least squares: w = sum p, and r = sum p y. Returns the variance, which is 1 less the share that is explained."""
    begin(equations)
    for g in range(len(state.terms)):
        for cell in range(len(cells.signs)):
            equations.weights[cell] = state.counts[g, cell] if cells.is_measured[cell] else lanes(0.0)
            equations.pulls[cell] = state.sums[g, cell]
        add_genotype(equations, cells, g)
    explained = solve(equations, cells, limits.ridge * cells.measured_count)

    find_class_values(cells, equations.step, state.class_values)
    find_cell_values(cells, equations.step, state.cell_values)
    for g in range(len(state.terms)):
        for cell in range(len(cells.signs)):
            state.means[g, cell] = state.cell_values[cell] + state.class_values[cells.first_class[cell] + g]
    return larger(1 - explained / cells.measured_count, limits.variance_floor)
