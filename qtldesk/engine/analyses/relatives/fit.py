"""The fit of one QTL in outbred families."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, fit_result, position_on_map, qtl_at
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult, VariancePart
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.relatives.position import Located, locate
from qtldesk.engine.analyses.relatives.scan import curve_of
from qtldesk.engine.analyses.relatives.sibs import resemblance, sib_pairs
from qtldesk.engine.analyses.relatives.variances import run_variances
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.relatives.models import bound_to
from qtldesk.engine.models.relatives.random_model import RandomModel
from qtldesk.engine.models.relatives.statistic import SharingStatistic

# How far the fit's log likelihood may be from its maximum.
_TOLERANCE = 1e-10
# In cM, where the settings ask for the markers alone. The intervals need a curve between them.
_USUAL_STEP = 1.0
# In LOD. A peak that is higher than the fit by less is the same maximum, on another grid.
_SAME_HEIGHT = 0.05
_LEVEL = 0.05


def run_outbred_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the chromosome's scan under the same settings, where the caller has it already."""
    if len(settings.qtl) != 1:
        raise InputError(
            "In outbred families one QTL is fitted at a time. To allow for others, use the next markers.",
            setting="next_markers",
        )
    yield Progress(0, "Fitting the peak")
    statistic = bound_to(study, settings.model.for_fit())
    model = statistic.model
    chromosome = study.chromosome(settings.qtl[0].chromosome)
    start = position_on_map(chromosome, settings.qtl[0])
    if scanned is None:
        scanned = yield from _scan(statistic, chromosome, settings.step or _USUAL_STEP)
    if settings.fixed:
        sharing = yield from model.sharing(chromosome, np.array([start]))
        located = Located(sharing)
    else:
        located = yield from locate(model, chromosome, scanned.curve, start)
    return (yield from _fit_at(model, settings, chromosome, located, scanned))


def _scan(statistic: SharingStatistic, chromosome: Chromosome, step: float) -> Run[Scanned]:
    curve = yield from held_at(curve_of(statistic, chromosome, step), 0.2, "Scanning the chromosome")
    return Scanned(curve, tuple(family_peaks(statistic, curve, RULE_OF_THUMB)))


def _fit_at(
    model: RandomModel, settings: FitSettings, chromosome: Chromosome, located: Located, scanned: Scanned
) -> Run[FitResult]:
    fitted = model.fitted(located.sharing, tolerance=_TOLERANCE)
    variances = yield from run_variances(model, located.sharing, fitted)
    lrt = float(fitted.lrt[0])
    converged = bool(fitted.converged[0])
    p = pointwise_p(lrt)
    peak = scanned.peak_at(chromosome, located.position)
    sentence = _sentence(settings.model.trait, variances.parts[0], p)
    doubts = [
        *_doubts_about_variances(variances.parts, converged),
        *_doubts_about_position(settings, located, scanned, peak, lrt),
    ]
    common = fit_result(
        settings,
        model.regression,
        float(fitted.best.loglik[0]),
        variances.table if settings.fixed else _with_position(variances.table, located),
        lrt=lrt,
        r2=float(fitted.qtl_share[0]) * model.unexplained,
        converged=converged,
        qtl=[replace(qtl_at(chromosome, located.position, located.se, peak), sentence=sentence)],
        warnings=[*doubts, *peak.doubts, *dict.fromkeys(model.warnings)],
    )
    return replace(
        common,
        variances=variances.parts,
        pointwise_p=p,
        resemblance=resemblance(model, located.sharing, fitted.best.theta[0]),
        sib_pairs=sib_pairs(model, located.sharing),
    )


def pointwise_p(lrt: float) -> float:
    """A variance cannot be negative. So without a QTL half of the LRTs are 0, and half chi-square with 1 df."""
    from scipy.special import chdtrc  # slow to load, so it waits for the worker thread

    return float(chdtrc(1, lrt)) / 2 if lrt > 0 else 1.0


def _with_position(table: ParameterTable, located: Located) -> ParameterTable:
    """The position comes first. Its error is from the profile, so its covariances with the rest are unknown."""
    meaning = Meaning.position(1)
    covariance = np.pad(table.covariance, (1, 0), constant_values=np.nan)
    if located.se is not None:
        covariance[0, 0] = located.se**2
    return ParameterTable(
        [Estimate(meaning.name, located.position, located.se, meaning), *table.parameters], covariance
    )


def _sentence(trait: str, qtl: VariancePart, p: float) -> str:
    if p >= _LEVEL:
        return "Relatives who share more genes here are not clearly more alike."
    return (
        "Relatives who share more genes here are more alike. If that is a QTL, it explains "
        f"{qtl.share.estimate:.0%} of the variance in {trait}."
    )


def _doubts_about_variances(parts: tuple[VariancePart, ...], converged: bool) -> list[str]:
    doubts = []
    if not converged:
        doubts.append("The fit did not converge, so the estimates are provisional and have no standard errors.")
    elif any(part.variance.se is None and part.limit is None for part in parts):
        doubts.append(
            "The markers or the families cannot tell some of the variances apart, so these have no standard errors."
        )
    at_zero = [f"{part.variance.name} (up to {part.limit[0]:.3g})" for part in parts if part.limit]
    if at_zero:
        doubts.append(
            f"At zero, where a standard error has no meaning, with the 95% profile interval: {listing(at_zero)}. "
            "The other errors treat these as known, and so are too small."
        )
    return doubts


def _doubts_about_position(
    settings: FitSettings, located: Located, scanned: Scanned, peak: Peak, lrt: float
) -> list[str]:
    doubts = []
    if not settings.fixed and located.se is None:
        doubts.append(
            "On a marker, or where the curve is flat, the position has no standard error. Use the 1.5-LOD interval."
        )
    if scanned.is_likelihood and peak.lod - lrt / LRT_PER_LOD > _SAME_HEIGHT:
        doubts.append(
            f"The curve is higher at {peak.position:.1f} cM, with no deep valley between. The intervals are that "
            "peak's."
        )
    if len(scanned.peaks) > 1:
        doubts.append("This chromosome has another QTL, and some of its variance is credited to this one.")
    return doubts
