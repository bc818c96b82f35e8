"""EM from the estimates at a nearby position, which saves most of its iterations."""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS, Solution, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters


def maximise_from(
    start: Parameters | None,
    mixture: Mixture,
    prior: Floats,
    *,
    algorithm: str,
    tolerance: float,
    max_iterations: int = MAX_ITERATIONS,
) -> Solution:
    """`start` is a block of one, for all problems of the `prior`.

    EM cannot leave a fitted value at its limit, such as a probability of 0: the individuals who would pull it back get
    no posterior weight there. So beside such a start a scan's own is tried too, and the higher maximum is kept.
    """

    def climbed(first: Parameters | None) -> Solution:
        return maximise(
            mixture, prior, algorithm=algorithm, start=first, tolerance=tolerance, max_iterations=max_iterations
        )

    if start is None:
        return climbed(None)
    warm = climbed(start.repeated(len(prior)))
    if not mixture.is_saturated(start, *mixture.components()).any():
        return warm
    return _higher(warm, climbed(None))


def _higher(first: Solution, second: Solution) -> Solution:
    """Problem by problem."""
    count = len(first.loglik)
    chosen = np.arange(count) + np.where(second.loglik > first.loglik, count, 0)
    return Solution(
        parameters=Parameters.stacked([first.parameters, second.parameters])[chosen],
        loglik=np.append(first.loglik, second.loglik)[chosen],
        iterations=np.append(first.iterations, second.iterations)[chosen],
        converged=np.append(first.converged, second.converged)[chosen],
        collapsed=np.append(first.collapsed, second.collapsed)[chosen],
    )
