"""The search over r: a rough profile on a grid, and then the maximum near its highest point.

Luo and Woolliams (1993) start EM from the moment solution, and search over all r by golden sections. With a weak QTL
the likelihood has several maxima, so the grid comes first, with more starts.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from qtldesk.engine.analyses.estimates.climb import with_neighbours
from qtldesk.engine.analyses.marker.likelihood import LARGEST, MarkerLikelihood, Point
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import FIT_TOLERANCE, MAX_ITERATIONS, Solution
from qtldesk.engine.models.mixture.model import Parameters

# In steps of 0.01, and of 0.001 for the moment solutions, which need no EM.
_GRID = np.linspace(0, LARGEST, 50)
_MOMENT_GRID = np.linspace(0, LARGEST, 491)
_R_TOLERANCE = 5e-5

# EM on the grid need only be close enough for a figure.
_ROUGH_TOLERANCE = 1e-4
_ROUGH_ITERATIONS = 400
# The share of the variance that a start with a large effect explains.
_LARGE_SHARE = 0.7
# Up to so many maxima are passed between the values of r, in up to so many rounds, while a round gains this much.
_MOST_MAXIMA = 5
_MOST_ROUNDS = 3
_LEAST_GAIN = 0.05
# Two maxima differ if one of their coefficients does by this many standard deviations of the trait.
_DIFFERENT = 0.4


@dataclass(frozen=True)
class Profile:
    """The highest log likelihood at each r, in the mixture's units. The maximum is among them."""

    fractions: Floats
    loglik: Floats
    maximum: Point

    @property
    def cut(self) -> float:
        """The log likelihood at the edge of the 95% interval: half of chi-square's 95% point below the maximum."""
        return self.maximum.loglik - _chi_square_95() / 2

    @property
    def interval(self) -> tuple[float, float]:
        """The outermost crossings of the cut, interpolated on the root of the fall, which is nearly straight."""
        fall = np.sqrt(2 * (self.loglik.max() - self.loglik))
        edge = np.sqrt(_chi_square_95())

        def crossing(inside: int, outside: int) -> float:
            return float(np.interp(edge, fall[[inside, outside]], self.fractions[[inside, outside]]))

        first, last = np.flatnonzero(fall <= edge)[[0, -1]]
        low = crossing(first, first - 1) if first > 0 else 0.0
        high = crossing(last, last + 1) if last < len(fall) - 1 else 0.5
        return low, high


def _chi_square_95() -> float:
    from scipy.special import chdtri  # slow to load, so it waits for the worker thread

    return float(chdtri(1, 0.05))


def on_the_grid(likelihood: MarkerLikelihood) -> Solution:
    """A maximum that was reached at one r is tried at all others, or the profile would have false cliffs."""

    def climbed(*starts: Parameters) -> Solution:
        return likelihood.climbed(_GRID, starts, _ROUGH_TOLERANCE, _ROUGH_ITERATIONS)

    found = climbed(likelihood.usual_start(_GRID), *_moment_starts(likelihood))
    found = climbed(found.parameters, *_large_effects(likelihood))
    for _ in range(_MOST_ROUNDS):
        before = found
        found = climbed(found.parameters, *(_everywhere(found.parameters, k) for k in _different_maxima(found)))
        if (found.loglik - before.loglik).max() < _LEAST_GAIN:
            break
    return found


def _everywhere(parameters: Parameters, row: int) -> Parameters:
    return parameters[np.full(len(_GRID), row)]


def _moment_starts(likelihood: MarkerLikelihood) -> list[Parameters]:
    moments = likelihood.moments(_GRID)
    if moments is None:
        return []
    solution, _ = moments
    return [replace(solution, variances=np.maximum(solution.variances, likelihood.floor))]


def _large_effects(likelihood: MarkerLikelihood) -> list[Parameters]:
    """Starts at which one effect, of either sign, explains most of the variance.

    If the marker is unlinked, the usual starts have no effect, and EM stays there however plainly the trait has two
    humps.
    """
    mixture = likelihood.mixture
    effects = np.diag(np.sqrt(_LARGE_SHARE) / mixture.design[0].std(axis=0))
    coefficients = np.pad(np.vstack([effects, -effects]), ((0, 0), (0, mixture.covariates.shape[1])))
    variance_count = len(likelihood.cross.genotypes) if likelihood.unequal else 1
    starts = Parameters(coefficients, np.full((len(coefficients), variance_count), 1 - _LARGE_SHARE))
    return [_everywhere(starts, row) for row in range(len(coefficients))]


def _different_maxima(found: Solution) -> list[int]:
    """The rows of the highest few."""
    coefficients = found.parameters.coefficients
    chosen: list[int] = []
    for row in np.argsort(-found.loglik).tolist():
        if all(np.abs(coefficients[row] - coefficients[other]).max() > _DIFFERENT for other in chosen):
            chosen.append(row)
        if len(chosen) == _MOST_MAXIMA:
            break
    return chosen


def refined(likelihood: MarkerLikelihood, rough: Solution) -> Profile:
    """The profile that `on_the_grid` found, with the maximum between its highest point's neighbours put in."""
    from scipy.optimize import minimize_scalar  # slow to load, so it waits for the worker thread

    top = int(rough.loglik.argmax())
    low, middle, high = with_neighbours(_GRID, top).tolist()
    start = _point(likelihood, middle, rough.parameters[top : top + 1]).parameters

    @cache
    def at(r: float) -> Point:
        return _point(likelihood, float(r), start)

    search = minimize_scalar(
        lambda r: -at(r).loglik, bounds=(low, high), method="bounded", options={"xatol": _R_TOLERANCE}
    )
    # The search never tries its bounds, and the grid's point may be the boundary of r.
    maximum = max(at(middle), at(search.x), key=lambda point: point.loglik)
    place = int(np.searchsorted(_GRID, maximum.r))
    return Profile(np.insert(_GRID, place, maximum.r), np.insert(rough.loglik, place, maximum.loglik), maximum)


def _point(likelihood: MarkerLikelihood, r: float, start: Parameters) -> Point:
    found = likelihood.climbed(np.array([r]), [start], FIT_TOLERANCE, MAX_ITERATIONS)
    converged = bool(found.converged[0] and not found.collapsed[0])
    return Point(r, found.parameters, float(found.loglik[0]), converged)


def moment_estimate(likelihood: MarkerLikelihood) -> Point | None:
    """The paper's "M": of the admissible moment solutions, the one with the highest likelihood."""
    moments = likelihood.moments(_MOMENT_GRID)
    if moments is None:
        return None
    solutions, admissible = moments
    if not admissible.any():
        return None
    fractions = _MOMENT_GRID[admissible]
    solutions = solutions[admissible]
    _, loglik = likelihood.mixture.posterior(likelihood.prior(fractions), solutions)
    best = int(loglik.argmax())
    return Point(float(fractions[best]), solutions[best : best + 1], float(loglik[best]))
