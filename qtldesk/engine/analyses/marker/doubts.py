"""What to warn of beside a single-marker result."""

import numpy as np

from qtldesk.engine.analyses.marker.likelihood import LARGEST, LEAST_VARIANCE, MarkerLikelihood
from qtldesk.engine.analyses.marker.search import Profile
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB
from qtldesk.engine.core.lod import LRT_PER_LOD

NO_MOMENTS = "There is no moment solution: it needs every marker genotype, all effects and no covariates."
BY_MOMENTS = (
    "These are the moment estimates, which have no standard errors and are less accurate than the likelihood's."
)
FLAT = "The likelihood is flat in some direction, so there are no standard errors."
WEAK = "The QTL is weak, and weak QTL bias r: towards 0 when linkage is loose, which also shrinks the effects."

#: A QTL that explains less of the variance is weak. Luo and Woolliams (1993) find r biased at 0.1, and not at 0.3.
WEAK_SHARE = 0.15

# An interval for r that covers half of its range.
_WIDE = 0.25


def doubts_about_maximum(likelihood: MarkerLikelihood, profile: Profile) -> list[str]:
    doubts = []
    if not profile.maximum.converged:
        doubts.append("The fit did not converge, so the estimates are provisional and have no standard errors.")
    doubts += _about_r(profile)
    if likelihood.floored(profile.maximum):
        doubts.append(
            f"A genotype's variance was held at its floor, {LEAST_VARIANCE:.0%} of the common variance, and has "
            "no standard error. Without a floor this likelihood is unbounded. Prefer one variance."
        )
    unlinked, whole = likelihood.regression.lrt(np.array([profile.loglik[-1], profile.maximum.loglik])) / LRT_PER_LOD
    if unlinked > RULE_OF_THUMB:
        doubts.append(
            f"The trait is far from normal: a QTL that is all but unlinked to this marker has LOD {unlinked:.2f} "
            f"already. Only the remaining {whole - unlinked:.2f} is evidence of linkage."
        )
    return doubts


def _about_r(profile: Profile) -> list[str]:
    low, high = profile.interval
    doubts = []
    if profile.maximum.r == 0:
        doubts.append(
            f"r is at its boundary, 0: the QTL may be at the marker. It has no standard error; it may be up to "
            f"{high:.2f}."
        )
    elif profile.maximum.r == LARGEST:
        doubts.append(
            "r is at its boundary, one half: the marker shows no linkage. The effects only describe the trait's shape."
        )
    if high - low > _WIDE or high > LARGEST:
        doubts.append(
            f"r is hardly determined ({low:.2f} to {high:.2f}): one marker cannot tell a small, near QTL from a "
            "large, far one. Flanking markers can."
        )
    return doubts
