"""What a fit adds under an interacting covariate: each QTL's differences between groups or slopes, and their test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.dependence import Dependence
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.data.interacting import Split
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import consecutive_slices
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.model import Mixture, Parameters

_TOLERANCE = 1e-7
# A component that is less likely than this adds nothing to its individual's score.
_NEGLIGIBLE = 1e-6
# An inflation beyond this is worth a warning.
_UNEQUAL = 1.5


class Fitted(NamedTuple):
    """A mixture at its maximum. Its D has each QTL's effects in turn."""

    mixture: Mixture
    prior: Floats
    parameters: Parameters
    loglik: float


def with_dependence(
    result: FitResult, genome: GenomeModel, chromosomes: Sequence[Chromosome], fitted: Fitted
) -> FitResult:
    """Unchanged without an interacting covariate. `chromosomes` are those of the result's QTL."""
    splits = [split for split in map(genome.split, chromosomes) if split is not None]
    if genome.interacting is None or not result.converged:
        return result
    name = genome.interacting.name
    places = consecutive_slices([len(split.full.effects) for split in splits])
    covariances = _covariances(fitted)
    qtl = []
    warnings = []
    for number, (one, split, place) in enumerate(zip(result.qtl, splits, places, strict=True), 1):
        each, worst = _inflation(split, *(matrix[place, place] for matrix in covariances))
        contrasts = _contrasts(result, number, split, each)
        dependence = _test(genome, name, fitted, split, place, worst)
        qtl.append(replace(one, contrasts=contrasts, dependence=dependence))
        if each.size and each.mean() > _UNEQUAL:
            warnings.append(
                f"The trait's spread seems to change with {name}. The effects' standard errors assume one variance, "
                "and are too small where it is wide. Their differences or slopes, and the fit's own test, allow for it."
            )
    return replace(result, qtl=tuple(qtl), warnings=(*result.warnings, *dict.fromkeys(warnings)))


def _covariances(fitted: Fitted) -> tuple[Floats, Floats]:
    """The model's own, V, and the sandwich V (sum of s s') V, where s is an individual's score (White 1982)."""
    mixture, prior, parameters, _ = fitted
    model = np.linalg.pinv(louis_information(mixture, prior, parameters).observed, rtol=1e-9, hermitian=True)
    posterior = mixture.posterior(prior[None], parameters)[0].ravel()
    likely = posterior > _NEGLIGIBLE
    owners, classes = (places[likely] for places in mixture.components())
    by_component = mixture.derivatives(parameters, owners, classes, posterior[likely]).scores
    scores = np.zeros((len(mixture.y), len(model)))
    np.add.at(scores, owners, by_component * posterior[likely, None])
    small_sample = len(scores) / (len(scores) - len(model))
    return model, model @ scores.T @ scores @ model * small_sample


def _inflation(split: Split, model: Floats, sandwich: Floats) -> tuple[Floats, float]:
    """By what factor each contrast varies more than the model says, as when a small group has a wide spread; and the
    largest such factor of any combination of them. That, and not their mean, sets the far tail of the LRT.
    """
    if split.is_idle:
        return np.empty(0), 1.0
    rows = np.array(list(split.contrasts.values()))
    assumed = rows @ model @ rows.T
    found = rows @ sandwich @ rows.T
    each = np.diag(found) / np.maximum(np.diag(assumed), 1e-300)
    worst = np.linalg.eigvals(np.linalg.pinv(assumed, hermitian=True) @ found).real.max()
    return np.maximum(each, 1.0), max(float(worst), 1.0)


def _contrasts(result: FitResult, number: int, split: Split, inflations: Floats) -> tuple[Estimate, ...]:
    meanings = [parameter.meaning for parameter in result.parameters]
    own = np.array([meanings.index(Meaning.effect(number, effect)) for effect in split.full.effects])
    values = np.array([parameter.estimate for parameter in result.parameters], dtype=float)
    contrasts = []
    for (name, row), inflation in zip(split.contrasts.items(), inflations.tolist(), strict=True):
        used = own[row != 0]
        weights = row[row != 0]
        value = float(weights @ values[used])
        variance = inflation * float(weights @ result.covariance[np.ix_(used, used)] @ weights)
        contrasts.append(Estimate(name, None if np.isnan(value) else value, variance**0.5 if variance > 0 else None))
    return tuple(contrasts)


def _test(genome: GenomeModel, name: str, fitted: Fitted, split: Split, place: slice, inflation: float) -> Dependence:
    """A peak of the full curve is high partly by its interaction, so its p must allow for the whole search."""
    from scipy.linalg import block_diag
    from scipy.special import chdtrc

    if split.is_idle:
        return Dependence(name, 0.0, 0, 1.0, 1.0)
    mixture = fitted.mixture
    to_additive = block_diag(np.eye(place.start), split.to_additive, np.eye(mixture.effect_count - place.stop))
    additive = maximise(mixture.with_design(mixture.design @ to_additive), fitted.prior[None], tolerance=_TOLERANCE)
    lrt = max(2 * (fitted.loglik - float(additive.loglik[0])), 0.0)
    df = len(split.contrasts)
    pointwise = max(float(chdtrc(df, lrt / inflation)), 1e-300)
    return Dependence(name, lrt, df, pointwise, min(pointwise * _places_searched(genome), 1.0))


def _places_searched(genome: GenomeModel) -> float:
    """For Bonferroni's bound: each marker and each interval, but no more than one for each cM."""
    return sum(min(2 * len(one.positions), 1 + float(np.ptp(one.positions))) for one in genome.study.chromosomes)
