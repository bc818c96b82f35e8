"""The stored form of the single-marker analysis."""

from qtldesk.engine.analyses.marker.result import MarkerClass, MarkerResult, MarkerSettings
from qtldesk.project.codecs.codec import (
    EntryCodec,
    Field,
    ListOf,
    Pair,
    Record,
)
from qtldesk.project.codecs.fits import ESTIMATE, FIT_RESULT
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.values import (
    CALL,
    INTERVAL,
    MARKER_NAME,
    NUMBER,
    TEXT,
    TRUTH,
    by_name,
    finite_floats,
    floats,
)

MARKER_SETTINGS = Record(
    MarkerSettings,
    model=Field("model", MODEL),
    marker=Field("marker", MARKER_NAME),
    unequal_variances=Field("unequal_variances", TRUTH),
    moments=Field("by_moments", TRUTH),
)

MARKER_CLASS = Record(
    MarkerClass,
    name=Field("name", TEXT),
    values=Field("values", floats("individuals")),
    weights=Field("weights", floats("genotypes")),
    means=Field("means", floats("genotypes")),
    deviations=Field("sds", floats("genotypes")),
)


def _mixes_its_genotypes(result: MarkerResult) -> bool:
    return all(len(marker_class.weights) == len(result.genotypes) for marker_class in result.classes)


MARKER_RESULT = Record(
    MarkerResult,
    settings=Field("settings", MARKER_SETTINGS),
    fit=Field("fit", FIT_RESULT),
    genotype_means=Field("genotype_means", ListOf(ESTIMATE, "genotypes")),
    moments=Field("moments", by_name(NUMBER)),
    fractions=Field("r", finite_floats("fractions")),
    profile=Field("lod", floats("fractions")),
    interval=Field("interval", INTERVAL),
    cut=Field("lod_at_interval", NUMBER),
    classes=Field("classes", ListOf(MARKER_CLASS)),
    genotypes=Field("genotypes", ListOf(Pair(TEXT, CALL), "genotypes")),
).where(_mixes_its_genotypes, "a class has other genotypes than the QTL")

MARKER_ENTRY = EntryCodec(MARKER_SETTINGS, MARKER_RESULT)
