"""Noticing a threshold that the trait's shape has driven up."""

import math

import numpy as np

from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD

# Fewer permutations give too rough a threshold to judge.
_LEAST_PERMUTATIONS = 40
# A threshold may pass Bonferroni's by this much without a word: by chance, and since an LRT is only roughly chi-square.
_MARGIN_LOD = 1.5
# What the selection of each cofactor adds to an ordinary threshold, at most.
_LOD_PER_COFACTOR = 0.5


def rank_advice(plan: Plan, result: PermutationResult) -> str | None:
    """A sentence if the threshold is above what even independent tests at every position would need."""
    if not plan.scan.model.assumes_normal or result.settings.count < _LEAST_PERMUTATIONS:
        return None
    threshold = result.regions[0].threshold()
    # Bonferroni's LOD is at least log10(positions / level) - 1, so an ordinary threshold need not wait for SciPy.
    if threshold <= _MARGIN_LOD + math.log10(plan.position_count / USUAL_LEVEL) - 1 or threshold <= _ceiling(plan):
        return None
    sample = plan.genome.sample
    return (
        f"The threshold is unusually high (LOD {threshold:.1f}) because {plan.scan.model.trait} "
        f"{_fault(sample.y[sample.rows])}. In some permutations interval mapping mistakes this for a QTL in a gap "
        "between markers. The rank-based scan has no such weakness."
    )


def _ceiling(plan: Plan) -> float:
    from scipy.special import chdtri

    sample = plan.genome.sample
    selected = plan.genome.settings.cofactor_choice.to_select
    bonferroni = float(chdtri(plan.degrees_of_freedom, USUAL_LEVEL / plan.position_count)) / LRT_PER_LOD
    n = len(sample.rows)
    parameters = plan.degrees_of_freedom + 1 + 2 * selected + len(sample.covariates.meanings)
    small_sample = n / max(n - 2 * parameters, 1)  # the LRT's tail is heavier than chi-square's
    return (bonferroni + _MARGIN_LOD) * small_sample + _LOD_PER_COFACTOR * selected


def _fault(y: Floats) -> str:
    values, counts = np.unique(y, return_counts=True)
    if len(values) == 2:
        return "takes only two values"
    if counts.max() >= max(0.1 * len(y), 5):
        return f"has a spike: {counts.max() / len(y):.0%} of individuals are at {values[counts.argmax()]:g}"
    return "is far from a normal distribution"
