"""The stored form of the scan of pairs and of its permutation test."""

from qtldesk.engine.analyses.pairs.result import STATISTICS, BestPair, PairScan, PairTest
from qtldesk.project.codecs.codec import (
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Record,
)
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.scans import PERMUTATION_SETTINGS, SCAN_SETTINGS
from qtldesk.project.codecs.values import (
    CHROMOSOME_NAME,
    COUNT,
    FINITE,
    NUMBER,
    TEXT,
    WARNINGS,
    finite_floats,
    floats,
)
from qtldesk.project.results.pairs import PairsResult, PairsSettings

PAIRS_SETTINGS = Record(
    PairsSettings,
    model=Field("model", MODEL),
    step=Field("step_cM", NUMBER),
    chromosomes=Field("chromosomes", Maybe(ListOf(CHROMOSOME_NAME))),
    permutations=Field("permutations", COUNT),
    seed=Field("seed", COUNT),
)

BEST_PAIR = Record(
    BestPair,
    first=Field("first", Pair(CHROMOSOME_NAME, FINITE)),
    second=Field("second", Pair(CHROMOSOME_NAME, FINITE)),
    lods=Field("lods", ListOf(NUMBER, len(STATISTICS))),
)

PAIR_SCAN = Record(
    PairScan,
    settings=Field("settings", SCAN_SETTINGS),
    chromosomes=Field("chr", ListOf(CHROMOSOME_NAME, "positions")),
    positions=Field("cM", finite_floats("positions")),
    full=Field("lod_full", floats("positions", "positions")),
    additive=Field("lod_additive", floats("positions", "positions")),
    best=Field("best", ListOf(BEST_PAIR)),
    warnings=Field("warnings", WARNINGS),
    version=Field("made_by", TEXT),
)

PAIR_TEST = Record(
    PairTest,
    settings=Field("settings", PERMUTATION_SETTINGS),
    # The last column is the scan for one QTL.
    maxima=Field("maxima", floats("permutations", len(STATISTICS) + 1)),
    method=Field("method", WARNINGS),
).where(lambda test: len(test.maxima) == test.settings.count, "there is not one row for each permutation")

PAIRS_RESULT = Record(PairsResult, scan=Field("scan", PAIR_SCAN), test=Field("test", Maybe(PAIR_TEST)))

PAIRS_ENTRY = EntryCodec(PAIRS_SETTINGS, PAIRS_RESULT)
