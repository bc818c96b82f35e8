"""What a student should find in one sample with the window's usual settings, matched with the true QTL."""

from dataclasses import dataclass

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.peaks import is_on_a_slope
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import choose_model


@dataclass(frozen=True)
class Answer:
    #: The place of a true QTL among the design's. None for a peak that belongs to none.
    qtl: int | None
    peak: JudgedPeak
    #: What a click on the peak's row in the table of peaks gives.
    fit: FitResult
    verdict: str


@dataclass(frozen=True)
class Answers:
    #: The sample's own, at 5%.
    threshold: float
    #: One for each true QTL, and then one for each further significant peak. Never empty.
    answers: tuple[Answer, ...]


def run_answers(experiment: Experiment, study: Study) -> Run[Answers]:
    model, _ = choose_model(study, trait=TRAIT)
    scan = yield from run_any_scan(study, ScanSettings(model=model))
    test = yield from run_any_thresholds(study, scan, PermutationSettings.count, PermutationSettings.seed)
    curves = {curve.chromosome: curve for curve in scan.curves}
    answers = []
    for place, judged, verdict in matched(experiment, test.peaks):
        peak = judged.peak
        neighbours = tuple(one.peak for one in test.peaks if one.peak.chromosome == peak.chromosome)
        curve = curves[peak.chromosome]
        fixed = is_on_a_slope(curve.positions, curve.lrt, peak.position)
        settings = FitSettings(model=model, qtl=(Locus(peak.chromosome, peak.position),), fixed=fixed)
        fit = yield from run_any_fit(study, settings, Scanned(curve, neighbours))
        answers.append(Answer(place, judged, fit, verdict))
    return Answers(test.regions[0].threshold(), tuple(answers))


def matched(experiment: Experiment, peaks: tuple[JudgedPeak, ...]) -> list[tuple[int | None, JudgedPeak, str]]:
    """Each QTL with the nearest peak of its chromosome and a verdict, and then the significant peaks left over.

    `peaks` has at least one for each chromosome, the highest first.
    """
    nearest = [_nearest(peaks, qtl.chromosome, qtl.position) for qtl in experiment.qtl]
    rows: list[tuple[int | None, JudgedPeak, str]] = []
    for place, judged in enumerate(nearest):
        sharers = [k for k in experiment.seen_on(judged.peak.chromosome) if nearest[k] is judged]
        rows.append((place, judged, _verdict(experiment, place, judged, sharers)))
    for judged in peaks:
        if judged.significant and not any(judged is one for one in nearest):
            is_linked = bool(experiment.seen_on(judged.peak.chromosome))
            rows.append((None, judged, "a further peak, with no QTL of its own" if is_linked else "false positive"))
    return rows or [(None, peaks[0], "rightly not significant")]


def _nearest(peaks: tuple[JudgedPeak, ...], chromosome: str, position: float) -> JudgedPeak:
    """A significant one, if there is any."""
    own = [judged for judged in peaks if judged.peak.chromosome == chromosome]
    return min(own, key=lambda judged: (not judged.significant, abs(judged.peak.position - position)))


def _verdict(experiment: Experiment, place: int, judged: JudgedPeak, sharers: list[int]) -> str:
    """`sharers` are the QTL with an effect to which this same peak is nearest."""
    seen = experiment.seen_on(judged.peak.chromosome)
    if place not in seen:
        cause = "shows only in a scan of pairs" if experiment.partners_of(place) else "has no effect"
        return f"{cause}; this peak is a false positive" if judged.significant and not seen else cause
    if not judged.significant:
        return "missed: not significant"
    if len(sharers) > 1:
        return f"one peak for {listing(f'Q{k + 1}' for k in sharers)}"
    found = "found" if judged.peak.covers(experiment.qtl[place].position) else "found, but the interval misses it"
    if linked := [f"Q{k + 1}" for k in seen if k != place]:
        return f"{found}; its estimates take in the linked {listing(linked)}"
    return found
