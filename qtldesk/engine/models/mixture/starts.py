"""Trying several starting values, since a mixture's likelihood can have more than one maximum."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters

#: Log likelihoods closer than this belong to one maximum.
SAME_MAXIMUM = 1e-4
# Of starts that end as close as this the first is taken, so that the choice does not hang on rounding.
_TIED = 1e-7


@dataclass(frozen=True)
class Maximum:
    """The best of several climbs. `parameters` is a block of one."""

    parameters: Parameters
    loglik: float
    converged: bool
    collapsed: bool
    #: The log likelihood from the start that a scan uses.
    usual_loglik: float
    #: The best of the other maxima that were found.
    runner_up: float | None


def best_maximum(mixture: Mixture, prior: Floats, algorithm: str, also: Parameters | None = None) -> Maximum:
    """Climb at one position, whose `prior` is (genotypes, individuals), from the mixture's starts and from `also`."""
    start = mixture.starts(prior)
    if also is not None:
        start = Parameters.stacked([start, also])
    priors = np.broadcast_to(prior, (len(start.coefficients), *prior.shape))
    found = maximise(mixture, priors, algorithm=algorithm, start=start, tolerance=FIT_TOLERANCE)
    # An exact fit has an unbounded likelihood, so it wins only if the usual start leads there too.
    heights = np.where(found.collapsed & ~found.collapsed[0], -np.inf, found.loglik)
    best = int(np.argmax(heights >= heights.max() - _TIED))
    is_lower = found.converged & np.isfinite(heights) & (heights < heights[best] - SAME_MAXIMUM)
    return Maximum(
        parameters=found.parameters[best : best + 1],
        loglik=float(found.loglik[best]),
        converged=bool(found.converged[best]),
        collapsed=bool(found.collapsed[best]),
        usual_loglik=float(found.loglik[0]),
        runner_up=float(heights[is_lower].max()) if is_lower.any() else None,
    )
