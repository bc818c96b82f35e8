"""Restricted maximum likelihood, by Newton's steps on the average information that keep each variance above zero."""

from itertools import product

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.trials.mixed_model import MixedModel, Solution

#: A variance that is this small beside the residual's is taken for zero. The equations need the ratio's inverse.
LEAST_RATIO = 1e-8
#: Beside a variance that is this much greater the residual's is taken for zero. Beyond it, the equations lose accuracy.
GREATEST_RATIO = 1e6

# In the deviance. A step that promises less than this moves no variance by a thousandth of its standard error.
_TOLERANCE = 1e-7
_MOST_STEPS = 200
_FAR_OUT = GREATEST_RATIO / 100
_MOST_HALVINGS = 25
# The share of the trait's variance below which nothing is left to divide among the terms.
_EXACT = 1e-14


def maximise(model: MixedModel, start: Floats | None = None) -> Run[Solution]:
    solution = Solution(model, np.full(len(model.random), 0.5) if start is None else start)
    if not model.random or fits_exactly(solution):
        return solution
    for count in range(_MOST_STEPS):
        yield Progress(count / (count + 4), "Estimating the variances")
        gradient, curvature = solution.derivatives()
        step, promise = _bounded_step(solution.ratios, gradient, curvature)
        better = _descend(solution, step) if promise > _TOLERANCE else None
        if better is None:
            return solution
        solution = better
    raise InputError("The trial's variances could not be estimated. Leave a column out of the layout.")


def fits_exactly(solution: Solution) -> bool:
    """Whether the fixed effects alone account for every plot."""
    return solution.model.freedom == 0 or solution.squares < _EXACT * len(solution.residuals)


def has_no_maximum(solution: Solution) -> bool:
    """Whether the likelihood rises without end as the residual variance falls, since the terms fit every plot.

    The deviance then falls by 1 for each residual degree of freedom, as the logarithms of all ratios rise by 1.
    """
    return solution.ratios.max() > _FAR_OUT and float(solution.derivatives()[0] @ solution.ratios) < -0.5


def _bounded_step(ratios: Floats, gradient: Floats, curvature: Floats) -> tuple[Floats, float]:
    """The step that minimises g'd + d'Hd / 2 within the bounds, and the fall that it promises.

    There are few ratios, so each choice of those that go to zero is tried.
    """
    # Where the data says nothing about a term, its curvature is zero.
    curvature = curvature + np.diag(1e-9 * np.abs(np.diag(curvature)) + 1e-9 / (1 + ratios) ** 2)
    is_held = (ratios >= GREATEST_RATIO) & (gradient < 0)
    best = np.zeros(len(ratios))
    greatest_fall = 0.0
    for choice in product([False, True], repeat=len(ratios)):
        to_zero = np.array(choice)
        free = ~to_zero & ~is_held
        step = np.where(to_zero, LEAST_RATIO - ratios, 0.0)
        step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], (gradient + curvature @ step)[free])
        fall = -float(gradient @ step + step @ curvature @ step / 2)
        if fall > greatest_fall and (ratios + step)[free].min(initial=1) >= LEAST_RATIO:
            best = step
            greatest_fall = fall
    return best, greatest_fall


def _descend(solution: Solution, step: Floats) -> Solution | None:
    """The step is halved until the deviance falls. None if rounding hides any further fall."""
    for halvings in range(_MOST_HALVINGS):
        ratios = np.clip(solution.ratios + step / 2**halvings, LEAST_RATIO, GREATEST_RATIO)
        try:
            candidate = Solution(solution.model, ratios)
        except np.linalg.LinAlgError:
            continue  # so far out that rounding has made the equations singular
        if candidate.deviance < solution.deviance:
            return candidate
    return None
