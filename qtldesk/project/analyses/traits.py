"""The scan of every trait at once."""

from collections.abc import Iterable

from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import run_traits_scan
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Run, at_once
from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.scan import SCAN, scan_entries
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.tables import TRAITS_ENTRY
from qtldesk.project.figures import TraitsFigure
from qtldesk.project.record import Entry, Project
from qtldesk.project.results.scans import ScanOutcome
from qtldesk.project.results.tables import TraitsResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.methods import how_scanned
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.scans import GIVEN_COLUMN
from qtldesk.project.wording.tables import traits_peak_table

TraitsEntry = Entry[ScanSettings, TraitsResult]

#: Of the traits that could not be scanned, this many are named.
_MOST_WARNINGS = 40


def _run(study: Study, settings: ScanSettings) -> Run[TraitsResult]:
    """Yields the `TraitsScan` so far."""
    scan = yield from run_traits_scan(study, settings)
    return TraitsResult(scan)


def _describe(entry: TraitsEntry, own_scans: Iterable[ScanOutcome] = ()) -> list[Block]:
    scan = entry.result.scan
    warnings = scan.warnings[:_MOST_WARNINGS]
    if unnamed := len(scan.warnings) - len(warnings):
        warnings = (*warnings, f"{counted(unnamed, 'more trait')} could not be scanned.")
    return [
        Notices(warnings),
        TraitsFigure(scan),
        Text(f"Peaks are listed from LOD {RULE_OF_THUMB:g}, unless their trait has a threshold of its own."),
        traits_peak_table(scan, own_scans).without_empty(GIVEN_COLUMN),
    ]


def _describe_with_thresholds(entry: TraitsEntry, project: Project) -> Run[list[Block]]:
    scans = scan_entries(project)
    own_scans = [scan.result for scan in scans if SCAN.holds_for(scan.result.settings, scan.study, entry.study)]
    return at_once(_describe(entry, own_scans))


def _methods(entry: TraitsEntry, cite: Citations) -> list[str]:
    traits = counted(len(entry.result.scan.traits), "trait")
    return [f"The genome was scanned for {traits} {how_scanned(entry.study, entry.settings, cite)}."]


TRAITS: Analysis[ScanSettings, TraitsResult] = Analysis(
    key="traits",
    title="Scan of all traits",
    purpose="scan every trait and list the peaks",
    settings=ScanSettings,
    model_use=ModelUse.EVERY_TRAIT,
    needs=frozenset({Capability.MAP, Capability.GENOTYPES}),
    columns=lambda settings: None,
    run=_run,
    text=table_csv,
    heading=lambda entry: f"All traits, {entry.settings.model.short_title}",
    describe=_describe,
    describe_in_full=_describe_with_thresholds,
    methods=_methods,
    codec=TRAITS_ENTRY,
)
