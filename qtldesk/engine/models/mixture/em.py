"""Maximum likelihood for the mixture model, by EM or ECM (Emrich and Urfer 1999, section 3).

EM solves the normal equations for the effects and covariates together. ECM updates one effect at a time,
then the covariates. Both end each iteration with the variance, and neither can lower the likelihood.
"""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters

ALGORITHMS = ("em", "ecm")

#: How far a scan's log likelihood may be from its maximum, and a fit's.
SCAN_TOLERANCE = 1e-5
FIT_TOLERANCE = 1e-11
MAX_ITERATIONS = 4000

#: As a share of the trait's variance. A mixture that fits exactly has an unbounded likelihood.
VARIANCE_FLOOR = 1e-9

# Per individual. It keeps the equations solvable when a genotype class is empty.
RIDGE = 1e-13
# So that the products of a model with thousands of classes stay in the cache.
_CLASSES_AT_ONCE = 512


@dataclass(frozen=True)
class Solution:
    """One entry for each problem of the block."""

    parameters: Parameters
    loglik: Floats
    iterations: Ints
    converged: Bools
    #: The variance reached its floor.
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

    `held` is (block, effects), true where an effect is held at zero.
    """
    floor = VARIANCE_FLOOR * float(mixture.y.var())
    current = start or m_step(mixture, mixture.class_sums(prior), None, "em", floor, held)
    block = len(prior)
    final = Parameters(current.coefficients.copy(), current.variances.copy())
    final_loglik = np.empty(block)
    iterations = np.zeros(block, dtype=np.intp)
    converged = np.zeros(block, dtype=bool)

    prior, scratch = np.array(prior, order="C"), np.empty(prior.size)
    active = np.arange(block)
    previous = np.full(block, -np.inf)
    previous_gain = np.full(block, np.inf)
    for iteration in range(max_iterations + 1):
        sums, loglik = mixture.expect(prior, current, scratch)
        gain = loglik - previous
        settled = has_settled(gain, previous_gain, tolerance)
        done = settled if iteration < max_iterations else np.ones_like(settled)
        if done.any():
            where = active[done]
            final.coefficients[where] = current.coefficients[done]
            final.variances[where] = current.variances[done]
            final_loglik[where], iterations[where], converged[where] = loglik[done], iteration, settled[done]
            if done.all():
                break
            # The last problems move into the places of those that are done, so few rows of Q are copied.
            going = np.arange(len(done) - int(done.sum()))
            places = np.flatnonzero(done[: len(going)])
            going[places] = len(going) + np.flatnonzero(~done[len(going) :])
            prior[places] = prior[going[places]]
            active, prior, current = active[going], prior[: len(going)], current[going]
            sums, loglik, gain = sums[going], loglik[going], gain[going]
        previous, previous_gain = loglik, gain
        current = m_step(mixture, sums, current, algorithm, floor, None if held is None else held[active])
    return Solution(final, final_loglik, iterations, converged, final.variances.min(axis=1) <= floor)


def has_settled(gain: Floats, previous_gain: Floats, tolerance: float) -> Bools:
    """Whether the last gain, and the gains still to come at the present rate, are below the tolerance.

    Gains that shrink by the factor c leave gain * c / (1 - c) to come (Aitken).
    """
    with np.errstate(invalid="ignore"):
        small = (gain < tolerance) & (gain * gain <= tolerance * (previous_gain - gain))
    return small | (gain < min(tolerance, 1e-10))


def m_step(
    mixture: Mixture,
    sums: Floats,
    current: Parameters | None,
    algorithm: str,
    floor: float = 0.0,
    held: Bools | None = None,
) -> Parameters:
    """New parameters from the E step's class sums."""
    matrix, right = _normal_equations(mixture, sums, current)
    k = mixture.effect_count
    if held is not None:
        problem, effect = np.nonzero(held)
        matrix[problem, effect], matrix[problem, :, effect], right[problem, effect] = 0, 0, 0
        matrix[problem, effect, effect] = 1
    if algorithm == "em" or current is None:
        coefficients = np.linalg.solve(matrix, right[..., None])[..., 0]
    else:
        coefficients = current.coefficients.copy()
        for part in [*(slice(j, j + 1) for j in range(k)), slice(k, None)]:
            shortfall = right[:, part, None] - matrix[:, part] @ coefficients[..., None]
            coefficients[:, part] += np.linalg.solve(matrix[:, part, part], shortfall)[..., 0]
    return Parameters(coefficients, np.maximum(mixture.new_variances(sums, coefficients), floor))


def _normal_equations(mixture: Mixture, sums: Floats, current: Parameters | None) -> tuple[Floats, Floats]:
    """Emrich and Urfer's A and b: (block, p, p) and (block, p), for p effects and covariates."""
    sums, gram = mixture.weighted(sums, current)
    design, k = mixture.stacked_design, mixture.effect_count
    flat = sums.reshape(len(sums), len(design), -1)
    by_effect = design.T @ flat
    size = k + flat.shape[2] - 2
    matrix, right = np.empty((len(sums), size, size)), np.empty((len(sums), size))
    matrix[:, :k, :k] = RIDGE * len(mixture.y) * np.eye(k)
    for start in range(0, len(design), _CLASSES_AT_ONCE):
        part = slice(start, start + _CLASSES_AT_ONCE)
        matrix[:, :k, :k] += (design[part].T * np.ascontiguousarray(flat[:, None, part, 0])) @ design[part]
    matrix[:, :k, k:] = by_effect[:, :, 2:]
    matrix[:, k:, :k] = by_effect[:, :, 2:].transpose(0, 2, 1)
    matrix[:, k:, k:] = gram[..., 2:, 2:]
    right[:, :k], right[:, k:] = by_effect[:, :, 1], gram[..., 1, 2:]
    return matrix, right
