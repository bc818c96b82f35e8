"""The part of a scan from which a fit of one QTL reads its intervals."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.scan.peaks import Peak, peak_around
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.genetics.chromosome import Chromosome


@dataclass(frozen=True)
class Scanned:
    """One chromosome's curve, and its listed peaks."""

    curve: Curve
    peaks: tuple[Peak, ...]
    #: False if the curve is another method's than the fit's, such as the rank-based scan.
    is_likelihood: bool = True

    def peak_at(self, chromosome: Chromosome, position: float) -> Peak:
        """The listed peak that a position belongs to, or else the rise of the curve on which it lies."""
        covering = [peak for peak in self.peaks if peak.covers(position)]
        if covering:
            return min(covering, key=lambda peak: abs(peak.position - position))
        curve = self.curve
        nearest = int(np.abs(curve.positions - position).argmin())
        rise = peak_around(chromosome, curve.positions, curve.lod, nearest)
        return next((peak for peak in self.peaks if peak.covers(rise.position)), rise)
