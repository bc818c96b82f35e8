"""The settings of a permutation test, and the thresholds and p-values that its maxima give."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qtldesk.engine.analysis import to_json
from qtldesk.engine.arrays import Floats
from qtldesk.engine.errors import InputError
from qtldesk.engine.scan.settings import ScanSettings
from qtldesk.version import VERSION

LEVELS = (0.1, 0.05, 0.01)
#: The level that divides significant peaks from the rest.
USUAL_LEVEL = 0.05
MOST_PERMUTATIONS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class PermutationSettings:
    scan: ScanSettings
    count: int = 1000
    seed: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.count <= MOST_PERMUTATIONS:
            raise InputError(f"The number of permutations must be from 1 to {MOST_PERMUTATIONS:,}, not {self.count}.")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")


@dataclass(frozen=True, eq=False)
class Region:
    """Chromosomes with one threshold, and the highest LOD on them in each permutation.

    With X apart, each region gets its `share` of the genome's length as its share of the error (Broman's rule):
    its own level is 1 - (1 - level)^share.
    """

    name: str
    chromosomes: tuple[str, ...]
    share: float
    maxima: Floats

    def _quantile(self, level: float) -> float:
        return (1 - level) ** self.share

    def threshold(self, level: float = USUAL_LEVEL) -> float:
        return float(np.quantile(self.maxima, self._quantile(level)))

    def interval(self, level: float = USUAL_LEVEL) -> tuple[float, float | None]:
        """Where the threshold from endless permutations lies, with 95% confidence. Too few give no upper end."""
        p = self._quantile(level)
        margin = 1.96 * np.sqrt(p * (1 - p) / len(self.maxima))
        low, high = np.quantile(self.maxima, np.clip([p - margin, p + margin], 0, 1)).tolist()
        return low, high if p + margin < 1 else None

    def p_value(self, lod: float) -> float:
        """Genome-wide. The observed data counts as one more permutation, so it is never 0."""
        own = (1 + np.count_nonzero(self.maxima >= lod - 1e-9)) / (1 + len(self.maxima))
        return float(1 - (1 - own) ** (1 / self.share))

    def to_dict(self) -> dict[str, Any]:
        return {
            "thresholds": {str(level): self.threshold(level) for level in LEVELS},
            "intervals": {str(level): list(self.interval(level)) for level in LEVELS},
            "maxima": self.maxima.tolist(),
        }


@dataclass(frozen=True, eq=False, repr=False)
class PermutationResult:
    """`settings.count` is the number that were done."""

    settings: PermutationSettings
    #: The genome, or the autosomes and then X.
    regions: tuple[Region, ...]
    #: What was done.
    method: tuple[str, ...]
    #: Why the rank-based scan would serve better, if it would.
    advice: str | None = None
    version: str = VERSION

    def __repr__(self) -> str:
        return f"<PermutationResult {self.settings.count} permutations: 5% at LOD {self.thresholds[0.05]:.2f}>"

    @property
    def thresholds(self) -> dict[float, float]:
        return {level: self.regions[0].threshold(level) for level in LEVELS}

    @property
    def maxima(self) -> Floats:
        return self.regions[0].maxima

    @property
    def warnings(self) -> tuple[str, ...]:
        few = f"With only {self.settings.count} permutations the thresholds are rough. Use 1,000 or more to publish."
        return (*filter(None, [self.advice, few if self.settings.count < 200 else None]), *self.method)

    def region_of(self, chromosome: str) -> Region:
        return next((region for region in self.regions if chromosome in region.chromosomes), self.regions[0])

    def p_value(self, chromosome: str, lod: float) -> float:
        return self.region_of(chromosome).p_value(lod)

    def with_maxima(self, count: int, maxima: list[Floats]) -> "PermutationResult":
        regions = tuple(replace(region, maxima=found) for region, found in zip(self.regions, maxima, strict=True))
        return replace(self, settings=replace(self.settings, count=count), regions=regions)

    def to_dict(self) -> dict[str, Any]:
        """What `qtldesk permute --json` prints, apart from the peaks."""
        return self.regions[0].to_dict() | {
            "x": self.regions[1].to_dict() if len(self.regions) > 1 else None,
            "seed": self.settings.seed,
            "settings": to_json(self.settings),
            "version": self.version,
            "warnings": list(self.warnings),
        }
