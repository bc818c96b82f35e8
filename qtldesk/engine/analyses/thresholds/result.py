"""The settings of a permutation test, and the thresholds and p-values that its maxima give."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, JudgedPeak
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.json_values import to_json
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.options import option
from qtldesk.engine.core.prose import listing
from qtldesk.version import VERSION

LEVELS = (0.1, 0.05, 0.01)
MOST_PERMUTATIONS = 1_000_000
_FEW = 200
# LODs closer than this are equal, as when a permutation repeats the observed data.
_TIED = 1e-9


@dataclass(frozen=True, kw_only=True)
class PermutationSettings:
    scan: ScanSettings
    count: int = option(1000, label="Permutations", help="how many permutations (default 1000)", flag="n", metavar="N")
    seed: int = option(1, label="Seed", help="default 1", metavar="S")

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
    #: The same for each further curve, by the key of the model's part.
    parts: Mapping[str, Floats] = field(default_factory=dict)

    def part(self, key: str) -> "Region":
        """With a further curve's maxima, and so its thresholds and p-values."""
        return Region(self.name, self.chromosomes, self.share, self.parts[key])

    @property
    def is_tested(self) -> bool:
        """A further curve can be zero throughout a region, as that of an interaction with sex is on X."""
        return bool(self.maxima.any())

    def judge(self, peak: Peak) -> JudgedPeak:
        parts = tuple(
            (key, self.part(key).judge(replace(peak, lod=lod, given_others=None, parts=())))
            for key, lod in peak.parts
            if key in self.parts
        )
        is_bound = bool(peak.evidence - _TIED > self.maxima.max())
        return JudgedPeak(peak, self.p_value(peak.evidence), is_bound, parts)

    def _quantile(self, level: float) -> float:
        return (1 - level) ** self.share

    def threshold(self, level: float = USUAL_LEVEL) -> float:
        return float(np.quantile(self.maxima, self._quantile(level)))

    def interval(self, level: float = USUAL_LEVEL) -> tuple[float, float | None]:
        """Where the threshold from endless permutations lies, with 95% confidence. Too few give no upper end."""
        p = self._quantile(level)
        # The share of permutations below the true threshold is binomial.
        margin = Z_95 * np.sqrt(p * (1 - p) / len(self.maxima))
        low, high = np.quantile(self.maxima, np.clip([p - margin, p + margin], 0, 1)).tolist()
        return low, high if p + margin < 1 else None

    def p_value(self, lod: float) -> float:
        """Over all regions. The observed data counts as one more permutation, so it is never 0."""
        own = (1 + np.count_nonzero(self.maxima >= lod - _TIED)) / (1 + len(self.maxima))
        # Unrounded, 1 - (1 - 0.05) lies just above 0.05, and would not be significant.
        return round(float(1 - (1 - own) ** (1 / self.share)), 14)

    @property
    def critical(self) -> float:
        """The LOD above which p is at most the usual level. It lies within a permutation of the threshold."""
        allowed = int((1 - self._quantile(USUAL_LEVEL)) * (1 + len(self.maxima)) + 1e-9)
        return float(np.sort(self.maxima)[-allowed]) + _TIED if allowed else np.inf

    def to_dict(self) -> dict[str, Any]:
        own = {
            "thresholds": {str(level): self.threshold(level) for level in LEVELS},
            "intervals": {str(level): list(self.interval(level)) for level in LEVELS},
            "maxima": self.maxima.tolist(),
        }
        if not self.parts:
            return own
        return own | {"parts": {key: self.part(key).to_dict() for key in self.parts}}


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
    #: The scan's peaks at these thresholds, highest first. Empty until the permutations are complete.
    peaks: tuple[JudgedPeak, ...] = ()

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
        return (*self.doubts, *self.method)

    @property
    def doubts(self) -> list[str]:
        doubts = [self.advice] if self.advice else []
        if self.settings.count < _FEW:
            doubts.append(
                f"With only {self.settings.count} permutations the thresholds are rough. Use 1,000 or more to publish."
            )
        if self.settings.scan.chromosomes is not None:
            doubts.append(
                f"Only part of the genome was scanned, so these thresholds and p-values hold for {self.searched} alone."
            )
        doubts += [doubt for one in self.peaks if one.significant for doubt in one.peak.doubts]
        for one in filter(self.is_borderline, self.peaks):
            doubts.append(
                f"The peak on chromosome {one.peak.chromosome} is so near the threshold ({one.p_clause}) that more "
                "permutations are needed to judge it."
            )
        return doubts

    def is_borderline(self, judged: JudgedPeak) -> bool:
        """It lies between the threshold, which is a quantile, and the LOD at which p reaches 0.05."""
        return judged.significant != (judged.peak.evidence > self.region_of(judged.peak.chromosome).threshold())

    @property
    def searched(self) -> str:
        """Such as "the genome", or "chromosomes 1 and 4"."""
        if self.settings.scan.chromosomes is None:
            return "the genome"
        names = [name for region in self.regions for name in region.chromosomes]
        return f"{'chromosome' if len(names) == 1 else 'chromosomes'} {listing(names)}"

    def qualified(self, noun: str) -> str:
        """Such as "genome-wide threshold", or "threshold for chromosome 4"."""
        return f"genome-wide {noun}" if self.settings.scan.chromosomes is None else f"{noun} for {self.searched}"

    def name_of(self, region: Region) -> str:
        is_whole = self.settings.scan.chromosomes is None
        return region.name if is_whole else f"chr {listing(region.chromosomes)}"

    def judge(self, peak: Peak) -> JudgedPeak:
        return self.region_of(peak.chromosome).judge(peak)

    def judge_so_far(self, peaks: Iterable[Peak]) -> list[JudgedPeak]:
        """For a scan's own peaks, highest first. A chromosome's highest stands alone if it fails given the others.

        Two opposed peaks lift each other, so neither counts as lifted unless both are significant.
        """
        given_others = [self.judge(peak) for peak in peaks]
        judged = []
        for one in given_others:
            linked = [other for other in given_others if other.peak.chromosome == one.peak.chromosome]
            alone = self.judge(replace(one.peak, given_others=None))
            is_failing_highest = one is linked[0] and not one.significant
            is_only_lifted = one.significant and not alone.significant and sum(o.significant for o in linked) < 2
            judged.append(alone if is_failing_highest or is_only_lifted else one)
        return judged

    def part(self, key: str) -> "PermutationResult":
        """The test of a further curve. It has no peaks of its own."""
        return replace(self, regions=tuple(region.part(key) for region in self.regions), peaks=())

    def region_of(self, chromosome: str) -> Region:
        return next((region for region in self.regions if chromosome in region.chromosomes), self.regions[0])

    def p_value(self, chromosome: str, lod: float) -> float:
        return self.region_of(chromosome).p_value(lod)

    def to_dict(self) -> dict[str, Any]:
        """What `qtldesk permute --json` prints, apart from `n`."""
        return self.regions[0].to_dict() | {
            "x": self.regions[1].to_dict() if len(self.regions) > 1 else None,
            "peaks": [peak.to_dict() for peak in self.peaks],
            "genome_wide": self.settings.scan.chromosomes is None,
            "seed": self.settings.seed,
            "settings": to_json(self.settings),
            "version": self.version,
            "warnings": list(self.warnings),
        }
