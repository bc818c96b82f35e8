"""Each QTL's profile: the LRT against the model without it, as it moves and the others stay.

All effects are fitted anew at each position.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.peaks import SUPPORT_DROP
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.components import FINE, Detail
from qtldesk.engine.analyses.several_qtl.moving import Gap, MovingQtl
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.maps import TIED, distinct, scan_positions
from qtldesk.engine.models.mixture.model import Parameters

# Few combinations of the other QTL, since each is taken with every genotype of this one.
_PRUNED = Detail(each=3, dropped=0.04)


@dataclass(frozen=True)
class _Pace:
    #: The most positions in one step outward.
    block: int
    #: EM's, in log likelihood.
    tolerance: float
    #: A side ends once it lies this far below the top, in LOD.
    give_up: float


_THOROUGH = _Pace(block=30, tolerance=1e-4, give_up=np.inf)
_HASTY = _Pace(block=3, tolerance=1e-2, give_up=SUPPORT_DROP + 1.5)


@dataclass
class _Side:
    """What is left of the walk to the left or to the right."""

    #: Places among the positions, the nearest first.
    ahead: Ints
    #: The estimates at the last position, from which EM starts at the next.
    start: Parameters


def run_profiles(study: Study, settings: FitSettings) -> Run[None]:
    """Yields each QTL's number with its profile so far, all growing together."""
    message = "Drawing the profiles"
    yield Progress(0, message)
    state = first_state(study, settings)
    growing = [growing_profile(state, qtl, settings.step, whole=True) for qtl in range(len(settings.qtl))]
    for turn, curves in enumerate(zip_longest(*growing), 1):
        for number, curve in enumerate(curves, 1):
            if curve is not None:
                yield Progress(1 - 0.8**turn, message, (number, curve))


def profile(state: State, qtl: int, step: float) -> Curve:
    """In a model so large that it is pruned, it ends once it is well below its top."""
    *_, curve = growing_profile(state, qtl, step, whole=state.is_exact)
    return curve


def growing_profile(state: State, qtl: int, step: float, *, whole: bool) -> Iterator[Curve]:
    """The curve so far, growing outward from the QTL's position. If `whole`, it goes as far as its neighbours."""
    pace = _THOROUGH if whole else _HASTY
    here = state.positions[qtl]
    moving = MovingQtl(state.model, state.positions, qtl, FINE if state.is_exact else _PRUNED)
    gap = moving.gap_at(here)
    grid = grid_in(moving, gap, step)
    positions = np.sort(np.append(grid[np.abs(grid - here) > TIED], here))
    middle = int(np.searchsorted(positions, here))

    without = moving.loglik_without(gap)
    first = moving.fit(gap, positions[[middle]], state.parameters, _THOROUGH.tolerance)
    lrt = np.full(len(positions), np.nan)
    lrt[middle] = 2 * (first.loglik[0] - without)

    def so_far() -> Curve:
        known = ~np.isnan(lrt)
        return bare_curve(moving.chromosome.name, positions[known], lrt[known])

    yield so_far()
    block = min(moving.block, pace.block)
    leftwards = _Side(np.arange(middle - 1, -1, -1), first.parameters)
    rightwards = _Side(np.arange(middle + 1, len(positions)), first.parameters)
    while unfinished := [side for side in (leftwards, rightwards) if len(side.ahead)]:
        for side in unfinished:
            places = side.ahead[:block]
            found = moving.fit(gap, positions[places], side.start, pace.tolerance)
            lrt[places] = 2 * (found.loglik - without)
            has_fallen = np.nanmax(lrt) - lrt[places[-1]] > pace.give_up * LRT_PER_LOD
            side.ahead = side.ahead[:0] if has_fallen else side.ahead[block:]
            side.start = found.parameters[-1:]
        yield so_far()


def grid_in(moving: MovingQtl, gap: Gap, step: float) -> Floats:
    """A scan's positions, as far as they lie in the gap."""
    positions = distinct(scan_positions(moving.chromosome.positions, step)[0])
    return positions[(positions >= gap.low) & (positions <= gap.high)]


def bare_curve(chromosome: str, positions: Floats, lrt: Floats) -> Curve:
    """Without markers' names or effects."""
    count = len(positions)
    return Curve(chromosome, positions, (None,) * count, np.maximum(lrt, 0), (), np.empty((count, 0)))
