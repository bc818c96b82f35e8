"""Results as the plain text that commands print."""

from collections.abc import Iterable, Sequence
from typing import Any

from qtldesk.engine.analyses.estimates.qtl import Estimate, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.formats.text.writing import as_text_cell, csv_text
from qtldesk.project.results.result import Tabular
from qtldesk.project.wording.chances import chance_table, odds_table
from qtldesk.project.wording.lines import overall_sentence
from qtldesk.project.wording.numbers import NO_NUMBER, span, unit_sentence

#: These columns are in cM or on the scale of LOD, and get so many decimals.
_ROUNDED = ("pos", "from", "to", "lod", "lod_given_others", "lrt")
_DECIMALS = 6
#: Any other number may be very small, as a p-value is, and gets so many digits.
_DIGITS = 8


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "".join(f"{line}\n" for line in lines)


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    cells = ([_csv_cell(column, value) for column, value in zip(columns, row, strict=True)] for row in rows)
    return csv_text([columns, *cells])


def _csv_cell(column: str, value: Any) -> Any:
    if isinstance(value, str):
        return as_text_cell(value)
    if not isinstance(value, float):
        return value
    return round(value, _DECIMALS) if column in _ROUNDED else f"{value:.{_DIGITS}g}"


def table_csv(result: Tabular) -> str:
    return as_csv(result.columns, result.rows())


def estimates_text(heading: str, estimates: Iterable[Estimate]) -> str:
    rows = [(one.name, _number(one.estimate), _number(one.se)) for one in estimates]
    return aligned([(heading, "estimate", "se"), *rows])


def _number(value: float | None) -> str:
    return NO_NUMBER if value is None else f"{value:.6g}"


def fit_text(fit: FitResult) -> str:
    headline = f"LOD {fit.lod:.3f}, LRT {fit.lrt:.3f}, variance explained {fit.r2:.1%}, n = {fit.n}"
    parts = [f"{fit.settings.model.trait}: {headline}\n", estimates_text("parameter", fit.parameters)]
    if unit := unit_sentence(fit):
        parts.append(f"{unit}\n")
    if fit.variances:
        parts.append(estimates_text("share of the variance", [part.share for part in fit.variances]))
        parts.append(f"pointwise p = {fit.pointwise_p:.3g}\n")
    if fit.terms:
        parts.append(_terms_text(fit))
    apart = fit.separate_effects
    if apart is not None and apart.p is not None:
        parts.append(f"separate effects in each family: LRT {apart.lrt:.3f} on {apart.df} df, p = {apart.p:.3g}\n")
    if fit.heritability:
        shares = ", ".join(f"{kind} {share:.1%}" for kind, share in fit.heritability.items())
        parts.append(f"heritability {fit.r2:.1%}: {shares}\n")
    for number, qtl in enumerate(fit.qtl, 1):
        parts += _qtl_texts(number, qtl, fit)
        if verdict := overall_sentence(fit, number):
            parts.append(f"{verdict}\n")
    return "\n".join(parts)


def _terms_text(fit: FitResult) -> str:
    rows = [("term", "drop-one LRT", "" if fit.line_sets else "of variance")]
    for term in fit.terms:
        lrt = NO_NUMBER if term.lrt is None else f"{term.lrt:.3f}"
        share = "" if term.share is None else f"{term.share:.2%}"
        rows.append((term.name, lrt, share))
    return aligned(rows)


def _qtl_texts(number: int, qtl: Qtl, fit: FitResult) -> list[str]:
    intervals = {"1.5-LOD interval": qtl.support, "95% Bayes interval": qtl.credible, "+- 1.96 SE": qtl.wald}
    rows = [
        (f"Q{number}", f"chromosome {qtl.chromosome}, {qtl.position:.2f} cM"),
        ("markers", " and ".join(dict.fromkeys(qtl.flanks))),
        *((name, f"{span(ends)} cM") for name, ends in intervals.items() if ends),
    ]
    texts = [aligned(rows)]
    if qtl.classes:
        texts.append(estimates_text("genotype", [genotype.mean for genotype in qtl.classes]))
    if qtl.joint is not None and qtl.joint.stability is not None:
        averages = (spread.average for spread in qtl.joint.spreads if spread.average)
        texts.append(estimates_text("average effect", averages))
    for table in (chance_table([qtl], fit), odds_table([qtl])):
        if table.rows:
            texts.append(aligned([[column.title for column in table.columns], *(row.cells for row in table.rows)]))
    if qtl.sentence:
        texts.append(f"{qtl.sentence}\n")
    return texts
