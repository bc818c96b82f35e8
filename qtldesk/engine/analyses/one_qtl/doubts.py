"""The explanations that go with a fit whose numbers are absent or need care."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate, GenotypeClass
from qtldesk.engine.analyses.estimates.uncertainty import EMPTY_CLASS
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import D
from qtldesk.engine.core.prose import listing
from qtldesk.engine.models.mixture.em import MAX_ITERATIONS
from qtldesk.engine.models.mixture.regression import Regression
from qtldesk.engine.models.mixture.starts import SAME_MAXIMUM, Maximum

# An expected count below this rounds to fewer than five.
_FEW = 4.5


def about_the_maximum(maximum: Maximum, regression: Regression, has_covariance: bool) -> list[str]:
    def lod(loglik: float) -> str:
        return f"{regression.lrt(np.array(loglik)) / LRT_PER_LOD:.2f}"

    if maximum.collapsed:
        return [
            "The model fits the trait exactly, which happens when a trait takes only two or three values. "
            "The LOD has no meaning here, and there are no standard errors."
        ]
    if not maximum.converged:
        return [
            f"The fit did not converge in {MAX_ITERATIONS:,} iterations, so the estimates are provisional and "
            "have no standard errors. Try a position nearer a typed marker, or fewer covariates."
        ]
    doubts = []
    if maximum.runner_up is not None:
        shown = "The higher is shown"
        if maximum.loglik > maximum.usual_loglik + SAME_MAXIMUM:
            shown += f", and the scan's curve has {lod(maximum.usual_loglik)}"
        doubts.append(
            f"Different starting values reach different maxima here (LOD {lod(maximum.loglik)} and "
            f"{lod(maximum.runner_up)}). {shown}. Look for outliers or clumps in the trait, and for a cofactor close "
            "to this position."
        )
    if not has_covariance:
        doubts.append(
            "The likelihood is flat here in some direction, so there are no standard errors. The markers "
            "say little about this position, or a covariate repeats them."
        )
    return doubts


def about_the_classes(classes: Sequence[GenotypeClass], parameters: Sequence[Estimate]) -> list[str]:
    """`parameters` are those that were in the fit."""
    has_dominance = any(one.meaning and D in one.meaning.effects for one in parameters)
    if len(classes) == 3 and not has_dominance:  # the additive effect does not need the heterozygotes
        classes = classes[::2]
    empty = [c.mean.name for c in classes if c.expected_count < EMPTY_CLASS]
    few = [c.mean.name for c in classes if EMPTY_CLASS <= c.expected_count < _FEW]
    lost = listing(p.name for p in parameters if p.estimate is None)
    doubts = []
    if empty:
        doubt = f"No individual has genotype {listing(empty, last='or')} here"
        remedy = " Fit the additive effect only." if len(classes) == 3 and len(empty) == 1 else ""
        doubts.append(f"{doubt}, so {lost} cannot be estimated.{remedy}" if lost else f"{doubt}.")
    elif lost:
        doubts.append(
            f"A covariate or cofactor is collinear with the genotype here, so {lost} cannot be told apart. "
            "Leave it out to estimate the QTL's effects."
        )
    if few:
        doubts.append(
            f"Fewer than five individuals have genotype {listing(few, last='or')} here, so the effects rest "
            "on very few values."
        )
    return doubts
