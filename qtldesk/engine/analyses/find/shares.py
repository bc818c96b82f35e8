"""What each of a trait's QTL explains: the variance explained by all of them, less that explained by the others.

The terms' shares in a fit add up to the whole, but between linked QTL that oppose each other they can be zero or
negative for a QTL that matters greatly. These shares never are, and in return they do not add up.
"""

import numpy as np

from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.models.mixture.em import maximise

# EM's, in log likelihood.
_TOLERANCE = 1e-4


def shares_lost(state: State) -> list[float]:
    """Each QTL is left out in turn, and the others' effects are fitted again at the same positions."""
    mixture = state.mixture
    regression = state.model.regression
    together = regression.explained(mixture, state.prior, state.parameters)
    if len(state.positions) == 1:
        return [together]
    shares = []
    for qtl in range(len(state.positions)):
        held = np.tile(state.model.terms.involving(qtl), mixture.predictor_count)
        without = maximise(mixture, state.prior[None], held=held[None], tolerance=_TOLERANCE)
        shares.append(max(together - regression.explained(mixture, state.prior, without.parameters), 0.0))
    return shares
