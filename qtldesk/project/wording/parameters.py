"""The parameters of a fit of one QTL, as the rows of tables."""

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import FitResult, VariancePart
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect, Meaning, Role
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.prose import significant
from qtldesk.engine.data.progeny import progeny_in_words, selfings_of
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.project.blocks import Cell, Column, Row, Table
from qtldesk.project.wording.numbers import (
    ESTIMATE_COLUMNS,
    NO_NUMBER,
    SE_COLUMN,
    estimate_row,
    estimate_text,
    number,
    with_unit,
)

_TITLES = {
    Role.POSITION: "Position, cM",
    Role.RECOMBINATION: "Recombination r",
    Role.MEAN: "Mean",
    Role.RESIDUAL: "Residual variance",
}
_EFFECT_TITLES = {ADDITIVE: "Additive a", DOMINANCE: "Dominance d"}
_HINTS = {
    Role.POSITION: glossary.POSITION,
    Role.RECOMBINATION: glossary.RECOMBINATION,
    Role.MEAN: glossary.MEAN,
    Role.RESIDUAL: glossary.VARIANCE,
    Role.COVARIATE: glossary.COVARIATE,
}
#: The sources of variance in outbred families.
_SOURCES = {
    Role.QTL_VARIANCE: "QTL",
    Role.LEFT: "Left of the interval",
    Role.RIGHT: "Right of the interval",
    Role.POLYGENIC: "Polygenic",
    Role.FAMILY: "Family",
    Role.RESIDUAL: "Residual",
}


def meaning_of(estimate: Estimate) -> Meaning:
    """An estimate that is no parameter, such as a genotype's mean, goes by its name, as a covariate does."""
    return estimate.meaning or Meaning.covariate(estimate.name)


def parameter_title(estimate: Estimate) -> str:
    """Where the model has one QTL, which needs no number."""
    meaning = meaning_of(estimate)
    if not meaning.predictor:
        return _plain_title(meaning)
    # Short, so that there is room for its unit.
    return with_predictor(meaning.effects[0].name if meaning.effects else meaning.within("").name, meaning)


def with_predictor(title: str, meaning: Meaning) -> str:
    return f"{meaning.predictor.title()} {title} (log odds)" if meaning.predictor else title


def _plain_title(meaning: Meaning) -> str:
    if len(meaning.effects) == 1:
        (effect,) = meaning.effects
        return _with_owner(_EFFECT_TITLES[effect.kind], effect.of)
    if meaning.role in _TITLES:
        return _with_owner(_TITLES[meaning.role], meaning.of)
    if meaning.role in _SOURCES:
        return f"{_SOURCES[meaning.role]} variance"
    return meaning.name


def _with_owner(title: str, owner: str) -> str:
    return f"{title} ({owner})" if owner else title


def parameter_text(estimate: Estimate) -> str:
    """A position without a standard error is given to a tenth of a centimorgan."""
    if meaning_of(estimate).role is Role.POSITION and estimate.se is None:
        return number(estimate.estimate, ".1f")
    return estimate_text(estimate)


def parameter_table(study: Study, fit: FitResult) -> Table:
    variances = {part.variance.name: part for part in fit.variances}
    rows = []
    for parameter in fit.parameters:
        meaning = meaning_of(parameter)
        title = parameter_title(parameter)
        if parameter.name in variances:
            rows.append(_variance_row(title, variances[parameter.name]))
        elif meaning.role is Role.EFFECT:
            if meaning.predictor or not fit.line_sets:  # the lines' effects have a table of their own
                rows.append(estimate_row(title, parameter, _effect_hint(study, fit, meaning.effects[0])))
        elif meaning.role is Role.POSITION and parameter.se is None:
            rows.append(Row((title, parameter_text(parameter), NO_NUMBER), hint=glossary.POSITION))
        else:
            rows.append(estimate_row(title, parameter, _HINTS.get(meaning.role, "")))
    for notice in notices_with(Code.PROGENY, fit.warnings):
        trait = study.trait(fit.settings.model.trait)
        title = "Plants' own values"
        if any(selfings_of(study, trait.name)):
            title = f"{progeny_in_words(study, trait.progeny_selfings)} means"
        rows.append(Row((title, "", ""), hint=notice))
    return Table("Estimates", with_unit(ESTIMATE_COLUMNS, fit), rows)


def _effect_hint(study: Study, fit: FitResult, effect: Effect) -> str:
    cross = study.population.cross_of(0)
    if effect.kind == DOMINANCE:
        return glossary.DOMINANCE if cross.is_biallelic else glossary.FOUR_WAY
    # On X, the individuals of one sex have one of two genotypes, whatever the cross has elsewhere.
    is_within_sexes = study.chromosome(fit.qtl[0].chromosome).is_x and cross.has_heterozygotes
    # Not so an advanced intercross's females, who can have all three.
    has_three_genotypes = any(len(group.cross.genotypes) == 3 for group in cross.x_groups)
    if is_within_sexes and has_three_genotypes:
        return glossary.INTERCROSS_X
    if effect.of or is_within_sexes:
        return glossary.GROUP_EFFECT
    genotypes = tuple(map(study.population.spelled, cross.genotypes))
    # The genotypes at the two ends lie 2a apart, or in a backcross a.
    return glossary.additive(genotypes, halved=bool(np.ptp(cross.design[:, 0]) > 1))


def _variance_row(title: str, part: VariancePart) -> Row:
    if part.limit is None:
        return estimate_row(title, part.variance)
    return _row_at_zero(title, significant(part.limit[0]), part.limit[0])


def _row_at_zero(title: str, limit_text: str, limit: float) -> Row:
    return Row((title, "0", Cell(f"up to {limit_text}", {"Upper limit": limit})), hint=glossary.PROFILE)


def share_table(fit: FitResult) -> Table:
    """Each variance of outbred families, in percent of the trait's."""
    rows = [_share_row(part) for part in fit.variances]
    if fit.settings.model.covariates:
        rest = 1 - sum(part.share.estimate or 0 for part in fit.variances)
        rows.append(Row(("Covariates", number(100 * rest, ".0f"), "")))
    return Table("Shares of the variance", (Column("Share of variance"), Column("%", numeric=True), SE_COLUMN), rows)


def _share_row(part: VariancePart) -> Row:
    title = _SOURCES[meaning_of(part.variance).role]
    if part.limit is not None:
        return _row_at_zero(title, f"{100 * part.limit[1]:.0f}", 100 * part.limit[1])
    share = part.share
    return estimate_row(title, Estimate(title, 100 * (share.estimate or 0), share.se and 100 * share.se))
