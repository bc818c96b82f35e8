"""The stored form of a scan and of its permutation test."""

from dataclasses import replace

from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.models.kinship.heritability import GenomicHeritability
from qtldesk.project.codecs.codec import (
    Converted,
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Record,
)
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.values import (
    CHROMOSOME_NAME,
    COUNT,
    FINITE,
    INTERVAL,
    MARKER_NAME,
    NUMBER,
    TEXT,
    TRUTH,
    WARNING,
    WARNINGS,
    WHOLE,
    by_name,
    finite_floats,
    floats,
)
from qtldesk.project.results.scans import ScanOutcome

SCAN_SETTINGS = Record(
    ScanSettings,
    model=Field("model", MODEL),
    step=Field("step_cM", NUMBER),
    chromosomes=Field("chromosomes", Maybe(ListOf(CHROMOSOME_NAME))),
)

CURVE = Record(
    Curve,
    chromosome=Field("chr", CHROMOSOME_NAME),
    positions=Field("cM", finite_floats("positions")),
    markers=Field("markers", ListOf(Maybe(TEXT), "positions")),
    lrt=Field("lrt", floats("positions")),
    effect_names=Field("effect_names", ListOf(TEXT, "effects")),
    effects=Field("effects", floats("positions", "effects")),
    parts=Field("parts", by_name(floats(None)), default={}),
).where(lambda curve: all(len(lrt) == len(curve.lrt) for lrt in curve.parts.values()), "a further curve is cut short")

PEAK = Record(
    Peak,
    chromosome=Field("chr", CHROMOSOME_NAME),
    position=Field("cM", FINITE),
    lod=Field("lod", NUMBER),
    support=Field("support", INTERVAL),
    credible=Field("credible", INTERVAL),
    flanks=Field("flanks", Pair(TEXT, TEXT)),
    territory=Field("territory", INTERVAL),
    given_others=Field("lod_given_others", Maybe(NUMBER)),
    rival=Field("lod_of_rival", Maybe(NUMBER)),
    parts=Field("parts", ListOf(Pair(TEXT, NUMBER)), default=()),
)

GENOMIC_HERITABILITY = Record(
    GenomicHeritability,
    h2=Field("h2", FINITE),
    interval=Field("interval", INTERVAL),
    spread=Field("spread", FINITE),
)

SCAN_RESULT = Record(
    ScanResult,
    settings=Field("settings", SCAN_SETTINGS),
    n=Field("n", COUNT),
    curves=Field("curves", ListOf(CURVE).where(len, "there are none")),
    peaks=Field("peaks", ListOf(PEAK)),
    cofactors=Field("cofactors", ListOf(MARKER_NAME)),
    warnings=Field("warnings", WARNINGS),
    advice=Field("advice", Maybe(WARNING)),
    version=Field("made_by", TEXT),
    rule_of_thumb=Field("rule_of_thumb", NUMBER, default=RULE_OF_THUMB),
    genomic_heritability=Field("genomic_heritability", Maybe(GENOMIC_HERITABILITY), default=None),
    null_h2=Field("null_h2", by_name(NUMBER), default={}),
)

PERMUTATION_SETTINGS = Record(
    PermutationSettings,
    scan=Field("scan", SCAN_SETTINGS),
    count=Field("permutations", WHOLE),
    seed=Field("seed", WHOLE),
)

REGION = Record(
    Region,
    name=Field("name", TEXT),
    chromosomes=Field("chromosomes", ListOf(CHROMOSOME_NAME)),
    share=Field("share", NUMBER.where(lambda share: 0 < share <= 1, "it is no share")),
    maxima=Field("maxima", floats(None).where(len, "there are none")),
    parts=Field("parts", by_name(floats(None)), default={}),
).where(lambda region: all(len(one) == len(region.maxima) for one in region.parts.values()), "maxima are missing")

JUDGED_PEAK = Record(
    JudgedPeak,
    peak=Field("peak", PEAK),
    p=Field("p", NUMBER.where(lambda p: 0 < p <= 1, "it is no probability")),
    is_bound=Field("p_is_bound", TRUTH),
)
# Its parts are judged peaks themselves.
JUDGED_PEAK.fields["parts"] = Field("parts", ListOf(Pair(TEXT, JUDGED_PEAK)), default=())


def _has_its_maxima(test: PermutationResult) -> bool:
    return bool(test.regions) and len(test.regions[0].maxima) == test.settings.count


PERMUTATION_RESULT = Record(
    PermutationResult,
    settings=Field("settings", PERMUTATION_SETTINGS),
    regions=Field("regions", ListOf(REGION)),
    method=Field("method", WARNINGS),
    advice=Field("advice", Maybe(WARNING)),
    version=Field("made_by", TEXT),
    peaks=Field("peaks", ListOf(JUDGED_PEAK)),
).where(_has_its_maxima, "there is not one maximum for each permutation")


def _without_repeated_curves(outcome: ScanOutcome) -> ScanOutcome:
    """A scan that has ended holds its curves itself."""
    return outcome if outcome.scan is None else replace(outcome, curves=())


def _with_its_curves(outcome: ScanOutcome) -> ScanOutcome:
    return outcome if outcome.scan is None else replace(outcome, curves=outcome.scan.curves)


def _has_a_curve_under_each_peak(outcome: ScanOutcome) -> bool:
    peaks = [
        *(outcome.scan.peaks if outcome.scan else ()),
        *(judged.peak for judged in (outcome.test.peaks if outcome.test else ())),
    ]
    return all(peak.chromosome in outcome.curve_of for peak in peaks)


def _has_its_parts(outcome: ScanOutcome) -> bool:
    keys = [part.key for part in outcome.settings.model.parts]
    regions = outcome.test.regions if outcome.test else ()
    of_curves = all(set(curve.parts) == set(keys) for curve in outcome.curves)
    return of_curves and all(list(region.parts) == keys for region in regions)


_OUTCOME_FIELDS = Record(
    ScanOutcome,
    settings=Field("settings", SCAN_SETTINGS),
    curves=Field("curves_when_stopped", ListOf(CURVE)),
    scan=Field("scan", Maybe(SCAN_RESULT)),
    test=Field("test", Maybe(PERMUTATION_RESULT)),
    wanted_permutations=Field("permutations_wanted", COUNT),
)

OUTCOME = (
    Converted(_OUTCOME_FIELDS, to_stored=_without_repeated_curves, from_stored=_with_its_curves)
    .where(_has_a_curve_under_each_peak, "a peak has no curve")
    .where(_has_its_parts, "the further curves are not those of the model")
)

SCAN_ENTRY = EntryCodec(SCAN_SETTINGS, OUTCOME)
PERMUTE_ENTRY = EntryCodec(PERMUTATION_SETTINGS, OUTCOME)
