"""One trait, marker by marker: the genotypes' means, and their analysis of variance."""

from qtldesk.engine.analyses.scan.markers import run_marker_tests
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.tables import MARKERS_ENTRY
from qtldesk.project.record import Entry
from qtldesk.project.results.tables import MarkersResult, MarkersSettings
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.scans import LOD_COLUMN
from qtldesk.project.wording.sentences import were
from qtldesk.project.wording.tables import MARKER_PLACE_COLUMNS, marker_table

MarkersEntry = Entry[MarkersSettings, MarkersResult]


def _run(study: Study, settings: MarkersSettings) -> Run[MarkersResult]:
    tests = yield from run_marker_tests(study, settings.trait)
    return MarkersResult(settings, tests)


def _describe(entry: MarkersEntry) -> list[Block]:
    table = marker_table(entry.study, entry.result.tests).sorted_down_by(LOD_COLUMN)
    if not entry.study.can(Capability.MAP):
        table = table.without(*MARKER_PLACE_COLUMNS)
    return [Notices(entry.result.warnings), table]


def _methods(entry: MarkersEntry, cite: Citations) -> list[str]:
    return [
        were([entry.settings.trait], "tested at each marker by a one-way analysis of variance, without covariates.")
    ]


MARKERS: Analysis[MarkersSettings, MarkersResult] = Analysis(
    key="markers",
    title="Marker by marker",
    purpose="test each marker by an analysis of variance, which needs no map",
    settings=MarkersSettings,
    model_use=ModelUse.NONE,
    needs=frozenset({Capability.GENOTYPES}),
    columns=lambda settings: (settings.trait,),
    run=_run,
    text=table_csv,
    heading=lambda entry: f"{entry.settings.trait}, marker by marker",
    describe=_describe,
    methods=_methods,
    codec=MARKERS_ENTRY,
)
