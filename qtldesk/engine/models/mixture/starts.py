"""Trying several starting values, since a mixture's likelihood can have more than one maximum."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, m_step, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters

#: Log likelihoods closer than this belong to one maximum.
SAME_MAXIMUM = 1e-4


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
    """Climb at one position, whose `prior` is (genotypes, individuals), from each start."""
    start = starting_values(mixture, prior)
    if also is not None:
        start = Parameters(
            np.vstack([start.coefficients, also.coefficients]), np.vstack([start.variances, also.variances])
        )
    priors = np.broadcast_to(prior, (len(start.coefficients), *prior.shape))
    found = maximise(mixture, priors, algorithm=algorithm, start=start, tolerance=FIT_TOLERANCE)
    # An exact fit has an unbounded likelihood, so it wins only if the usual start leads there too.
    heights = np.where(found.collapsed & ~found.collapsed[0], -np.inf, found.loglik)
    best = int(np.argmax(heights >= heights.max() - 1e-7))
    lower = heights[found.converged & np.isfinite(heights) & (heights < heights[best] - SAME_MAXIMUM)]
    return Maximum(
        parameters=found.parameters[best : best + 1],
        loglik=float(found.loglik[best]),
        converged=bool(found.converged[best]),
        collapsed=bool(found.collapsed[best]),
        usual_loglik=float(found.loglik[0]),
        runner_up=float(lower.max()) if len(lower) else None,
    )


def starting_values(mixture: Mixture, prior: Floats) -> Parameters:
    """The M step weighted by Q; then each effect, and all together, moved a standard deviation either way."""
    usual = m_step(mixture, mixture.class_sums(prior[None]), None, "em", 1e-6 * float(mixture.y.var()))
    k = mixture.effect_count
    moves = np.eye(k) if k == 1 else np.vstack([np.eye(k)[:4], np.ones(k), (-1.0) ** np.arange(k)])
    spread = np.maximum(np.ptp(mixture.stacked_design, axis=0), 1e-12) / 2
    moves = np.vstack([np.zeros(k), moves, -moves]) * np.sqrt(usual.variances.mean()) / spread
    # The covariates take up what they can of each move, so that the start still fits the data.
    codes = np.concatenate([prior[:, part].T @ d for part, d in zip(mixture.members, mixture.design, strict=True)])
    taken_up = np.linalg.lstsq(mixture.covariates, codes @ moves.T)[0].T
    variances = np.vstack([usual.variances, np.repeat(usual.variances / 2, len(moves) - 1, axis=0)])
    return Parameters(usual.coefficients + np.hstack([moves, -taken_up]), variances)
