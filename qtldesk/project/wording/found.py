"""Every trait's QTL: the table and the map of a paper, and what goes with them."""

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.find.result import FoundQtl, MappedTrait
from qtldesk.engine.core.meaning import SPIKE, A, D
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.project.blocks import Cell, Column, Row, Table
from qtldesk.project.figures import QtlMapFigure
from qtldesk.project.results.found import FindResult, label_of
from qtldesk.project.wording.chances import ODDS, odds_cell, odds_of_found, part_text
from qtldesk.project.wording.interacting import DEPENDENCE_COLUMN, dependence_cell
from qtldesk.project.wording.joint import STABILITY_COLUMN, stability_cell
from qtldesk.project.wording.numbers import (
    SE_COLUMN,
    error_text,
    estimate_text,
    flanks_text,
    number,
    p_cell,
    percent,
    span,
    with_error,
)
from qtldesk.project.wording.scans import FLANKS_COLUMN, POSITION_COLUMN, SUPPORT_COLUMN

NAME_COLUMN = Column("QTL", "Click a name to change it.")
TRAIT_COLUMN = Column("Trait")
METHOD_COLUMN = Column("Method", "A trait that is far from normal is given a method that suits it.")
_THRESHOLD_COLUMN = Column("Threshold", f"At 5%. {glossary.THRESHOLD}", numeric=True)
_RAISED_BY_COLUMN = Column("Raised by", "The parent whose allele raises the trait. Empty where that is not clear.")
_ODDS_COLUMN = Column("Odds ratio", f"With its 95% interval, given the trait's other QTL. {ODDS}", numeric=True)
_PART_COLUMN = Column("Acts on", "For a trait with a spike: on the chance of the spike, on the rest, or on both.")
_ALONE_COLUMN = Column("LOD alone", "The height of the trait's own curve here.", numeric=True)
_PLACE_COLUMNS = (NAME_COLUMN, TRAIT_COLUMN, Column("Chr"), POSITION_COLUMN, SUPPORT_COLUMN, FLANKS_COLUMN)
_TEST_COLUMNS = (
    _ALONE_COLUMN,
    Column(
        "LOD", "Given the trait's other QTL, which no longer count as noise. The p-value is for this.", numeric=True
    ),
    _THRESHOLD_COLUMN,
    Column("p", glossary.P_VALUE, numeric=True),
)
_EXPLAINED_COLUMN = Column("Explained", glossary.SHARE_LOST, numeric=True)
_EFFECT_HINTS = {
    A.name: "The additive effect and its standard error. It is positive if the first parent's allele raises the trait.",
    D.name: glossary.DOMINANCE,
    **{f"{one.name}[{SPIKE}]": "The same effect on the log odds of being in the spike." for one in (A, D)},
}
#: On paper, more estimates than this for a QTL go into a table of their own.
_MOST_ESTIMATE_COLUMNS = 2
#: A paper's table is never cut short.
_ALL_ROWS = 1_000_000
_GIVEN_ALL = "Each LOD is given the trait's other QTL."
_NOTHING = Cell("", {})


def count_sentence(result: FindResult) -> str:
    findings = result.findings
    mapped = [trait for trait in findings.traits if trait.n is not None]
    with_qtl = sum(bool(trait.qtl) for trait in mapped)
    if not with_qtl:
        return f"No QTL is significant, for {counted(len(mapped), 'trait')}."
    of_how_many = "" if with_qtl == len(mapped) else f"{with_qtl:,} of "
    return f"{len(findings.qtl):,} significant QTL, for {of_how_many}{counted(len(mapped), 'trait')}."


def method_text(trait: MappedTrait) -> str:
    unit = trait.model.effect_unit
    return f"{trait.model.short_title}, effects in {unit}" if unit else trait.model.short_title


def _traits_text(trait: MappedTrait) -> str:
    return " + ".join(trait.model.mapped_traits)


def qtl_table(study: Study, result: FindResult, about_the_lod: str = _GIVEN_ALL) -> Table:
    """Each row's subject is its trait and its QTL."""
    place_of = {chromosome.name: place for place, chromosome in enumerate(study.chromosomes)}
    rows = [_qtl_row(trait, one, result.labels, place_of) for trait, one in result.findings.with_traits()]
    last = (
        _ODDS_COLUMN,
        _PART_COLUMN,
        _EXPLAINED_COLUMN,
        _RAISED_BY_COLUMN,
        STABILITY_COLUMN,
        DEPENDENCE_COLUMN,
        METHOD_COLUMN,
    )
    columns = (*_PLACE_COLUMNS, *_TEST_COLUMNS, *map(_estimate_column, result.labels), *last)
    table = Table(
        "QTL of all traits", columns, rows, rows_to_print=_ALL_ROWS, caption=_caption(study, result, about_the_lod)
    )
    return table.without_empty(_ODDS_COLUMN, _PART_COLUMN, STABILITY_COLUMN, DEPENDENCE_COLUMN, _RAISED_BY_COLUMN)


def _estimate_column(label: str) -> Column:
    return Column(label, _EFFECT_HINTS.get(label, "The estimate and its standard error."), numeric=True)


def _qtl_row(trait: MappedTrait, one: FoundQtl, labels: list[str], place_of: dict[str, int]) -> Row:
    peak = one.peak
    estimates = {label_of(estimate): estimate for estimate in one.estimates}
    stability = stability_cell(one.joint.stability if one.joint else None)
    return Row.sorted_by(
        (one.name, one.name),
        (_traits_text(trait), one.trait),
        (peak.chromosome, (place_of[peak.chromosome], peak.position)),
        (number(peak.position, ".1f"), peak.position),
        (span(peak.support), peak.support[1] - peak.support[0]),
        (flanks_text(peak.flanks), peak.flanks),
        (number(one.lod_alone), one.lod_alone),
        (number(peak.evidence), peak.evidence),
        (number(one.threshold), one.threshold),
        (p_cell(one.judged.p, is_bound=one.judged.is_bound), one.judged.p),
        *(_estimate_cell(estimates.get(label)) for label in labels),
        (odds_cell(one.odds_ratios[0]), one.odds_ratios[0].low) if one.odds_ratios else (_NOTHING, 0.0),
        (part_text(one.acts_on), part_text(one.acts_on)),
        (_NOTHING if one.r2 is None else percent(one.r2), one.r2 or 0.0),
        (one.raised_by or "", one.raised_by or ""),
        (stability, stability),
        dependence_cell(trait.model, one.judged),
        (method_text(trait), trait.model.key),
        subject=(trait, one),
        group=f"{_traits_text(trait)} ({method_text(trait)}; n = {trait.n:,})",
    )


def _estimate_cell(estimate: Estimate | None) -> tuple[Cell, float]:
    if estimate is None:
        return _NOTHING, 0.0
    return with_error(estimate.estimate, estimate.se), estimate.estimate or 0.0


def _caption(study: Study, result: FindResult, about_the_lod: str) -> str:
    sentences = [
        f"The QTL that are significant at 5%. {about_the_lod}",
        "Estimates are ± one standard error. “Explained” is the share of the trait's whole variance that is lost when "
        "the QTL is left out and the trait's other QTL stay, so the shares need not add up.",
    ]
    if A.name in result.labels:
        sentences.append(f"A positive a means that the {study.population.founders[0]} allele raises the trait.")
    for noun in dict.fromkeys(one.joint.noun for one in result.findings.qtl if one.joint):
        averaged = "The effects and the shares" if noun == "environment" else "The shares"
        sentences.append(f"{averaged} of a joint scan are averages over its {noun}s.")
    if events := dict.fromkeys(one.event for one in result.findings.qtl if one.odds_ratios):
        sentences.append(
            f"Odds ratios have their 95% intervals, and are of the odds that {listing(events, last='or')}."
        )
    if any(one.acts_on is not None for one in result.findings.qtl):
        sentences.append(
            f"In two-part rows the effects are on the values outside the spike, but those marked [{SPIKE}] are on the "
            "log odds of being in it."
        )
    borrowing = dict.fromkeys(
        trait.model.short_title for trait in result.findings.traits if trait.qtl and not trait.model.curve_is_likelihood
    )
    if borrowing:
        sentences.append(
            f"In the {listing(borrowing)} rows these are the normal model's, which extreme values can swamp."
        )
    return " ".join(sentences)


def printed_qtl_tables(study: Study, result: FindResult, about_the_lod: str = _GIVEN_ALL) -> list[Table]:
    """Narrow enough for a page: each trait heads its own rows, and many estimates have a table of their own."""
    table = qtl_table(study, result, about_the_lod).without(TRAIT_COLUMN, _ALONE_COLUMN, METHOD_COLUMN)
    odds = odds_of_found(result.findings.qtl)
    if odds.rows:
        table = table.without(*(column for column in (_ODDS_COLUMN, _PART_COLUMN) if column in table.columns))
    further = [odds] if odds.rows else []
    if len(result.labels) <= _MOST_ESTIMATE_COLUMNS:
        return [table, *further]
    rows = [
        Row((one.name, label_of(estimate), estimate_text(estimate), error_text(estimate.se)))
        for one in result.findings.qtl
        for estimate in one.estimates
    ]
    columns = (NAME_COLUMN, Column("Effect"), Column("Estimate", numeric=True), SE_COLUMN)
    effects = Table("Effects of the QTL", columns, rows, rows_to_print=_ALL_ROWS)
    return [table.without(*map(_estimate_column, result.labels)), effects, *further]


def map_figure(study: Study, result: FindResult, *, only_with_qtl: bool) -> QtlMapFigure:
    qtl = result.findings.qtl
    with_qtl = {one.peak.chromosome for one in qtl}
    chromosomes = [one for one in study.chromosomes if one.name in with_qtl or not only_with_qtl]
    return QtlMapFigure(chromosomes, qtl, result.clusters)


def cluster_table(result: FindResult) -> Table:
    columns = (
        Column("Chr"),
        Column("cM", "The stretch that lies in all of their 1.5-LOD intervals.", numeric=True),
        Column("Traits", numeric=True),
        Column("QTL"),
    )
    rows = [
        Row(
            (
                cluster.chromosome,
                span(cluster.shared),
                number(len(cluster.traits), "d"),
                listing((one.name for one in cluster.qtl), most=len(cluster.qtl)),
            )
        )
        for cluster in result.clusters
    ]
    caption = (
        "Places where the 1.5-LOD intervals of several traits' QTL overlap. One gene may affect them all, or linked "
        "genes one each. Wide intervals also overlap by chance, and can be in several places."
    )
    return Table("Shared places", columns, rows, caption=caption)


def trait_table(result: FindResult) -> Table:
    why = Column("Why", "What is unusual about a trait that was given another method.")
    columns = (
        TRAIT_COLUMN,
        METHOD_COLUMN,
        why,
        Column("n", "The individuals with a value of the trait and of each covariate.", numeric=True),
        _THRESHOLD_COLUMN,
        Column("QTL", numeric=True),
        Column("Explained", "The share of the trait's variance that its QTL explain together.", numeric=True),
    )
    rows = [
        Row(
            (
                _traits_text(trait),
                trait.model.short_title if trait.n else "not mapped",
                trait.peculiarity,
                number(trait.n, ",d"),
                number(trait.threshold),
                number(len(trait.qtl), "d"),
                _NOTHING if trait.r2 is None else percent(trait.r2),
            ),
            faint=not trait.qtl,
        )
        for trait in result.findings.traits
    ]
    caption = "Each trait's method and 5% threshold, and the variance that its QTL explain together."
    return Table("Traits", columns, rows, rows_to_print=_ALL_ROWS, caption=caption).without_empty(why)
