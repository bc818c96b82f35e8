"""The peaks of a scan of outbred families. A QTL that is given has a variance, or a slope, of its own."""

from collections.abc import Sequence
from functools import partial

from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct, places_among, scan_positions
from qtldesk.engine.models.relatives.statistic import SharingStatistic

# In cM. Sharing changes slowly along a chromosome, so peaks are broad and a coarse grid serves.
_STEP = 2.0
_LEAST_GAP = 10.0


class _FamilyCurves:
    """One chromosome's LOD curve given other QTL on it, as `chromosome_peaks` needs it."""

    def __init__(self, statistic: SharingStatistic, chromosome: Chromosome, curve: Curve) -> None:
        grid, _ = scan_positions(chromosome.positions, _STEP)
        self.positions = distinct(grid)
        self.least_gap = _LEAST_GAP
        self._statistic = statistic
        self._sharing = finish(statistic.model.sharing(chromosome, self.positions))
        # Unless the scan had other loci in its model, its own curve is the one given no QTL.
        places = None if self._sharing.beyond else places_among(self.positions, curve.positions)
        self._alone = None if places is None else curve.lod[places]

    def given(self, others: Sequence[int]) -> Floats:
        if not others and self._alone is not None:
            return self._alone
        return self._statistic.lrt_given(self._sharing, others) / LRT_PER_LOD

    def inflation(self, place: int, others: Sequence[int]) -> float:
        return 1.0


def family_peaks(statistic: SharingStatistic, curve: Curve, bar: float) -> list[Peak]:
    """Those of one chromosome's curve, where a further peak must add the LOD `bar`."""
    chromosome = statistic.model.study.chromosome(curve.chromosome)
    return chromosome_peaks(chromosome, curve, partial(_FamilyCurves, statistic, chromosome, curve), bar)
