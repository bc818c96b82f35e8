"""The stored form of the search for a model, and of what follows from a model with several QTL."""

from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.search.result import SearchResult, Step
from qtldesk.engine.analyses.search.settings import SearchSettings
from qtldesk.engine.analyses.several_qtl.pair_means import PairMeans
from qtldesk.engine.analyses.several_qtl.predictions import Predictions
from qtldesk.project.codecs.codec import (
    EntryCodec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Record,
)
from qtldesk.project.codecs.fits import ESTIMATE, FIT_RESULT, FIT_SETTINGS
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.scans import CURVE
from qtldesk.project.codecs.values import (
    CALL,
    COUNT,
    NUMBER,
    TEXT,
    TEXTS,
    TRUTH,
    WARNINGS,
    WHOLE,
    floats,
)
from qtldesk.project.results.models import (
    AnotherResult,
    AnotherSettings,
    InteractionsResult,
    PairInteraction,
    PredictionsResult,
    ProfilesResult,
)

SEARCH_SETTINGS = Record(
    SearchSettings,
    model=Field("model", MODEL),
    criterion=Field("criterion", TEXT),
    most_qtl=Field("most_qtl", WHOLE),
    epistasis=Field("epistasis", TRUTH),
    permutations=Field("permutations", WHOLE),
    seed=Field("seed", WHOLE),
)

STEP = Record(
    Step,
    action=Field("action", TEXT),
    model=Field("model", Maybe(FIT_SETTINGS)),
    lod=Field("lod", NUMBER),
    score=Field("penalised_lod", NUMBER),
)

PENALTIES = Record(
    Penalties,
    main=Field("qtl", NUMBER),
    x=Field("qtl_on_x", Maybe(NUMBER)),
    light=Field("first_interaction", Maybe(NUMBER)),
    heavy=Field("further_interaction", Maybe(NUMBER)),
    pair_permutations=Field("interaction_permutations", Maybe(COUNT), default=None),
)

SEARCH_RESULT = Record(
    SearchResult,
    settings=Field("settings", SEARCH_SETTINGS),
    fit=Field("fit", FIT_RESULT),
    steps=Field("steps", ListOf(STEP)),
    notes=Field("notes", WARNINGS),
    penalties=Field("penalties", Maybe(PENALTIES)),
)

PROFILES_RESULT = Record(
    ProfilesResult,
    fit=Field("fit", FIT_RESULT),
    curves=Field("curves", ListOf(CURVE)),
).where(lambda result: len(result.curves) == len(result.fit.qtl), "there is not one curve for each QTL")

ANOTHER_SETTINGS = Record(AnotherSettings, fit=Field("model", FIT_SETTINGS), partner=Field("partner", Maybe(WHOLE)))

ANOTHER_RESULT = Record(
    AnotherResult,
    fit=Field("fit", FIT_RESULT),
    partner=Field("partner", Maybe(WHOLE)),
    curves=Field("curves", ListOf(CURVE)),
).where(lambda result: result.partner is None or 1 <= result.partner <= len(result.fit.qtl), "there is no such partner")

PAIR_MEANS = Record(
    PairMeans,
    first=Field("first_genotypes", ListOf(Pair(TEXT, CALL), "rows")),
    second=Field("second_genotypes", ListOf(Pair(TEXT, CALL))),
    means=Field("means", ListOf(ListOf(ESTIMATE), "rows")),
    group=Field("group", TEXT),
).where(lambda table: all(len(row) == len(table.second) for row in table.means), "a row of means has another length")

PAIR_INTERACTION = Record(
    PairInteraction,
    pair=Field("qtl", Pair(WHOLE, WHOLE)),
    lrt=Field("lrt", Maybe(NUMBER)),
    means=Field("means", Maybe(PAIR_MEANS)),
)


def _pairs_are_of_its_qtl(result: InteractionsResult) -> bool:
    return all(1 <= number <= len(result.fit.qtl) for tested in result.pairs for number in tested.pair)


INTERACTIONS_RESULT = Record(
    InteractionsResult,
    fit=Field("fit", FIT_RESULT),
    pairs=Field("pairs", ListOf(PAIR_INTERACTION)),
).where(_pairs_are_of_its_qtl, "a pair names a QTL that the model lacks")

PREDICTIONS = Record(
    Predictions,
    values=Field("predicted", floats("individuals")),
    spread=Field("sd", floats("individuals")),
    observed=Field("observed", floats("individuals")),
)

PREDICTIONS_RESULT = Record(
    PredictionsResult,
    fit=Field("fit", FIT_RESULT),
    individuals=Field("individuals", TEXTS),
    predictions=Field("predictions", PREDICTIONS),
).where(
    lambda result: len(result.predictions.values) == len(result.individuals), "there is not one for each individual"
)

SEARCH_ENTRY = EntryCodec(SEARCH_SETTINGS, SEARCH_RESULT)
PROFILES_ENTRY = EntryCodec(FIT_SETTINGS, PROFILES_RESULT)
ANOTHER_ENTRY = EntryCodec(ANOTHER_SETTINGS, ANOTHER_RESULT)
INTERACTIONS_ENTRY = EntryCodec(FIT_SETTINGS, INTERACTIONS_RESULT)
PREDICT_ENTRY = EntryCodec(FIT_SETTINGS, PREDICTIONS_RESULT)
