"""The likeliest position of a QTL in outbred families, and its standard error."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER, with_neighbours
from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.relatives.random_model import RandomModel, Sharing

# On each side of the scan's summit, which is 0.025 cM apart after a scan in steps of 1 cM.
_FINE_POINTS = 41
# In LRT per cM from the start. Of equally high positions, it picks the nearest.
_PREFER_NEAR = 1e-9
# A parabola through fewer points would mostly show how closely each was fitted.
_LEAST_FOR_A_PARABOLA = 5
# In LRT per cM squared. A curve that bends less gives a standard error of over 1,000 cM.
_LEAST_BEND = 1e-6


@dataclass(frozen=True)
class Located:
    #: At the one position.
    sharing: Sharing
    se: float | None = None

    @property
    def position(self) -> float:
        return float(self.sharing.positions[0])


def locate(model: RandomModel, chromosome: Chromosome, curve: Curve, start: float) -> Run[Located]:
    """The highest point of a fine grid around the summit of `curve` that is nearest to `start`.

    A grid needs one pass of the forward-backward algorithm, meets a maximum on a marker exactly, and gives the
    curvature too. SciPy's `minimize_scalar` needs a pass for each of about ten positions, and four times as long.
    """
    summit = nearest_summit(curve.positions, curve.lrt, start, 0.0)
    return (yield from locate_within(model, chromosome, with_neighbours(curve.positions, summit), start))


def locate_within(model: RandomModel, chromosome: Chromosome, bracket: Iterable[float], start: float) -> Run[Located]:
    """`bracket` is a scan's summit, between the positions that were scanned before and after it."""
    low, middle, high = bracket
    grid = np.union1d(np.linspace(low, middle, _FINE_POINTS), np.linspace(middle, high, _FINE_POINTS))
    sharing = yield from model.sharing(chromosome, grid)
    pieces = []
    for block in sharing.in_blocks(model.block):
        yield Progress(0.5, "Refining the position")
        pieces.append(model.fitted(block).lrt)
    lrt = np.concatenate(pieces)
    best = int(np.argmax(lrt - _PREFER_NEAR * np.abs(grid - start)))
    return Located(sharing[best : best + 1], _standard_error(chromosome.positions, grid, lrt, best))


def _standard_error(markers: Floats, grid: Floats, lrt: Floats, best: int) -> float | None:
    """Near its maximum the LRT falls by (distance / SE)^2. That holds only within the marker interval."""
    position = grid[best]
    if np.abs(markers - position).min() <= ON_MARKER or best in (0, len(grid) - 1):
        return None
    inside = np.searchsorted(markers, grid) == np.searchsorted(markers, position)
    if inside.sum() < _LEAST_FOR_A_PARABOLA:
        return None
    bend = -np.polyfit(grid[inside] - position, lrt[inside], 2)[0]
    return float(bend**-0.5) if bend > _LEAST_BEND else None
