"""A fit's parameters as table rows, in a biologist's words."""

import re

from qtldesk.engine.analyses.estimates.result import Estimate, FitResult, SibPairs
from qtldesk.engine.core.prose import significant, supported
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.ui.kit.tables import Column, Row

COLUMNS = (Column(""), Column("Estimate", numeric=True), Column("SE", glossary.SE, numeric=True))
NO_NUMBER = "none"

_WORDS = {
    "position": "Position, cM",
    "a": "Additive a",
    "d": "Dominance d",
    "mean": "Mean",
    "variance": "Residual variance",
}
VARIANCES = {
    "Q1.variance": "QTL",
    "left": "Left of the interval",
    "right": "Right of the interval",
    "polygenic": "Polygenic",
    "family": "Family",
    "variance": "Residual",
}
_NAME = re.compile(r"(?:Q\d+\.)?(position|a|d|mean|variance)(?:\[(.*)\])?")


def parameter_title(name: str) -> str:
    match = _NAME.fullmatch(name)
    if match is None or (match[1] in ("position", "a", "d")) != name.startswith("Q"):
        return name
    return _WORDS[match[1]] + (f" ({match[2]})" if match[2] else "")


def estimate_row(title: str, estimate: Estimate, hint: str) -> Row:
    value = NO_NUMBER if estimate.estimate is None else supported(estimate.estimate, estimate.se)
    return Row((title, value, NO_NUMBER if estimate.se is None else significant(estimate.se)), hint=hint)


def _bounded_row(title: str, estimate: Estimate, limit: str | None) -> Row:
    return Row((title, "0", f"up to {limit}"), hint=glossary.PROFILE) if limit else estimate_row(title, estimate, "")


def share_rows(fit: FitResult) -> list[Row]:
    """In percent."""
    rows = []
    for part in fit.variances:
        share = Estimate("", 100 * (part.share.estimate or 0), part.share.se and 100 * part.share.se)
        rows.append(_bounded_row(VARIANCES[part.share.name], share, part.limit and f"{100 * part.limit[1]:.0f}"))
    if fit.settings.model.covariates:
        rest = 1 - sum(part.share.estimate or 0 for part in fit.variances)
        rows.append(Row(("Covariates", f"{100 * rest:.0f}", "")))
    return rows


def slope_sentence(pairs: SibPairs) -> str:
    _, slope, se = estimate_row("", pairs.slope, "").cells
    return f"The squared differences of {len(pairs.squares):,} sib pairs have a slope of {slope} (SE {se}) on sharing."


def parameter_rows(study: Study, fit: FitResult) -> list[Row]:
    genotypes = tuple(study.with_parents(genotype) for genotype in study.cross.genotypes)
    hints = {
        "position": glossary.POSITION,
        "a": glossary.additive(genotypes, halved=study.cross.key != "bc"),
        "d": glossary.DOMINANCE if len(genotypes) < 4 else glossary.FOUR_WAY,
        "mean": glossary.MEAN,
        "variance": glossary.VARIANCE,
    }
    rows, parts = [], {part.variance.name: part for part in fit.variances}
    for parameter in fit.parameters:
        if part := parts.get(parameter.name):
            rows.append(
                _bounded_row(
                    f"{VARIANCES[parameter.name]} variance", parameter, part.limit and significant(part.limit[0])
                )
            )
            continue
        if fit.line_sets and parameter.name.startswith(("Q1.a[", "Q1.d[")):
            continue  # they have a table of their own
        title, match = parameter_title(parameter.name), _NAME.fullmatch(parameter.name)
        hint = hints[match[1]] if match and title != parameter.name else glossary.COVARIATE
        if (
            match
            and match[1] == "a"
            and (match[2] or study.chromosome(fit.qtl[0].chromosome).is_x)
            and study.cross.key != "risib"
        ):
            hint = glossary.GROUP_EFFECT
        if parameter.name.endswith(".position") and parameter.se is None:
            rows.append(Row((title, f"{parameter.estimate:.1f}", NO_NUMBER), hint=hint))
        else:
            rows.append(estimate_row(title, parameter, hint))
    return rows
