"""A scan's peaks, judged by its thresholds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qtldesk.engine.permutation.result import PermutationResult
from qtldesk.engine.scan.peaks import Peak, separate_peaks
from qtldesk.engine.scan.result import Curve, peak_dict
from qtldesk.engine.study.study import Study


@dataclass(frozen=True)
class JudgedPeak:
    peak: Peak
    #: Genome-wide.
    p: float
    significant: bool

    def to_dict(self) -> dict[str, Any]:
        return peak_dict(self.peak) | {"p": self.p, "significant": self.significant}


def judge_peaks(study: Study, curves: Iterable[Curve], test: PermutationResult) -> list[JudgedPeak]:
    """Each chromosome's highest peak, and any further ones above the 5% threshold, highest first."""
    thresholds = {region: region.threshold() for region in test.regions}
    judged = []
    for curve in curves:
        region = test.region_of(curve.chromosome)
        for peak in separate_peaks(study.chromosome(curve.chromosome), curve.positions, curve.lod, thresholds[region]):
            judged.append(JudgedPeak(peak, region.p_value(peak.lod), peak.lod > thresholds[region]))
    return sorted(judged, key=lambda one: -one.peak.lod)
