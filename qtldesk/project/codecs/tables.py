"""The stored form of the results that list every trait, every marker or every family."""

from qtldesk.engine.analyses.scan.markers import ClassMean, MarkerTest
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.project.codecs.codec import (
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Record,
)
from qtldesk.project.codecs.scans import PEAK, SCAN_RESULT, SCAN_SETTINGS
from qtldesk.project.codecs.values import (
    CHROMOSOME_NAME,
    COUNT,
    FINITE,
    MARKER_NAME,
    NUMBER,
    TEXT,
    TRAIT_NAME,
    WARNINGS,
    finite_floats,
    floats,
)
from qtldesk.project.results.tables import FamiliesResult, FamilyScan, MarkersResult, MarkersSettings, TraitsResult

TRAITS_SCAN = Record(
    TraitsScan,
    settings=Field("settings", SCAN_SETTINGS),
    traits=Field("traits", ListOf(TRAIT_NAME, "traits")),
    chromosomes=Field("chr", ListOf(CHROMOSOME_NAME, "positions")),
    positions=Field("cM", finite_floats("positions")),
    lod=Field("lod", floats("traits", "positions")),
    peaks=Field("peaks", ListOf(Pair(TRAIT_NAME, PEAK))),
    warnings=Field("warnings", WARNINGS),
    version=Field("made_by", TEXT),
)

TRAITS_RESULT = Record(TraitsResult, scan=Field("scan", TRAITS_SCAN))

MARKERS_SETTINGS = Record(MarkersSettings, trait=Field("trait", TRAIT_NAME))

CLASS_MEAN = Record(
    ClassMean,
    name=Field("name", TEXT),
    count=Field("n", COUNT),
    mean=Field("mean", NUMBER),
    se=Field("se", Maybe(NUMBER)),
)

MARKER_TEST = Record(
    MarkerTest,
    marker=Field("marker", MARKER_NAME),
    chromosome=Field("chr", CHROMOSOME_NAME),
    position=Field("cM", FINITE),
    classes=Field("classes", ListOf(CLASS_MEAN)),
    f=Field("f", Maybe(NUMBER)),
    p=Field("p", Maybe(NUMBER)),
    lod=Field("lod", Maybe(NUMBER)),
)

MARKERS_RESULT = Record(
    MarkersResult,
    settings=Field("settings", MARKERS_SETTINGS),
    tests=Field("markers", ListOf(MARKER_TEST)),
)

FAMILY_SCAN = Record(
    FamilyScan,
    name=Field("name", TEXT),
    individuals=Field("n", COUNT),
    scan=Field("scan", Maybe(SCAN_RESULT)),
    reason=Field("why_not", TEXT),
)

FAMILIES_RESULT = Record(
    FamiliesResult,
    settings=Field("settings", SCAN_SETTINGS),
    families=Field("families", ListOf(FAMILY_SCAN)),
    warnings=Field("warnings", WARNINGS),
)

TRAITS_ENTRY = EntryCodec(SCAN_SETTINGS, TRAITS_RESULT)
MARKERS_ENTRY = EntryCodec(MARKERS_SETTINGS, MARKERS_RESULT)
FAMILIES_ENTRY = EntryCodec(SCAN_SETTINGS, FAMILIES_RESULT)
