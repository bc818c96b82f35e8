"""The stored form of a fit, whether of one QTL or several, in a cross or in families."""

from qtldesk.engine.analyses.estimates.dependence import Dependence
from qtldesk.engine.analyses.estimates.qtl import (
    Chance,
    EffectSpread,
    Estimate,
    GenotypeClass,
    JointEffects,
    OddsRatio,
    Qtl,
)
from qtldesk.engine.analyses.estimates.result import (
    Comparison,
    FitResult,
    Resemblance,
    SibPairs,
    TermTest,
    VariancePart,
)
from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.estimates.stability import Stability, Verdict
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect, Meaning, Role
from qtldesk.project.codecs.codec import (
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Record,
)
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.values import (
    CALL,
    CHROMOSOME_NAME,
    COUNT,
    FINITE,
    INTERVAL,
    NUMBER,
    TEXT,
    TEXTS,
    TRUTH,
    WARNINGS,
    WHOLE,
    Array,
    OneOf,
    by_name,
    floats,
)

LOCUS = Record(Locus, chromosome=Field("chr", CHROMOSOME_NAME), position=Field("cM", FINITE))

INTERACTION = Record(Interaction, qtl=Field("qtl", ListOf(WHOLE)), effects=Field("effects", TEXTS))

FIT_SETTINGS = Record(
    FitSettings,
    model=Field("model", MODEL),
    qtl=Field("qtl", ListOf(LOCUS)),
    epistasis=Field("epistasis", ListOf(INTERACTION)),
    fixed=Field("fixed", TRUTH),
    step=Field("step_cM", NUMBER),
)

EFFECT = Record(
    Effect,
    kind=Field("kind", OneOf("kind of effect", {"additive": ADDITIVE, "dominance": DOMINANCE})),
    of=Field("of", TEXT),
)


def _names_its_qtl(meaning: Meaning) -> bool:
    if meaning.role is Role.EFFECT:
        return len(meaning.qtl) == len(meaning.effects) > 0
    return bool(meaning.qtl) or meaning.role not in (Role.POSITION, Role.QTL_VARIANCE)


MEANING = Record(
    Meaning,
    role=Field("role", OneOf("kind of parameter", {role.value: role for role in Role})),
    qtl=Field("qtl", ListOf(WHOLE)),
    effects=Field("effects", ListOf(EFFECT)),
    of=Field("of", TEXT),
    predictor=Field("predictor", TEXT, default=""),
).where(_names_its_qtl, "it does not name its QTL")

ESTIMATE = Record(
    Estimate,
    name=Field("name", TEXT),
    estimate=Field("estimate", Maybe(NUMBER)),
    se=Field("se", Maybe(NUMBER)),
    meaning=Field("meaning", Maybe(MEANING)),
)

CHANCE = Record(
    Chance,
    estimate=Field("estimate", NUMBER),
    interval=Field("interval", INTERVAL),
    count=Field("count", COUNT),
    total=Field("total", COUNT),
    is_from_counts=Field("from_counts", TRUTH),
)

ODDS_RATIO = Record(
    OddsRatio,
    first=Field("first", TEXT),
    second=Field("second", TEXT),
    estimate=Field("estimate", Maybe(NUMBER)),
    low=Field("low", NUMBER),
    high=Field("high", Maybe(NUMBER)),
)

#: What a QTL has where its model gives chances.
CHANCE_FIELDS = {
    "event": Field("event", TEXT, default=""),
    "odds_ratios": Field("odds_ratios", ListOf(ODDS_RATIO), default=()),
    "acts_on": Field("acts_on", Maybe(TEXTS), default=None),
}

GENOTYPE_CLASS = Record(
    GenotypeClass,
    mean=Field("mean", ESTIMATE),
    call=Field("call", CALL),
    expected_count=Field("expected_count", NUMBER),
    values=Field("values", floats("individuals")),
    certain=Field("certain", Array("b", "individuals")),
    chance=Field("chance", Maybe(CHANCE), default=None),
)

EFFECT_SPREAD = Record(
    EffectSpread,
    effect=Field("effect", EFFECT),
    each=Field("each", ListOf(ESTIMATE)),
    average=Field("average", Maybe(ESTIMATE)),
)

STABILITY = Record(
    Stability,
    verdict=Field("verdict", OneOf("verdict on stability", {verdict.value: verdict for verdict in Verdict})),
    p=Field("p", NUMBER),
    pointwise_p=Field("pointwise_p", NUMBER),
    is_bound=Field("p_is_bound", TRUTH),
    pointwise_is_bound=Field("pointwise_p_is_bound", TRUTH),
    common_lrt=Field("common_lrt", NUMBER),
    interaction_lrt=Field("interaction_lrt", NUMBER),
    bars=Field("bars", ListOf(NUMBER), default=()),
)


def _has_one_of_each(joint: JointEffects) -> bool:
    lengths = {len(joint.counts), len(joint.shares), *(len(spread.each) for spread in joint.spreads)}
    if joint.stability and joint.stability.bars:
        lengths.add(len(joint.stability.bars))
    return bool(joint.spreads and joint.counts) and len(lengths) == 1


JOINT_EFFECTS = Record(
    JointEffects,
    noun=Field("over", TEXT),
    spreads=Field("effects", ListOf(EFFECT_SPREAD)),
    counts=Field("n", ListOf(COUNT)),
    shares=Field("r2", ListOf(NUMBER)),
    stability=Field("stability", Maybe(STABILITY)),
).where(_has_one_of_each, "its effects do not fit its environments")

DEPENDENCE = Record(
    Dependence,
    covariate=Field("covariate", TEXT),
    lrt=Field("lrt", NUMBER),
    df=Field("df", WHOLE),
    pointwise_p=Field("pointwise_p", NUMBER),
    p=Field("p", NUMBER),
)

QTL = Record(
    Qtl,
    chromosome=Field("chr", CHROMOSOME_NAME),
    position=Field("cM", FINITE),
    flanks=Field("flanks", Pair(TEXT, TEXT)),
    support=Field("support", INTERVAL),
    credible=Field("credible", INTERVAL),
    wald=Field("wald", Maybe(INTERVAL)),
    classes=Field("genotypes", ListOf(GENOTYPE_CLASS)),
    sentence=Field("sentence", TEXT),
    contrasts=Field("contrasts", ListOf(ESTIMATE), default=()),
    dependence=Field("dependence", Maybe(DEPENDENCE), default=None),
    share=Field("share", Maybe(NUMBER), default=None),
    joint=Field("joint", Maybe(JOINT_EFFECTS), default=None),
    lrt=Field("lrt", Maybe(NUMBER)),
    **CHANCE_FIELDS,
)

TERM_TEST = Record(
    TermTest,
    meaning=Field("meaning", MEANING.where(lambda meaning: meaning.effects, "a term has no effect")),
    share=Field("share", Maybe(NUMBER)),
    lrt=Field("lrt", Maybe(NUMBER)),
)

COMPARISON = Record(Comparison, lrt=Field("lrt", NUMBER), df=Field("df", COUNT), p=Field("p", Maybe(NUMBER)))

VARIANCE_PART = Record(
    VariancePart,
    variance=Field("variance", ESTIMATE),
    share=Field("share", ESTIMATE),
    limit=Field("upper_limits", Maybe(Pair(NUMBER, NUMBER))),
)

RESEMBLANCE = Record(
    Resemblance,
    groups=Field("groups", floats("groups", 4)),
    middle=Field("middle", NUMBER),
    slope=Field("slope", NUMBER),
)

SIB_PAIRS = Record(
    SibPairs,
    sharing=Field("sharing", floats("pairs")),
    squares=Field("squared_differences", floats("pairs")),
    intercept=Field("intercept", NUMBER),
    slope=Field("slope", ESTIMATE),
)


def _parts_agree(fit: FitResult) -> bool:
    """Whether each parameter and term belongs to one of its QTL, and each line that is compared has its effects."""
    meanings = [parameter.meaning for parameter in fit.parameters]
    if None in meanings or len(fit.qtl) != len(fit.settings.qtl):
        return False
    # The single-marker analysis has a QTL without a position.
    numbers = range(1, max(len(fit.qtl), 1) + 1)
    if any(number not in numbers for meaning in meanings if meaning for number in meaning.qtl):
        return False
    if set(fit.line_sets) != {lines for number in numbers for lines in fit.sets_at(number)}:
        return False
    return {term.meaning for term in fit.terms} <= set(meanings)


FIT_RESULT = Record(
    FitResult,
    settings=Field("settings", FIT_SETTINGS),
    n=Field("n", COUNT),
    loglik=Field("loglik", NUMBER),
    lrt=Field("lrt", NUMBER),
    r2=Field("r2", NUMBER),
    converged=Field("converged", TRUTH),
    parameters=Field("parameters", ListOf(ESTIMATE, "parameters")),
    covariance=Field("covariance", floats("parameters", "parameters")),
    qtl=Field("qtl", ListOf(QTL)),
    warnings=Field("warnings", WARNINGS),
    terms=Field("terms", ListOf(TERM_TEST)),
    heritability=Field("heritability", Maybe(by_name(NUMBER))),
    pruning_bound=Field("pruning_bound", NUMBER),
    line_sets=Field("comparable_lines", ListOf(TEXTS)),
    separate_effects=Field("against_separate_effects", Maybe(COMPARISON)),
    variances=Field("variances", ListOf(VARIANCE_PART)),
    pointwise_p=Field("pointwise_p", Maybe(NUMBER)),
    resemblance=Field("resemblance", Maybe(RESEMBLANCE)),
    sib_pairs=Field("sib_pairs", Maybe(SIB_PAIRS)),
    version=Field("made_by", TEXT),
).where(_parts_agree, "its parameters do not fit its QTL")

FIT_ENTRY = EntryCodec(FIT_SETTINGS, FIT_RESULT)
