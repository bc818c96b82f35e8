"""The estimates of a trait's QTL, at the positions where they were found."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.estimates.line_effects import allele_models, with_line_effects
from qtldesk.engine.analyses.estimates.qtl import Estimate, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.find.joint import with_joint_effects
from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.analyses.find.shares import shares_lost
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.several_qtl.doubts import about_the_shares
from qtldesk.engine.analyses.several_qtl.estimates import estimates_of
from qtldesk.engine.analyses.several_qtl.state import first_state
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import ADDITIVE, SPIKE
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import without_trait
from qtldesk.engine.models.cross_model import as_cross_model


class Estimated(NamedTuple):
    qtl: list[FoundQtl]
    #: The share of the variance that they explain together, if they were fitted together.
    r2: float | None
    warnings: list[str]


def run_estimates(study: Study, scan: ScanResult, qtl: list[FoundQtl]) -> Run[Estimated]:
    yield Progress(1, "Fitting the QTL")
    if scan.settings.model.is_joint:
        fit = yield from held_at(run_any_fit(study, _settings(scan, qtl)), 1, "Fitting the QTL")
        return Estimated(with_joint_effects(study, qtl, fit), fit.r2, list(fit.warnings))
    if scan.settings.model.has_kinship:
        fit = yield from held_at(run_any_fit(study, _settings(scan, qtl)), 1, "Fitting the QTL")
        return _with_kinship(study, qtl, fit)
    if not study.can(Capability.GENOTYPES):
        return (yield from _one_by_one(study, scan, qtl))
    estimated = _together(study, scan, qtl)
    scored = _with_scores(study, scan)
    if scored is None:
        return estimated
    # A few extreme values can swamp an effect that is plain in the ranks, so its direction is taken from those.
    by_scores = _together(scored, scan, qtl).qtl
    qtl = [
        replace(one, raised_by=other.raised_by if _agree(one, other) else None)
        for one, other in zip(estimated.qtl, by_scores, strict=True)
    ]
    return estimated._replace(qtl=qtl)


def _agree(one: FoundQtl, other: FoundQtl) -> bool:
    """Whether each effect that is clear in the `other` has the same sign in the `one`."""
    pairs = zip(one.estimates, other.estimates, strict=True)
    return all((mine.estimate or 0) * (theirs.estimate or 0) > 0 for mine, theirs in pairs if theirs.is_clear)


def _with_scores(study: Study, scan: ScanResult) -> Study | None:
    """With the values that the scan tested in place of the trait's. None if it tested the trait's own."""
    model = as_cross_model(scan.settings.model, study)
    trait = model.measured_in(study)[0].trait(model.trait)
    scores = trait.values.copy()
    scores[trait.known] = model.scores(trait.values[trait.known])
    if np.array_equal(scores, trait.values, equal_nan=True):
        return None
    # As a trait that the field book does not have, they are not adjusted again.
    scored = replace(trait, values=scores, levels=None, derivation=None)
    plots = study.plots and without_trait(study.plots, trait.name)
    return replace(study, traits={**study.traits, trait.name: scored}, plots=plots)


def _settings(scan: ScanResult, qtl: list[FoundQtl]) -> FitSettings:
    """Without cofactors, since the other QTL do their job."""
    loci = tuple(Locus(one.peak.chromosome, one.peak.position) for one in qtl)
    return FitSettings(model=scan.settings.model.for_fit().without_cofactors(), qtl=loci, fixed=True)


def _together(study: Study, scan: ScanResult, qtl: list[FoundQtl]) -> Estimated:
    """A model with a QTL on X may lack whole families. The other QTL then get a model without it, in everyone."""
    whole = _in_one_model(study, scan, qtl)
    autosomal = [one for one in qtl if not study.chromosome(one.peak.chromosome).is_x]
    if len(autosomal) in (0, len(qtl)) or not GenomeModel(study, _settings(scan, qtl).model).lacks_families_on_x():
        return whole
    in_everyone = _in_one_model(study, scan, autosomal)
    by_peak = {(one.peak.chromosome, one.peak.position): one for one in in_everyone.qtl}
    estimated = [by_peak.get((one.peak.chromosome, one.peak.position), one) for one in whole.qtl]
    note = "The QTL on the autosomes were estimated in all families, without those on X."
    return Estimated(estimated, None, list(dict.fromkeys([*in_everyone.warnings, *whole.warnings, note])))


def _in_one_model(study: Study, scan: ScanResult, qtl: list[FoundQtl]) -> Estimated:
    settings = _settings(scan, qtl)
    state = first_state(study, settings)
    fit = estimates_of(state, settings, settled=True)
    shares = shares_lost(state)
    if alleles := allele_models(state.model.groups):
        fit = with_line_effects(fit, alleles)
    estimated = [
        replace(one, estimates=_of_qtl(fit, number), r2=share, raised_by=_raised_by(study, fit, number))
        for number, (one, share) in enumerate(zip(qtl, shares, strict=True), 1)
    ]
    estimated = [
        replace(one, event=fitted.event, odds_ratios=fitted.odds_ratios, acts_on=fitted.acts_on)
        for one, fitted in zip(estimated, fit.qtl, strict=True)
    ]
    # The table has none of the terms' shares.
    idle = about_the_shares(fit.terms, fit.r2 or 0.0)
    return Estimated(estimated, fit.r2, [one for one in fit.warnings if one not in idle])


def _with_kinship(study: Study, qtl: list[FoundQtl], fit: FitResult) -> Estimated:
    estimated = []
    for number, (one, fitted) in enumerate(zip(qtl, fit.qtl, strict=True), 1):
        estimated.append(
            replace(one, estimates=_of_qtl(fit, number), r2=fitted.share, raised_by=_raised_by(study, fit, number))
        )
    return Estimated(estimated, fit.r2, list(fit.warnings))


def _one_by_one(study: Study, scan: ScanResult, qtl: list[FoundQtl]) -> Run[Estimated]:
    """In outbred families the polygenic variance stands for the other QTL."""
    estimated = []
    warnings: list[str] = []
    for one in qtl:
        curve = next(curve for curve in scan.curves if curve.chromosome == one.peak.chromosome)
        neighbours = tuple(other.peak for other in qtl if other.peak.chromosome == curve.chromosome)
        scanned = Scanned(curve, neighbours, scan.settings.model.curve_is_likelihood)
        fit = yield from run_any_fit(study, _settings(scan, [one]), scanned)
        estimated.append(replace(one, estimates=_of_qtl(fit, 1), r2=fit.r2))
        warnings += fit.warnings
    return Estimated(estimated, estimated[0].r2 if len(qtl) == 1 else None, warnings)


def _of_qtl(fit: FitResult, number: int) -> tuple[Estimate, ...]:
    return tuple(one for one in fit.parameters if one.meaning and one.meaning.qtl == (number,))


def _raised_by(study: Study, fit: FitResult, number: int) -> str | None:
    """Among several lines, the one with the highest allele. In a cross of two, the parent on which all groups agree."""
    qtl = fit.qtl[number - 1]
    if fit.line_sets:
        if SPIKE in (qtl.acts_on or ()):
            return None  # no one order of the lines holds for both parts
        highest = [alleles[0].name for alleles in fit.ranked_alleles(number) if alleles[0].is_clear]
        return ", ".join(highest) or None
    if not study.can(Capability.ONE_CROSS) or not study.population.cross_of(0).is_biallelic:
        return None
    additive = [one for one in _of_qtl(fit, number) if one.meaning and one.meaning.effects[0].kind == ADDITIVE]
    first_is_higher = {(one.estimate or 0) > 0 for one in additive if one.is_clear}
    if qtl.event:
        first_is_higher = _first_is_higher(study, fit, qtl, additive)
    if len(first_is_higher) != 1:
        return None
    first, second = study.population.founders
    return first if first_is_higher.pop() else second


def _first_is_higher(study: Study, fit: FitResult, qtl: Qtl, additive: list[Estimate]) -> set[bool]:
    """What each part on which the QTL acts says. Odds ratios have a direction even where log odds have no number."""
    is_high = as_cross_model(fit.settings.model, study).event_is_high(study)
    # The first ratio against each genotype is that of the two ends.
    of_the_ends = {ratio.second: ratio for ratio in reversed(qtl.odds_ratios)}.values()
    verdicts = set()
    if qtl.acts_on is None or SPIKE in qtl.acts_on:
        verdicts |= {(ratio.low > 1) == is_high for ratio in of_the_ends if ratio.is_clear}
    if "" in (qtl.acts_on or ()):
        of_the_rest = (one for one in additive if one.meaning and not one.meaning.predictor)
        verdicts |= {(one.estimate or 0) > 0 for one in of_the_rest if one.is_clear}
    return verdicts
