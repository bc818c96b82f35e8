"""The analysis that fits the kind of data: the one entrance for the window, the command line and the API."""

from qtldesk.engine.analysis import Run
from qtldesk.engine.errors import InputError
from qtldesk.engine.fit.fit import run_fit
from qtldesk.engine.fit.result import FitResult
from qtldesk.engine.fit.settings import FitSettings
from qtldesk.engine.multiple.fit import run_model
from qtldesk.engine.outbred.fit import run_outbred_fit
from qtldesk.engine.outbred.scan import run_outbred_scan, run_outbred_thresholds
from qtldesk.engine.permutation.permute import run_permutations
from qtldesk.engine.permutation.result import PermutationResult, PermutationSettings
from qtldesk.engine.prose import listing
from qtldesk.engine.scan.result import Curve, ScanResult
from qtldesk.engine.scan.scan import run_scan
from qtldesk.engine.scan.settings import ScanSettings, methods_for
from qtldesk.engine.study.study import Study


def _require_method(study: Study, settings: ScanSettings) -> None:
    if settings.method not in (methods := methods_for(study)):
        offered = listing(methods, last="or")
        raise InputError(f"The method {settings.method} does not fit this data ({study.cross.title}). Use {offered}.")


def run_any_scan(study: Study, settings: ScanSettings) -> Run[ScanResult]:
    _require_method(study, settings)
    return (yield from (run_outbred_scan if study.pedigree else run_scan)(study, settings))


def run_any_thresholds(
    study: Study, settings: PermutationSettings, threads: int | None = None, earlier: PermutationResult | None = None
) -> Run[PermutationResult]:
    _require_method(study, settings.scan)
    if study.pedigree:
        return (yield from run_outbred_thresholds(study, settings, earlier))
    return (yield from run_permutations(study, settings, threads, earlier))


def run_any_fit(study: Study, settings: FitSettings, curve: Curve | None = None) -> Run[FitResult]:
    if study.pedigree:
        return run_outbred_fit(study, settings, curve)
    return run_fit(study, settings, curve) if len(settings.qtl) == 1 else run_model(study, settings)
