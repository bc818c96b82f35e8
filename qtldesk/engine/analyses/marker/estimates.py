"""From a point of the single-marker likelihood to what is reported, in the trait's units.

The parameters are ordered: r, the effects, the columns that were kept, and the variances.
"""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, parameter_table
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.uncertainty import (
    Estimates,
    invert,
    to_natural,
    undetermined_directions,
)
from qtldesk.engine.analyses.marker.likelihood import LARGEST, MarkerLikelihood, Point
from qtldesk.engine.analyses.marker.result import MarkerClass
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.mixture.information import dense_position_terms, louis_information


@dataclass(frozen=True)
class MarkerEstimates:
    table: ParameterTable
    #: At the covariates' averages.
    genotype_means: tuple[Estimate, ...]


def estimates_at(study: Study, likelihood: MarkerLikelihood, point: Point, *, with_errors: bool) -> MarkerEstimates:
    regression = likelihood.regression
    estimates = _in_natural_units(likelihood, point, with_errors=with_errors)

    first = [Meaning(Role.RECOMBINATION), *(Meaning.effect(1, effect) for effect in likelihood.effects)]
    owners = likelihood.cross.genotypes if likelihood.unequal else ("",)
    variances = [Meaning(Role.RESIDUAL, of=genotype) for genotype in owners]

    averages = regression.columns.values[:, regression.kept].mean(axis=0)
    means = []
    for genotype, codes in zip(likelihood.cross.genotypes, likelihood.mixture.design[0], strict=True):
        contrast = np.concatenate([[0], codes, averages, np.zeros(len(variances))])
        means.append(estimates.of(study.with_parents(genotype), contrast))
    return MarkerEstimates(parameter_table(first, regression, variances, estimates), tuple(means))


def _in_natural_units(likelihood: MarkerLikelihood, point: Point, *, with_errors: bool) -> Estimates:
    # The regression knows of no r, and of only one variance.
    regression = likelihood.regression
    variances = point.parameters.variances[0]
    with_one_variance = replace(point.parameters, variances=variances[None, :1])
    coefficients = regression.natural(with_one_variance)[0, :-1]
    values = np.concatenate([[point.r], coefficients, variances * regression.null_variance])
    jacobian = np.diag([1.0] * (1 + len(coefficients)) + [regression.null_variance] * len(variances))
    jacobian[1 : -len(variances), 1 : -len(variances)] = regression.jacobian[:-1, :-1]

    prior = likelihood.prior(np.array([point.r]))[0]
    directions = undetermined_directions(likelihood.mixture, prior, point.parameters)
    undetermined = np.pad(directions, ((1, len(variances)), (0, 0)))
    covariance = _covariance(likelihood, point, undetermined) if with_errors else None
    return to_natural(values, covariance, undetermined, jacobian)


def _covariance(likelihood: MarkerLikelihood, point: Point, undetermined: Floats) -> Floats | None:
    """From Louis's information, with r in the place of a position.

    A parameter on its boundary has no standard error, and the others treat it as known.
    """
    prior, slope, bend = likelihood.derivatives(point.r)
    terms = dense_position_terms(prior, slope, bend)
    information = louis_information(likelihood.mixture, prior, point.parameters, terms).observed
    free = np.ones(len(information), dtype=bool)
    free[0] = 0 < point.r < LARGEST
    first_variance = len(free) - point.parameters.variances.shape[1]
    free[[first_variance + genotype for genotype in likelihood.floored(point)]] = False
    inverse = invert(information[np.ix_(free, free)], undetermined[free])
    if inverse is None:
        return None
    covariance = np.full_like(information, np.nan)
    covariance[np.ix_(free, free)] = inverse
    return covariance


def variance_explained(likelihood: MarkerLikelihood, point: Point) -> float:
    """The fall in residual variance, as a share of the trait's. Unequal ones count by their genotypes' frequencies."""
    regression = likelihood.regression
    frequencies = likelihood.prior(np.array([point.r]))[0].mean(axis=1)
    residual = np.average(point.parameters.variances[0], weights=frequencies if likelihood.unequal else None)
    return max(0.0, float(1 - residual) * regression.null_variance / regression.total_variance)


def marker_classes(study: Study, likelihood: MarkerLikelihood, point: Point) -> tuple[MarkerClass, ...]:
    """With the covariates' effects taken out, about their average."""
    regression = likelihood.regression
    prior = likelihood.prior(np.array([point.r]))[0]
    genetic = likelihood.mixture.genetic_values(point.parameters.coefficients)[0, 0] * regression.scale
    # Any genotype's residuals, with its value put back, are the trait less the covariates.
    adjusted = likelihood.mixture.residuals(point.parameters)[0, 0] * regression.scale + genetic[0]
    shift = regression.y.mean() - adjusted.mean()
    deviations = np.sqrt(point.parameters.variances[0]) * regression.scale
    classes = []
    for call in np.unique(likelihood.calls).tolist():
        members = likelihood.calls == call
        classes.append(
            MarkerClass(
                name=study.call_text(call),
                values=adjusted[members] + shift,
                weights=prior[:, members].mean(axis=1),
                means=genetic + shift,
                deviations=np.broadcast_to(deviations, genetic.shape),
            )
        )
    return tuple(classes)
