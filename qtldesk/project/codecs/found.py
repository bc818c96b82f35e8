"""The stored form of every trait's QTL."""

from qtldesk.engine.analyses.find.result import Findings, FoundQtl, MappedTrait
from qtldesk.engine.analyses.find.settings import FindSettings
from qtldesk.project.codecs.codec import Converted, EntryCodec, Field, ListOf, Maybe, Record
from qtldesk.project.codecs.fits import CHANCE_FIELDS, ESTIMATE, JOINT_EFFECTS
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.scans import CURVE, JUDGED_PEAK, PERMUTATION_SETTINGS
from qtldesk.project.codecs.values import COUNT, NUMBER, TEXT, TEXTS, TRAIT_NAME, TRUTH, WARNINGS
from qtldesk.project.results.found import FindResult

FIND_SETTINGS = Record(
    FindSettings,
    thresholds=Field("thresholds", PERMUTATION_SETTINGS),
    traits=Field("traits", ListOf(TRAIT_NAME)),
    keep_method=Field("keep_method", TRUTH),
)

FOUND_QTL = Record(
    FoundQtl,
    name=Field("name", TEXT),
    is_renamed=Field("renamed", TRUTH),
    trait=Field("trait", TRAIT_NAME),
    judged=Field("judged", JUDGED_PEAK),
    threshold=Field("threshold", NUMBER),
    lod_alone=Field("lod_alone", NUMBER),
    estimates=Field("estimates", ListOf(ESTIMATE.where(lambda one: one.meaning, "an estimate has no meaning"))),
    r2=Field("r2", Maybe(NUMBER)),
    raised_by=Field("raised_by", Maybe(TEXT)),
    joint=Field("joint", Maybe(JOINT_EFFECTS), default=None),
    **CHANCE_FIELDS,
)

MAPPED_TRAIT = Record(
    MappedTrait,
    model=Field("model", MODEL),
    peculiarity=Field("peculiarity", TEXT),
    n=Field("n", Maybe(COUNT)),
    threshold=Field("threshold", Maybe(NUMBER)),
    qtl=Field("qtl", ListOf(FOUND_QTL)),
    given_others=Field("given_others", ListOf(CURVE)),
    origin=Field("origin", Maybe(TEXT)),
    r2=Field("r2", Maybe(NUMBER)),
    permuted=Field("permuted", TEXTS),
    warnings=Field("warnings", WARNINGS),
)

FINDINGS = Record(
    Findings,
    settings=Field("settings", FIND_SETTINGS),
    traits=Field("traits", ListOf(MAPPED_TRAIT)),
    waiting=Field("waiting", ListOf(TRAIT_NAME)),
    version=Field("made_by", TEXT),
)

FIND_RESULT = Converted(FINDINGS, to_stored=lambda result: result.findings, from_stored=FindResult.of)

FIND_ENTRY = EntryCodec(FIND_SETTINGS, FIND_RESULT)
