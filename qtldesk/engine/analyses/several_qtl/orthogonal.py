"""Sharing out the explained variance among terms whose codes are correlated.

Cockerham's codes are orthogonal in an F2, but not in a BC2F4: there the code of d follows that of a, and a product
follows its factors. So each kind of term is credited only with what the simpler kinds leave of it, as in Fisher's
(1918) partition: first the additive terms, then dominance, then epistasis.

With C the codes' covariance, the regression of one kind K on the simpler terms S is B = C_SS^-1 C_SK. Putting
D_K - D_S B in place of D_K gives the same model, with the effects E_S + B E_K for the simpler terms. Each term's part
is then its effect times its code's covariance with the trait, as in an F2, and the parts have the same sum.
"""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.analyses.several_qtl.terms import Term
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import DOMINANCE
from qtldesk.engine.genetics.crosses import CROSSES

# A direction of the codes with less than this share of the largest variance has no individuals.
_ABSENT = 1e-10


def parts_of_variance(state: State, posterior: Floats, effects: Floats, covariances: Floats) -> Floats:
    """By term, along the last axis. `covariances` are those of the terms' codes with the trait."""
    study = state.model.genome.study
    if study.can(Capability.ONE_CROSS) and study.population.key not in CROSSES:
        among_codes = _covariance_of_codes(state, posterior)
        effects, covariances = _orthogonal(state.model.terms.all, among_codes, effects, covariances)
    return effects * covariances


def _orthogonal(
    terms: Sequence[Term], among_codes: Floats, effects: Floats, covariances: Floats
) -> tuple[Floats, Floats]:
    """The effects and the covariances, once each kind of term has been made orthogonal to the simpler ones."""
    effects = effects.copy()
    covariances = covariances.copy()
    kinds = [_kind(term) for term in terms]
    for kind in sorted(set(kinds), reverse=True)[:-1]:
        own = [k for k, other in enumerate(kinds) if other == kind]
        simpler = [k for k, other in enumerate(kinds) if other < kind]
        inverse = np.linalg.pinv(among_codes[np.ix_(simpler, simpler)], _ABSENT, hermitian=True)
        slopes = inverse @ among_codes[np.ix_(simpler, own)]
        effects[..., simpler] += effects[..., own] @ slopes.T
        covariances[..., own] -= covariances[..., simpler] @ slopes
    return effects, covariances


def _kind(term: Term) -> tuple[int, int]:
    """Simpler ones sort first: a, d, a x a, a x d, d x d."""
    return len(term.factors), sum(effect.kind == DOMINANCE for effect in term.meaning.effects)


def _covariance_of_codes(state: State, posterior: Floats) -> Floats:
    """Up to a factor: within families, with each individual's genotypes weighted by their posterior probabilities."""
    mixture = state.mixture
    design = mixture.stacked_design
    owners, classes = mixture.components()
    weights = posterior * mixture.weights[owners]
    family = state.model.family[owners]
    found = np.zeros((design.shape[1], design.shape[1]))
    for number in np.unique(family):
        by_class = np.bincount(classes, weights * (family == number), len(design))
        centred = design - by_class @ design / by_class.sum()
        found += (centred.T * by_class) @ centred
    return found
