"""The variances at one position, with their standard errors or, on the boundary, their profile intervals."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, parameter_table
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import VariancePart
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, invert
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.models.relatives.likelihood import Evaluation, Stack, evaluate
from qtldesk.engine.models.relatives.maximising import LEAST_RESIDUAL, maximise
from qtldesk.engine.models.relatives.random_model import Fitted, RandomModel, Sharing

# The share of each variance by which it is moved, to find the slope of the gradient.
_NUDGE = 1e-4
# A share whose variance is smaller is certain but for rounding, since it is the only one above zero.
_CERTAIN = 1e-20

# The rest are shares of the trait's variance. A profile interval's end is first bracketed by one of these.
_BRACKETS = (0.125, 0.25, 0.5, 1.0, 2.0)
_LIMIT_TOLERANCE = 1e-5
# Along a profile, no other variance starts from less, so that V is safely a covariance matrix.
_LEAST_START = 0.02


@dataclass(frozen=True)
class Variances:
    parts: tuple[VariancePart, ...]
    #: The variances, then the mean and covariates, all in the trait's units.
    table: ParameterTable


def run_variances(model: RandomModel, here: Sharing, fitted: Fitted) -> Run[Variances]:
    """For the fit at one position."""
    yield Progress(0.8, "Finding standard errors")
    stacks = model.stacks(here.loci)
    theta = fitted.best.theta[0]
    on_bound = theta <= 2 * LEAST_RESIDUAL
    covariance = np.full((len(theta), len(theta)), np.nan)
    if fitted.converged[0]:
        covariance = _covariance(stacks, theta, free=~on_bound & _identifiable(model, here))

    reported = np.where(on_bound, 0.0, theta)
    meanings = _meanings(model, here)
    parts = []
    for k, meaning in enumerate(meanings):
        yield Progress(0.9, "Finding intervals")
        at_limit = _at_upper_limit(stacks, fitted.best, k) if on_bound[k] else None
        parts.append(_part(model, meaning, k, reported, covariance, at_limit))
    return Variances(tuple(parts), _table(model, meanings, reported, covariance, fitted.best))


def _meanings(model: RandomModel, here: Sharing) -> list[Meaning]:
    beyond = [Role.LEFT, Role.RIGHT] if here.beyond else []
    return [Meaning(Role.QTL_VARIANCE, qtl=(1,)), *(Meaning(role) for role in beyond + model.background)]


def _identifiable(model: RandomModel, here: Sharing) -> Bools:
    """By variance: false for a locus whose sharing is the polygenic relationship, as beyond a chromosome's end."""
    loci = [not np.allclose(sharing[0], model.relatives.expected) for sharing in here.loci]
    return np.append(loci, np.ones(len(model.background), dtype=bool))


def _covariance(stacks: list[Stack], theta: Floats, free: Bools) -> Floats:
    """The inverse of the observed information, from central differences of the exact gradient.

    Others than the `free` variances are treated as known, and have NaN.
    """
    nudges = np.diag(_NUDGE * theta)[free]
    gradients = evaluate(stacks, np.vstack([theta - nudges, theta + nudges])).gradient[:, free]
    below, above = np.split(gradients, 2)
    information = (below - above) / (2 * _NUDGE * theta[free, None])
    inverse = invert((information + information.T) / 2, undetermined=np.empty((len(nudges), 0)))
    covariance = np.full((len(theta), len(theta)), np.nan)
    if inverse is not None:
        covariance[np.ix_(free, free)] = inverse
    return covariance


def _at_upper_limit(stacks: list[Stack], best: Evaluation, k: int) -> Floats:
    """All the variances, where the 95% profile interval of number k ends. That one is zero at the maximum.

    With the others refitted, twice the fall in log L is there chi-square's 95% point. The fall's root is nearly
    straight, so the equation is solved on that scale.
    """
    from scipy.optimize import brentq  # slow to load, so it waits until a variance is zero
    from scipy.special import chdtri

    @cache
    def profile(variance: float) -> Evaluation:
        if variance == 0:
            return best
        start = np.maximum(best.theta, _LEAST_START)
        start[0, k] = variance
        return maximise(stacks, start, pinned=k)[0]

    def excess(variance: float) -> float:
        fall = 2 * float(best.loglik[0] - profile(variance).loglik[0])
        return math.sqrt(max(fall, 0)) - math.sqrt(chdtri(1, 0.05))

    low = 0.0
    for high in _BRACKETS:
        if excess(high) >= 0:
            return profile(brentq(excess, low, high, xtol=_LIMIT_TOLERANCE)).theta[0]
        low = high
    return profile(low).theta[0]


def _part(
    model: RandomModel, meaning: Meaning, k: int, theta: Floats, covariance: Floats, at_limit: Floats | None
) -> VariancePart:
    """Variance number k in the trait's units, and as a share of the trait's whole variance.

    The share theta_k / total gets its error by the delta method. Its derivative by theta_j is
    ((1 if j = k, else 0) - share) / total.
    """
    unit = model.regression.null_variance
    total = float(theta.sum())
    share = float(theta[k]) / total
    variance_se = share_se = limit = None
    if covariance[k, k] > 0:
        variance_se = math.sqrt(covariance[k, k]) * unit
        derivatives = (np.eye(len(theta))[k] - share) / total
        share_variance = float(derivatives @ np.nan_to_num(covariance) @ derivatives)
        if share_variance > _CERTAIN:
            share_se = math.sqrt(share_variance) * model.unexplained
    if at_limit is not None:
        limit = float(at_limit[k]) * unit, float(at_limit[k] / at_limit.sum()) * model.unexplained
    return VariancePart(
        variance=Estimate(meaning.name, float(theta[k]) * unit, variance_se, meaning),
        share=Estimate(meaning.name, share * model.unexplained, share_se, meaning),
        limit=limit,
    )


def _table(
    model: RandomModel, variances: list[Meaning], theta: Floats, covariance: Floats, best: Evaluation
) -> ParameterTable:
    """The variances, then the mean and covariates, whose errors are independent of theirs in large samples."""
    regression = model.regression
    count = len(theta)
    unit = regression.null_variance
    # The regression's own parameters are an unused effect, the columns and a variance.
    jacobian = regression.jacobian[1:-1, 1:-1]
    coefficients = regression.origin[1:-1] + jacobian @ best.beta[0]
    values = np.append(theta * unit, coefficients)
    whole = np.zeros((len(values), len(values)))
    whole[:count, :count] = covariance * unit**2
    whole[count:, count:] = jacobian @ np.linalg.inv(best.beta_information[0]) @ jacobian.T
    estimates = Estimates(values, whole, undetermined=np.empty((len(values), 0)))
    return parameter_table(variances, regression, [], estimates)
