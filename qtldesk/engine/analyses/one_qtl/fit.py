"""Estimates, standard errors and intervals for one QTL."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.line_effects import against_separate_effects, effect_tests, with_line_effects
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult, Qtl
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.estimates.uncertainty import estimate_table, to_natural
from qtldesk.engine.analyses.one_qtl.classes import genotype_classes, plain_sentence
from qtldesk.engine.analyses.one_qtl.doubts import about_the_classes, about_the_maximum
from qtldesk.engine.analyses.one_qtl.intervals import Scanned, intervals_of, joint_share
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood
from qtldesk.engine.analyses.one_qtl.position import covariance_with_position
from qtldesk.engine.analyses.scan.genome import GenomeModel, prepare
from qtldesk.engine.analyses.scan.peaks import Interval, flanking_markers
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.scan import curve_peaks, mixture_pieces
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Chromosome, Study
from qtldesk.engine.genetics.segregation import segregation


def run_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the chromosome's scan under the same settings, where the caller has it already."""
    (locus,) = settings.qtl
    study.require_map()
    chromosome = study.chromosome(locus.chromosome)
    start = position_on_map(chromosome, locus)
    model = yield from prepare(study, settings.model)
    yield Progress(0.1, f"Fitting chromosome {chromosome.name}")
    likelihood = LocusLikelihood(model, chromosome)
    point = likelihood.point(start) if settings.fixed else likelihood.summit(start)
    regression, maximum = point.regression, point.maximum
    yield Progress(0.5, "Finding standard errors")

    covariance, position_row, doubts = None, np.full(len(regression.jacobian) + 1, np.nan), list[str]()
    if maximum.converged and not maximum.collapsed:
        if settings.fixed:
            covariance = likelihood.covariance(point, with_position=False)
        else:
            covariance, position_row, doubts = covariance_with_position(likelihood, point)
    values = regression.natural(maximum.parameters)[0]
    estimates = to_natural(values, covariance, point.undetermined(0), regression.jacobian)
    groups = model.groups(chromosome)
    names = [*(f"Q1.{effect}" for effect in groups.effects), *regression.columns.names, *model.variance_names(groups)]
    k = len(groups.effects)
    places = [
        *range(k),
        *(k + column for column in regression.kept),
        *range(len(names) - regression.variance_count, len(names)),
    ]
    parameters, matrix = estimate_table(names, places, estimates)

    classes = genotype_classes(study, groups, regression, point.prior, estimates)
    doubts += about_the_maximum(maximum, regression, covariance is not None)
    doubts += about_the_classes(classes, [parameters[place] for place in places])
    r2 = regression.explained(maximum.parameters)
    effects = dict(zip(groups.effects, parameters, strict=False))
    position_se = float(np.sqrt(position_row[0])) if position_row[0] > 0 else None
    if not settings.fixed:
        parameters.insert(0, Estimate("Q1.position", point.position, position_se))
        row = np.full(len(names), np.nan)
        row[places] = regression.jacobian @ position_row[1:]
        row[np.isnan(np.diag(matrix))] = np.nan
        matrix = np.block([[position_row[:1], row], [row[:, None], matrix]])

    lrt = float(regression.lrt(np.array(maximum.loglik)))
    scanned = scanned or (yield from _scanned(model, chromosome, settings.step))
    peak, remarks = intervals_of(likelihood, point, scanned)
    doubts += [*remarks, *peak.doubts, *joint_share(model, scanned.peaks)]
    sentence = plain_sentence(study, settings.model.trait, classes, effects, r2)
    if len(scanned.peaks) > 1 and not any(cofactor.chromosome == chromosome.name for cofactor in model.cofactors):
        sentence += " A linked QTL distorts these figures."
    on_marker = chromosome.positions[np.abs(chromosome.positions - point.position) <= ON_MARKER]
    qtl = Qtl(
        chromosome=chromosome.name,
        position=point.position,
        flanks=flanking_markers(chromosome, float(on_marker[0]) if len(on_marker) else point.position),
        support=peak.support,
        credible=peak.credible,
        wald=wald_interval(chromosome, point.position, position_se),
        classes=classes,
        sentence=sentence,
    )
    result = FitResult(
        settings=settings,
        n=len(regression.y),
        loglik=regression.natural_loglik(maximum.loglik),
        lrt=lrt,
        r2=r2,
        converged=maximum.converged and not maximum.collapsed,
        parameters=tuple(parameters),
        covariance=matrix,
        qtl=(qtl,),
        warnings=(*doubts, *model.warnings),
    )
    if groups.alleles is None:
        return result
    at_the_top = regression.mixture, point.prior, maximum.loglik
    result = yield from effect_tests(with_line_effects(result, groups.alleles), groups.alleles, *at_the_top)
    if settings.model.effects == "dominance":
        return result
    apart = segregation(study, model.sample.rows, settings.model.effects, separate=True)
    return replace(result, separate_effects=against_separate_effects(apart.design, *at_the_top))


def position_on_map(chromosome: Chromosome, locus: Locus) -> float:
    """The locus's position. One that misses the map's end only by rounding is moved onto it."""
    first, last = chromosome.positions[[0, -1]]
    if not first - 0.051 <= locus.position <= last + 0.051:
        raise InputError(
            f"{locus.position:g} cM is off chromosome {chromosome.name}, whose markers run from "
            f"{first:.6g} to {last:.6g} cM."
        )
    return float(np.clip(locus.position, first, last))


def wald_interval(chromosome: Chromosome, position: float, se: float | None) -> Interval | None:
    if se is None:
        return None
    low, high = np.clip([position - 1.96 * se, position + 1.96 * se], *chromosome.positions[[0, -1]])
    return float(low), float(high)


def _scanned(model: GenomeModel, chromosome: Chromosome, step: float) -> Run[Scanned]:
    pieces = []
    for piece in mixture_pieces(model, [chromosome], ScanSettings(model=model.settings, method="cim", step=step)):
        pieces.append(piece)
        yield Progress(0.8, "Finding intervals")
    curve = Curve.join(pieces)
    return Scanned(curve, tuple(curve_peaks(model, curve, "cim")))
