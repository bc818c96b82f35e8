"""Maximum likelihood for a block of mixture models, by EM. The mixture supplies the two steps."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters

#: How far a scan's log likelihood may be from its maximum, and a fit's.
SCAN_TOLERANCE = 1e-5
FIT_TOLERANCE = 1e-11
MAX_ITERATIONS = 4000

#: Added to the diagonal of an M step's equations for each individual, so that an empty class leaves them solvable.
RIDGE = 1e-13
# A gain below this is rounding, whatever the gain before it.
_NO_GAIN = 1e-10


@dataclass(frozen=True)
class Solution:
    """One entry for each problem of the block."""

    parameters: Parameters
    loglik: Floats
    iterations: Ints
    converged: Bools
    #: The model fits exactly, so its likelihood has no bound.
    collapsed: Bools


def maximise(
    mixture: Mixture,
    prior: Floats,
    *,
    algorithm: str = "em",
    start: Parameters | None = None,
    held: Bools | None = None,
    tolerance: float = SCAN_TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
) -> Solution:
    """Climb from `start`, or from an M step weighted by `prior`, which is (block, genotypes, individuals).

    `held` is (block, effects), true where an effect is held at zero. A problem leaves the block once it has settled.
    """
    current = start or mixture.m_step(mixture.class_sums(prior), held=held)
    block = len(prior)
    final = Parameters(current.coefficients.copy(), current.variances.copy())
    final_loglik = np.empty(block)
    iterations = np.zeros(block, dtype=np.intp)
    converged = np.zeros(block, dtype=bool)

    # Asked for in one piece, the memory is kept for the next block, where smaller pieces go back to the system.
    memory, scratch = np.empty((2, prior.size))
    prior = mixture.working_copy(prior, memory)  # its rows are moved
    active = np.arange(block)
    previous = np.full(block, -np.inf)
    previous_gain = np.full(block, np.inf)
    for iteration in range(max_iterations + 1):
        sums, loglik = mixture.expect(prior, current, scratch)
        gain = loglik - previous
        settled = has_settled(gain, previous_gain, tolerance)
        done = settled | (iteration == max_iterations)
        if done.any():
            where = active[done]
            final.coefficients[where] = current.coefficients[done]
            final.variances[where] = current.variances[done]
            final_loglik[where] = loglik[done]
            iterations[where] = iteration
            converged[where] = settled[done]
            if done.all():
                break
            going, prior = _without_the_done(prior, done)
            current = current[going]
            active = active[going]
            sums, loglik, gain = (array[going] for array in (sums, loglik, gain))
        previous = loglik
        previous_gain = gain
        current = mixture.m_step(sums, current, algorithm, None if held is None else held[active])
    return Solution(final, final_loglik, iterations, converged, mixture.has_collapsed(final))


def has_settled(gain: Floats, previous_gain: Floats, tolerance: float) -> Bools:
    """Whether the last gain, and the gains still to come at the present rate, are below the tolerance.

    Gains that shrink by the factor c leave gain * c / (1 - c) to come (Aitken).
    """
    with np.errstate(invalid="ignore"):
        small = (gain < tolerance) & (gain * gain <= tolerance * (previous_gain - gain))
    return small | (gain < min(tolerance, _NO_GAIN))


def _without_the_done(prior: Floats, done: Bools) -> tuple[Ints, Floats]:
    """The problems that go on, and their Q, made in place.

    The last problems move into the places of those that are done, so that few rows of Q are copied.
    """
    remaining = len(done) - int(done.sum())
    going = np.arange(remaining)
    vacant = np.flatnonzero(done[:remaining])
    going[vacant] = remaining + np.flatnonzero(~done[remaining:])
    prior[vacant] = prior[going[vacant]]
    return going, prior[:remaining]
