"""The stored form of the summary of the traits."""

from qtldesk.engine.analyses.summary.correlations import Correlations
from qtldesk.engine.analyses.summary.settings import CORRELATIONS, SummarySettings
from qtldesk.engine.analyses.summary.summary import Summary, TraitStatistics
from qtldesk.project.codecs.codec import EntryCodec, Field, ListOf, Maybe, Pair, Record
from qtldesk.project.codecs.values import (
    COUNT,
    FINITE,
    NUMBER,
    TEXT,
    TEXTS,
    TRUTH,
    WARNINGS,
    WHOLE,
    Array,
    OneOf,
    floats,
)
from qtldesk.project.results.summary import SummaryResult

SUMMARY_SETTINGS = Record(
    SummarySettings,
    traits=Field("traits", TEXTS),
    correlation=Field("correlation", OneOf("correlation", {key: key for key in CORRELATIONS})),
    pooled=Field("pooled", TRUTH),
    most_traits=Field("most_traits", WHOLE),
    around=Field("around", Maybe(TEXT)),
)

TRAIT_STATISTICS = Record(
    TraitStatistics,
    trait=Field("trait", TEXT),
    n=Field("n", COUNT),
    mean=Field("mean", Maybe(NUMBER)),
    sd=Field("sd", Maybe(NUMBER)),
    least=Field("min", Maybe(NUMBER)),
    greatest=Field("max", Maybe(NUMBER)),
    parents=Field("parents", ListOf(Pair(TEXT, FINITE))),
    levels=Field("levels", Maybe(ListOf(TEXT, 2))),
)

CORRELATION_MATRICES = Record(
    Correlations,
    traits=Field("traits", ListOf(TEXT, "traits")),
    r=Field("r", floats("traits", "traits")),
    n=Field("n", Array("i", "traits", "traits")),
    p=Field("p", floats("traits", "traits")),
)

SUMMARY = Record(
    Summary,
    traits=Field("traits", ListOf(TRAIT_STATISTICS)),
    correlations=Field("correlations", CORRELATION_MATRICES),
    within_families=Field("within_families", TRUTH),
    warnings=Field("warnings", WARNINGS),
)

SUMMARY_RESULT = Record(SummaryResult, settings=Field("settings", SUMMARY_SETTINGS), summary=Field("summary", SUMMARY))

SUMMARY_ENTRY = EntryCodec(SUMMARY_SETTINGS, SUMMARY_RESULT)
