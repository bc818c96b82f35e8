"""Maximum likelihood for the variances, none of which may be negative, by the average-information algorithm.

Xu and Atchley (1995) absorb the total variance (equations 10 and 11), and search over the heritabilities with the
simplex method. That has the same maximum. Newton steps reach it in a few evaluations, and can be taken for a block of
problems at once. SciPy's bounded optimisers take one problem at a time, and a threshold has thousands.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.models.relatives.likelihood import Evaluation, Stack, evaluate

#: The residual variance, which comes last, stays above this share of the trait's variance.
LEAST_RESIDUAL = 1e-7
#: How far a scan's log likelihood may be from its maximum.
SCAN_TOLERANCE = 1e-5

_MOST_STEPS = 200
# Where so small a part of the step still leads downhill, only rounding is left.
_LEAST_REACH = 1e-6
# As a share of the information. It keeps the step finite when two variances cannot be told apart.
_RIDGE = 1e-9


def maximise(
    stacks: Sequence[Stack], start: Floats, pinned: int | None = None, tolerance: float = SCAN_TOLERANCE
) -> tuple[Evaluation, Bools]:
    """The maxima, and which were reached, from `start`, (block, variances). The variance `pinned` stays at its start.

    Each problem takes the share `reach` of its step, which shrinks after a fall and grows back after a gain.
    """
    best = evaluate(stacks, start)
    active = np.arange(len(start))
    reach = np.ones(len(start))
    for _ in range(_MOST_STEPS):
        step, gain = _best_step(best.theta[active], best.gradient[active], best.information[active], pinned)
        going = (gain > tolerance) & (reach[active] > _LEAST_REACH)
        active = active[going]
        if not len(active):
            break
        own = stacks if len(active) == len(start) else [stack.only(active) for stack in stacks]
        trial = evaluate(own, np.maximum(best.theta[active] + reach[active, None] * step[going], 0))
        better = trial.loglik > best.loglik[active]
        best.take_from(trial, active, better)
        reach[active] = np.where(better, np.minimum(2 * reach[active], 1), reach[active] / 3)
    converged = np.isfinite(best.loglik)
    converged[active] = False
    return best, converged


def _best_step(theta: Floats, gradient: Floats, information: Floats, pinned: int | None) -> tuple[Floats, Floats]:
    """The step s that keeps within the bounds and has the highest expected gain g's - s'I s / 2, and that gain.

    At that maximum each variance either lies on its bound, or is free and has its row of I s = g. There are at most
    six variances, so every such choice is solved, and the best that breaks no bound is taken.
    """
    count = theta.shape[1]
    choices = [choice for choice in product((False, True), repeat=count) if pinned is None or choice[pinned]]
    on_bound = np.array(choices)
    to_bound = np.append(np.zeros(count - 1), LEAST_RESIDUAL) - theta
    if pinned is not None:
        to_bound[:, pinned] = 0
    ridge = _RIDGE * (1 + np.einsum("bii->b", information))
    information = information + ridge[:, None, None] * np.eye(count)

    # From here arrays are (block, choices, variances).
    to_bound = to_bound[:, None]
    matrix = np.where(on_bound[:, :, None], np.eye(count), information[:, None])
    right_side = np.where(on_bound, to_bound, gradient[:, None])
    steps = np.linalg.solve(matrix, right_side[..., None])[..., 0]
    steps = np.where(on_bound, to_bound, steps)  # exactly, or rounding would break the bound
    gains = ((gradient[:, None] - 0.5 * steps @ information) * steps).sum(axis=2)
    gains[(steps < to_bound).any(axis=2)] = -np.inf
    chosen = np.arange(len(theta)), gains.argmax(axis=1)
    return steps[chosen], gains[chosen]
