"""The peaks of a scan of outbred families. A QTL that is given has a variance, or a slope, of its own."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from qtldesk.engine.analyses.scan.linked import chromosome_peaks
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import TIED, scan_positions
from qtldesk.engine.models.relatives.random_model import RandomModel, Sharing

#: Sharing changes slowly along a chromosome, so peaks are broad and a coarse grid serves. In cM.
_STEP, _LEAST_GAP = 2.0, 10.0


class _FamilyCurves:
    def __init__(self, model: RandomModel, chromosome: Chromosome) -> None:
        self._model = model
        positions = scan_positions(chromosome.positions, _STEP)[0]
        self.positions = positions[np.diff(positions, prepend=-np.inf) > TIED]
        self.least_gap = _LEAST_GAP
        self._sharing = finish(model.sharing(chromosome, self.positions)).here
        self._null = model.null()

    def given(self, others: Sequence[int]) -> Floats:
        model = self._model
        if model.by_regression:
            return model.sib_regression(self._sharing, model.y[None], others)[0][:, 0] / LRT_PER_LOD
        fixed = tuple(np.broadcast_to(self._sharing[other], self._sharing.shape) for other in others)
        sharing, null = Sharing(self.positions, self._sharing, fixed), (self._null.theta, self._null.loglik)
        starts = range(0, len(self.positions), model.block)
        lrt = [model.statistic(sharing[start : start + model.block], null)[0] for start in starts]
        return np.concatenate(lrt) / LRT_PER_LOD

    def inflation(self, place: int, others: Sequence[int]) -> float:
        return 1.0


def family_peaks(model: RandomModel, curve: Curve, bar: float) -> list[Peak]:
    """Those of one chromosome's curve, where a further peak must add the LOD `bar`."""
    chromosome = model.study.chromosome(curve.chromosome)
    return chromosome_peaks(chromosome, curve, partial(_FamilyCurves, model, chromosome), bar)
