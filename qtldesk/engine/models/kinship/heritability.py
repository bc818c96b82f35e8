"""The genomic heritability: how much of a trait goes with the kinship that all chromosomes show."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import Z_95
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.models.kinship.mixed import MOST_H2, MixedModel

_PROFILE_POINTS = 1000
_AT_ONCE = 50


@dataclass(frozen=True)
class GenomicHeritability:
    #: As R/qtl2 gives it: the weight of 2K in the covariance. The interval is the 95% profile of the REML likelihood.
    h2: float
    interval: tuple[float, float]
    #: The variance of polygenic values among these individuals, for each unit of the polygenic variance.
    spread: float

    def share_at(self, h2: float) -> float:
        """Of the variance among these individuals, beyond the covariates.

        Much of 2K is common to all pairs, and makes no one differ. So h2 itself is no share of what is observed.
        """
        return h2 * self.spread / (h2 * self.spread + 1 - h2)

    def notice(self, trait: str) -> Notice:
        low, high = self.interval
        sentence = (
            f"The genomic heritability of {trait} is {self.h2:.2f} (95% interval {low:.2f} to {high:.2f}), on "
            f"R/qtl2's scale. Among these individuals, that is {self.share_at(self.h2):.0%} of the variance beyond any "
            f"covariates ({self.share_at(low):.0%} to {self.share_at(high):.0%}). It comes from the markers, and is "
            "not the heritability of line means that a trial gives."
        )
        return Notice(sentence, Code.GENOMIC_HERITABILITY, h2=self.h2, low=low, high=high)

    def to_dict(self) -> dict[str, Any]:
        return {
            "h2": self.h2,
            "interval": list(self.interval),
            "share": self.share_at(self.h2),
            "share_interval": [self.share_at(end) for end in self.interval],
        }


def genomic_heritability(null: MixedModel, means: Floats) -> GenomicHeritability:
    """`means` are the rotated indicators of the groups that have a mean of their own."""
    points = np.union1d(np.linspace(0, MOST_H2, _PROFILE_POINTS + 1), [null.h2])
    parts = np.array_split(points, len(points) // _AT_ONCE)
    heights = np.concatenate([null.restricted_loglik(part) for part in parts])
    inside = points[2 * (heights.max() - heights) <= Z_95**2]

    # The expected variance of u within the groups is tr(H 2K) / (n - groups), where H takes out their means.
    basis = np.linalg.qr(means.T)[0]
    trace = null.spectrum.values @ (1 - (basis**2).sum(axis=1))
    return GenomicHeritability(null.h2, (float(inside[0]), float(inside[-1])), float(trace / (len(basis) - len(means))))
