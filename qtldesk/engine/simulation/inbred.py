"""Crosses of inbred lines, bred gamete by gamete: one cross, or families from several lines."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect, Meaning
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB, Cross
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.simulation.heritability import variance_in_cross
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulator import Loci, Simulator, sex_column, sex_shift

#: Each individual's genotype at each QTL, as an index into the genotypes of its cross.
QtlGenotypes = dict[PlannedQtl, Ints]


@dataclass(frozen=True, eq=False)
class Brood:
    """Individuals who are bred alike."""

    cross: Cross
    rows: Ints
    #: What each of the cross's genotypes at a QTL adds to the trait.
    genotype_values: Callable[[PlannedQtl], Floats]


class InbredSimulator(Simulator):
    @property
    @abstractmethod
    def population(self) -> Population: ...

    @property
    @abstractmethod
    def broods(self) -> list[Brood]: ...

    def study(self) -> Study:
        plan = self.plan
        n = plan.individuals
        random = np.random.default_rng(plan.seed)
        main_effects = np.zeros((len(plan.traits), n))
        qtl_genotypes = {qtl: np.empty(n, dtype=np.intp) for trait in plan.traits for qtl in trait.qtl}
        chromosomes = []
        for name in plan.chromosome_lengths:
            loci = Loci(plan, name, random)
            calls = np.empty((len(loci.markers), n), dtype=np.uint8)
            for brood in self.broods:
                breeder = Breeder(loci.positions, len(brood.rows), random)
                at_markers, at_qtl = loci.split(brood.cross.breed(breeder))
                for (trait_number, qtl), genotypes in zip(loci.qtl, at_qtl, strict=True):
                    main_effects[trait_number, brood.rows] += brood.genotype_values(qtl)[genotypes]
                    qtl_genotypes[qtl][brood.rows] = genotypes
                calls[:, brood.rows] = self._typed(brood.cross, at_markers, random)
            chromosomes.append(loci.chromosome(calls))

        is_male = random.integers(0, 2, n) == 1
        traits = {}
        for trait, values in zip(plan.traits, main_effects, strict=True):
            genetic = self._with_epistasis(values, trait, qtl_genotypes)
            traits[trait.name] = self._measured(trait, genetic, is_male, qtl_genotypes, random)
        if any(trait.sex_effect for trait in plan.traits):
            traits[SEX] = sex_column(is_male)
        return Study(
            name="Simulated cross",
            population=self.population,
            individuals=tuple(str(k + 1) for k in range(n)),
            chromosomes=tuple(chromosomes),
            traits=traits,
        )

    def _typed(self, cross: Cross, genotypes: Ints, random: np.random.Generator) -> Calls:
        """The calls of true genotypes, (markers, individuals), with the plan's errors, dominant markers and gaps."""
        plan = self.plan
        if plan.errors:
            # A wrong call is equally likely to be any other genotype.
            count = len(cross.bits)
            is_wrong = random.random(genotypes.shape) < plan.errors
            others = (genotypes + random.integers(1, count, genotypes.shape)) % count
            genotypes = np.where(is_wrong, others, genotypes)
        calls = np.array(cross.bits, dtype=np.uint8)[genotypes]
        if plan.dominant and cross.bits == (AA, AB, BB):
            for marker in np.flatnonzero(random.random(len(calls)) < plan.dominant):
                dominant_call = NOT_AA if random.random() < 0.5 else NOT_BB
                is_hidden = (calls[marker] & dominant_call) > 0
                calls[marker, is_hidden] = dominant_call
        if plan.missing:
            calls[random.random(calls.shape) < plan.missing] = MISSING
        return calls

    def _with_epistasis(self, main_effects: Floats, trait: PlannedTrait, qtl_genotypes: QtlGenotypes) -> Floats:
        genetic = main_effects.copy()
        for pair in trait.epistasis:
            for brood in self.broods:
                additive_code = brood.cross.design[:, 0]
                first = additive_code[qtl_genotypes[trait.qtl[pair.first]][brood.rows]]
                second = additive_code[qtl_genotypes[trait.qtl[pair.second]][brood.rows]]
                genetic[brood.rows] += pair.aa * (first * second)
        return genetic

    def _measured(
        self,
        trait: PlannedTrait,
        genetic: Floats,
        is_male: Bools,
        qtl_genotypes: QtlGenotypes,
        random: np.random.Generator,
    ) -> Trait:
        residuals = random.standard_normal(len(genetic))
        if trait.genotype_sds:
            residuals *= np.array(trait.genotype_sds)[qtl_genotypes[trait.qtl[0]]]
        else:
            residuals *= self.residual_sd(trait)
        return trait.measured(trait.mean + genetic + sex_shift(trait, is_male) + residuals)


class OneCrossSimulator(InbredSimulator):
    @cached_property
    def population(self) -> OneCross:
        return OneCross(self.plan.single_cross)

    @cached_property
    def broods(self) -> list[Brood]:
        return [Brood(self.population.cross, np.arange(self.plan.individuals), self._genotype_values)]

    def genetic_variance(self, trait: PlannedTrait) -> float:
        return variance_in_cross(self.population.cross, trait, [self._genotype_values(qtl) for qtl in trait.qtl])

    def true_effects(self, qtl: PlannedQtl) -> dict[Meaning, float]:
        return {Meaning.effect(1, effect): qtl.size_of(effect) for effect in self.population.cross.effects}

    def _genotype_values(self, qtl: PlannedQtl) -> Floats:
        """D times the effects."""
        cross = self.population.cross
        return cross.design @ [qtl.size_of(effect) for effect in cross.effects]


class LinesSimulator(InbredSimulator):
    @cached_property
    def population(self) -> LineFamilies:
        families = self.plan.families
        n = self.plan.individuals
        return LineFamilies.of([families[k * len(families) // n] for k in range(n)])

    @cached_property
    def broods(self) -> list[Brood]:
        return [
            Brood(family.plain_cross, rows, partial(self._genotype_values, family))
            for family, rows in self.population.groups()
        ]

    def genetic_variance(self, trait: PlannedTrait) -> float:
        within_families = []
        for family in self.plan.families:
            values = [self._genotype_values(family, qtl) for qtl in trait.qtl]
            within_families.append(variance_in_cross(family.plain_cross, trait, values))
        return float(np.mean(within_families))

    def true_effects(self, qtl: PlannedQtl) -> dict[Meaning, float]:
        """The lines' effects are estimated so that they add up to zero."""
        centre = float(np.mean(qtl.alleles))
        lines = self.plan.lines
        effects = {Effect(ADDITIVE, line): a - centre for line, a in zip(lines, qtl.alleles, strict=True)}
        if any(qtl.dominance):
            for pair, d in zip(combinations(lines, 2), qtl.dominance, strict=True):
                effects[Effect(DOMINANCE, ",".join(pair))] = d
        return {Meaning.effect(1, effect): size for effect, size in effects.items()}

    def _genotype_values(self, family: Mating, qtl: PlannedQtl) -> Floats:
        """The genotype with alleles from lines i and j is worth (a_i + a_j) / 2 + d_ij (Liu and Zeng 2000)."""
        lines = self.plan.lines
        a = dict(zip(lines, qtl.alleles, strict=True))
        # A QTL without dominance lists none.
        d = dict(zip(combinations(lines, 2), qtl.dominance, strict=False))
        seen = family.cross.dominance_seen
        return np.array([(a[i] + a[j]) / 2 + seen * d.get((min(i, j), max(i, j)), 0) for i, j in family.genotypes])
