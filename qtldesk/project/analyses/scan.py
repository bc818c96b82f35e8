"""The scan of the genome for one QTL, and its permutation test. To a project they are one curve."""

from dataclasses import replace

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import part_column
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import LEVELS, PermutationResult, PermutationSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Appendix, Block, Notices, Text
from qtldesk.project.codecs.scans import PERMUTE_ENTRY, SCAN_ENTRY
from qtldesk.project.figures import CurvesFigure, MapFigure, MaximaFigure
from qtldesk.project.record import Project, ScanEntry, ShownScan
from qtldesk.project.results.scans import Pick, ScanOutcome
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import methods, scans
from qtldesk.project.wording.numbers import span
from qtldesk.project.wording.parts import curves_sentence
from qtldesk.project.wording.peak import PeakWording
from qtldesk.project.wording.plain_text import aligned, as_csv
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import were


def _run_scan(study: Study, settings: ScanSettings) -> Run[ScanOutcome]:
    scan = yield from run_any_scan(study, settings)
    return ScanOutcome.of(scan)


def _run_permute(study: Study, settings: PermutationSettings, threads: int | None = None) -> Run[ScanOutcome]:
    scan = yield from run_any_scan(study, settings.scan)
    test = yield from run_any_thresholds(study, scan, settings.count, settings.seed, threads)
    return ScanOutcome.of(scan, test)


def scan_entry(study: Study, outcome: ScanOutcome) -> ScanEntry:
    """An entry of `PERMUTE` if the scan has a test, and otherwise of `SCAN`."""
    if outcome.test is None:
        return SCAN.entry(study, outcome.settings, outcome)
    return PERMUTE.entry(study, outcome.test.settings, outcome)


def scan_entries(project: Project) -> list[ScanEntry]:
    return [entry for entry in project.entries if entry.key in (SCAN.key, PERMUTE.key)]


def _add(project: Project, entry: ScanEntry) -> Project:
    """A scan with a test takes the place of the same scan without one, and never the reverse."""
    outcome = entry.result
    same = [
        old for old in scan_entries(project) if old.study is entry.study and old.result.settings == outcome.settings
    ]
    tested = [old for old in same if old.result.test is not None]
    if outcome.test is None and tested:
        entry = tested[-1]
    replaced = [old for old in same if old.result.test is None or old.repeats(entry)]
    entries = (*(old for old in project.entries if old not in replaced), entry)

    view = project.view
    pick = view.pick
    if pick is not None and pick.entry in replaced:
        pick = replace(pick, entry=entry)
    shown = _with_curve(view.scans, entry, replaced)
    return replace(project, entries=entries).with_view(
        scans=shown, current=entry, pick=pick, trait=outcome.trait, page=""
    )


def _with_curve(shown: tuple[ShownScan, ...], entry: ScanEntry, replaced: list[ScanEntry]) -> tuple[ShownScan, ...]:
    """The curves of the same trait stay in view, for comparison."""
    others = [
        replace(one, visible=one.visible and one.entry.result.trait == entry.result.trait)
        for one in shown
        if one.entry not in replaced
    ]
    taken = {one.colour for one in others if one.visible}
    colour = min(set(range(len(taken) + 1)) - taken)
    return (*others, ShownScan(entry, colour))


def _curve_text(outcome: ScanOutcome) -> str:
    assert outcome.scan is not None
    return as_csv(outcome.scan.columns, outcome.scan.rows())


def _selected_cofactors(outcome: ScanOutcome) -> list[str]:
    if outcome.scan is None or not outcome.settings.model.to_dict()["cofactor_count"]:
        return []
    return [f"cofactors: {', '.join(outcome.scan.cofactors)}"]


def _test_text(outcome: ScanOutcome) -> str:
    test = outcome.test
    assert test is not None
    rows = [("region", "permutations", "level", "lod", "95% interval")]
    for region in test.regions:
        for level in LEVELS:
            numbers = (f"{level:.0%}", f"{region.threshold(level):.3f}", scans.threshold_range(region, level))
            rows.append((test.name_of(region), str(len(region.maxima)), *numbers))
    return f"{aligned(rows)}\n{_parts_text(test)}{_significant_peaks_text(outcome)}"


def _parts_text(test: PermutationResult) -> str:
    """The thresholds of the further curves."""
    rows = [
        (part_column(key), test.name_of(region), *(f"{region.part(key).threshold(level):.3f}" for level in LEVELS))
        for region in test.regions
        for key in region.parts
    ]
    headings = ("curve", "region", *(f"{level:.0%}" for level in LEVELS))
    return f"{aligned([headings, *rows])}\n" if rows else ""


def _significant_peaks_text(outcome: ScanOutcome) -> str:
    if not outcome.found:
        return "No peak is significant at 5%.\n"
    has_linked = any(peak.given_others is not None for peak in outcome.found)
    of_parts = [name for part in outcome.settings.model.parts for name in (part_column(part.key), f"p_{part.key}")]
    about_linked = "lod given the others, which p is for" if has_linked else ""
    rows = [("chr", "pos", "lod", "p", *of_parts, "1.5-LOD interval", about_linked)]
    for peak in outcome.found:
        given = "" if peak.given_others is None else f"{peak.given_others:.3f}"
        judged = outcome.judged[peak]
        curves = (judged, *(part for _, part in judged.parts))
        tests = [text for one in curves for text in (f"{one.peak.lod:.3f}", one.p_text)]
        rows.append((peak.chromosome, f"{peak.position:.1f}", *tests, span(peak.support), given))
    return aligned(rows)


def _heading(entry: ScanEntry) -> str:
    return scans.scan_title(entry.result.settings, stopped=entry.result.scan is None)


def _describe(entry: ScanEntry, colour: int = 0) -> list[Block]:
    outcome = entry.result
    test = outcome.test
    curves = CurvesFigure(
        study=entry.study,
        title=_heading(entry),
        curves=outcome.curves,
        cofactors=outcome.scan.cofactors if outcome.scan else (),
        test=test,
        parts=outcome.settings.model.parts,
        whole=outcome.settings.model.whole.title,
        is_provisional=outcome.is_provisional,
        colour=colour,
    )
    peaks = scans.peak_table(outcome).without_empty(scans.SCAN_COLUMN, scans.GIVEN_COLUMN, *scans.TEST_COLUMNS)
    found = [row for row in peaks.rows if row.subject in outcome.found]
    flat = [row for row in peaks.rows if row.subject not in outcome.found]
    bar = f"from LOD {outcome.rule_of_thumb:g}" if test is None else "that are significant"
    blocks: list[Block] = [curves, Notices(_doubts(outcome))]
    if outcome.settings.model.parts:
        blocks.insert(1, Text(curves_sentence(outcome.settings.model)))
    blocks.append(replace(peaks, rows=found, caption=f"The peaks of {outcome.trait} {bar}."))
    if not found:
        blocks.append(Text(f"There are no peaks {bar}."))
    elif test is None or outcome.is_provisional:  # a report's first map has the others
        blocks.append(MapFigure(entry.study, outcome.found, colour))

    details: list[Block] = [replace(peaks, rows=flat, caption="The highest point of each other chromosome.")]
    if test is not None:
        region = test.regions[0]
        observed = max((peak.lod for peak in outcome.peaks if peak.chromosome in region.chromosomes), default=None)
        details += [scans.all_thresholds_table(test), MaximaFigure(region, observed, colour)]
    return [*blocks, Appendix(details)]


def _doubts(outcome: ScanOutcome) -> tuple[str, ...]:
    doubts = [*(outcome.test.doubts if outcome.test else ()), *(outcome.scan.warnings if outcome.scan else ())]
    if outcome.test is not None and outcome.is_provisional:
        count = outcome.test.settings.count
        doubts.append(f"The permutations were stopped at {count:,}, so these thresholds and p-values are provisional.")
    return tuple(dict.fromkeys([*doubts, *outcome.found_by_parts_only]))


def _describe_with_fits(entry: ScanEntry, project: Project) -> Run[list[Block]]:
    """With the estimates at its significant peaks, and at the position that was picked on it."""
    outcome = entry.result
    fits: list[tuple[Pick, FitResult]] = []
    for peak in outcome.found:
        pick = Pick.of(outcome, peak)
        try:
            fit = yield from run_any_fit(entry.study, pick.fit_settings(), pick.scanned())
        except InputError:
            continue  # the peak is still in the table
        fits.append((pick, fit))

    picked = project.view.pick
    if picked is not None and picked.entry is entry and picked.fit is not None:
        is_at_a_peak = any(_is_same(picked.fit, fit.as_fixed()) for _, fit in fits)
        if not is_at_a_peak:
            fits.append((picked.pick, picked.fit))

    of_this_data = (other.result for other in project.entries if other.study is entry.study)
    with_own_sections = [result.as_fixed() for result in of_this_data if isinstance(result, FitResult)]
    fits = [(pick, fit) for pick, fit in fits if not any(_is_same(fit, other) for other in with_own_sections)]
    colour = next((shown.colour for shown in project.view.scans if shown.entry is entry), 0)
    blocks = _describe(entry, colour)
    for pick, fit in fits:
        blocks += PeakWording(entry.study, pick, fit).section(beside=outcome.warnings)
    return blocks


def _is_same(fit: FitResult, other: FitSettings) -> bool:
    """Whether both are the one QTL under one model, at positions that would be printed alike."""
    if other.model != fit.settings.model or len(other.qtl) != 1:
        return False
    return other.qtl[0].chromosome == fit.qtl[0].chromosome and abs(other.qtl[0].position - fit.qtl[0].position) < 0.05


def _methods(entry: ScanEntry, cite: Citations) -> list[str]:
    study = entry.study
    outcome = entry.result
    cofactors = outcome.scan.cofactors if outcome.scan else ()
    sentences = [
        were([outcome.trait], f"scanned {methods.how_scanned(study, outcome.settings, cite)}."),
        *methods.model_sentences(study, outcome.settings.model, cofactors, outcome.warnings, cite),
    ]
    if outcome.test is not None:
        sentences += methods.threshold_sentences(study, outcome.test, cite)
    if outcome.found:
        sentences.append(methods.errors_sentence(study, cite, outcome.settings.model))
    return sentences


SCAN: Analysis[ScanSettings, ScanOutcome] = Analysis(
    key="scan",
    title="Scan",
    purpose="scan the genome for a QTL and print the curve",
    settings=ScanSettings,
    model_use=ModelUse.SCAN,
    needs=frozenset({Capability.MAP}),
    run=_run_scan,
    text=_curve_text,
    remarks=_selected_cofactors,
    heading=_heading,
    describe=_describe,
    describe_in_full=_describe_with_fits,
    methods=_methods,
    add=_add,
    codec=SCAN_ENTRY,
)

PERMUTE: Analysis[PermutationSettings, ScanOutcome] = Analysis(
    key="permute",
    title="Thresholds",
    purpose="find thresholds and p-values for a scan by permutation",
    settings=PermutationSettings,
    model_use=ModelUse.SCAN,
    needs=frozenset({Capability.MAP}),
    run=_run_permute,
    run_on_threads=_run_permute,
    text=_test_text,
    heading=_heading,
    describe=_describe,
    describe_in_full=_describe_with_fits,
    methods=_methods,
    add=_add,
    codec=PERMUTE_ENTRY,
)
