"""The genetic variance that theory expects of some QTL in one cross, with their linkage and epistasis.

The genotypic value G is a sum of terms t: one for each QTL, and one for each interacting pair. So

    Var(G) = sum over t and u of E[t u] - (sum over t of E[t])^2.

Each term is a product of one factor for each of its QTL, and genotypes form a Markov chain along the genome. An
expectation therefore takes one pass along the chain, through at most four QTL.
"""

from itertools import product

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import recombination
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait

#: By a QTL's place among the trait's: the factor that each of its genotypes gives.
Term = dict[int, Floats]
_ONE: Term = {}
# The work grows with the square of their number.
_MOST_TERMS = 200


def variance_in_cross(cross: Cross, trait: PlannedTrait, genotype_values: list[Floats]) -> float:
    """`genotype_values` has, for each of the trait's QTL, what each genotype adds to the trait."""
    additive_code = cross.design[:, 0]
    terms: list[Term] = [{k: values} for k, values in enumerate(genotype_values)]
    terms += [{pair.first: pair.aa * additive_code, pair.second: additive_code} for pair in trait.epistasis]
    if len(terms) > _MOST_TERMS:
        raise InputError(f"A heritability can be set for at most {_MOST_TERMS} QTL.")
    mean = sum(_expected_product(cross, trait.qtl, term, _ONE) for term in terms)
    mean_square = sum(_expected_product(cross, trait.qtl, t, u) for t, u in product(terms, repeat=2))
    return mean_square - mean**2


def _expected_product(cross: Cross, qtl: tuple[PlannedQtl, ...], first: Term, second: Term) -> float:
    along_genome = sorted({*first, *second}, key=lambda k: (qtl[k].chromosome, qtl[k].position))
    # By the genotype at the QTL reached: its probability, times the expected product of the factors so far.
    weights = cross.start
    previous = None
    for k in along_genome:
        if previous is not None:
            weights = weights @ _transition(cross, previous, qtl[k])
        weights = weights * first.get(k, 1) * second.get(k, 1)
        previous = qtl[k]
    return float(weights.sum())


def _transition(cross: Cross, left: PlannedQtl, right: PlannedQtl) -> Floats:
    distance = right.position - left.position if right.chromosome == left.chromosome else np.inf
    return cross.transition(recombination(np.array([distance]), "haldane"))[0]
