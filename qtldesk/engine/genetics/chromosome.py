"""One linkage group: its markers, their positions and everyone's calls."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints


@dataclass(frozen=True, eq=False)
class Chromosome:
    name: str
    #: In map order.
    markers: tuple[str, ...]
    #: In cM.
    positions: Floats
    #: (markers, individuals). `crosses.calls` says what the values mean in a cross, and `pedigree` in families.
    calls: Calls
    is_x: bool = False

    def only(self, markers: Ints) -> "Chromosome":
        names = tuple(self.markers[k] for k in markers)
        return replace(self, markers=names, positions=self.positions[markers], calls=self.calls[markers])

    def is_consistent(self, individuals: int) -> bool:
        """Whether each marker has a position, in order, and a call for each individual."""
        count = len(self.markers)
        if not count or self.positions.shape != (count,) or self.calls.shape != (count, individuals):
            return False
        if self.positions.dtype.kind != "f" or self.calls.dtype.kind != "u":
            return False
        return bool(np.isfinite(self.positions).all() and (np.diff(self.positions) >= 0).all())
