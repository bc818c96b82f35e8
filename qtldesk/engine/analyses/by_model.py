"""The analysis that fits the kind of data: the one entrance for the window, the command line and the API."""

from dataclasses import replace

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.one_qtl.fit import run_fit
from qtldesk.engine.analyses.one_qtl.intervals import Scanned
from qtldesk.engine.analyses.relatives.fit import run_outbred_fit
from qtldesk.engine.analyses.relatives.linked import family_peaks
from qtldesk.engine.analyses.relatives.scan import run_outbred_scan, run_outbred_thresholds
from qtldesk.engine.analyses.scan.genome import prepare
from qtldesk.engine.analyses.scan.peaks import highest_first
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.scan import curve_peaks, run_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings, methods_for
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Progress, Run, held_at
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.relatives.random_model import RandomModel


def _require_method(study: Study, settings: ScanSettings) -> None:
    if settings.method not in (methods := methods_for(study)):
        offered = listing(methods, last="or")
        raise InputError(f"The method {settings.method} does not fit this data ({study.cross.title}). Use {offered}.")


def run_any_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    _require_method(study, settings)
    return (yield from (run_outbred_scan if study.pedigree else run_scan)(study, settings))


def run_any_thresholds(
    study: Study,
    scan: ScanResult,
    count: int,
    seed: int,
    threads: int | None = None,
    earlier: PermutationResult | None = None,
) -> Run[PermutationResult]:
    """The test of a scan, with the peaks that stand at its thresholds."""
    _require_method(study, scan.settings)
    settings = PermutationSettings(scan=scan.settings, count=count, seed=seed)
    if study.pedigree:
        test = yield from run_outbred_thresholds(study, settings, earlier)
    else:
        test = yield from run_permutations(study, settings, threads, earlier)
    return (yield from with_peaks(study, scan, test))


def with_peaks(study: Study, scan: ScanResult, test: PermutationResult) -> Run[PermutationResult]:
    model = replace(scan.settings.model, cofactors=scan.cofactors, cofactor_count=0)
    if study.pedigree:
        families = RandomModel(study, model)
    else:
        genome = yield from held_at(prepare(study, model), 1, "Judging the peaks")
    peaks = []
    for curve in scan.curves:
        yield Progress(1, "Judging the peaks")
        bar, method = test.region_of(curve.chromosome).critical, scan.settings.method
        peaks += (
            family_peaks(families, curve, method, bar) if study.pedigree else curve_peaks(genome, curve, method, bar)
        )
    return replace(test, peaks=tuple(map(test.judge, highest_first(peaks))))


def run_any_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    if study.pedigree:
        return run_outbred_fit(study, settings, scanned)
    return run_fit(study, settings, scanned) if len(settings.qtl) == 1 else run_model(study, settings)
