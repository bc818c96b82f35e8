"""The recombination fraction from one marker to a QTL, with the QTL's effects, by likelihood and by moments."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import parameter_table
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import invert, to_natural, undetermined_directions
from qtldesk.engine.analyses.marker.likelihood import LEAST_VARIANCE, MarkerLikelihood
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.options import option
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, MAX_ITERATIONS
from qtldesk.engine.models.mixture.information import dense_position_terms, louis_information
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.engine.models.normal.unequal import UnequalMixture
from qtldesk.engine.models.trait_model import TraitModel

#: At one half the marker says nothing, and the moment equations have no solution.
LARGEST = 0.49
_CHI_SQUARE_95 = 3.841459


@dataclass(frozen=True, kw_only=True)
class MarkerSettings:
    model: TraitModel
    marker: str = option(label="Marker", help="the marker's name", metavar="M")
    unequal_variances: bool = option(
        False, label="One variance for each QTL genotype", help="a variance for each QTL genotype"
    )
    #: Report the moment solution in place of the maximum of the likelihood.
    moments: bool = option(False, label="Moments", help="report the moment solution")

    def __post_init__(self) -> None:
        if self.model.is_composite:
            raise InputError("The single-marker analysis takes no cofactors.")


@dataclass(frozen=True, eq=False)
class MarkerClass:
    """The trait values with one call, and the fitted mixture for them: a weight, mean and SD for each QTL genotype."""

    name: str
    values: Floats
    weights: Floats
    means: Floats
    deviations: Floats

    def densities(self, x: Floats) -> Floats:
        """(QTL genotypes, len(x))."""
        z = (x - self.means[:, None]) / self.deviations[:, None]
        return (self.weights / self.deviations / np.sqrt(2 * np.pi))[:, None] * np.exp(-0.5 * z**2)


@dataclass(frozen=True, eq=False)
class MarkerResult:
    """`fit` has no QTL positions. Its parameters start with r."""

    settings: MarkerSettings
    fit: FitResult
    genotype_means: tuple[Estimate, ...]
    #: The moment solution's parameters and genotype means, by name; empty if there is none.
    moments: dict[str, float]
    #: The likelihood profile as LOD, its 95% interval, and the LOD at that interval's edge.
    fractions: Floats
    profile: Floats
    interval: tuple[float, float]
    cut: float
    classes: tuple[MarkerClass, ...]
    #: The QTL genotypes' names and calls.
    genotypes: tuple[tuple[str, int], ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.fit.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.fit.to_dict() | {
            "settings": to_json(self.settings),
            "interval": list(self.interval),
            "genotype_means": [mean.to_dict() for mean in self.genotype_means],
            "moments": self.moments or None,
        }


def run_marker(study: Study, settings: MarkerSettings) -> Run[MarkerResult]:
    message = f"Estimating linkage to {settings.marker}"
    yield Progress(0, message)
    likelihood = MarkerLikelihood(study, settings.model, settings.marker)
    grid = np.linspace(0, LARGEST, 50)
    found = likelihood.profile(grid)
    if settings.unequal_variances:
        yield Progress(0.2, message)
        likelihood.allow_unequal_variances(float(found.parameters.variances[found.loglik.argmax(), 0]))
        found = likelihood.profile(grid)
    heights, points, best = found.loglik, grid, int(found.loglik.argmax())
    for _ in range(3):
        yield Progress(0.6, message)
        points = np.unique(
            np.append(np.linspace(points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)], 13), points[best])
        )
        found = likelihood.fit(points, FIT_TOLERANCE, MAX_ITERATIONS, found.parameters[best : best + 1])
        best = int(found.loglik.argmax())
    r, parameters, loglik = float(points[best]), found.parameters[best : best + 1], float(found.loglik[best])
    converged = bool(found.converged[best] and not found.collapsed[best])
    fractions, heights = (
        np.insert(grid, np.searchsorted(grid, r), r),
        np.insert(heights, np.searchsorted(grid, r), loglik),
    )
    interval = _profile_interval(fractions, heights)

    by_moments = _moment_estimate(likelihood)
    doubts = _doubts(likelihood, r, parameters, converged, interval)
    shape, whole = likelihood.regression.lrt(np.array([heights[-1], loglik])) / LRT_PER_LOD
    if shape > 3:
        doubts.append(
            f"The trait is far from normal: a QTL that is all but unlinked to this marker has LOD {shape:.2f} already. "
            f"Only the remaining {whole - shape:.2f} is evidence of linkage."
        )
    cut = float(likelihood.regression.lrt(np.array(loglik - _CHI_SQUARE_95 / 2))) / LRT_PER_LOD
    if by_moments is None:
        reason = "There is no moment solution: it needs every marker genotype, all effects and no covariates."
        if settings.moments:
            raise InputError(reason)
        doubts.append(reason)
    elif settings.moments:
        r, parameters, loglik = by_moments
        doubts = [
            "These are the moment estimates, which have no standard errors and are less accurate than the likelihood's."
        ]
    table, matrix, means = _estimates(study, likelihood, r, parameters, with_errors=converged and not settings.moments)
    if converged and not settings.moments and table[-1].se is None and not doubts:
        doubts.append("The likelihood is flat in some direction, so there are no standard errors.")
    regression = likelihood.regression
    within = (
        float(parameters.variances[0] @ likelihood.prior(np.array([r]))[0].mean(axis=1))
        if likelihood.unequal
        else float(parameters.variances[0, 0])
    )
    r2 = max(0.0, (1 - within) * regression.null_variance / float(regression.y.var()))
    if r2 < 0.15:
        doubts.append(
            "The QTL is weak, and weak QTL bias r: towards 0 when linkage is loose, which also shrinks the effects."
        )
    fit = FitResult(
        settings=FitSettings(model=settings.model, qtl=()),
        n=len(regression.y),
        loglik=regression.natural_loglik(loglik),
        lrt=float(regression.lrt(np.array(loglik))),
        r2=r2,
        converged=converged or settings.moments,
        parameters=tuple(table),
        covariance=matrix,
        qtl=(),
        warnings=(*doubts, *likelihood.warnings),
    )
    moments = {}
    if by_moments is not None:
        own, _, own_means = _estimates(study, likelihood, *by_moments[:2], with_errors=False)
        moments = {one.name: one.estimate for one in (*own, *own_means) if one.estimate is not None}
    genotypes = tuple(zip(map(study.with_parents, likelihood.cross.genotypes), likelihood.cross.bits, strict=True))
    profile = regression.lrt(heights) / LRT_PER_LOD
    return MarkerResult(
        settings,
        fit,
        means,
        moments,
        fractions,
        profile,
        interval,
        cut,
        _classes(study, likelihood, r, parameters),
        genotypes,
    )


def _profile_interval(fractions: Floats, loglik: Floats) -> tuple[float, float]:
    """The outermost crossings, interpolated on the root of the fall, which is nearly straight."""
    fall, cut = np.sqrt(2 * (loglik.max() - loglik)), np.sqrt(_CHI_SQUARE_95)
    first, last = np.flatnonzero(fall <= cut)[[0, -1]]
    low = np.interp(cut, fall[[first, first - 1]], fractions[[first, first - 1]]) if first else 0.0
    high = np.interp(cut, fall[[last, last + 1]], fractions[[last, last + 1]]) if last < len(fall) - 1 else 0.5
    return float(low), float(high)


def _moment_estimate(likelihood: MarkerLikelihood) -> tuple[float, Parameters, float] | None:
    """The r whose moment solution has the highest likelihood."""
    grid = np.linspace(0, LARGEST, 491)
    found = likelihood.moments(grid)
    if found is None or not found[1].any():
        return None
    grid, parameters = grid[found[1]], found[0][found[1]]
    loglik = likelihood.mixture.posterior(likelihood.prior(grid), parameters)[1]
    best = int(loglik.argmax())
    return float(grid[best]), parameters[best : best + 1], float(loglik[best])


def _floored(likelihood: MarkerLikelihood, parameters: Parameters) -> list[int]:
    mixture = likelihood.mixture
    return (
        np.flatnonzero(parameters.variances[0] <= mixture.floor).tolist() if isinstance(mixture, UnequalMixture) else []
    )


def _estimates(
    study: Study, likelihood: MarkerLikelihood, r: float, parameters: Parameters, *, with_errors: bool
) -> tuple[list[Estimate], Floats, tuple[Estimate, ...]]:
    regression, mixture = likelihood.regression, likelihood.mixture
    k, c, v = mixture.effect_count, len(regression.kept), parameters.variances.shape[1]
    jacobian = np.diag([1.0] * (1 + k + c) + [regression.null_variance] * v)
    jacobian[1:-v, 1:-v] = regression.jacobian[:-1, :-1]
    natural = regression.natural(replace(parameters, variances=parameters.variances[:, :1]))[0]
    values = np.concatenate([[r], natural[:-1], parameters.variances[0] * regression.null_variance])
    prior, slope, bend = likelihood.derivatives(r)
    undetermined = np.pad(undetermined_directions(mixture, prior, parameters), ((1, v), (0, 0)))
    covariance = None
    if with_errors:
        information = louis_information(mixture, prior, parameters, dense_position_terms(prior, slope, bend)).observed
        # A parameter on its boundary has no standard error, and the others treat it as known.
        free = np.setdiff1d(
            np.arange(len(values)),
            [*([] if 0 < r < LARGEST else [0]), *(1 + k + c + g for g in _floored(likelihood, parameters))],
        )
        if (inverse := invert(information[np.ix_(free, free)], undetermined[free])) is not None:
            covariance = np.full_like(information, np.nan)
            covariance[np.ix_(free, free)] = inverse
    estimates, genotypes = to_natural(values, covariance, undetermined, jacobian), likelihood.cross.genotypes
    variances = [Meaning(Role.RESIDUAL, of=genotype) for genotype in (genotypes if likelihood.unequal else [""])]
    first = [Meaning(Role.RECOMBINATION), *(Meaning.effect(1, effect) for effect in likelihood.effects)]
    table, matrix = parameter_table(first, regression, variances, estimates)
    average = regression.columns.values[:, regression.kept].mean(axis=0)
    contrasts = (np.concatenate([[0], row, average, np.zeros(v)]) for row in mixture.design[0])
    return (
        table,
        matrix,
        tuple(estimates.of(study.with_parents(g), contrast) for g, contrast in zip(genotypes, contrasts, strict=True)),
    )


def _doubts(
    likelihood: MarkerLikelihood, r: float, parameters: Parameters, converged: bool, interval: tuple[float, float]
) -> list[str]:
    doubts = []
    if not converged:
        doubts.append("The fit did not converge, so the estimates are provisional and have no standard errors.")
    if r == 0:
        doubts.append(
            f"r is at its boundary, 0: the QTL may be at the marker. It has no standard error; "
            f"it may be up to {interval[1]:.2f}."
        )
    elif r == LARGEST:
        doubts.append(
            "r is at its boundary, one half: the marker shows no linkage. The effects only describe the trait's shape."
        )
    if interval[1] - interval[0] > 0.25 or interval[1] == 0.5:
        doubts.append(
            f"r is hardly determined ({interval[0]:.2f} to {interval[1]:.2f}): one marker cannot tell a small, "
            "near QTL from a large, far one. Flanking markers can."
        )
    if _floored(likelihood, parameters):
        doubts.append(
            f"A genotype's variance was held at its floor, {LEAST_VARIANCE:.0%} of the common variance, and has "
            "no standard error. Without a floor this likelihood is unbounded. Prefer one variance."
        )
    return doubts


def _classes(study: Study, likelihood: MarkerLikelihood, r: float, parameters: Parameters) -> tuple[MarkerClass, ...]:
    regression, prior = likelihood.regression, likelihood.prior(np.array([r]))[0]
    residuals = likelihood.mixture.residuals(parameters)[0] * regression.scale
    genetic = likelihood.mixture.genetic_values(parameters.coefficients)[0, 0] * regression.scale
    # With the covariates' effects taken out, about their average.
    adjusted = residuals[0] + genetic[0]
    shift = regression.y.mean() - adjusted.mean()
    deviations = np.broadcast_to(np.sqrt(parameters.variances[0]) * regression.scale, genetic.shape)
    return tuple(
        MarkerClass(
            study.call_text(call),
            adjusted[members] + shift,
            prior[:, members].mean(axis=1),
            genetic + shift,
            deviations,
        )
        for call in np.unique(likelihood.calls).tolist()
        for members in [likelihood.calls == call]
    )
