"""The three information matrices of Kao and Zeng (1997, section 7.2), and the standard errors that they give."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.analyses.estimates.uncertainty import invert, to_natural
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.information import Information, dense_position_terms, louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.mixture.starts import SAME_MAXIMUM

POSITION = "position"


@dataclass(frozen=True, eq=False)
class Matrices:
    """In the units that are reported. The position comes first, unless it is on a marker, where Q has a kink."""

    names: tuple[str, ...]
    information: Information


@dataclass(frozen=True)
class ParameterErrors:
    """None stands where there is no number."""

    name: str
    estimate: float
    #: From the complete information, as if every QTL genotype had been seen.
    if_known: float | None
    #: From the observed information.
    se: float | None

    @property
    def share_missing(self) -> float | None:
        """The share of the precision, 1 / SE^2, that is lost by not seeing the genotypes."""
        if self.if_known is None or self.se is None:
            return None
        return max(0.0, 1 - (self.if_known / self.se) ** 2)


def matrices_at(case: Case, parameters: Parameters) -> Matrices:
    """If K takes a change of the reported parameters to the mixture's, an information I becomes K' I K."""
    with_position = case.marker is None
    found = _information(case, parameters, with_position=with_position)
    to_mixture = np.linalg.inv(_jacobian(case, with_position=with_position))
    complete = to_mixture.T @ found.complete @ to_mixture
    missing = to_mixture.T @ found.missing @ to_mixture
    names = (POSITION, *case.names) if with_position else case.names
    return Matrices(names, Information(complete, missing))


def errors_at(case: Case, parameters: Parameters) -> list[ParameterErrors]:
    """Empty if the parameters are at no maximum.

    As in a fit, the position is among them if it is a peak between markers, and the curve bends down there.
    """
    is_best = case.loglik(parameters) > case.loglik(case.best.maximum.parameters) - SAME_MAXIMUM
    if case.is_peak and is_best and case.marker is None:
        errors = _errors(case, parameters, with_position=True)
        if errors:
            return errors
    return _errors(case, parameters, with_position=False)


def _errors(case: Case, parameters: Parameters, *, with_position: bool) -> list[ParameterErrors]:
    information = _information(case, parameters, with_position=with_position)
    point = replace(case.best, maximum=replace(case.best.maximum, parameters=parameters))
    undetermined = point.undetermined(int(with_position))
    covariance = invert(information.observed, undetermined)
    if covariance is None:
        return []
    names = case.names
    values = case.estimates(parameters)
    if with_position:
        names = (POSITION, *names)
        values = np.append(case.position, values)
    jacobian = _jacobian(case, with_position=with_position)
    observed = to_natural(values, covariance, undetermined, jacobian)
    complete = to_natural(values, invert(information.complete, undetermined), undetermined, jacobian)
    return [
        ParameterErrors(name, float(value), complete.of(name, unit).se, observed.of(name, unit).se)
        for name, value, unit in zip(names, values, np.eye(len(names)), strict=True)
    ]


def _information(case: Case, parameters: Parameters, *, with_position: bool) -> Information:
    terms = None
    if with_position:
        terms = dense_position_terms(*case.likelihood.probabilities.derivatives(case.position))
    return louis_information(case.regression.mixture, case.prior, parameters, terms)


def _jacobian(case: Case, *, with_position: bool) -> Floats:
    """From the mixture's units to those that are reported. The position is in cM in both."""
    if not with_position:
        return case.regression.jacobian
    jacobian = np.pad(case.regression.jacobian, (1, 0))
    jacobian[0, 0] = 1
    return jacobian
