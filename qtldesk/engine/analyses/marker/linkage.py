"""The recombination fraction from one marker to a QTL, with the QTL's effects, by likelihood and by moments."""

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import fit_result
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.marker.doubts import BY_MOMENTS, FLAT, NO_MOMENTS, WEAK, WEAK_SHARE, doubts_about_maximum
from qtldesk.engine.analyses.marker.estimates import MarkerEstimates, estimates_at, marker_classes, variance_explained
from qtldesk.engine.analyses.marker.likelihood import MarkerLikelihood, Point
from qtldesk.engine.analyses.marker.result import MarkerResult, MarkerSettings
from qtldesk.engine.analyses.marker.search import Profile, moment_estimate, on_the_grid, refined
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study


def run_marker(study: Study, settings: MarkerSettings) -> Run[MarkerResult]:
    message = f"Estimating linkage to {settings.marker}"
    yield Progress(0, message)
    likelihood = MarkerLikelihood(study, settings.model, settings.marker)
    rough = on_the_grid(likelihood)
    if settings.unequal_variances:
        yield Progress(0.2, message)
        likelihood.allow_unequal_variances(common=float(rough.parameters.variances[rough.loglik.argmax(), 0]))
        rough = on_the_grid(likelihood)
    yield Progress(0.6, message)
    profile = refined(likelihood, rough)
    yield Progress(0.9, message)
    return _result(study, settings, likelihood, profile)


def _result(study: Study, settings: MarkerSettings, likelihood: MarkerLikelihood, profile: Profile) -> MarkerResult:
    by_moments = moment_estimate(likelihood)
    if settings.moments:
        if by_moments is None:
            raise InputError(NO_MOMENTS)
        point = by_moments
        doubts = [BY_MOMENTS]
    else:
        point = profile.maximum
        doubts = doubts_about_maximum(likelihood, profile)
        if by_moments is None:
            doubts.append(NO_MOMENTS)
    estimates = estimates_at(study, likelihood, point, with_errors=point.converged and not settings.moments)
    if estimates.table.parameters[-1].se is None and not doubts:
        doubts.append(FLAT)

    cross = likelihood.cross
    return MarkerResult(
        settings=settings,
        fit=_fit(settings, likelihood, point, estimates, doubts),
        genotype_means=estimates.genotype_means,
        moments={} if by_moments is None else _by_name(estimates_at(study, likelihood, by_moments, with_errors=False)),
        fractions=profile.fractions,
        profile=likelihood.regression.lrt(profile.loglik) / LRT_PER_LOD,
        interval=profile.interval,
        cut=float(likelihood.regression.lrt(np.array(profile.cut))) / LRT_PER_LOD,
        classes=marker_classes(study, likelihood, point),
        genotypes=tuple(zip(map(study.with_parents, cross.genotypes), cross.bits, strict=True)),
    )


def _fit(
    settings: MarkerSettings, likelihood: MarkerLikelihood, point: Point, estimates: MarkerEstimates, doubts: list[str]
) -> FitResult:
    r2 = variance_explained(likelihood, point)
    if r2 < WEAK_SHARE:
        doubts = [*doubts, WEAK]
    return fit_result(
        FitSettings(model=settings.model, qtl=()),
        likelihood.regression,
        point.loglik,
        estimates.table,
        r2=r2,
        converged=point.converged,
        warnings=[*doubts, *likelihood.warnings],
    )


def _by_name(estimates: MarkerEstimates) -> dict[str, float]:
    everything = (*estimates.table.parameters, *estimates.genotype_means)
    return {one.name: one.estimate for one in everything if one.estimate is not None}
