"""How high a joint LOD gets by chance, and what its many degrees of freedom do to a peak's intervals."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB, Peak, credible_interval
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.models.joint.likelihood import JointLikelihood

#: The rule of thumb, with an F2's two effects, is passed with this chance at one position.
AS_RARE = 10**-RULE_OF_THUMB
# A peak that is mostly noise still gets this share of its curve.
_LEAST_SIGNAL = 0.25


def chance_lod(likelihood: JointLikelihood, effects: int, chance: float) -> float:
    """Roughly the LOD that one position passes with this chance if there is no QTL. No threshold is taken from it.

    The score statistic is a sum of chi-squares, weighted by the eigenvalues of the scores' covariance. Those are 1
    unless V has the wrong form. One scaled chi-square with the same mean and variance stands for the sum.
    """
    from scipy.special import chdtri  # slow to load, so it waits for the worker thread

    weights = _eigenvalues(likelihood)
    scale = (weights**2).sum() / weights.sum()
    quantile = scale * chdtri(effects * weights.sum() / scale, chance)
    return float(quantile * _small_sample(likelihood, effects) / LRT_PER_LOD)


def _eigenvalues(likelihood: JointLikelihood) -> Floats:
    return np.linalg.eigvalsh(likelihood.scores.T @ likelihood.scores / likelihood.lines)


def _small_sample(likelihood: JointLikelihood, effects: int) -> float:
    """Bartlett's factor for Wilks's LRT, with the mean number of lines in an environment."""
    lines = likelihood.known.sum() / likelihood.environments
    covariances = likelihood.environments if likelihood.is_free else 1
    return float(lines / max(lines - likelihood.basis.shape[1] - (covariances + effects + 1) / 2, 1))


def _signal_share(likelihood: JointLikelihood, effects: int, lod: float) -> float:
    """The share of a peak's LOD that its further degrees of freedom would not give by chance."""
    further = effects * (likelihood.environments - 1) * _small_sample(likelihood, effects) / LRT_PER_LOD
    return max(1 - further / max(lod, 1e-9), _LEAST_SIGNAL)


def with_bayes_interval(peak: Peak, likelihood: JointLikelihood, effects: int, positions: Floats, lod: Floats) -> Peak:
    """The curve is read within the peak's territory.

    Each further environment adds noise to the curve, so 10^LOD is too sharp to be the position's posterior. With a
    normal prior on the effects, whose size is taken from the peak, the posterior is 10^(share x LOD).
    """
    inside = (peak.territory[0] <= positions) & (positions <= peak.territory[1])
    share = _signal_share(likelihood, effects, float(lod[inside].max()))
    low, high = credible_interval(positions[inside], share * lod[inside])
    return replace(peak, credible=(min(low, peak.position), max(high, peak.position)))
