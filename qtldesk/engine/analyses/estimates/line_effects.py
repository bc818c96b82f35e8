"""A fit's free effects become every line's effect, each with the paper's test, and a sentence."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.result import Comparison, Estimate, FitResult, TermTest
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import listing, significant
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.alleles import AlleleModel, null_space
from qtldesk.engine.models.mixture.em import maximise
from qtldesk.engine.models.mixture.model import Mixture


def with_line_effects(fit: FitResult, model: AlleleModel) -> FitResult:
    """Since the a_i sum to zero, the covariance matrix is singular."""
    place = {parameter.name: k for k, parameter in enumerate(fit.parameters)}
    units, rows = np.eye(len(place)), dict[str, Floats | None]()
    owners = {f"Q{number}.{effect}": number for number in range(1, len(fit.qtl) + 1) for effect in model.effects}
    for name, k in place.items():
        if name not in owners:
            rows[name] = units[k]
        elif name.endswith(f".{model.effects[0]}"):
            own = units[[place[f"Q{owners[name]}.{effect}"] for effect in model.effects]]
            rows |= {f"Q{owners[name]}.{e}": None if row is None else row @ own for e, row in model.reported.items()}
    matrix = np.array([np.zeros(len(place)) if row is None else row for row in rows.values()])
    old = np.array([(p.estimate, p.se) for p in fit.parameters], dtype=float)
    absent = ((matrix != 0) @ np.isnan(old)) | ~matrix.any(axis=1, keepdims=True)
    values, covariance = matrix @ np.nan_to_num(old[:, 0]), matrix @ np.nan_to_num(fit.covariance) @ matrix.T
    covariance[(matrix != 0) @ np.isnan(fit.covariance) @ (matrix != 0).T] = np.nan
    covariance[absent[:, 1]] = covariance[:, absent[:, 1]] = np.nan
    parameters = tuple(
        Estimate(
            name, None if absent[k, 0] else float(values[k]), None if absent[k, 1] else float(covariance[k, k] ** 0.5)
        )
        for k, name in enumerate(rows)
    )
    fit = replace(fit, parameters=parameters, covariance=covariance, line_sets=model.sets, terms=())
    return replace(fit, qtl=tuple(replace(q, sentence=_sentence(fit, k)) for k, q in enumerate(fit.qtl, 1)))


def _sentence(fit: FitResult, number: int) -> str:
    trait, sentences = fit.settings.model.trait, []
    for lines in fit.ranked_alleles(number):
        clear = [(e.name, e.estimate) for e in lines if e.estimate and e.se and abs(e.estimate) > 1.96 * e.se]
        up, down = [name for name, x in clear if x > 0], [name for name, x in clear[::-1] if x < 0]
        if clear:
            gap = significant((lines[0].estimate or 0) - (lines[-1].estimate or 0))
            sentences.append(
                f"For higher {trait}, the favourable allele comes from {listing(up or [lines[0].name], most=6)}; for "
                f"lower, from {listing(down or [lines[-1].name], most=6)}. The homozygotes of {lines[0].name} and "
                f"{lines[-1].name} differ by {gap}."
            )
    return " ".join(sentences[:3]) or "No line's allele differs clearly from the average."


def effect_tests(fit: FitResult, model: AlleleModel, mixture: Mixture, prior: Floats, loglik: float) -> Run[FitResult]:
    """For each reported effect, the LRT lost when it alone is zero. `mixture` has each QTL's free effects in turn."""
    tests, k = [], len(model.effects)
    for number in range(1, len(fit.qtl) + 1):
        for effect, row in model.reported.items():
            name = f"Q{number}.{effect}"
            if row is not None and fit.parameter(name).estimate is not None:
                yield Progress(0.9, "Testing each effect")
                whole = np.pad(row, (k * (number - 1), k * (len(fit.qtl) - number)))
                free = null_space(whole[None]) if len(whole) > 1 else np.zeros((1, 1))
                lower = maximise(mixture.with_design(mixture.design @ free), prior[None], tolerance=1e-6).loglik[0]
                kind = "additive" if effect[0] == "a" else "dominance"
                tests.append(TermTest(name, kind, None, max(2 * float(loglik - lower), 0.0)))
    return replace(fit, terms=tuple(tests))


def against_separate_effects(separate: Floats, mixture: Mixture, prior: Floats, loglik: float) -> Comparison:
    """The test of shared alleles against effects of each family's own, whose D is `separate`."""
    from scipy.special import chdtrc

    freedom = separate.shape[2] - mixture.effect_count
    if freedom <= 0:
        return Comparison(0.0, 0, None)
    lrt = max(2 * float(maximise(mixture.with_design(separate), prior[None], tolerance=1e-6).loglik[0] - loglik), 0.0)
    return Comparison(lrt, freedom, float(chdtrc(freedom, lrt)))
