"""Finding the nearest maximum of a curve that is smooth between markers and has a kink at each."""

from collections.abc import Callable

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.maps import TIED

#: The height of the curve at sorted positions.
Profile = Callable[[Floats], Floats]

#: A maximum this close to a marker is on it, in cM.
ON_MARKER = 2e-3

_STRIDE = 0.25
_BATCH = 12
_FLAT = 1e-8


def climb(profile: Profile, start: float, markers: Floats) -> float:
    """The maximum reached by walking uphill from `start`, to within about 0.0005 cM."""
    first, last = float(markers[0]), float(markers[-1])
    if last - first <= TIED:
        return first
    # Markers are among the steps, so that a maximum on a kink is met exactly.
    markers = markers[np.diff(markers, prepend=-np.inf) > TIED]
    grid = start + _STRIDE * np.arange(-int((start - first) / _STRIDE), int((last - start) / _STRIDE) + 1)
    after = np.clip(np.searchsorted(markers, grid), 1, len(markers) - 1)
    clear = np.minimum(np.abs(grid - markers[after]), np.abs(grid - markers[after - 1])) > TIED
    nodes = np.sort(np.concatenate([markers, grid[clear]]))
    heights = np.full(len(nodes), np.nan)

    def height(index: int) -> float:
        if not 0 <= index < len(nodes):
            return -np.inf
        if np.isnan(heights[index]):
            near = np.arange(max(index - _BATCH, 0), min(index + _BATCH + 1, len(nodes)))
            near = near[np.isnan(heights[near])]
            heights[near] = profile(nodes[near])
        return float(heights[index])

    origin = int(np.argmin(np.abs(nodes - start)))
    summits = []
    for direction in (-1, 1):
        index = origin
        while height(index + direction) > height(index) + _FLAT:
            index += direction
        if index != origin:
            summits.append(index)
    top = min(summits, key=lambda k: (abs(nodes[k] - start), -heights[k]), default=origin)
    return _zoom(profile, nodes[max(top - 1, 0)], nodes[top], nodes[min(top + 1, len(nodes) - 1)])


def _zoom(profile: Profile, left: float, best: float, right: float) -> float:
    for _ in range(3):
        points = np.unique(np.concatenate([np.linspace(left, best, 9), np.linspace(best, right, 9)]))
        heights = profile(points)
        index = int(np.argmax(heights + 1e-10 * (points == best)))
        left, best, right = points[max(index - 1, 0)], points[index], points[min(index + 1, len(points) - 1)]
    return float(best)
