"""A study with known QTL, from a plan and a seed."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING, NOT_AA, NOT_BB, Cross
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.simulation.heritability import genotype_values, residual_sd
from qtldesk.engine.simulation.outbred import simulate_families
from qtldesk.engine.simulation.plan import Plan


def simulate(plan: Plan) -> Study:
    if plan.sibship:
        return simulate_families(plan)
    cross = plan.single_cross
    random = np.random.default_rng(plan.seed)
    n = plan.individuals
    matings = LineFamilies.of([plan.families[k * len(plan.families) // n] for k in range(n)]) if plan.families else None
    groups: Sequence[tuple[Mating | None, Ints]] = matings.groups() if matings else [(None, np.arange(n))]
    genetic = np.zeros((len(plan.traits), n))
    chromosomes, at_qtl = [], {}
    for name in plan.chromosome_lengths:
        markers, here = plan.marker_positions(name, random), plan.qtl_on(name)
        loci = np.concatenate([markers, [qtl.position for _, qtl in here]])
        order = np.argsort(loci, kind="stable")
        calls = np.empty((len(markers), n), dtype=np.uint8)
        for family, rows in groups:
            own = family.plain_cross if family else cross
            genotypes = own.breed(Breeder(loci[order], len(rows), random))[np.argsort(order)]
            for (t, qtl), genotype in zip(here, genotypes[len(markers) :], strict=True):
                genetic[t, rows] += genotype_values(qtl, plan, family)[genotype]
                at_qtl[qtl] = genotype
            calls[:, rows] = _calls(own, genotypes[: len(markers)], plan, random)
        names = tuple(f"D{name}M{k + 1}" for k in range(len(markers)))
        chromosomes.append(Chromosome(name, names, markers, calls))

    sex = random.integers(0, 2, n).astype(float)
    traits = {}
    for trait, value in zip(plan.traits, genetic, strict=True):
        for pair in trait.epistasis:
            value += pair.aa * np.prod(
                [cross.design[at_qtl[trait.qtl[k]], 0] for k in (pair.first, pair.second)], axis=0
            )
        sd = np.array(trait.genotype_sds)[at_qtl[trait.qtl[0]]] if trait.genotype_sds else residual_sd(plan, trait)
        y = trait.mean + value + trait.sex_effect * (sex - 0.5) + sd * random.standard_normal(n)
        traits[trait.name] = Trait(trait.name, y if trait.decimals is None else y.round(trait.decimals))
    if any(trait.sex_effect for trait in plan.traits):
        traits["sex"] = Trait("sex", sex, ("female", "male"))
    individuals = tuple(str(i + 1) for i in range(n))
    return Study("Simulated cross", matings or OneCross(cross), individuals, tuple(chromosomes), traits)


def _calls(cross: Cross, genotypes: Ints, plan: Plan, random: np.random.Generator) -> Calls:
    count = len(cross.bits)
    if plan.errors:
        wrong = random.random(genotypes.shape) < plan.errors
        genotypes = (genotypes + wrong * random.integers(1, count, genotypes.shape)) % count
    calls = np.array(cross.bits, dtype=np.uint8)[genotypes]
    if plan.dominant and count == 3:
        for marker in np.flatnonzero(random.random(len(calls)) < plan.dominant):
            merged = NOT_AA if random.random() < 0.5 else NOT_BB
            calls[marker, (calls[marker] & merged) > 0] = merged
    if plan.missing:
        calls[random.random(calls.shape) < plan.missing] = MISSING
    return calls
