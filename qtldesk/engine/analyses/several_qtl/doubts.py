"""What must be said about a fit of several QTL."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.result import TermTest
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.core.prose import listing, significant
from qtldesk.engine.genetics.maps import interval_of
from qtldesk.engine.models.trait_model import TraitModel

# In cM. QTL further apart than this can be told apart even within one interval.
_CLOSE = 20
# A bound on the LOD, or a negative share, that would not be printed as zero.
_VISIBLE = 0.005
# In LOD: a profile this much higher elsewhere is worth a word.
_HIGHER = 0.05


def about_the_climb(state: State, *, settled: bool, has_covariance: bool) -> list[str]:
    doubts = []
    if not state.converged:
        doubts.append(
            "The fit did not converge, or fits the trait exactly, so it has no standard errors. Simplify the model."
        )
    elif not has_covariance:
        doubts.append(
            "The likelihood is flat in some direction, so there are no standard errors. Remove a QTL or interaction."
        )
    if not settled:
        doubts.append("The positions had not settled when the refinement ended. Two of the QTL may be one.")
    return doubts


def about_absent_estimates(effects: Sequence[Estimate]) -> list[str]:
    absent = [effect.name for effect in effects if effect.estimate is None]
    if not absent:
        return []
    return [
        f"{listing(absent)} cannot be estimated: a combination of genotypes does not occur, or a covariate "
        "repeats it. Remove an interaction, or one of two close QTL."
    ]


def about_close_qtl(state: State) -> list[str]:
    model = state.model
    positions = state.positions
    doubts = []
    for left, right in model.neighbours(positions):
        # A QTL on a marker belongs to the interval on its right, but that marker does not lie between the two.
        ends = np.array([positions[left], positions[right] - 2 * ON_MARKER])
        left_interval, right_interval = interval_of(model.chromosomes[left].positions, ends)[0]
        if left_interval == right_interval and positions[right] - positions[left] < _CLOSE:
            doubts.append(
                f"No marker lies between Q{left + 1} and Q{right + 1}, so their effects are hard to tell apart."
            )
    for left, right in model.inseparable(positions):
        doubts.append(
            f"Too few individuals differ between Q{left + 1} and Q{right + 1} to separate them. If their effects are "
            "large and opposed, they are one QTL and a few outliers."
        )
    return doubts


def about_progeny_means(state: State) -> list[str]:
    """The progeny's mean of a product of codes is the product of their means only where the QTL are unlinked."""
    model = state.model
    if all(family.cross.dominance_seen == 1 for family in model.layout.families):
        return []
    linked = [term for term in model.terms.all if len({model.chromosomes[qtl] for qtl in term.qtl}) < len(term.qtl)]
    if not linked:
        return []
    return [
        f"The progeny means were scaled as for unlinked QTL, so {listing(term.meaning.name for term in linked)} and "
        "these QTL's dominance are approximate: a plant that is heterozygous at both hands their alleles on together."
    ]


def about_the_pruning(state: State, bound: float) -> list[str]:
    if bound <= _VISIBLE:
        return []
    percent = significant(100 * state.components.dropped.mean(), 1)
    return [
        f"Unlikely combinations of genotypes were pruned, {percent}% of the probability. At worst this moves the LOD "
        f"by {bound:.2f}; it is usually far less."
    ]


def about_the_shares(terms: Sequence[TermTest], together: float) -> list[str]:
    negative = [term.name for term in terms if term.share is not None and term.share < -_VISIBLE]
    if not negative:
        return []
    return [
        f"The share of the variance is negative for {listing(negative)}, as happens when linked QTL oppose each "
        f"other. The separate shares then mean little: together the QTL explain {together:.1%}."
    ]


def about_several_maxima(model: TraitModel) -> str:
    doubt = (
        "The likelihood has several maxima: without some of these terms EM reaches a higher one, so they have no test. "
        "Do not rely on this model."
    )
    if model.for_fit().assumes_normal:
        doubt += " The cause is usually a trait that is far from normal."
    return doubt


def higher_top(position: float, profile: Curve) -> tuple[float, float] | None:
    """The LOD to be gained at the profile's top, and where that is. None if it is too little to mention."""
    top = int(profile.lrt.argmax())
    gain = float(profile.lod[top] - np.interp(position, profile.positions, profile.lod))
    return (gain, float(profile.positions[top])) if gain > _HIGHER else None


def about_a_higher_top(qtl: int, position: float, profile: Curve) -> list[str]:
    if (found := higher_top(position, profile)) is None:
        return []
    gain, top = found
    return [f"Q{qtl + 1}'s profile is {gain:.2f} LOD higher at {top:.1f} cM. Try it there."]
