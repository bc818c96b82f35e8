"""Map functions, and positions along a chromosome. All distances are in cM."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError

#: Positions closer than this are the same position. R/qtl separates tied markers by about 1e-10.
TIED = 1e-6
#: Between the markers of a whole scan. A mouse genome in steps of 0.01 cM has 150,000.
MOST_POSITIONS = 1_000_000

# However large the cross, and however small.
_LEAST_GAP_RANGE = (2, 20)


@dataclass(frozen=True, kw_only=True)
class MapFunction:
    """The recombination fraction r of loci that lie d cM apart, and back. Derivatives by d are given in terms of r."""

    recombination: Callable[[Floats], Floats]
    distance: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]
    bend: Callable[[Floats], Floats]


_BY_NAME = {
    # Crossovers are independent (Haldane 1919): r = (1 - exp(-d / 50)) / 2.
    "haldane": MapFunction(
        recombination=lambda d: -0.5 * np.expm1(-d / 50),
        distance=lambda r: -50 * np.log1p(-2 * r),
        slope=lambda r: (1 - 2 * r) / 100,
        bend=lambda r: -2 * (1 - 2 * r) / 100**2,
    ),
    # One crossover hinders another nearby (Kosambi 1944): r = tanh(d / 50) / 2.
    "kosambi": MapFunction(
        recombination=lambda d: 0.5 * np.tanh(d / 50),
        distance=lambda r: 50 * np.arctanh(2 * r),
        slope=lambda r: (1 - 4 * r**2) / 100,
        bend=lambda r: -8 * r * (1 - 4 * r**2) / 100**2,
    ),
}
MAP_FUNCTIONS = tuple(_BY_NAME)


def recombination(distance: Floats, map_function: str) -> Floats:
    return _BY_NAME[map_function].recombination(distance)


def recombination_derivatives(distance: Floats, map_function: str) -> tuple[Floats, Floats, Floats]:
    """The recombination fraction, and its first two derivatives by distance."""
    function = _BY_NAME[map_function]
    r = function.recombination(distance)
    return r, function.slope(r), function.bend(r)


def map_distance(r: Floats, map_function: str) -> Floats:
    return _BY_NAME[map_function].distance(r)


def distinct(positions: Floats) -> Floats:
    """Sorted positions, with only the first of any that are tied."""
    return positions[np.diff(positions, prepend=-np.inf) > TIED]


def places_among(positions: Floats, known: Floats) -> Ints | None:
    """Each position's index among the sorted `known` ones, or None unless they are all there."""
    places = np.minimum(known.searchsorted(positions), len(known) - 1)
    return places if np.array_equal(known[places], positions) else None


def interval_of(markers: Floats, positions: Floats) -> tuple[Ints, Ints]:
    """The markers to the left and right of each position.

    A position on a marker belongs to the interval on its right, and the last marker to the last interval.
    """
    last_start = max(int(markers.searchsorted(markers[-1] - TIED)) - 1, 0)
    # Looking only among these markers keeps `left` from 0 to `last_start`.
    left = markers[1 : last_start + 1].searchsorted(positions + TIED, side="right")
    return left, np.minimum(left + 1, len(markers) - 1)


def least_gap(individuals: int) -> float:
    """In cM. Nearer QTL have under ten recombinants between them, so a few outliers can pass for their effects."""
    ten_recombinants = 10 * 100 / individuals
    return float(np.clip(ten_recombinants, *_LEAST_GAP_RANGE))


def require_grid(chromosomes: Iterable[Floats], step: float) -> None:
    """Refuse a step that gives too many positions on chromosomes with these markers, before any is made."""
    length = sum(float(markers[-1] - markers[0]) for markers in chromosomes)
    if step > 0 and length / step > MOST_POSITIONS:
        least = np.ceil(100 * length / MOST_POSITIONS) / 100
        raise InputError(
            f"A step of {step:g} cM gives {length / step:,.0f} positions on this map of {length:,.0f} cM, and the "
            f"limit is {MOST_POSITIONS:,}. Use a step of {least:g} cM or more.",
            setting="step",
        )


def scan_positions(markers: Floats, step: float) -> tuple[Floats, Ints]:
    """Every marker, and the first one's position plus multiples of `step`.

    Returns the sorted positions and each one's marker index, which is -1 between markers.
    """
    require_grid([markers], step)
    grid = np.empty(0)
    if step > 0:
        steps = int((markers[-1] - markers[0]) / step)
        grid = np.round(markers[0] + step * np.arange(1, steps + 1), 9)  # so that three steps of 0.1 make 0.3
        left, right = interval_of(markers, grid)
        grid = grid[(grid - markers[left] > TIED) & (markers[right] - grid > TIED)]
    positions = np.concatenate([markers, grid])
    index = np.concatenate([np.arange(len(markers)), np.full(len(grid), -1)])
    order = np.argsort(positions, kind="stable")
    return positions[order], index[order]
