"""The linkage between one marker and a QTL."""

from qtldesk.engine.analyses.marker.linkage import run_marker
from qtldesk.engine.analyses.marker.result import MarkerResult, MarkerSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.marker import MARKER_ENTRY
from qtldesk.project.figures import MarkerClassFigure, RecombinationFigure
from qtldesk.project.record import Entry
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording import references, tables
from qtldesk.project.wording.methods import terms_clause
from qtldesk.project.wording.plain_text import aligned, estimates_text, fit_text
from qtldesk.project.wording.references import Citations

MarkerEntry = Entry[MarkerSettings, MarkerResult]


def _text(result: MarkerResult) -> str:
    low, high = result.interval
    parts = [
        fit_text(result.fit),
        estimates_text("genotype", result.genotype_means),
        f"95% profile interval for r: {low:.3f} to {high:.3f}\n",
    ]
    if result.moments:
        rows = [(name, f"{value:.6g}") for name, value in result.moments.items()]
        parts.append(aligned([("moment solution", "estimate"), *rows]))
    return "\n".join(parts)


def _describe(entry: MarkerEntry) -> list[Block]:
    result = entry.result
    return [
        Text(f"{tables.linkage_headline(result)}. {tables.linkage_interval(result)}"),
        Notices(result.fit.warnings),
        tables.linkage_table(result),
        RecombinationFigure(result),
        *(MarkerClassFigure(result, index) for index in range(len(result.classes))),
    ]


def _methods(entry: MarkerEntry, cite: Citations) -> list[str]:
    settings = entry.settings
    how = "moments" if settings.moments else "maximum likelihood"
    variances = "a variance for each genotype" if settings.unequal_variances else "one variance"
    return [
        f"Linkage between {settings.marker} and a QTL was estimated by {how}, with {variances} "
        f"{cite(references.LUO_WOOLLIAMS)}{terms_clause(entry.study, settings.model, cite)}."
    ]


MARKER: Analysis[MarkerSettings, MarkerResult] = Analysis(
    key="marker",
    title="Linkage to one marker",
    purpose="estimate the linkage between one marker and a QTL",
    settings=MarkerSettings,
    model_use=ModelUse.FIT,
    needs=frozenset({Capability.ONE_CROSS}),
    run=run_marker,
    text=_text,
    heading=lambda entry: tables.linkage_title(entry.settings.marker, entry.settings.model.trait),
    describe=_describe,
    methods=_methods,
    codec=MARKER_ENTRY,
)
