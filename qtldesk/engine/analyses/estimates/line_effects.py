"""Among several lines, a fit's free effects become every line's effect, each with a test (Liu and Zeng 2000)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from qtldesk.engine.analyses.estimates.chance_words import which_part
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import Comparison, FitResult, TermTest
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.meaning import SPIKE, Meaning, Role
from qtldesk.engine.core.prose import listing, significant
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.alleles import AlleleModel
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Mixture

_TOLERANCE = 1e-6
# Many separate sets of lines would make the sentence too long.
_MOST_SETS = 3


def allele_models(groups: Sequence[Segregation]) -> list[AlleleModel]:
    """From each QTL's segregation. None has one unless the families share their lines' alleles."""
    return [one.alleles for one in groups if one.alleles is not None]


def with_line_effects(fit: FitResult, models: Sequence[AlleleModel]) -> FitResult:
    """The reported parameters are a linear map M of the fitted ones, with covariance M V M'.

    Since the a_i sum to zero, that matrix is singular. Each QTL has one of the `models`.
    """
    meanings, matrix = _reported(fit, models)
    uses = matrix != 0
    fitted = np.array([(parameter.estimate, parameter.se) for parameter in fit.parameters], dtype=float)
    is_unknown = ~uses.any(axis=1)
    lacks_estimate = (uses @ np.isnan(fitted[:, 0])) | is_unknown
    lacks_se = (uses @ np.isnan(fitted[:, 1])) | is_unknown

    values = matrix @ np.nan_to_num(fitted[:, 0])
    covariance = matrix @ np.nan_to_num(fit.covariance) @ matrix.T
    covariance[uses @ np.isnan(fit.covariance) @ uses.T] = np.nan
    covariance[lacks_se, :] = np.nan
    covariance[:, lacks_se] = np.nan

    parameters = []
    for k, meaning in enumerate(meanings):
        estimate = None if lacks_estimate[k] else float(values[k])
        se = None if lacks_se[k] else float(covariance[k, k] ** 0.5)
        parameters.append(Estimate(meaning.name, estimate, se, meaning))
    sets = tuple(dict.fromkeys(lines for model in models for lines in model.sets))
    fit = replace(fit, parameters=tuple(parameters), covariance=covariance, line_sets=sets, terms=())
    qtl = tuple(
        replace(one, sentence=_sentence(fit, number, models[number - 1])) for number, one in enumerate(fit.qtl, 1)
    )
    return replace(fit, qtl=qtl)


def _reported(fit: FitResult, models: Sequence[AlleleModel]) -> tuple[list[Meaning], Floats]:
    """The parameters to report, and M. The row of one that the design cannot estimate is zero."""
    fitted = [parameter.meaning for parameter in fit.parameters if parameter.meaning is not None]
    units = np.eye(len(fitted))
    meanings = []
    rows = []
    for k, meaning in enumerate(fitted):
        if meaning.role is not Role.EFFECT:
            meanings.append(meaning)
            rows.append(units[k])
            continue
        (number,) = meaning.qtl
        model = models[number - 1]
        if meaning.effects[0] == model.effects[0]:
            # All of a QTL's reported effects take the place of its first free one.
            free = units[
                [fitted.index(Meaning.effect(number, effect).within(meaning.predictor)) for effect in model.effects]
            ]
            for effect, row in model.reported.items():
                meanings.append(Meaning.effect(number, effect).within(meaning.predictor))
                rows.append(np.zeros(len(fitted)) if row is None else row @ free)
    return meanings, np.array(rows)


def _sentence(fit: FitResult, number: int, alleles: AlleleModel) -> str:
    """For a trait with two parts, it speaks of those on which the QTL acts."""
    qtl = fit.qtl[number - 1]
    model = fit.settings.model
    about = partial(_about_the_lines, compared="effects" if alleles.is_by_sex else "homozygotes")
    chance = f"a higher chance that {qtl.event}"
    if qtl.acts_on is None:
        higher = chance if qtl.event else f"higher {model.trait}"
        return about(fit.ranked_alleles(number), higher, model.effect_unit)
    sentences = [which_part(qtl)]
    if SPIKE in qtl.acts_on:
        sentences.append(about(fit.ranked_alleles(number, SPIKE), chance, "log odds"))
    if "" in qtl.acts_on:
        sentences.append(about(fit.ranked_alleles(number), f"higher {model.mean_title}", model.effect_unit))
    return " ".join(sentences)


def _about_the_lines(ranked_sets: list[list[Estimate]], higher: str, effect_unit: str, compared: str) -> str:
    sentences = []
    for alleles in ranked_sets:
        clear = [(allele.name, allele.estimate or 0) for allele in alleles if allele.is_clear]
        if not clear:
            continue
        highest = alleles[0]
        lowest = alleles[-1]
        raising = [line for line, effect in clear if effect > 0] or [highest.name]
        lowering = [line for line, effect in reversed(clear) if effect < 0] or [lowest.name]
        gap = significant((highest.estimate or 0) - (lowest.estimate or 0))
        unit = f" in {effect_unit}" if effect_unit else ""
        sentences.append(
            f"For {higher}, the favourable allele comes from {listing(raising)}; for lower, from "
            f"{listing(lowering)}. The {compared} of {highest.name} and {lowest.name} differ by {gap}{unit}."
        )
    return " ".join(sentences[:_MOST_SETS]) or "No line's allele differs clearly from the average."


def effect_tests(
    fit: FitResult, models: Sequence[AlleleModel], mixture: Mixture, prior: Floats, loglik: float
) -> Run[FitResult]:
    """For each reported effect, the LRT lost when it alone is zero. `mixture` has each QTL's free effects in turn."""
    from scipy.linalg import null_space

    estimated = {parameter.meaning for parameter in fit.parameters if parameter.estimate is not None}
    widths = [len(model.effects) for model in models]
    tests = []
    predictors = list(dict.fromkeys(one.meaning.predictor for one in fit.parameters if one.meaning))
    for number, model in enumerate(models, 1):
        for (place, predictor), (effect, row) in product(enumerate(predictors), model.reported.items()):
            meaning = Meaning.effect(number, effect).within(predictor)
            if row is None or meaning not in estimated:
                continue
            yield Progress(0.9, "Testing each effect")
            constraint = np.pad(row, (sum(widths[: number - 1]), sum(widths[number:])))
            # In this basis the first effect is the one tested, and the others leave it at zero.
            basis = np.column_stack([constraint, null_space(constraint[None])])
            held = np.arange(len(constraint) * len(predictors)) == len(constraint) * place
            lower = _maximum(mixture.with_design(mixture.design @ basis), prior, held[None])
            tests.append(TermTest(meaning, share=None, lrt=max(2 * (loglik - lower), 0.0)))
    return replace(fit, terms=tuple(tests))


def against_separate_effects(separate: Floats, mixture: Mixture, prior: Floats, loglik: float) -> Comparison:
    """The test of shared alleles against effects of each family's own, whose D is `separate`."""
    from scipy.special import chdtrc

    freedom = (separate.shape[2] - mixture.effect_count) * mixture.predictor_count
    if freedom <= 0:
        return Comparison(0.0, 0, None)
    lrt = max(2 * (_maximum(mixture.with_design(separate), prior) - loglik), 0.0)
    return Comparison(lrt, freedom, float(chdtrc(freedom, lrt)))


def _maximum(mixture: Mixture, prior: Floats, held: Bools | None = None) -> float:
    return float(maximise(mixture, prior[None], held=held, tolerance=_TOLERANCE).loglik[0])
