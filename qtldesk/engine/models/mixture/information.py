"""Louis's observed information (Kao and Zeng 1997, section 7.2).

    observed = sum_i E[-d2 l_i | y_i] - sum_i Var[d l_i | y_i],

where l_i is individual i's complete-data log likelihood. This form is exact away from the maximum too.
Parameters are ordered: positions, effects, covariates, variances.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.models.mixture.model import Mixture, Parameters

# About so many components are worked on at once.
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
    """For one position, from Q and its first two derivatives. Where Q is 0, so are they, as in the paper.

    (log Q)' = Q' / Q, and (log Q)'' = Q'' / Q - (Q' / Q)^2.
    """
    inverse = np.divide(1, prior, out=np.zeros_like(prior), where=prior > 1e-150).ravel()
    first = slope.ravel() * inverse
    second = bend.ravel() * inverse - first**2
    return PositionTerms(first[None], lambda posterior: np.array([[second @ posterior]]))


def louis_information(
    mixture: Mixture, prior: Floats, parameters: Parameters, positions: PositionTerms | None = None
) -> Information:
    """The information at one set of parameters, for one Q. Without `positions` they are taken as known."""
    posterior = mixture.posterior(prior[None], parameters)[0].ravel()
    owners, classes = mixture.components()
    slopes = np.empty((0, len(owners))) if positions is None else positions.slopes
    first = len(slopes)  # the place of the first parameter that is no position
    size = first + parameters.coefficients.shape[1] + parameters.variances.shape[1]
    complete = np.zeros((size, size))
    missing = np.zeros((size, size))
    # Positions enter only through Q, and the others only through the density, so no second derivative joins them.
    if positions is not None:
        complete[:first, :first] = -positions.curvature(posterior)

    for part in _whole_individuals(owners, posterior):
        weights = posterior[part]
        derivatives = mixture.derivatives(parameters, owners[part], classes[part], weights)
        complete[first:, first:] += derivatives.information
        scores = np.hstack([slopes[:, part].T, derivatives.scores])
        missing += cross_products(_less_their_expectations(scores, owners[part], weights), weights)
    return Information(complete, missing)


def _whole_individuals(owners: Ints, posterior: Floats) -> list[Ints]:
    """The possible components, sorted by individual, in parts that divide no individual. Parts bound the memory."""
    order = np.flatnonzero(posterior > 1e-200)
    order = order[np.argsort(owners[order], kind="stable")]
    cuts = np.unique(np.searchsorted(owners[order], owners[order[_CHUNK::_CHUNK]]))
    return np.split(order, cuts[cuts > 0])


def _less_their_expectations(scores: Floats, owners: Ints, posterior: Floats) -> Floats:
    """Each component's scores less their individual's posterior mean. `owners` is sorted."""
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    expected = np.add.reduceat(scores * posterior[:, None], firsts)
    return scores - np.repeat(expected, np.diff(firsts, append=len(owners)), axis=0)


def cross_products(vectors: Floats, weights: Floats) -> Floats:
    """The sum of w v v' over the rows."""
    rooted = vectors * np.sqrt(weights)[:, None]
    return rooted.T @ rooted
