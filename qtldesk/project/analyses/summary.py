"""The summary of the traits, and their correlations."""

from qtldesk.engine.analyses.summary.settings import SummarySettings
from qtldesk.engine.analyses.summary.summary import run_summary
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices, Text
from qtldesk.project.codecs.summary import SUMMARY_ENTRY
from qtldesk.project.figures import CorrelationsFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.summary import SummaryResult
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.plain_text import aligned
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.summary import correlation_table, correlation_title, how_correlated, statistics_table

SummaryEntry = Entry[SummarySettings, SummaryResult]


def _run(study: Study, settings: SummarySettings) -> Run[SummaryResult]:
    summary = yield from run_summary(study, settings)
    return SummaryResult(settings, summary)


def _has_pairs(result: SummaryResult) -> bool:
    return len(result.summary.correlations.traits) > 1


def _text(result: SummaryResult) -> str:
    parts = [aligned(statistics_table(result.summary).cells())]
    if _has_pairs(result):
        parts += [f"{correlation_title(result)}\n", aligned(correlation_table(result).cells())]
    return "\n".join(parts)


def _heading(entry: SummaryEntry) -> str:
    return f"Summary of {listing(entry.settings.traits, most=3) or 'the traits'}"


def _describe(entry: SummaryEntry) -> list[Block]:
    result = entry.result
    blocks: list[Block] = [statistics_table(result.summary)]
    if _has_pairs(result):
        blocks += [
            Text(f"{how_correlated(result)} The strongest are listed first."),
            Notices(result.warnings),
            CorrelationsFigure(result.summary.correlations, correlation_title(result)),
            correlation_table(result),
        ]
    return blocks


def _methods(entry: SummaryEntry, cite: Citations) -> list[str]:
    if _has_pairs(entry.result):
        return [how_correlated(entry.result)]
    return [f"{entry.result.summary.traits[0].trait} was summarised by its mean, standard deviation and range."]


SUMMARY: Analysis[SummarySettings, SummaryResult] = Analysis(
    key="summary",
    title="Summary of the traits",
    purpose="give each trait's mean, spread and parents' values, and the traits' correlations",
    settings=SummarySettings,
    model_use=ModelUse.NONE,
    needs=frozenset(),
    columns=lambda settings: settings.traits or None,
    misses_new_columns=True,
    run=_run,
    text=_text,
    heading=_heading,
    describe=_describe,
    methods=_methods,
    codec=SUMMARY_ENTRY,
)
