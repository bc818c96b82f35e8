"""Maximum likelihood over the effects and all positions, by turns.

A turn moves each QTL to its nearest maximum with everything else held, and then fits the effects anew. Neither step can
lower the likelihood.
"""

import numpy as np

from qtldesk.engine.analyses.estimates.climb import climb
from qtldesk.engine.analyses.several_qtl.components import COARSE, FINE, Detail
from qtldesk.engine.analyses.several_qtl.joint import JointModel
from qtldesk.engine.analyses.several_qtl.moving import MovingQtl
from qtldesk.engine.analyses.several_qtl.state import State, state_at
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.mixture.model import Parameters

_MOST_TURNS = 60
# A turn that gains less log likelihood than this is the last. Pruning alone can feign small gains.
_SETTLED_IF_EXACT = 2e-5
_SETTLED_IF_PRUNED = 0.02


def refine(state: State) -> Run[tuple[State, bool]]:
    """The state at the nearest maximum, and whether the positions settled. Yields each turn's state.

    The positions are found with coarse pruning, unless the model is small enough to need none.
    """
    model = state.model
    detail = FINE if state.is_exact else COARSE
    least_gain = _SETTLED_IF_EXACT if state.is_exact else _SETTLED_IF_PRUNED
    for turn in range(_MOST_TURNS):
        fraction = 0.5 * (1 - 0.5**turn)
        positions = state.positions.copy()
        gained = 0.0
        for qtl in range(len(positions)):
            yield Progress(fraction, f"Refining the position of Q{qtl + 1}")
            positions[qtl], gain = climb_one(model, positions, qtl, state.parameters, detail)
            gained += gain
        settled = gained < least_gain
        state = state_at(model, positions, FINE if settled else detail, state.parameters)
        yield Progress(fraction, "Refining the positions", state)
        if settled:
            return state, True
    return state_at(model, state.positions, FINE, state.parameters), False


def climb_one(
    model: JointModel,
    positions: Floats,
    qtl: int,
    parameters: Parameters,
    detail: Detail,
    within: tuple[float, float] = (-np.inf, np.inf),
) -> tuple[float, float]:
    """The nearest maximum for one position with the effects held, and the log likelihood that it gains."""
    start = float(positions[qtl])
    moving = MovingQtl(model, positions, qtl, detail)
    gap = moving.gap_at(start)
    low = max(gap.low, within[0])
    high = min(gap.high, within[1])
    if high <= low:
        return start, 0.0

    markers = moving.chromosome.positions
    kinks = np.concatenate([[low], markers[(markers > low) & (markers < high)], [high]])
    loglik = gap.with_effects_held(moving.mixture.densities(parameters)[0])
    top = climb(loglik, float(np.clip(start, low, high)), kinks)
    before, after = loglik(np.array([start, top]))
    if after > before:
        return top, float(after - before)
    return start, 0.0
