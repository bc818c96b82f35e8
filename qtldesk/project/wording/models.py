"""A model with several QTL: its tables, and those of what follows from it."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.search.result import Step
from qtldesk.engine.core.meaning import Meaning, Role
from qtldesk.engine.core.prose import counted, listing, supported
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project import glossary
from qtldesk.project.blocks import TITLE, Cell, Column, Row, Table
from qtldesk.project.results.models import InteractionsResult, PredictionsResult
from qtldesk.project.wording.interacting import dependence_sentence
from qtldesk.project.wording.lines import overall_sentence
from qtldesk.project.wording.numbers import (
    ESTIMATE_COLUMNS,
    SE_COLUMN,
    error_text,
    estimate_text,
    flanks_text,
    lod_text,
    number,
    percent,
    place,
    places,
    span,
    with_unit,
)
from qtldesk.project.wording.parameters import meaning_of, parameter_text, parameter_title, with_predictor
from qtldesk.project.wording.scans import FLANKS_COLUMN, LOD_COLUMN, POSITION_COLUMN, SUPPORT_COLUMN

QTL_COLUMNS = (
    Column("QTL"),
    Column("Chr"),
    POSITION_COLUMN,
    SE_COLUMN,
    Column("LOD lost if dropped", "What the LOD loses without this QTL and its interactions.", numeric=True),
    SUPPORT_COLUMN,
    FLANKS_COLUMN,
)
TERM_COLUMNS = (*ESTIMATE_COLUMNS, Column("LRT", glossary.DROP_ONE, numeric=True))
HERITABILITY_COLUMNS = (Column("Heritability", glossary.HERITABILITY), Column("", numeric=True, exported_as="Share"))
STEP_COLUMNS = (
    Column("Step"),
    LOD_COLUMN,
    Column("Score", "The LOD less its penalty. The model with the highest score is kept.", numeric=True),
    Column("QTL"),
)
INTERACTION_COLUMNS = (
    Column("Pair"),
    Column("LOD", "For all of the pair's epistasis, given the rest of the model.", numeric=True),
    Column("In the model"),
)
PREDICTED_COLUMN = Column("Predicted", "What the model expects from its markers, at average covariates.", numeric=True)
PREDICTION_COLUMNS = (
    Column("Individual"),
    PREDICTED_COLUMN,
    Column("SD", "From not knowing its QTL genotypes. The effects' own errors come on top.", numeric=True),
    Column("Measured", numeric=True),
)


def model_title(settings: FitSettings) -> str:
    return f"{settings.model.trait}: {len(settings.qtl)} QTL"


def qtl_names(numbers: Sequence[int]) -> str:
    """Such as "Q1 × Q2"."""
    return " × ".join(f"Q{one}" for one in numbers)


def about_model(fit: FitResult) -> str:
    model = fit.settings.model
    how = model.title.lower() if model.has_kinship else model.to_dict()["algorithm"].upper()
    parts = [counted(fit.n, "individual"), how]
    if model.covariates:
        parts.append(f"with {listing(model.covariates, most=3)}")
    if fit.settings.fixed:
        parts.append("positions held where you put them")
    return "; ".join(parts)


def qtl_sentences(fit: FitResult) -> list[str]:
    sentences = []
    for count, qtl in enumerate(fit.qtl, 1):
        text = " ".join(filter(None, (qtl.sentence, overall_sentence(fit, count), dependence_sentence(qtl))))
        if text:
            sentences.append(f"Q{count}: {text}")
    return sentences


def qtl_table(settings: FitSettings, fit: FitResult | None) -> Table:
    """The QTL where `settings` has them. Without a complete fit, the other cells are empty."""
    errors = {parameter.meaning: parameter.se for parameter in fit.parameters} if fit else {}
    rows = []
    for index, locus in enumerate(settings.qtl):
        found = ["", "", "", ""]
        if fit is not None:
            qtl = fit.qtl[index]
            se = errors.get(Meaning.position(index + 1))
            found = [error_text(se), lod_text(qtl.lrt), span(qtl.support), flanks_text(qtl.flanks)]
        rows.append(Row((f"Q{index + 1}", locus.chromosome, number(locus.position, ".1f"), *found), colour=index))
    return Table("QTL of the model", QTL_COLUMNS, rows)


def term_table(fit: FitResult) -> Table:
    tests = {term.name: number(term.lrt, ".1f") for term in fit.terms if term.lrt is not None}
    rows = []
    for parameter in fit.parameters:
        is_epistatic = len(meaning_of(parameter).qtl) > 1
        numbers = (parameter_text(parameter), error_text(parameter.se), tests.get(parameter.name, ""))
        rows.append(Row((_term_title(parameter), *numbers), hint=glossary.EPISTASIS if is_epistatic else ""))
    return Table("Terms", with_unit(TERM_COLUMNS, fit), rows)


def _term_title(parameter: Estimate) -> str:
    """Such as "Q1 cM" or "Q1 a × Q2 d"."""
    meaning = meaning_of(parameter)
    if meaning.role is Role.POSITION:
        return f"Q{meaning.qtl[0]} cM"
    if len(meaning.qtl) > 2:  # spelled out, they would be cut off where they differ
        letters = "".join(effect.name for effect in meaning.effects)
        return with_predictor(f"{letters} of {qtl_names(meaning.qtl)}", meaning)
    if meaning.role is Role.EFFECT:
        factors = (f"Q{qtl} {effect.name}" for qtl, effect in zip(meaning.qtl, meaning.effects, strict=True))
        return with_predictor(" × ".join(factors), meaning)
    return parameter_title(parameter)


def heritability_table(fit: FitResult) -> Table:
    kinds = {term.kind for term in fit.terms}
    shares = {kind: share for kind, share in (fit.heritability or {}).items() if kind in kinds}
    shares["total"] = fit.r2
    rows = [Row((kind.title(), percent(share))) for kind, share in shares.items()]
    return Table("Heritability", HERITABILITY_COLUMNS, rows)


def comparison_table(fits: Sequence[FitResult], outdated: Sequence[bool]) -> Table:
    """Models side by side, a column for each."""
    columns = [Column("", exported_as="Quantity")]
    for count, is_outdated in enumerate(outdated, 1):
        columns.append(Column(f"Model {count} (outdated)" if is_outdated else f"Model {count}", numeric=True))
    facts = [_facts_to_compare(fit) for fit in fits]
    titles = dict.fromkeys(title for one in facts for title in one)
    rows = [Row((title, *(one.get(title, "") for one in facts))) for title in titles]
    return Table("Saved models", columns, rows)


def _facts_to_compare(fit: FitResult) -> dict[str, str]:
    model = fit.settings.model
    trait = model.trait
    if model.covariates:
        values = {TITLE: trait, "{} covariates": listing(model.covariates, most=len(model.covariates))}
        trait = Cell(f"{trait}, with {listing(model.covariates, most=2)}", values)
    facts = {
        "Trait": trait,
        "LOD": number(fit.lod),
        Cell("Variance explained", "Variance explained (%)"): Cell(percent(fit.r2), 100 * fit.r2),
        "BIC (lower is better)": number(fit.bic, ".1f"),
        "Individuals": number(fit.n, ","),
    }
    for count, qtl in enumerate(fit.qtl, 1):
        facts[f"Q{count}"] = place(qtl.chromosome, qtl.position)
    for parameter in fit.parameters:
        if meaning_of(parameter).role is Role.EFFECT:
            text = f"{estimate_text(parameter)} ± {error_text(parameter.se)}"
            facts[parameter.name] = Cell(text, {TITLE: parameter.estimate, "{} SE": parameter.se})
    return facts


def step_table(steps: Sequence[Step]) -> Table:
    """Each row's subject is its step, and all but the best are faint."""
    best = max(steps, key=lambda step: round(step.score, 3), default=None)
    rows = []
    for step in steps:
        is_best = step is best
        action = Cell(f"{step.action} (best)" if is_best else step.action, {TITLE: step.action, "Best": is_best})
        loci = step.model.qtl if step.model else ()
        qtl = places([(locus.chromosome, locus.position) for locus in loci])
        rows.append(Row((action, number(step.lod), number(step.score), qtl), subject=step, faint=not is_best))
    return Table("Steps of the search", STEP_COLUMNS, rows)


def offered_terms(fit: FitResult, numbers: Sequence[int]) -> list[str]:
    """The products that an interaction of these QTL can have, such as "aa" and "ad"."""
    meanings = [meaning_of(parameter) for parameter in fit.parameters]
    letters = [
        sorted({meaning.effects[0].letter for meaning in meanings if meaning.effects and meaning.qtl == (one,)})
        for one in numbers
    ]
    return ["".join(choice) for choice in product(*letters)]


def fitted_terms(fit: FitResult, numbers: Sequence[int]) -> list[str]:
    """Those of `offered_terms` that are in the model."""
    interaction = fit.settings.interaction(tuple(numbers))
    if interaction is None:
        return []
    return list(interaction.effects or offered_terms(fit, numbers))


def interaction_table(result: InteractionsResult) -> Table:
    """Each row's subject is the two QTL's numbers."""
    rows = [
        Row((qtl_names(one.pair), lod_text(one.lrt), ", ".join(fitted_terms(result.fit, one.pair))), subject=one.pair)
        for one in result.pairs
    ]
    return Table("Interactions", INTERACTION_COLUMNS, rows)


def about_predictions(model: TraitModel) -> str:
    return (
        f"Each individual's {model.prediction} is predicted from the markers alone, so the unmeasured have one too. "
        "Effects that were found and estimated in the same sample tend to be too large, and so does the spread of "
        "these values."
    )


def prediction_table(result: PredictionsResult) -> Table:
    found = result.predictions
    # All get the digits of an estimate whose error is a tenth of the trait's standard deviation.
    precision = float(np.nanstd(found.observed)) / 10

    def cell(value: float) -> tuple[str, float]:
        return ("", -math.inf) if math.isnan(value) else (Cell(supported(value, precision), value), value)

    numbers = np.column_stack([found.values, found.spread, found.observed]).tolist()
    rows = [
        Row.sorted_by((name, index), *map(cell, values))
        for index, (name, values) in enumerate(zip(result.individuals, numbers, strict=True))
    ]
    return Table(f"Predicted {result.predicted}", PREDICTION_COLUMNS, rows)
