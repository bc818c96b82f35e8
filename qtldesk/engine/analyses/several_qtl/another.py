"""The scan for one more QTL, given those of a model. Their positions stay, and their effects are fitted anew."""

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.components import COARSE
from qtldesk.engine.analyses.several_qtl.joint import JointModel
from qtldesk.engine.analyses.several_qtl.moving import MovingQtl
from qtldesk.engine.analyses.several_qtl.profiles import bare_curve, grid_in
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study

# In cM. The curve only shows where to put a QTL, which a fit then refines.
_FINEST_STEP = 2.0
_TOLERANCE = 1e-3
_MESSAGE = "Looking for another QTL"


def run_another(study: Study, settings: FitSettings, partner: int | None) -> Run[list[Curve]]:
    yield Progress(0, _MESSAGE)
    state = first_state(study, settings)
    return (yield from scan_for_another(state, max(settings.step, _FINEST_STEP), partner))


def scan_for_another(state: State, step: float, partner: int | None = None) -> Run[list[Curve]]:
    """The LRT for adding one QTL anywhere, alone or with its interaction with QTL number `partner`.

    Yields each chromosome's curve.
    """
    model = state.model
    new_qtl = len(state.positions)
    interactions = list(model.interactions)
    if partner:
        interactions.append(Interaction((partner, new_qtl + 1)))

    chromosomes = model.genome.study.chromosomes
    curves = []
    refusal = None
    for done, chromosome in enumerate(chromosomes):
        try:
            wider = JointModel(model.genome, [*model.chromosomes, chromosome], interactions, model.chains)
        except InputError as error:  # X may need more parameters than the sample can support
            refusal = error
            continue
        moving = MovingQtl(wider, np.append(state.positions, np.nan), new_qtl, COARSE)
        progress = Progress(done / len(chromosomes), f"{_MESSAGE} on chromosome {chromosome.name}")
        curve = yield from _along_the_chromosome(moving, step, progress)
        if curve is not None:
            curves.append(curve)
            yield Progress((done + 1) / len(chromosomes), _MESSAGE, curve)
    if refusal is not None and not curves:
        raise refusal
    return curves


def _along_the_chromosome(moving: MovingQtl, step: float, progress: Progress) -> Run[Curve | None]:
    """None if the QTL that are there already leave no room."""
    positions = []
    lrt = []
    without = None
    for gap in moving.gaps():
        grid = grid_in(moving, gap, step)
        for start in range(0, len(grid), moving.block):
            yield progress
            if without is None:
                without = moving.loglik_without(gap)
            block = grid[start : start + moving.block]
            positions.append(block)
            lrt.append(2 * (moving.fit(gap, block, None, _TOLERANCE).loglik - without))
    if not positions:
        return None
    return bare_curve(moving.chromosome.name, np.concatenate(positions), np.concatenate(lrt))
