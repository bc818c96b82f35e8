"""Curves for one QTL given the others: each QTL's own profile, and the scan for one more."""

from collections.abc import Iterator

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction
from qtldesk.engine.analyses.scan.peaks import SUPPORT_DROP, Peak, peak_around
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.joint import COARSE, FINE, Detail, JointModel
from qtldesk.engine.analyses.several_qtl.moving import Gap, MovingQtl
from qtldesk.engine.analyses.several_qtl.refine import State
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.maps import TIED, scan_positions

# Fewer components for each of the other QTL's combinations, since each is taken with every genotype of this one.
_CURVES = Detail(3, 0.04)
# A profile is followed outward until it lies this far below its top, in LOD, over a whole block of positions.
_GIVE_UP = SUPPORT_DROP + 1.5


def _grid(moving: MovingQtl, gap: Gap, step: float) -> Floats:
    positions = scan_positions(moving.chromosome.positions, step)[0]
    positions = positions[np.diff(positions, prepend=-np.inf) > TIED]
    return positions[(positions >= gap.low) & (positions <= gap.high)]


def _curve(moving: MovingQtl, positions: Floats, lrt: Floats) -> Curve:
    return Curve(
        moving.chromosome.name,
        positions,
        (None,) * len(positions),
        np.maximum(lrt, 0),
        (),
        np.empty((len(positions), 0)),
    )


def profile(state: State, qtl: int, step: float, *, whole: bool) -> Iterator[Curve]:
    """The LRT against the model without this QTL, growing outward from its position as far as its neighbours.

    Unless `whole`, a model so large that it is pruned stops once the curve is well below its top.
    """
    detail = FINE if state.is_exact else _CURVES
    moving, here = MovingQtl(state.model, state.positions, qtl, detail), state.positions[qtl]
    gap = moving.gap_at(here)
    grid = _grid(moving, gap, step)
    positions = np.sort(np.append(grid[np.abs(grid - here) > TIED], here))
    middle, loglik = int(np.searchsorted(positions, here)), np.full(len(positions), np.nan)
    first = moving.fit(gap, positions[middle : middle + 1], state.parameters)
    loglik[middle], base = first.loglik[0], moving.loglik_without(gap)
    short = not whole and not state.is_exact
    block = min(moving.block, 3 if short else 30)
    sides = [
        (np.arange(middle - 1, -1, -1), first.parameters),
        (np.arange(middle + 1, len(positions)), first.parameters),
    ]
    while True:
        known = ~np.isnan(loglik)
        yield _curve(moving, positions[known], 2 * (loglik[known] - base))
        sides = [(rest, start) for rest, start in sides if len(rest)]
        if not sides:
            return
        for k, (rest, start) in enumerate(sides):
            found = moving.fit(gap, positions[rest[:block]], start, 1e-2 if short else 1e-4)
            loglik[rest[:block]] = found.loglik
            fallen = short and 2 * (np.nanmax(loglik) - found.loglik[-1]) > _GIVE_UP * LRT_PER_LOD
            sides[k] = rest[:0] if fallen else rest[block:], found.parameters[-1:]


def profile_peak(state: State, qtl: int, curve: Curve) -> Peak:
    index = int(np.argmin(np.abs(curve.positions - state.positions[qtl])))
    return peak_around(state.model.chromosomes[qtl], curve.positions, curve.lod, index)


def scan_for_another(state: State, step: float, partner: int | None = None) -> Run[list[Curve]]:
    """The LRT for adding one QTL anywhere, alone or with its interaction with QTL number `partner`.

    Yields each chromosome's curve.
    """
    model, count = state.model, len(state.positions)
    interactions = (*model.interactions, *([Interaction((partner, count + 1))] if partner else []))
    chromosomes, curves, reason = model.genome.study.chromosomes, [], None
    for number, chromosome in enumerate(chromosomes):
        try:
            wider = JointModel(model.genome, [*model.chromosomes, chromosome], interactions, model.chains)
        except InputError as error:
            reason = error
            continue
        moving = MovingQtl(wider, np.append(state.positions, np.nan), count, COARSE)
        grids, heights, base = [], [], None
        for gap in moving.gaps():
            grid = _grid(moving, gap, step)
            for start in range(0, len(grid), moving.block):
                yield Progress(number / len(chromosomes), f"Looking for another QTL on chromosome {chromosome.name}")
                base = moving.loglik_without(gap) if base is None else base
                grids.append(grid[start : start + moving.block])
                heights.append(2 * (moving.fit(gap, grids[-1], None, 1e-3).loglik - base))
        if grids:
            curves.append(_curve(moving, np.concatenate(grids), np.concatenate(heights)))
            yield Progress((number + 1) / len(chromosomes), "Looking for another QTL", curves[-1])
    if reason is not None and not curves:
        raise reason
    return curves
