"""Louis's observed information (Kao and Zeng 1997, section 7.2).

    observed = sum_i E[-d2 l_i | y_i] - sum_i Var[d l_i | y_i],

where l_i is individual i's complete-data log likelihood. This form is exact away from the maximum too.
Parameters are ordered: positions, effects, covariates, variances.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.model import Mixture, Parameters

_CHUNK = 20_000


@dataclass(frozen=True)
class Information:
    complete: Floats
    missing: Floats

    @property
    def observed(self) -> Floats:
        return self.complete - self.missing


@dataclass(frozen=True)
class PositionTerms:
    """The derivatives of log Q by the positions, over the mixture's components."""

    #: (positions, components).
    slopes: Floats
    #: From the posterior to the sum of the expected second derivatives, (positions, positions).
    curvature: Callable[[Floats], Floats]


def dense_position_terms(prior: Floats, slope: Floats, bend: Floats) -> PositionTerms:
    """For one position, from Q and its derivatives. Where Q is 0, so are they, as in the paper."""
    inverse = np.divide(1, prior, out=np.zeros_like(prior), where=prior > 1e-150).ravel()
    first = slope.ravel() * inverse
    return PositionTerms(first[None], lambda posterior: np.array([[(bend.ravel() * inverse - first**2) @ posterior]]))


def louis_information(
    mixture: Mixture, prior: Floats, parameters: Parameters, positions: PositionTerms | None = None
) -> Information:
    """The information at one set of parameters, for one Q. Without `positions` they are taken as known."""
    posterior = mixture.posterior(prior[None], parameters)[0].ravel()
    residuals, (owners, classes) = mixture.residuals(parameters).ravel(), mixture.components()
    slopes = np.empty((0, len(owners))) if positions is None else positions.slopes
    variances, variance_index = parameters.variances[0], mixture.variance_index()
    p, c, v = slice(len(slopes)), slice(len(slopes), -len(variances)), slice(-len(variances), None)
    size = len(slopes) + parameters.coefficients.shape[1] + len(variances)
    complete, missing = np.zeros((size, size)), np.zeros((size, size))
    if positions is not None:
        complete[p, p] = -positions.curvature(posterior)

    # Some whole individuals at a time, so that memory stays bounded.
    order = np.flatnonzero(posterior > 1e-200)
    order = order[np.argsort(owners[order], kind="stable")]
    cuts = np.unique(np.searchsorted(owners[order], owners[order[_CHUNK::_CHUNK]]))
    for part in np.split(order, cuts[cuts > 0]):
        who, weight, residual = owners[part], posterior[part], residuals[part]
        variance, which = variances[variance_index[part]], np.eye(len(variances))[variance_index[part]]
        precision = mixture.weights[who] / variance
        regressors = np.hstack([mixture.stacked_design[classes[part]], mixture.covariates[who]])
        standardised = precision * residual**2
        scores = np.hstack(
            [
                slopes[:, part].T,
                regressors * (precision * residual)[:, None],
                which * ((standardised - 1) / (2 * variance))[:, None],
            ]
        )
        firsts = np.flatnonzero(np.diff(who, prepend=-1))
        scores -= np.repeat(np.add.reduceat(scores * weight[:, None], firsts), np.diff(firsts, append=len(who)), axis=0)
        missing += _cross_products(scores, weight)
        complete[c, c] += _cross_products(regressors, weight * precision)
        complete[c, v] += regressors.T @ (which * (weight * precision * residual / variance)[:, None])
        complete[v, v] += np.diag((weight * (standardised - 0.5) / variance**2) @ which)
    complete[v, c] = complete[c, v].T
    return Information(complete, missing)


def _cross_products(vectors: Floats, weights: Floats) -> Floats:
    rooted = vectors * np.sqrt(weights)[:, None]
    return rooted.T @ rooted
