"""The genetic variance that theory expects of a planned trait, and the residual variance that a heritability
implies."""

from itertools import combinations, product

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.maps import recombination
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait


def genotype_values(qtl: PlannedQtl, plan: Plan, family: Mating | None) -> Floats:
    if family is None:
        return plan.single_cross.design @ [getattr(qtl, effect.letter) for effect in plan.single_cross.effects]
    a, d = (
        dict(zip(plan.lines, qtl.alleles, strict=True)),
        dict(zip(combinations(plan.lines, 2), qtl.dominance, strict=False)),
    )
    return np.array([(a[i] + a[j]) / 2 + d.get((min(i, j), max(i, j)), 0) for i, j in family.genotypes])


def residual_sd(plan: Plan, trait: PlannedTrait) -> float:
    if trait.heritability is None:
        return trait.residual_sd
    genetic = genetic_variance(plan, trait)
    if genetic <= 1e-12:
        return trait.residual_sd
    return float(np.sqrt(max(genetic * (1 - trait.heritability) / trait.heritability - trait.polygenic_sd**2, 0)))


def genetic_variance(plan: Plan, trait: PlannedTrait) -> float:
    """That of the QTL. With several lines it is the average within families."""
    if plan.sibship:
        heterozygous = 1 - 1 / plan.qtl_alleles
        return sum(qtl.a**2 / 2 + qtl.d**2 * heterozygous * (1 - heterozygous) for qtl in trait.qtl)
    return float(np.mean([_within(plan, trait, family) for family in plan.families or (None,)]))


def _within(plan: Plan, trait: PlannedTrait, family: Mating | None) -> float:
    """The sum of the covariances of all terms, each from the joint genotypes of its two to four QTL."""
    cross = family.plain_cross if family else plan.single_cross
    terms: list[dict[int, Floats]] = [{k: genotype_values(qtl, plan, family)} for k, qtl in enumerate(trait.qtl)]
    terms += [{e.first: e.aa * cross.design[:, 0], e.second: cross.design[:, 0]} for e in trait.epistasis]
    if len(terms) > 200:
        raise InputError("A heritability can be set for at most 200 QTL.")
    means = [_expected(cross, trait.qtl, term, {}) for term in terms]
    return sum(_expected(cross, trait.qtl, a, b) for a, b in product(terms, repeat=2)) - sum(means) ** 2


def _expected(cross: Cross, qtl: tuple[PlannedQtl, ...], first: dict[int, Floats], second: dict[int, Floats]) -> float:
    """Of the product of two terms, along the chain."""
    weights, before = cross.start, None
    for k in sorted({*first, *second}, key=lambda k: (qtl[k].chromosome, qtl[k].position)):
        if before is not None:
            distance = qtl[k].position - before.position if qtl[k].chromosome == before.chromosome else np.inf
            weights = weights @ cross.transition(recombination(np.array([distance]), "haldane"))[0]
        weights, before = weights * first.get(k, 1) * second.get(k, 1), qtl[k]
    return float(weights.sum())
