"""The stored form of the data checks, and of the linkage between pairs of markers."""

from qtldesk.engine.analyses.checks.finding import Evidence, Finding
from qtldesk.engine.data.pairwise import Pairs
from qtldesk.engine.data.study import Study
from qtldesk.project.codecs.codec import (
    Codec,
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Plain,
    Record,
)
from qtldesk.project.codecs.values import (
    CHROMOSOME_NAME,
    MARKER_NAME,
    TEXT,
    TEXTS,
    WARNINGS,
    WHOLE,
    floats,
)
from qtldesk.project.results.data import InfoResult, InfoSettings, LinkageResult, LinkageSettings


class _OwnStudy(Codec[Study]):
    """The entry's own study, which is stored with the entry and not again in its result."""

    def write(self, value: Study) -> Plain:
        return None

    def read(self, plain: Plain, study: Study | None) -> Study:
        assert study is not None
        return study


EVIDENCE = Record(
    Evidence,
    cells=Field("cells", TEXTS),
    individual=Field("individual", Maybe(TEXT)),
    marker=Field("marker", Maybe(TEXT)),
    trait=Field("trait", Maybe(TEXT)),
)


def _fills_its_columns(finding: Finding) -> bool:
    return bool(finding.columns) and all(len(row.cells) == len(finding.columns) for row in finding.rows)


FINDING = Record(
    Finding,
    key=Field("check", TEXT),
    title=Field("title", TEXT),
    advice=Field("advice", TEXT),
    columns=Field("columns", TEXTS),
    rows=Field("evidence", ListOf(EVIDENCE)),
    remedies=Field("remedies", TEXTS),
).where(_fills_its_columns, "its rows do not fit its columns")

INFO_SETTINGS = Record(InfoSettings)

INFO_RESULT = Record(InfoResult, study=Field("study", _OwnStudy()), findings=Field("findings", ListOf(FINDING)))

LINKAGE_SETTINGS = Record(LinkageSettings, most_markers=Field("most_markers", WHOLE), include=Field("include", TEXTS))

MARKER_PAIRS = Record(
    Pairs,
    markers=Field("markers", ListOf(MARKER_NAME, "markers")),
    chromosomes=Field("chr", ListOf(CHROMOSOME_NAME, "markers")),
    fractions=Field("r", floats("markers", "markers")),
    lod=Field("lod", floats("markers", "markers")),
)

LINKAGE_RESULT = Record(
    LinkageResult,
    settings=Field("settings", LINKAGE_SETTINGS),
    pairs=Field("pairs", MARKER_PAIRS),
    warnings=Field("warnings", WARNINGS),
)

INFO_ENTRY = EntryCodec(INFO_SETTINGS, INFO_RESULT)
LINKAGE_ENTRY = EntryCodec(LINKAGE_SETTINGS, LINKAGE_RESULT)
