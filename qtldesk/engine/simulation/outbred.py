"""Outbred families, by dropping the founders' genes down a pedigree.

All families have one shape, and are bred side by side. Arrays end in the axes (families, members).
"""

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.engine.genetics.inheritance import Shape
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, Pedigree, packed
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.engine.simulation.simulator import QTL_VARIANCE, Loci, Simulator, sex_column, sex_shift

_NO_PARENT = -1
_FOUNDER = (_NO_PARENT, _NO_PARENT)


class OutbredSimulator(Simulator):
    """`shape` is each member's father and mother, by place, and all its members are measured.

    Without one, a family is two unmeasured parents and the plan's sibship.
    """

    def __init__(self, plan: Plan, shape: Shape | None = None) -> None:
        super().__init__(plan)
        self._measures_founders = shape is not None
        self._shape = shape or (_FOUNDER, _FOUNDER, *[(0, 1)] * plan.sibship)
        self._is_founder = np.array([father == _NO_PARENT for father, _ in self._shape])
        offspring = int(np.count_nonzero(~self._is_founder))
        if not offspring:
            raise InputError("A simulated family needs at least one child.")
        self._family_count = max(plan.individuals // offspring, 1)
        self._layout = (self._family_count, len(self._shape))

    def genetic_variance(self, trait: PlannedTrait) -> float:
        """The founders' QTL are independent."""
        return sum(map(self._variance_of, trait.qtl))

    def true_effects(self, qtl: PlannedQtl) -> dict[Meaning, float]:
        """Full sibs' covariance rises by all of it, dominance included, from sharing no allele to sharing both."""
        return {QTL_VARIANCE: self._variance_of(qtl)}

    def _variance_of(self, qtl: PlannedQtl) -> float:
        """It is a^2 / 2 + d^2 H (1 - H), where H is the heterozygosity."""
        heterozygosity = 1 - 1 / self.plan.qtl_alleles
        return qtl.a**2 / 2 + qtl.d**2 * heterozygosity * (1 - heterozygosity)

    def study(self) -> Study:
        plan = self.plan
        random = np.random.default_rng(plan.seed)
        qtl_values = np.zeros((len(plan.traits), *self._layout))
        chromosomes = []
        for name in plan.chromosome_lengths:
            loci = Loci(plan, name, random)
            at_markers, at_qtl = loci.split(self._drop_genes(loci, random))
            for (trait_number, qtl), alleles in zip(loci.qtl, at_qtl, strict=True):
                qtl_values[trait_number] += self._genotypic_values(qtl, alleles)
            calls = self._typed(at_markers, random)
            chromosomes.append(loci.chromosome(calls.reshape(len(calls), -1)))

        sex = self._sexes(random)
        is_male = sex == MALE
        traits = {}
        for trait, values in zip(plan.traits, qtl_values, strict=True):
            traits[trait.name] = self._measured(trait, values, is_male, random)
        traits[SEX] = sex_column(is_male.ravel())
        pedigree = self._pedigree(sex)
        return Study(
            name="Simulated families",
            population=OutbredFamilies(pedigree),
            individuals=pedigree.names,
            chromosomes=tuple(chromosomes),
            traits=traits,
        )

    def _drop_genes(self, loci: Loci, random: np.random.Generator) -> Ints:
        """(loci, 2, families, members): everyone's two alleles, numbered from 0."""
        allele_counts = np.where(loci.is_marker, self.plan.marker_alleles, self.plan.qtl_alleles)[:, None]
        size = (len(loci.positions), self._family_count)
        breeder = Breeder(loci.positions, self._family_count, random)
        members: list[tuple[np.ndarray, np.ndarray]] = []
        for father, mother in self._shape:
            if father == _NO_PARENT:
                first = random.integers(0, allele_counts, size)
                second = random.integers(0, allele_counts, size)
                members.append((first, second))
            else:
                members.append(breeder.mate(members[father], members[mother]))
        return np.array(members).transpose(2, 1, 3, 0)

    def _genotypic_values(self, qtl: PlannedQtl, alleles: Ints) -> Floats:
        """The alleles' effects are evenly spaced, and scaled to the variance a^2 / 2 that two alleles give."""
        levels = np.linspace(-1, 1, self.plan.qtl_alleles)
        standard_effects = levels / levels.std()
        is_heterozygous = alleles[0] != alleles[1]
        return qtl.a / 2 * standard_effects[alleles].sum(axis=0) + qtl.d * is_heterozygous

    def _typed(self, alleles: Ints, random: np.random.Generator) -> Calls:
        """(markers, families, members). Either allele of a call can be misread, as one drawn at random."""
        plan = self.plan
        is_misread = random.random(alleles.shape) < plan.errors / 2
        at_random = random.integers(1, plan.marker_alleles + 1, alleles.shape)
        seen = np.where(is_misread, at_random, alleles + 1)  # calls number their alleles from 1
        calls = packed(seen[:, 0], seen[:, 1])
        calls[random.random(calls.shape) < plan.missing] = MISSING
        if not plan.typed_parents:
            calls[..., self._is_founder] = MISSING
        return calls

    def _sexes(self, random: np.random.Generator) -> Ints:
        sex = random.integers(MALE, FEMALE + 1, self._layout)
        fathers, mothers = np.array(self._shape)[~self._is_founder].T
        sex[:, fathers] = MALE
        sex[:, mothers] = FEMALE
        return sex

    def _polygenic_values(self, sd: float, random: np.random.Generator) -> Floats:
        """A child has its parents' mean, plus a Mendelian sampling term with half of the variance."""
        values = random.normal(0, sd, self._layout)
        for child, (father, mother) in enumerate(self._shape):
            if father != _NO_PARENT:
                midparent = (values[:, father] + values[:, mother]) / 2
                values[:, child] = midparent + values[:, child] / 2**0.5
        return values

    def _measured(self, trait: PlannedTrait, qtl_values: Floats, is_male: Bools, random: np.random.Generator) -> Trait:
        polygenic = self._polygenic_values(trait.polygenic_sd, random)
        residuals = random.normal(0, self.residual_sd(trait), self._layout)
        values = trait.mean + qtl_values + polygenic + sex_shift(trait, is_male) + residuals
        if not self._measures_founders:
            values[:, self._is_founder] = np.nan
        return trait.measured(values.ravel())

    def _pedigree(self, sex: Ints) -> Pedigree:
        family_count, size = self._layout
        within_family = np.array(self._shape)
        first_member = size * np.arange(family_count)[:, None, None]
        parents = np.where(within_family == _NO_PARENT, _NO_PARENT, within_family + first_member)
        return Pedigree(
            families=tuple(str(k // size + 1) for k in range(family_count * size)),
            people=tuple(str(k % size + 1) for k in range(family_count * size)),
            parents=parents.reshape(-1, 2),
            sex=sex.ravel(),
            alleles=tuple(str(k + 1) for k in range(self.plan.marker_alleles)),
        )


def simulate_families(plan: Plan, shape: Shape | None = None) -> Study:
    """Families of any shape, which a plan alone cannot describe."""
    return OutbredSimulator(plan, shape).study()
