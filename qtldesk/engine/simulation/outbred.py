"""Outbred families, by dropping the founders' genes down a pedigree."""

import numpy as np

from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, Pedigree, packed
from qtldesk.engine.simulation.heritability import residual_sd
from qtldesk.engine.simulation.plan import Plan


def simulate_families(plan: Plan, shape: tuple[tuple[int, int], ...] | None = None) -> Study:
    """`shape` is each member's parents, by place. By default it is two unmeasured parents and the plan's sibship."""
    random, measure_founders = np.random.default_rng(plan.seed), shape is not None
    shape = shape or ((-1, -1), (-1, -1), *[(0, 1)] * plan.sibship)
    size, founders = len(shape), np.array([father < 0 for father, _ in shape])
    count = max(plan.individuals // int((~founders).sum()), 1)
    genetic, chromosomes = np.zeros((len(plan.traits), count, size)), []
    for name in plan.chromosome_lengths:
        markers, here = plan.marker_positions(name, random), plan.qtl_on(name)
        loci = np.concatenate([markers, [qtl.position for _, qtl in here]])
        order = np.argsort(loci, kind="stable")
        kinds = np.array([plan.marker_alleles] * len(markers) + [plan.qtl_alleles] * len(here))[order, None]
        breeder, people = Breeder(loci[order], count, random), list[tuple[np.ndarray, np.ndarray]]()
        for father, mother in shape:
            if father < 0:
                people.append(
                    (random.integers(0, kinds, (len(loci), count)), random.integers(0, kinds, (len(loci), count)))
                )
            else:
                people.append(breeder.mate(people[father], people[mother]))
        genes = np.array(people).transpose(2, 1, 3, 0)[np.argsort(order)]
        for (t, qtl), own in zip(here, genes[len(markers) :], strict=True):
            # Evenly spaced allele effects, with the variance a^2 / 2 that two alleles give.
            levels = np.linspace(-1, 1, plan.qtl_alleles)
            genetic[t] += qtl.a / 2 * (levels / levels.std())[own].sum(axis=0) + qtl.d * (own[0] != own[1])
        seen = genes[: len(markers)] + 1
        wrong = random.random(seen.shape) < plan.errors / 2
        seen = np.where(wrong, random.integers(1, plan.marker_alleles + 1, seen.shape), seen)
        calls = packed(seen[:, 0], seen[:, 1])
        calls[(random.random(calls.shape) < plan.missing) | (founders & (not plan.typed_parents))] = 0
        names = tuple(f"D{name}M{k + 1}" for k in range(len(markers)))
        chromosomes.append(Chromosome(name, names, markers, calls.reshape(len(markers), -1)))

    parents, sex = np.array(shape), random.integers(MALE, FEMALE + 1, (count, size))
    sex[:, parents[~founders, 0]], sex[:, parents[~founders, 1]] = MALE, FEMALE
    traits = {}
    for trait, value in zip(plan.traits, genetic, strict=True):
        polygenic = random.normal(0, trait.polygenic_sd, (count, size))
        for k, (father, mother) in enumerate(shape):
            if father >= 0:
                polygenic[:, k] = (polygenic[:, father] + polygenic[:, mother]) / 2 + polygenic[:, k] / 2**0.5
        y = (
            trait.mean
            + value
            + polygenic
            + trait.sex_effect * (1.5 - sex)
            + random.normal(0, residual_sd(plan, trait), sex.shape)
        )
        y[:, founders & (not measure_founders)] = np.nan
        traits[trait.name] = Trait(trait.name, (y if trait.decimals is None else y.round(trait.decimals)).ravel())
    traits["sex"] = Trait("sex", (sex == MALE).ravel().astype(float), ("female", "male"))
    pedigree = Pedigree(
        tuple(str(k // size + 1) for k in range(count * size)),
        tuple(str(k % size + 1) for k in range(count * size)),
        np.where(parents < 0, -1, parents + size * np.arange(count)[:, None, None]).reshape(-1, 2),
        sex.ravel(),
        tuple(str(k + 1) for k in range(plan.marker_alleles)),
    )
    return Study("Simulated families", OutbredFamilies(pedigree), pedigree.names, tuple(chromosomes), traits)
