"""Finding the nearest maximum of a curve that is smooth between markers and has a kink at each."""

from collections.abc import Callable

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.maps import TIED, distinct, interval_of

#: The height of the curve at sorted positions.
Profile = Callable[[Floats], Floats]

#: A maximum this close to a marker is on it, in cM.
ON_MARKER = 2e-3

# In cM. A valley narrower than this may be stepped over.
_STRIDE = 0.25
# A profile takes little longer for many positions than for one, so this many are fetched on each side.
_AHEAD = 12
# A step must gain more than this, or rounding would lead the walk along a level curve.
_FLAT = 1e-8
# Each zoom divides the stretch on either side of the best point into so many parts: 0.25 / 8^3 is 0.0005 cM.
_ZOOMS = 3
_PARTS = 8
# The best point stays the best unless another is higher by more than rounding.
_ROUNDING = 1e-10


def climb(profile: Profile, start: float, markers: Floats) -> float:
    """The maximum reached by walking uphill from `start`, to within about 0.0005 cM.

    If both ways lead uphill, the nearer summit is taken.
    """
    if markers[-1] - markers[0] <= TIED:
        return float(markers[0])
    path = _Path(profile, _stepping_stones(start, distinct(markers)))
    origin = int(np.argmin(np.abs(path.positions - start)))
    summits = [path.summit(origin, direction) for direction in (-1, 1)]
    top = min(
        (summit for summit in summits if summit != origin),
        key=lambda summit: (abs(path.positions[summit] - start), -path.height(summit)),
        default=origin,
    )
    return _zoom(profile, *with_neighbours(path.positions, top))


def with_neighbours(points: Floats, index: int) -> Floats:
    """The point before, the point itself and the point after. At an end, the point stands for its missing neighbour."""
    return points.take([index - 1, index, index + 1], mode="clip")


def _stepping_stones(start: float, markers: Floats) -> Floats:
    """Strides from `start` in both directions, and the markers, so that a maximum on a kink is met exactly."""
    to_the_left = int((start - markers[0]) / _STRIDE)
    to_the_right = int((markers[-1] - start) / _STRIDE)
    grid = start + _STRIDE * np.arange(-to_the_left, to_the_right + 1)
    left, right = interval_of(markers, grid)
    to_marker = np.minimum(np.abs(grid - markers[left]), np.abs(grid - markers[right]))
    return np.sort(np.concatenate([markers, grid[to_marker > TIED]]))


class _Path:
    """The curve at sorted positions, worked out only around those that a walk reaches."""

    def __init__(self, profile: Profile, positions: Floats) -> None:
        self.positions = positions
        self._profile = profile
        self._heights = np.full(len(positions), np.nan)

    def height(self, index: int) -> float:
        if not 0 <= index < len(self.positions):
            return -np.inf
        if np.isnan(self._heights[index]):
            near = np.arange(max(index - _AHEAD, 0), min(index + _AHEAD + 1, len(self.positions)))
            unknown = near[np.isnan(self._heights[near])]
            self._heights[unknown] = self._profile(self.positions[unknown])
        return float(self._heights[index])

    def summit(self, index: int, direction: int) -> int:
        """Where the curve stops rising, from `index` to the left (-1) or to the right (1)."""
        while self.height(index + direction) > self.height(index) + _FLAT:
            index += direction
        return index


def _zoom(profile: Profile, left: float, best: float, right: float) -> float:
    """The highest point from `left` to `right`, on ever finer grids. Each holds `best`, which may be a kink.

    SciPy's `minimize_scalar` asks for 6 to 12 positions one after another, where this asks three times. With it, a
    fit of one QTL takes 15% to 50% longer.
    """
    for _ in range(_ZOOMS):
        points = np.union1d(np.linspace(left, best, _PARTS + 1), np.linspace(best, right, _PARTS + 1))
        heights = profile(points) + np.where(points == best, _ROUNDING, 0)
        left, best, right = with_neighbours(points, int(np.argmax(heights)))
    return float(best)
