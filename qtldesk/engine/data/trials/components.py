"""The trial's model with the lines random: the variances, the heritability of line means, and the lines' BLUPs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.trials.design import LINE, RESIDUAL, Design, Factor
from qtldesk.engine.data.trials.mixed_model import MixedModel, Solution
from qtldesk.engine.data.trials.reml import GREATEST_RATIO, LEAST_RATIO, fits_exactly, has_no_maximum, maximise

_FEWEST_LINES = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Components:
    #: By the terms' names, the lines first and the residual last.
    variances: Mapping[str, float]
    heritability: float
    cullis_heritability: float
    #: The average of the fixed effects, from which the BLUPs are deviations.
    grand_mean: float
    blups: Floats
    #: Of prediction. They allow for the fixed effects having been estimated.
    errors: Floats
    warnings: tuple[str, ...]


def fit_random_lines(design: Design, trait: str) -> Run[Solution]:
    if design.line_count < _FEWEST_LINES:
        raise InputError(f"Fewer than {_FEWEST_LINES} lines have a value of “{trait}”, too few for their variance.")
    if design.line.size == len(design.y):
        why = (
            f"Each line has only one value of “{trait}”, so the variance among lines cannot be told from the residual."
        )
        raise InputError(" ".join([why, "Checks with several plots each would do instead.", *design.notes]))
    if np.ptp(design.y) == 0:
        raise InputError(f"“{trait}” is {design.y[0]:.10g} in every plot, so it has no variance.")
    solution = yield from maximise(MixedModel(design, [design.line, *design.random]))
    if fits_exactly(solution):
        raise InputError(f"“{trait}” differs only between {design.fixed.title}, so the lines have no variance in it.")
    if has_no_maximum(solution):
        raise InputError(
            f"The lines and the layout account for every value of “{trait}” all but exactly, so the residual variance "
            "is zero and the others cannot be estimated. Check whether the values were measured plot by plot."
        )
    return solution


def components_of(solution: Solution) -> Components:
    model = solution.model
    design = model.design
    unit = solution.residual_variance * model.scale**2
    ratios = np.where(solution.ratios > 2 * LEAST_RATIO, solution.ratios, 0.0)
    variances = {term.name: float(ratio * unit) for term, ratio in zip(model.random, ratios, strict=True)}
    variances[RESIDUAL] = 0.0 if ratios.max() >= GREATEST_RATIO else unit

    lines = model.columns[design.line][: design.line_count]
    error_variances = solution.inverse.diagonal()[lines]
    has_variance = variances[LINE] > 0
    return Components(
        variances=variances,
        heritability=_heritability(design, variances),
        cullis_heritability=_cullis(solution, lines, error_variances) if has_variance else 0.0,
        grand_mean=model.centre + model.scale * float(solution.effects_of(design.fixed).mean()),
        blups=model.scale * solution.effects[lines] if has_variance else np.zeros(len(lines)),
        errors=np.sqrt(unit * error_variances) if has_variance else np.zeros(len(lines)),
        warnings=_about_zeros(design, variances),
    )


def _heritability(design: Design, variances: Mapping[str, float]) -> float:
    """H2 = V_line / (V_line + V_line:environment / e + V_residual / n), with harmonic means of each line's e and n.

    Any other term whose every level belongs to one line, such as a plot that was sampled twice, counts likewise.
    """
    lines = slice(design.line_count)
    noise = variances[RESIDUAL] * float(np.mean(1 / design.line.counts[lines]))
    for term in design.random:
        if term.lies_within(design.line):
            noise += variances[term.name] * float(np.mean(1 / np.bincount(term.first_of(design.line.codes))[lines]))
    return variances[LINE] / (variances[LINE] + noise) if variances[LINE] else 0.0


def _cullis(solution: Solution, lines: Ints, error_variances: Floats) -> float:
    """1 - (mean error variance of the difference of two BLUPs) / (2 V_line) (Cullis, Smith and Coombes 2006)."""
    is_a_line = np.isin(np.arange(len(solution.effects)), lines).astype(float)
    of_the_sum = is_a_line @ solution.inverse.times(is_a_line)
    count = len(error_variances)
    of_a_difference = 2 * (error_variances.sum() - of_the_sum / count) / (count - 1)
    return float(1 - of_a_difference / (2 * solution.ratios[0]))


def _about_zeros(design: Design, variances: Mapping[str, float]) -> tuple[str, ...]:
    notes = []
    if not variances[LINE]:
        notes.append(
            "The variance among lines is estimated at zero: they differ no more than chance allows. The heritability "
            "and every BLUP are therefore 0, and a QTL is unlikely to be found."
        )
    notes += [_about_a_zero(term) for term in design.random if not variances[term.name]]
    if not variances[RESIDUAL]:
        notes.append(
            "The residual variance is estimated at zero: the other terms account for all that varies, or too few plots "
            "are repeated to tell it from them."
        )
    return tuple(notes)


def _about_a_zero(term: Factor) -> str:
    return (
        f"The variance of {term.title} is estimated at zero: the data shows no more of it than chance allows. The "
        "result is the same as without that term."
    )
