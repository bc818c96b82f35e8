"""Tests of some terms given all the others: LRT = 2 (ln L - ln L with those terms at zero). The positions stay."""

from itertools import combinations

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import COARSE
from qtldesk.engine.analyses.several_qtl.state import State, first_state, state_at
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.mixture.em import maximise

# Tests times components that are fitted at once.
_BLOCK_CELLS = 100_000
# EM's, in log likelihood.
_EXACT_TOLERANCE = 1e-6
_PRUNED_TOLERANCE = 1e-3


def lrt_lost(state: State, held: Bools) -> Run[Floats]:
    """For each row of `held`, (tests, terms). It is negative where the smaller model climbs a higher maximum."""
    if not state.is_exact:
        state = state_at(state.model, state.positions, COARSE, state.parameters)
    tolerance = _EXACT_TOLERANCE if state.is_exact else _PRUNED_TOLERANCE
    block = max(1, _BLOCK_CELLS // len(state.prior))
    lost = []
    for start in range(0, len(held), block):
        yield Progress(0.6, "Testing each term")
        part = held[start : start + block]
        prior = np.broadcast_to(state.prior, (len(part), len(state.prior)))
        smaller = maximise(state.mixture, prior, held=part, tolerance=tolerance)
        lost.append(2 * (state.loglik - smaller.loglik))
    return np.concatenate(lost)


def drop_tests(state: State, held: Bools) -> Run[Floats]:
    """`lrt_lost`, but never below zero."""
    lost = yield from lrt_lost(state, held)
    return np.maximum(lost, 0)


def interaction_tests(study: Study, settings: FitSettings) -> Run[dict[tuple[int, int], float]]:
    """For each pair of QTL, by their numbers, the LRT of all its epistasis given the rest of the model."""
    genome = GenomeModel(study, settings.model)
    pairs = list(combinations(range(1, len(settings.qtl) + 1), 2))
    tests = {}
    for done, pair in enumerate(pairs):
        yield Progress(done / len(pairs), f"Testing Q{pair[0]} × Q{pair[1]}")
        try:
            state = first_state(study, settings.with_interaction(pair, ()), genome)
        except InputError:  # too large a model for this sample
            continue
        held = state.model.terms.of_interaction(pair)
        (lrt,) = yield from drop_tests(state, held[None])
        tests[pair] = float(lrt)
    return tests
