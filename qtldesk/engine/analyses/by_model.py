"""Scans, thresholds and fits under any trait model: the one entrance for the window, the command line and the API.

Models are of four families: those of QTL genotypes in a cross, the same with kinship, those of several values of each
line, and those of relatives' sharing. Each has its own way to do the four things below, and only this module chooses
between them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.joint.fit import run_joint_fit
from qtldesk.engine.analyses.joint.genome import JointGenome
from qtldesk.engine.analyses.joint.linked import joint_peaks
from qtldesk.engine.analyses.joint.scan import run_joint_scan
from qtldesk.engine.analyses.joint.thresholds import run_joint_thresholds
from qtldesk.engine.analyses.kinship.fit import run_kinship_fit
from qtldesk.engine.analyses.kinship.genome import prepare_kinship
from qtldesk.engine.analyses.kinship.linked import kinship_peaks
from qtldesk.engine.analyses.kinship.scan import run_kinship_scan
from qtldesk.engine.analyses.kinship.thresholds import run_kinship_thresholds
from qtldesk.engine.analyses.one_qtl.fit import run_fit
from qtldesk.engine.analyses.relatives.fit import run_outbred_fit
from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.relatives.scan import run_outbred_scan
from qtldesk.engine.analyses.relatives.thresholds import run_outbred_thresholds
from qtldesk.engine.analyses.scan.genome import prepare
from qtldesk.engine.analyses.scan.peaks import Peak, highest_first
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.scan import curve_peaks, run_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.core.run import Progress, Run, at_once, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.engine.models.joint.model import JointModel
from qtldesk.engine.models.kinship.model import WithKinship
from qtldesk.engine.models.relatives.models import SharingModel, bound_to
from qtldesk.engine.models.trait_model import TraitModel

#: From a chromosome's curve, and the LOD that a further peak must add, to its peaks.
PeakFinder = Callable[[Curve, float], list[Peak]]


class _Approach(NamedTuple):
    scan: Callable[[Study, ScanSettings], Run[ScanResult]]
    #: It also takes the number of threads, and an earlier result to go on from.
    thresholds: Callable[[Study, PermutationSettings, int | None, PermutationResult | None], Run[PermutationResult]]
    peak_finder: Callable[[Study, TraitModel], Run[PeakFinder]]
    fit: Callable[[Study, FitSettings, Scanned | None], Run[FitResult]]


def _cross_peak_finder(study: Study, model: TraitModel) -> Run[PeakFinder]:
    genome = yield from prepare(study, model)
    return partial(curve_peaks, genome)


def _cross_fit(study: Study, settings: FitSettings, scanned: Scanned | None) -> Run[FitResult]:
    return run_fit(study, settings, scanned) if len(settings.qtl) == 1 else run_model(study, settings)


def _sharing_peak_finder(study: Study, model: TraitModel) -> Run[PeakFinder]:
    return at_once(partial(family_peaks, bound_to(study, model)))


def _joint_peak_finder(study: Study, model: TraitModel) -> Run[PeakFinder]:
    return at_once(partial(joint_peaks, JointGenome(study, model)))


def _kinship_peak_finder(study: Study, model: TraitModel) -> Run[PeakFinder]:
    genome = yield from prepare_kinship(study, model)
    return partial(kinship_peaks, genome)


_APPROACHES = {
    WithKinship: _Approach(run_kinship_scan, run_kinship_thresholds, _kinship_peak_finder, run_kinship_fit),
    JointModel: _Approach(run_joint_scan, run_joint_thresholds, _joint_peak_finder, run_joint_fit),
    CrossModel: _Approach(run_scan, run_permutations, _cross_peak_finder, _cross_fit),
    SharingModel: _Approach(run_outbred_scan, run_outbred_thresholds, _sharing_peak_finder, run_outbred_fit),
}


def _approach(study: Study, model: TraitModel) -> _Approach:
    model.check(study)
    return next(approach for family, approach in _APPROACHES.items() if isinstance(model, family))


def run_any_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    return (yield from _approach(study, settings.model).scan(study, settings))


def run_any_thresholds(
    study: Study,
    scan: ScanResult,
    count: int,
    seed: int,
    threads: int | None = None,
    earlier: PermutationResult | None = None,
) -> Run[PermutationResult]:
    """The test of a scan, with the peaks that stand at its thresholds."""
    settings = PermutationSettings(scan=scan.settings, count=count, seed=seed)
    test = yield from _approach(study, scan.settings.model).thresholds(study, settings, threads, earlier)
    return (yield from with_peaks(study, scan, test))


def with_peaks(study: Study, scan: ScanResult, test: PermutationResult) -> Run[PermutationResult]:
    """The test with the scan's peaks, found anew, since its threshold decides how many a chromosome has."""
    message = "Judging the peaks"
    model = scan.settings.model.with_cofactors(scan.cofactors)
    peaks_of = yield from held_at(_approach(study, model).peak_finder(study, model), 1, message)
    peaks = []
    for curve in scan.curves:
        yield Progress(1, message)
        peaks += peaks_of(curve, test.region_of(curve.chromosome).critical)
    return replace(test, peaks=tuple(test.judge(peak) for peak in highest_first(peaks)))


def run_any_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """A model whose curve is no likelihood is fitted as its `for_fit`."""
    settings = replace(settings, model=settings.model.for_fit())
    return (yield from _approach(study, settings.model).fit(study, settings, scanned))
