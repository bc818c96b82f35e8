"""Maximum likelihood over the effects and all positions, by turns. No turn lowers the likelihood."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.climb import climb
from qtldesk.engine.analyses.several_qtl.components import Components
from qtldesk.engine.analyses.several_qtl.joint import COARSE, FINE, Detail, JointModel
from qtldesk.engine.analyses.several_qtl.moving import MovingQtl
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters

_MOST_TURNS = 60
#: A turn that gains less log likelihood than this is the last.
_SETTLED = 2e-5


@dataclass(frozen=True)
class State:
    """The best effects for some positions. `parameters` is a block of one, in the mixture's units."""

    model: JointModel
    positions: Floats
    components: Components
    mixture: Mixture
    parameters: Parameters
    loglik: float
    converged: bool

    @property
    def prior(self) -> Floats:
        return self.components.probabilities

    @property
    def lrt(self) -> float:
        return float(self.model.regression.lrt(np.array(self.loglik)))

    @property
    def is_exact(self) -> bool:
        return not self.components.dropped.any()


def state_at(model: JointModel, positions: Floats, detail: Detail, start: Parameters | None = None) -> State:
    components = model.components(positions, detail)
    mixture, algorithm = model.mixture(components.owners, components.codes), model.genome.settings.algorithm
    tolerance = 1e-6 if components.dropped.any() else 1e-9
    found = maximise(mixture, components.probabilities[None], algorithm=algorithm, start=start, tolerance=tolerance)
    converged = bool(found.converged[0] and not found.collapsed[0])
    return State(model, positions, components, mixture, found.parameters, float(found.loglik[0]), converged)


def climb_one(
    model: JointModel, positions: Floats, qtl: int, parameters: Parameters, detail: Detail, within: Floats | None = None
) -> tuple[float, float]:
    """The nearest maximum for one position with the effects held, and what it gains. `within` are two limits."""
    moving = MovingQtl(model, positions, qtl, detail)
    gap, markers, start = moving.gap_at(positions[qtl]), moving.chromosome.positions, float(positions[qtl])
    low, high = (gap.low, gap.high) if within is None else (max(gap.low, within[0]), min(gap.high, within[1]))
    if high <= low:
        return start, 0.0
    curve = gap.with_effects_held(moving.mixture.densities(parameters)[0])
    found = climb(
        curve,
        float(np.clip(start, low, high)),
        np.concatenate([[low], markers[(markers > low) & (markers < high)], [high]]),
    )
    before, after = curve(np.array([start, found]))
    return (found, float(after - before)) if after > before else (start, 0.0)


def refine(state: State, detail: Detail = FINE) -> Run[tuple[State, bool]]:
    """The state at the nearest maximum, and whether the positions settled. Yields each turn's state.

    The positions are found with coarse pruning, unless the model is small enough to need none.
    """
    model, exact = state.model, state.is_exact
    turn_detail, settled = detail if exact else COARSE, False
    for turn in range(_MOST_TURNS):
        positions, gained = state.positions.copy(), 0.0
        for qtl in range(len(positions)):
            yield Progress(0.5 * (1 - 0.5**turn), f"Refining the position of Q{qtl + 1}")
            positions[qtl], gain = climb_one(model, positions, qtl, state.parameters, turn_detail)
            gained += gain
        settled = gained < (_SETTLED if exact else 0.02)
        state = state_at(model, positions, detail if settled else turn_detail, state.parameters)
        yield Progress(0.5 * (1 - 0.5**turn), "Refining the positions", state)
        if settled:
            return state, True
    return state_at(model, state.positions, detail, state.parameters), False
