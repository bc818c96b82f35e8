"""Estimates, standard errors and intervals for one QTL in a cross."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import (
    ParameterTable,
    fit_result,
    parameter_places,
    parameter_table,
    position_on_map,
    qtl_at,
)
from qtldesk.engine.analyses.estimates.chance_words import about_separation, with_chances
from qtldesk.engine.analyses.estimates.chances import gives_chances, predictor_p_values
from qtldesk.engine.analyses.estimates.line_effects import against_separate_effects, effect_tests, with_line_effects
from qtldesk.engine.analyses.estimates.qtl import Estimate, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, to_natural
from qtldesk.engine.analyses.interacting.effects import Fitted, with_dependence
from qtldesk.engine.analyses.interacting.groups import groups_to_show, sentence_by_group
from qtldesk.engine.analyses.one_qtl.classes import class_genotypes, genotype_classes
from qtldesk.engine.analyses.one_qtl.doubts import about_the_classes, about_the_maximum
from qtldesk.engine.analyses.one_qtl.intervals import intervals_of, joint_share
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.analyses.one_qtl.position import Errors, errors_at
from qtldesk.engine.analyses.one_qtl.sentence import plain_sentence, share_sentence
from qtldesk.engine.analyses.scan.genome import GenomeModel, prepare
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.scan import curve_peaks, curve_pieces
from qtldesk.engine.core.meaning import DOMINANCE, Meaning
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.alleles import AlleleModel
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.segregation import Segregation


def run_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the chromosome's scan under the same settings, where the caller has it already."""
    (locus,) = settings.qtl
    study.require_map()
    chromosome = study.chromosome(locus.chromosome)
    start = position_on_map(chromosome, locus)
    genome = yield from prepare(study, settings.model)

    yield Progress(0.1, f"Fitting chromosome {chromosome.name}")
    likelihood = LocusLikelihood(genome, chromosome)
    point = likelihood.point(start) if settings.fixed else likelihood.summit(start)

    yield Progress(0.5, "Finding standard errors")
    result = _estimates(settings, likelihood, point)
    if genome.interacting is not None:
        result = _by_group(result, genome, chromosome, point)
    if scanned is None:
        scanned = yield from _scanned(genome, chromosome, settings.step)
    result = _with_intervals(result, likelihood, point, scanned)

    alleles = genome.groups(chromosome).alleles
    if alleles is not None:
        result = yield from _with_lines(result, genome, alleles, point, on_x=chromosome.is_x)
    return result


def _estimates(settings: FitSettings, likelihood: LocusLikelihood, point: Point) -> FitResult:
    """With the position as its own interval."""
    genome = likelihood.model
    groups = genome.groups(likelihood.chromosome)
    regression = point.regression
    maximum = point.maximum
    errors = errors_at(likelihood, point, fixed=settings.fixed)
    values = regression.natural(maximum.parameters)[0]
    estimates = to_natural(values, errors.covariance, point.undetermined(0), regression.jacobian)
    meanings = [Meaning.effect(1, effect) for effect in groups.effects]
    table = parameter_table(meanings, regression, regression.variances, estimates)
    places = parameter_places(len(meanings), regression, regression.variance_count)

    shown = groups_to_show(genome, likelihood.chromosome)
    classes = genotype_classes(genome.study, shown, regression, point.prior, estimates)
    own_doubts = regression.doubts(regression.mixture, point.prior, maximum.parameters)
    fitted = [] if own_doubts else [table.parameters[place] for place in places]
    r2 = regression.explained(regression.mixture, point.prior, maximum.parameters)
    qtl = replace(qtl_at(likelihood.chromosome, point.position, errors.position_se), classes=classes)
    if gives_chances(regression):
        qtl = _with_chances(qtl, genome, shown, point, estimates)
        qtl = replace(qtl, sentence=f"{qtl.sentence} {share_sentence(genome.settings, r2)}".strip())
    elif not genome.interacting:
        effects = dict(zip(groups.effects, table.parameters, strict=False))
        qtl = replace(qtl, sentence=plain_sentence(genome.study, genome.settings, groups, classes, effects, r2))
    doubts = [
        *errors.notes,
        *(about_separation(qtl) or own_doubts),
        *about_the_maximum(maximum, regression, errors.covariance is not None),
        *about_the_classes(classes, fitted),
    ]
    if not settings.fixed:
        table = _with_position(table, places, point, errors)
    converged = maximum.converged and not maximum.collapsed
    return fit_result(
        settings, regression, maximum.loglik, table, r2=r2, converged=converged, qtl=[qtl], warnings=doubts
    )


def _with_chances(qtl: Qtl, genome: GenomeModel, groups: Segregation, point: Point, estimates: Estimates) -> Qtl:
    regression = point.regression
    genotypes = class_genotypes(genome.study, groups, regression, point.prior)
    every_effect = np.ones(regression.mixture.effect_count, dtype=bool)
    p_values = predictor_p_values(regression.mixture, point.prior, point.maximum.loglik, every_effect)
    return with_chances(qtl, genome.study, genome.settings, regression, estimates, genotypes, p_values)


def _by_group(result: FitResult, genome: GenomeModel, chromosome: Chromosome, point: Point) -> FitResult:
    """What an interacting covariate adds."""
    sentence = sentence_by_group(genome, groups_to_show(genome, chromosome), result)
    result = replace(result, qtl=(replace(result.qtl[0], sentence=sentence),))
    fitted = Fitted(point.regression.mixture, point.prior, point.maximum.parameters, point.maximum.loglik)
    return with_dependence(result, genome, [chromosome], fitted)


def _with_position(table: ParameterTable, places: list[int], point: Point, errors: Errors) -> ParameterTable:
    """The position goes first. `places` are those of the table's fitted parameters."""
    meaning = Meaning.position(1)
    position = Estimate(meaning.name, point.position, errors.position_se, meaning)
    with_others = np.full(len(table.parameters), np.nan)
    with_others[places] = point.regression.jacobian @ errors.position_row[1:]
    with_others[np.isnan(np.diag(table.covariance))] = np.nan
    covariance = np.block([[errors.position_row[:1], with_others], [with_others[:, None], table.covariance]])
    return ParameterTable([position, *table.parameters], covariance)


def _scanned(genome: GenomeModel, chromosome: Chromosome, step: float) -> Run[Scanned]:
    pieces = []
    for piece in curve_pieces(genome, [chromosome], step):
        pieces.append(piece)
        yield Progress(0.8, "Finding intervals")
    curve = Curve.join(pieces)
    return Scanned(curve, tuple(curve_peaks(genome, curve)))


def _with_intervals(result: FitResult, likelihood: LocusLikelihood, point: Point, scanned: Scanned) -> FitResult:
    genome = likelihood.model
    peak, remarks = intervals_of(likelihood, point, scanned)
    qtl = replace(result.qtl[0], support=peak.support, credible=peak.credible)
    has_cofactors = any(cofactor.chromosome == qtl.chromosome for cofactor in genome.cofactors)
    if len(scanned.peaks) > 1 and not has_cofactors:
        qtl = replace(qtl, sentence=f"{qtl.sentence} A linked QTL distorts these figures.")
    warnings = (*result.warnings, *remarks, *peak.doubts, *joint_share(genome, scanned.peaks), *genome.warnings)
    return replace(result, qtl=(qtl,), warnings=warnings)


def _with_lines(
    result: FitResult, genome: GenomeModel, alleles: AlleleModel, point: Point, *, on_x: bool
) -> Run[FitResult]:
    """Every line's effect with its test, and the test of the families' sharing those effects."""
    mixture = point.regression.mixture
    loglik = point.maximum.loglik
    result = yield from effect_tests(with_line_effects(result, [alleles]), [alleles], mixture, point.prior, loglik)
    if genome.settings.effects == DOMINANCE:
        return result
    apart = genome.study.segregation(
        genome.sample.rows, genome.settings.effects, on_x=on_x, separate=True, trait=genome.settings.trait
    )
    return replace(result, separate_effects=against_separate_effects(apart.design, mixture, point.prior, loglik))
