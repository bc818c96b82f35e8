"""For each trait: its scan, its own threshold, further QTL given those found, and their fit together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.by_model import run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.find.choice import model_for
from qtldesk.engine.analyses.find.effects import Estimated, run_estimates
from qtldesk.engine.analyses.find.further import Listed, run_given_each_other
from qtldesk.engine.analyses.find.names import abbreviations, qtl_names
from qtldesk.engine.analyses.find.result import Findings, FoundQtl, MappedTrait
from qtldesk.engine.analyses.find.settings import FindSettings
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.run import Progress, Run, within
from qtldesk.engine.data.study import Study


def run_find(
    study: Study, settings: FindSettings, threads: int | None = None, earlier: Findings | None = None
) -> Run[Findings]:
    """Yields the findings so far after each trait. With `earlier`, it goes on where those were stopped."""
    study.require_map()
    findings = earlier or Findings(settings=settings, traits=(), waiting=tuple(settings.traits_in(study)))
    short_names = abbreviations(list(study.traits))
    total = len(findings.traits) + len(findings.waiting)
    while findings.waiting:
        name, *later = findings.waiting
        done = len(findings.traits)
        work = _run_trait(study, settings, name, threads)
        trait = yield from within(work, done / total, (done + 1) / total, f"{name} ({done + 1:,} of {total:,})")
        trait = _with_names(trait, short_names[name], findings)
        findings = replace(findings, traits=(*findings.traits, trait), waiting=tuple(later))
        yield Progress((done + 1) / total, f"Mapped {name}", findings)
    if all(trait.n is None for trait in findings.traits):
        raise InputError(findings.traits[0].warnings[0])
    return findings


def _with_names(trait: MappedTrait, short_name: str, so_far: Findings) -> MappedTrait:
    if len(trait.model.mapped_traits) > 1:
        short_name = "JOINT"  # its QTL need not affect the trait that comes first
    names = qtl_names(short_name, (one.peak.chromosome for one in trait.qtl), (one.name for one in so_far.qtl))
    return replace(trait, qtl=tuple(replace(one, name=name) for one, name in zip(trait.qtl, names, strict=True)))


def _run_trait(study: Study, settings: FindSettings, name: str, threads: int | None) -> Run[MappedTrait]:
    model = replace(settings.model, trait=name)
    peculiarity = ""
    if not settings.keep_method:
        model, peculiarity = model_for(study, settings.model, name)
    try:
        scan = yield from within(run_any_scan(study, settings.scan_by(model)), 0, 0.05)
        permuting = run_any_thresholds(study, scan, settings.thresholds.count, settings.thresholds.seed, threads)
        test = yield from within(permuting, 0.05, 1)
    except InputError as error:
        return MappedTrait(model=model, warnings=(f"It could not be mapped. {error}",))

    listed = Listed([one for one in test.peaks if one.significant])
    # Cofactors allow for the other QTL already, as does the polygenic variance of outbred families.
    if study.can(Capability.GENOTYPES) and not model.is_composite:
        listed = yield from run_given_each_other(study, scan, test)
    trait = yield from _run_mapped(study, scan, test, listed.peaks)
    return replace(trait, peculiarity=peculiarity, given_others=listed.curves)


def run_findings_of_scans(study: Study, tested: Sequence[tuple[ScanResult, PermutationResult]]) -> Run[Findings]:
    """The significant peaks of scans that have been made already, one for each trait. No further QTL are sought."""
    settings = FindSettings(thresholds=min((test.settings for _, test in tested), key=lambda one: one.count))
    findings = Findings(settings=settings, traits=(), waiting=())
    short_names = abbreviations(list(study.traits))
    for scan, test in tested:
        trait = yield from _run_mapped(study, scan, test, [one for one in test.peaks if one.significant])
        trait = _with_names(trait, short_names[study.trait(trait.name).name], findings)
        findings = replace(findings, traits=(*findings.traits, trait))
    return findings


def _run_mapped(study: Study, scan: ScanResult, test: PermutationResult, peaks: list[JudgedPeak]) -> Run[MappedTrait]:
    estimated = yield from _run_estimates(study, scan, _in_map_order(peaks, scan, test))

    advice = [test.advice] if test.advice else []
    warnings = [*scan.warnings, *advice, *_about_lost_peaks(test, peaks), *estimated.warnings]
    if not scan.settings.model.curve_is_likelihood:
        # They warn of a method that was not used. What they mean for the estimates is said once, of all such traits.
        warnings = [one for one in warnings if not notices_with(Code.SHAPE, [one])]
    return MappedTrait(
        model=scan.settings.model,
        n=scan.n,
        threshold=test.regions[0].threshold(),
        qtl=tuple(estimated.qtl),
        origin=_origin_of(study, scan.settings.model.trait),
        r2=estimated.r2,
        permuted=test.method[1:],
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _origin_of(study: Study, name: str) -> str | None:
    if adjustment := study.trait(name).adjustment:
        return adjustment.column
    derivation = study.trait(name).derivation
    return None if derivation is None else _origin_of(study, derivation.original) or derivation.original


def _in_map_order(peaks: list[JudgedPeak], scan: ScanResult, test: PermutationResult) -> list[FoundQtl]:
    """They have no names or estimates yet."""
    found = []
    for curve in scan.curves:
        own = (one for one in peaks if one.peak.chromosome == curve.chromosome)
        for one in sorted(own, key=lambda one: one.peak.position):
            threshold = test.region_of(curve.chromosome).threshold()
            alone = float(np.interp(one.peak.position, curve.positions, curve.lod))
            trait = scan.settings.model.trait
            # A curve given the other QTL has no further curves, so these are the scan's own.
            peak = replace(one.peak, parts=curve.parts_at(one.peak.position))
            judged = replace(one, peak=peak, parts=test.judge(peak).parts)
            found.append(FoundQtl(name="", trait=trait, judged=judged, threshold=threshold, lod_alone=alone))
    return found


def _run_estimates(study: Study, scan: ScanResult, qtl: list[FoundQtl]) -> Run[Estimated]:
    if not qtl:
        return Estimated([], None, [])
    try:
        return (yield from run_estimates(study, scan, qtl))
    except InputError as error:
        return Estimated(qtl, None, [f"Its QTL could not be fitted together, and so have no estimates. {error}"])


def _about_lost_peaks(test: PermutationResult, kept: list[JudgedPeak]) -> list[str]:
    with_qtl = {one.peak.chromosome for one in kept}
    lost = dict.fromkeys(one.peak.chromosome for one in test.peaks if one.significant)
    return [
        f"The peak of its scan on chromosome {name} is not significant given its other QTL, and is not listed."
        for name in lost
        if name not in with_qtl
    ]
