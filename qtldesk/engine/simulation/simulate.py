"""A study with known QTL, from a plan and a seed."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from qtldesk.engine.arrays import Calls, Floats, Ints
from qtldesk.engine.genotypes.crosses import BACKCROSS_TO_B, CROSSES, MISSING, NOT_AA, NOT_BB, SEVERAL, Cross
from qtldesk.engine.simulation.meiosis import breed
from qtldesk.engine.simulation.outbred import simulate_families
from qtldesk.engine.simulation.plan import Plan, PlannedQtl
from qtldesk.engine.study.matings import Mating, Matings
from qtldesk.engine.study.study import Chromosome, Study, Trait


def simulate(plan: Plan) -> Study:
    if plan.sibship:
        return simulate_families(plan)
    cross = BACKCROSS_TO_B if plan.cross == "bc" and plan.to_second_parent else CROSSES[plan.cross]
    random = np.random.default_rng(plan.seed)
    n = plan.individuals
    matings = Matings.of([plan.families[k * len(plan.families) // n] for k in range(n)]) if plan.families else None
    groups: Sequence[tuple[Mating | None, Ints]] = matings.groups() if matings else [(None, np.arange(n))]
    genetic = np.zeros((len(plan.traits), n))
    chromosomes = []
    for name in plan.chromosome_lengths:
        markers, here = plan.marker_positions(name, random), plan.qtl_on(name)
        loci = np.concatenate([markers, [qtl.position for _, qtl in here]])
        order = np.argsort(loci, kind="stable")
        calls = np.empty((len(markers), n), dtype=np.uint8)
        for family, rows in groups:
            own = family.plain_cross if family else cross
            genotypes = breed(own, loci[order], len(rows), random)[np.argsort(order)]
            for (t, qtl), genotype in zip(here, genotypes[len(markers) :], strict=True):
                genetic[t, rows] += _values(qtl, own, family, matings.lines if matings else [])[genotype]
            calls[:, rows] = _calls(own, genotypes[: len(markers)], plan, random)
        names = tuple(f"D{name}M{k + 1}" for k in range(len(markers)))
        chromosomes.append(Chromosome(name, names, markers, calls))

    sex = random.integers(0, 2, n).astype(float)
    traits = {}
    for trait, value in zip(plan.traits, genetic, strict=True):
        y = trait.mean + value + trait.sex_effect * (sex - 0.5) + trait.residual_sd * random.standard_normal(n)
        traits[trait.name] = Trait(trait.name, y if trait.decimals is None else y.round(trait.decimals))
    if any(trait.sex_effect for trait in plan.traits):
        traits["sex"] = Trait("sex", sex, ("female", "male"))
    individuals = tuple(str(i + 1) for i in range(n))
    return Study(
        "Simulated cross", SEVERAL if matings else cross, individuals, tuple(chromosomes), traits, matings=matings
    )


def _values(qtl: PlannedQtl, cross: Cross, family: Mating | None, lines: list[str]) -> Floats:
    """By genotype."""
    if family is None:
        return cross.design @ [getattr(qtl, effect[0]) for effect in cross.effects]
    a, d = dict(zip(lines, qtl.alleles, strict=True)), dict(zip(combinations(lines, 2), qtl.dominance, strict=False))
    return np.array([(a[i] + a[j]) / 2 + d.get((min(i, j), max(i, j)), 0) for i, j in family.genotypes])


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
