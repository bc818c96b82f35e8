"""What the scan of pairs and its permutations find."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.arrays import Floats
from qtldesk.version import VERSION

#: For a pair of chromosomes: the best full and additive models, the difference between those two, and each of them
#: over the better single QTL.
STATISTICS = ("full", "additive", "interaction", "full over one", "additive over one")
#: The permutations also record the scan for a single QTL.
PERMUTED = (*STATISTICS, "single")
# A permutation that falls short by no more than this LOD is a tie.
_ROUNDING = 1e-9


def statistics_from(full: Floats | float, additive: Floats | float, single: Floats | float) -> Floats:
    """The `STATISTICS` along a new first axis, from the highest LOD of each kind of model."""
    return np.array([full, additive, full - additive, full - single, additive - single])


@dataclass(frozen=True)
class BestPair:
    """Of two chromosomes: the positions of the best full model, and the `STATISTICS` as LOD."""

    first: tuple[str, float]
    second: tuple[str, float]
    lods: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class PairScan:
    settings: ScanSettings
    #: Each position's chromosome, and its place on that in cM.
    chromosomes: tuple[str, ...]
    positions: Floats
    #: (positions, positions), as LOD. Only the upper triangle is filled, and NaN stands elsewhere.
    full: Floats
    additive: Floats
    #: The highest first.
    best: tuple[BestPair, ...] = ()
    warnings: tuple[str, ...] = ()
    version: str = VERSION


@dataclass(frozen=True, eq=False)
class PairTest:
    settings: PermutationSettings
    #: (permutations, `PERMUTED`): the highest LOD over the genome.
    maxima: Floats
    #: Sentences on how the data were permuted.
    method: tuple[str, ...]

    def threshold(self, statistic: str, level: float = 0.05) -> float:
        return float(np.quantile(self._maxima_of(statistic), 1 - level))

    def p_value(self, statistic: str, lod: float) -> float:
        """The data count as one more permutation, so it is never zero."""
        as_high = np.count_nonzero(self._maxima_of(statistic) >= lod - _ROUNDING)
        return (1 + as_high) / (1 + len(self.maxima))

    def _maxima_of(self, statistic: str) -> Floats:
        return self.maxima[:, PERMUTED.index(statistic)]
