"""The kernel's entry: EM at each position, for each permutation of a data set."""

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.binary.kernel.arrays import Cells, Equations, Lanes, LanesArray, Memory, State
from qtldesk.engine.models.binary.kernel.e_step import e_step, start_from_prior
from qtldesk.engine.models.binary.kernel.equations import clear
from qtldesk.engine.models.binary.kernel.lanes import as_lanes, is_all_zero, is_below, lanes, larger
from qtldesk.engine.models.binary.kernel.m_step import step_chances, step_means
from qtldesk.engine.models.compiled.compiling import entry, loop, routine
from qtldesk.engine.models.compiled.limits import HUGE, NO_GAIN, Limits

# The Newton steps of the first M step. The general EM takes more, since it starts from nothing and this from the null.
_FIRST_STEPS = 2


@entry
def scan_lrt(
    priors: Floats, owners: Ints, wanted: Bools, cells: Cells, limits: Limits, memory: Memory, lrt: Floats
) -> None:
    """Fill in `lrt`, (sets, stretches, WIDTH), from Q, (stretches, individuals, genotypes, WIDTH).

    A stretch is `WIDTH` positions. `owners` is (sets, members): the individual whose genotypes each member gets.
    `wanted` is (sets, stretches), and elsewhere `lrt` is left as it is.
    """
    state, equations = _seen_as_lanes(*memory)
    for stretch in range(len(priors)):
        prior = as_lanes(priors[stretch])
        for data_set in range(len(owners)):
            if not wanted[data_set, stretch]:
                continue
            loglik = _maximise(prior, owners[data_set], cells, limits, state, equations)
            as_lanes(lrt)[data_set, stretch] = 2 * (loglik - cells.null_loglik)


@routine
def _maximise(
    prior: LanesArray, owners: Ints, cells: Cells, limits: Limits, state: State, equations: Equations
) -> Lanes:
    """The log likelihood at which each lane settles. A lane's later steps, beside slower ones, are not used."""
    _start_at_the_null(cells, state)
    start_from_prior(prior, owners, cells, state)
    variance = lanes(1.0)
    loglik = lanes(-HUGE)
    gain = lanes(10 * HUGE)
    result = lanes(0.0)
    is_going = lanes(1.0)
    for iteration in range(limits.most_iterations + 1):
        previous_loglik = loglik
        previous_gain = gain
        if cells.has_chances:
            for _ in range(1 if iteration else _FIRST_STEPS):
                step_chances(cells, limits, state, equations)
        if cells.measured_count:
            variance = step_means(cells, limits, state, equations)
        loglik = e_step(prior, owners, cells, state, variance)
        gain = loglik - previous_loglik
        result += is_going * (loglik - result)
        is_going *= 1 - _has_settled(gain, previous_gain, limits.tolerance)
        if is_all_zero(is_going):
            break
    return result


@loop
def _start_at_the_null(cells: Cells, state: State) -> None:
    clear(state.coefficients)
    for cell in range(len(cells.signs)):
        for g in range(len(state.terms)):
            state.chances[g, cell] = lanes(cells.null_chances[cell])


@loop
def _has_settled(gain: Lanes, previous_gain: Lanes, tolerance: float) -> Lanes:
    """1 or 0, by the rule of `mixture.em.has_settled`."""
    is_small = is_below(gain, tolerance) * is_below(gain * gain, tolerance * (previous_gain - gain))
    return larger(is_small, is_below(gain, NO_GAIN))


@loop
def _seen_as_lanes(state: State, equations: Equations) -> Memory:
    return (
        State(
            as_lanes(state.coefficients),
            as_lanes(state.class_values),
            as_lanes(state.cell_values),
            as_lanes(state.chances),
            as_lanes(state.means),
            as_lanes(state.counts),
            as_lanes(state.sums),
            as_lanes(state.terms),
        ),
        Equations(
            as_lanes(equations.weights),
            as_lanes(equations.pulls),
            as_lanes(equations.cell_weights),
            as_lanes(equations.cell_pulls),
            as_lanes(equations.matrix),
            as_lanes(equations.step),
        ),
    )
