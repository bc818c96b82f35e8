"""The intervals of a fit of one QTL. They are those of the scan's peak to which it belongs, so that the two agree."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.analyses.scan.conditional import ChromosomeCodes, RegressionCurves
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, highest_peak, peak_around
from qtldesk.engine.analyses.several_qtl.components import FINE
from qtldesk.engine.analyses.several_qtl.joint import JointModel
from qtldesk.engine.analyses.several_qtl.state import state_at
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.maps import TIED, scan_positions

# In LOD: a fit this far above where the scan's start leads is another maximum.
_ANOTHER_MAXIMUM = 0.1
# One this far above the curve's nearest point was missed by the grid.
_OFF_THE_GRID = 0.5
# A peak that is higher than the fit by this LOD, and more than this many cM away, is worth a word.
_HIGHER = 0.05
_ELSEWHERE = 1.0


def intervals_of(likelihood: LocusLikelihood, point: Point, scanned: Scanned) -> tuple[Peak, list[str]]:
    """A peak that has the intervals, and what must be said about them."""
    chromosome = likelihood.chromosome
    curve = scanned.curve
    maximum = point.maximum
    lod = float(point.regression.lrt(np.array(maximum.loglik))) / LRT_PER_LOD
    peak = scanned.peak_at(chromosome, point.position)
    is_another = 2 * (maximum.loglik - maximum.usual_loglik) > _ANOTHER_MAXIMUM * LRT_PER_LOD
    is_plain = len(scanned.peaks) == 1 and not likelihood.model.cofactors
    is_missed = lod > curve.lod[np.abs(curve.positions - point.position).argmin()] + _OFF_THE_GRID
    if scanned.is_likelihood and (is_another or (is_plain and is_missed)):
        peak = _own_profile(likelihood, point)
    elif peak not in scanned.peaks and max(listed.evidence for listed in scanned.peaks) >= RULE_OF_THUMB:
        return _given_the_listed(likelihood, point, scanned.peaks)
    if peak.given_others is not None:
        return peak, ["The 1.5-LOD and Bayes intervals are from the curve given this chromosome's other QTL."]
    if scanned.is_likelihood and peak.lod > lod + _HIGHER and abs(peak.position - point.position) > _ELSEWHERE:
        return peak, [
            f"The curve is higher at {peak.position:.1f} cM (LOD {peak.lod:.2f}), with no deep valley "
            "between. The 1.5-LOD and Bayes intervals are that peak's."
        ]
    return peak, []


def _own_profile(likelihood: LocusLikelihood, point: Point) -> Peak:
    """Each position is also climbed from the fit's estimates, so the curve follows the fit's maximum."""
    chromosome = likelihood.chromosome
    grid = scan_positions(chromosome.positions, 1.0)[0]
    positions = np.sort(np.append(grid[np.abs(grid - point.position) > TIED], point.position))
    lod = LocusLikelihood(likelihood.model, chromosome, point.regression).lrt(positions, point) / LRT_PER_LOD
    return peak_around(chromosome, positions, lod, int(np.searchsorted(positions, point.position)))


def _given_the_listed(likelihood: LocusLikelihood, point: Point, peaks: Sequence[Peak]) -> tuple[Peak, list[str]]:
    curves = RegressionCurves(ChromosomeCodes(likelihood.model, likelihood.chromosome), likelihood.model.sample.y)
    lod = curves.given([int(np.abs(curves.positions - peak.position).argmin()) for peak in peaks])
    here = float(np.interp(point.position, curves.positions, lod))
    where = listing(f"{peak.position:.1f}" for peak in peaks)
    return highest_peak(likelihood.chromosome, curves.positions, lod), [
        f"This rise of the curve is not listed as a peak: given the QTL at {where} cM, its LOD is {here:.2f}. The "
        "effects here may be only an echo of that, and the intervals are from the curve given it."
    ]


def joint_share(model: GenomeModel, peaks: Sequence[Peak]) -> list[str]:
    """What to say about the variance explained, where the chromosome has several QTL."""
    if len(peaks) < 2:
        return []
    genome = GenomeModel(model.study, model.settings.without_cofactors())
    chromosome = model.study.chromosome(peaks[0].chromosome)
    try:
        joint = JointModel(genome, [chromosome] * len(peaks), ())
        state = state_at(joint, np.sort([peak.position for peak in peaks]), FINE)
    except InputError:  # too large a model for this sample
        return []
    together = joint.regression.explained(state.mixture, state.prior, state.parameters)
    where = listing(f"{peak.position:.1f}" for peak in peaks)
    return [
        f"This chromosome has linked QTL, at {where} cM. Their shares of the variance do not add up: together they "
        f"explain {together:.1%}. For effects that allow for each other, fit them in one model."
    ]
