"""Noticing a threshold that the trait's shape has driven up."""

import math

import numpy as np

from qtldesk.engine.analyses.thresholds.plan import Plan
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL
from qtldesk.engine.core.run import LRT_PER_LOD


def rank_advice(plan: Plan, result: PermutationResult) -> str | None:
    """A sentence if the threshold is above what even independent tests at every position would need."""
    count, trait = result.settings.count, plan.model.settings.trait
    if plan.scan.method not in ("em", "cim") or count < 40:
        return None
    df, sample = plan.degrees_of_freedom, plan.model.sample
    # The chi-square quantile at Bonferroni's level, by Wilson and Hilferty's cube root, with z from its tail bound.
    z = math.sqrt(2 * math.log(plan.position_count / USUAL_LEVEL))
    n, terms = len(sample.rows), df + 1 + 2 * plan.model.settings.cofactor_count + len(sample.covariates.names)
    ceiling = df * (1 - 2 / (9 * df) + z * math.sqrt(2 / (9 * df))) ** 3 / LRT_PER_LOD * n / max(n - 2 * terms, 1)
    threshold = result.regions[0].threshold()
    if threshold <= ceiling + plan.model.settings.cofactor_count / 2:
        return None
    values, counts = np.unique(sample.y[sample.rows], return_counts=True)
    if len(values) == 2:
        cause = "takes only two values"
    elif counts.max() >= max(0.1 * n, 5):
        cause = f"has a spike: {counts.max() / n:.0%} of individuals are at {values[counts.argmax()]:g}"
    else:
        cause = "is far from a normal distribution"
    return (
        f"The threshold is unusually high (LOD {threshold:.1f}) because {trait} {cause}. In some permutations interval "
        "mapping mistakes this for a QTL in a gap between markers. The rank-based scan has no such weakness."
    )
