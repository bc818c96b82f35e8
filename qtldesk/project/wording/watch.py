"""The sentences of Watch EM. Each function gives an empty text where it has nothing true to say."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.analyses.classroom.watch.family import WatchedFamily
from qtldesk.engine.analyses.classroom.watch.information import POSITION, ParameterErrors, errors_at
from qtldesk.engine.analyses.classroom.watch.steps import Climb, Kind, Stage
from qtldesk.engine.core.prose import counted, listing, significant

# Log likelihoods that are closer than this belong to one maximum.
_SAME_MAXIMUM = 1e-3
# With a mean probability above this for the likeliest genotype, EM has next to nothing to do.
_CERTAIN = 0.95
# Covariates that predict more than this share of the genotype's variance deserve a word.
_MOSTLY_PREDICTED = 0.7
# An E step that moves no probability by this much has changed nothing that the table shows.
_UNMOVED = 0.001
_MOST_NAMED = 3


def place_title(case: Case) -> str:
    return f"{case.trait}, chromosome {case.chromosome.name} at {case.position:.1f} cM"


def family_title(watched: WatchedFamily) -> str:
    return f"{watched.family.name} ({', '.join(watched.genotypes)}): {watched.size:,}".strip()


def trait_axis_title(case: Case) -> str:
    if not case.is_normal:
        return f"{case.trait}: 0 or 1. A dashed line is a genotype’s chance of 1"
    if case.covariates:
        return f"{case.trait}, adjusted for {listing(case.covariates, most=2)}"
    return case.trait


def step_title(case: Case, stage: Stage) -> str:
    kind = stage.step.kind
    if kind is Kind.START:
        return "The start"
    if kind is Kind.EXPECT:
        step = "E step"
    elif kind is Kind.MAXIMISE:
        step = "M step"
    else:
        step = f"CM step for {listing((case.names[k] for k in stage.step.changes), most=_MOST_NAMED)}"
    return f"{stage.climb.algorithm.upper()}’s iteration {stage.iteration} of {stage.climb.iterations}: {step}"


def counter(case: Case, stage: Stage, climbs: Collection[Climb], iteration: int) -> str:
    """The title of the followed climb's `stage`, unless that has ended and another of those on show goes on."""
    if iteration <= stage.climb.iterations:
        return step_title(case, stage)
    longest = max(climbs, key=lambda climb: climb.iterations)
    ended = f"{stage.climb.algorithm.upper()} ended at iteration {stage.climb.iterations}"
    return f"{longest.algorithm.upper()}’s iteration {iteration} of {longest.iterations}; {ended}"


def step_sentence(watched: WatchedFamily, stage: Stage) -> str:
    """What has just happened."""
    case = watched.case
    kind = stage.step.kind
    if kind is Kind.START:
        return (
            "The bars are shared out among the genotypes by Q, the probabilities from the markers alone. "
            "The dashed lines are the genotypes’ starting means: drag one to start elsewhere, or press Step."
        )
    if kind is Kind.EXPECT:
        return _about_the_e_step(watched, stage)
    if stage.is_last:
        return _about_the_end(case, stage.climb)
    if kind is Kind.MAXIMISE:
        how = "all estimates are fitted anew" if case.is_normal else "the logistic regression takes one Newton step"
        opening = f"With those probabilities as weights, {how}"
    elif kind is Kind.EFFECT:
        opening = "With the E step’s probabilities as weights, one effect is fitted while all else is held"
    elif kind is Kind.COLUMNS:
        what = "mean" if len(case.groups.means.names) == 1 else "means"
        if case.covariates:
            what += " and the covariates"
        opening = f"With the new effects held, ECM fits the {what}"
    else:
        opening = "The residual variance comes last, from the new means"
    gain = max(case.loglik(stage.parameters) - stage.climb.loglik[stage.iteration - 1], 0.0)
    return f"{opening}: {_changes(case, stage)}. The log likelihood has risen by {_small(gain)} in this iteration."


def _about_the_e_step(watched: WatchedFamily, stage: Stage) -> str:
    """It names the member whose probabilities the trait moves furthest from Q."""
    case = watched.case
    opening = "The estimates stay. Bayes’s rule weighs each individual’s Q by how well each genotype fits its trait."
    prior = watched.own(case.prior)
    posterior = watched.own(stage.probabilities)
    genotype, member = np.unravel_index(np.argmax(posterior - prior), prior.shape)
    if posterior[genotype, member] - prior[genotype, member] < _UNMOVED:
        return f"{opening} Here that changes no probability by as much as {_UNMOVED}."
    name = case.study.individuals[case.groups.rows[watched.members][member]]
    return (
        f"{opening} Individual {name} moves most: its chance of being {watched.genotypes[genotype]} is "
        f"{prior[genotype, member]:.3f} by the markers, and {posterior[genotype, member]:.3f} with the trait."
    )


def _changes(case: Case, stage: Stage) -> str:
    before = case.estimates(stage.before)
    after = case.estimates(stage.parameters)
    changes = []
    for k in stage.step.changes[:_MOST_NAMED]:
        old = significant(before[k], 4)
        new = significant(after[k], 4)
        changes.append(f"{case.names[k]} stays at {new}" if old == new else f"{case.names[k]} goes from {old} to {new}")
    return listing(changes)


def _small(gain: float) -> str:
    return f"{gain:.4f}" if gain >= 0.0001 else "less than 0.0001"


def _about_the_end(case: Case, climb: Climb) -> str:
    algorithm = climb.algorithm.upper()
    iterations = counted(climb.iterations, "iteration")
    if not climb.converged:
        return f"{algorithm} was stopped after {iterations}, and was still climbing."
    if case.regression.mixture.has_collapsed(climb.end)[0]:
        return "The model now fits the trait exactly, so the likelihood has no maximum and the estimates no meaning."
    sentence = f"{algorithm} has converged after {iterations}, at a log likelihood of {climb.loglik[-1]:.3f}."
    best = case.loglik(case.best.maximum.parameters)
    if best > climb.loglik[-1] + _SAME_MAXIMUM:
        sentence += f" Another start reaches {best:.3f}, which is why a fit tries several."
    return " ".join([sentence, *case.regression.doubts(case.regression.mixture, case.prior, climb.end)])


def comparison(case: Case, climbs: Mapping[str, Climb]) -> str:
    """Of EM's climb and ECM's, from one start."""
    em = climbs["em"]
    ecm = climbs["ecm"]
    if not (em.converged and ecm.converged):
        return ""
    if abs(em.loglik[-1] - ecm.loglik[-1]) < _SAME_MAXIMUM:
        return (
            f"EM and ECM reach the same maximum, EM in {counted(em.iterations, 'iteration')} and ECM in "
            f"{ecm.iterations:,}."
        )

    def end_of(climb: Climb) -> str:
        return f"{case.names[0]} = {significant(case.estimates(climb.end)[0])} (log likelihood {climb.loglik[-1]:.2f})"

    are_maxima = errors_at(case, em.end) and errors_at(case, ecm.end)
    return (
        f"From one start, EM ends at {end_of(em)} and ECM at {end_of(ecm)}: two different "
        f"{'maxima' if are_maxima else 'resting points'}. EM moves the effects and the other coefficients together, "
        "and ECM moves them in turn, so their paths lead up different slopes. No iteration of either can go down."
    )


def marker_advice(case: Case) -> str:
    """At a marker whose genotypes are known, or nearly."""
    if case.marker is None or case.certainty < _CERTAIN:
        return ""
    sentence = f"This position is on marker {case.marker}, where the genotypes leave EM almost nothing to work out."
    if case.between_markers is not None:
        sentence += " Move between markers to see it at work."
    return sentence


def covariate_caution(case: Case) -> str:
    """Where the covariates or cofactors nearly repeat the QTL's genotype."""
    share = case.share_predicted
    if share < _MOSTLY_PREDICTED:
        return ""
    effect = case.names[0]
    return (
        f"{share:.0%} of the variance in the QTL’s genotype is predicted by {listing(case.covariates, most=4)}. "
        f"What {effect} explains, a covariate can explain nearly as well, so even the sign of {effect} can be in doubt."
    )


def matrices_sentence(case: Case) -> str:
    if case.marker is not None:
        return f"The position has no row here: on marker {case.marker} the likelihood has a kink, and so no curvature."
    return (
        "The position acts only through Q, so in the complete information it is unrelated to the other parameters. "
        "Only the missing information joins it to them."
    )


def errors_sentence(case: Case, stage: Stage, errors: Sequence[ParameterErrors]) -> str:
    """`errors` are those at the end of the stage's climb."""
    if not stage.is_last:
        return "Standard errors hold only at a maximum. Press Play, or move the slider to its end."
    if not errors:
        return "This climb has ended at no proper maximum, so there are no standard errors."
    sentence = "Each SE is the root of a diagonal element of the inverse of the observed information."
    first = errors[0]
    if first.name == POSITION and first.se and first.if_known:
        return (
            f"{sentence} If the QTL’s genotypes could be seen, the position’s would be {significant(first.if_known)} "
            f"cM. They cannot, and it is {significant(first.se)} cM."
        )
    if case.marker is not None:
        return f"{sentence} On a marker, they treat the position as known."
    return f"{sentence} They treat the position as known, since its row gives an error only at a peak of the curve."
