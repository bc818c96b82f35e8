"""The plan of a simulated experiment."""

import math
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE, Effect
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.crosses import Cross, backcrossed_to, cross_named
from qtldesk.engine.genetics.maps import TIED
from qtldesk.engine.genetics.matings import Mating

# Positions are rounded to this many decimals, so that three steps of 0.1 cM end at 0.3.
_DECIMALS = 9


@dataclass(frozen=True)
class PlannedQtl:
    """`a` and `d` are in the coding of the cross's D."""

    chromosome: str
    position: float
    a: float = 1.0
    d: float = 0.0
    #: With several lines, in place of those: each line's a, and each pair's d, in the order of their sorted names.
    alleles: tuple[float, ...] = ()
    dominance: tuple[float, ...] = ()

    def size_of(self, effect: Effect) -> float:
        """In one cross. Both parents of a four-way cross have the same `a`."""
        return self.a if effect.kind == ADDITIVE else self.d


@dataclass(frozen=True)
class PlannedEpistasis:
    """Of two QTL, by their places among the trait's: the effect of the product of their additive codes."""

    first: int
    second: int
    aa: float


@dataclass(frozen=True, kw_only=True)
class PlannedTrait:
    name: str = "trait"
    qtl: tuple[PlannedQtl, ...] = ()
    mean: float = 0.0
    residual_sd: float = 1.0
    #: The QTL's share of the variance. It sets the residual variance, if they have any effect.
    heritability: float | None = None
    epistasis: tuple[PlannedEpistasis, ...] = ()
    #: In one cross: the residual SD for each genotype of the first QTL.
    genotype_sds: tuple[float, ...] = ()
    #: Males' mean less females'. A column `sex` is added when any trait has one.
    sex_effect: float = 0.0
    #: In outbred families.
    polygenic_sd: float = 0.0
    #: The values are rounded to so many, as measurements are.
    decimals: int | None = None

    def measured(self, values: Floats) -> Trait:
        return Trait(self.name, values if self.decimals is None else values.round(self.decimals))


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The population is one `cross`, unless `families` or `sibship` is given."""

    cross: str = "f2"
    #: A backcross goes to the first parent unless this is set.
    to_second_parent: bool = False
    individuals: int = 200
    #: For crosses among several lines, in place of `cross`. The individuals are shared out evenly among them.
    families: tuple[Mating, ...] = ()
    #: For outbred families, in place of `cross`: the sibs in each, who together are the individuals.
    sibship: int = 0
    #: In outbred families: whether the founders have calls, and how many equally common alleles each locus has.
    typed_parents: bool = True
    marker_alleles: int = 6
    qtl_alleles: int = 2
    #: Each chromosome's length in cM. They are named 1, 2, ...
    lengths: tuple[float, ...] = (100.0,)
    spacing: float = 10.0
    #: Each chromosome's marker positions, in place of the spacing.
    maps: tuple[tuple[float, ...], ...] = ()
    #: From 0 for evenly spaced markers to 1 for ones that may touch.
    unevenness: float = 0.0
    traits: tuple[PlannedTrait, ...] = (PlannedTrait(),)
    #: The shares of calls that are missing and wrong, and of an F2's markers that are dominant.
    missing: float = 0.0
    errors: float = 0.0
    dominant: float = 0.0
    seed: int = 1

    def __post_init__(self) -> None:
        cross_named(self.cross)  # it refuses an unknown name
        if self.individuals < 2 or not self.lengths or min(self.lengths) < 0 or not self.spacing > 0:
            raise InputError("A simulation needs two individuals, a chromosome and a marker spacing above 0.")
        if not (0 <= self.missing < 1 and 0 <= self.errors < 1) or self.seed < 0:
            raise InputError("The shares of missing and wrong calls must be from 0 to below 1, and the seed 0 or more.")
        if self.sibship:
            self._check_sibships()
        for trait in self.traits:
            self._check_trait(trait)
            for qtl in trait.qtl:
                self._check_qtl(qtl)

    def _check_sibships(self) -> None:
        if self.sibship < 1:
            raise InputError(f"A sibship needs at least one child, not {self.sibship}.")
        if self.qtl_alleles < 2 or self.marker_alleles < 1:
            raise InputError("In outbred families a QTL needs at least two alleles, and a marker at least one.")

    def _check_trait(self, trait: PlannedTrait) -> None:
        if trait.heritability is not None and not 0 < trait.heritability < 1:
            raise InputError(f"The heritability must lie between 0 and 1, not {trait.heritability}.")
        if trait.epistasis and (self.families or self.sibship):
            raise InputError("Epistasis is simulated in single crosses only.")

    def _check_qtl(self, qtl: PlannedQtl) -> None:
        length = self.chromosome_lengths.get(qtl.chromosome)
        if length is None or not 0 <= qtl.position <= length:
            raise InputError(f"The QTL at {qtl.chromosome}@{qtl.position:g} is off the simulated map.")
        lines = len(self.lines)
        if len(qtl.alleles) != lines or len(qtl.dominance) not in (0, math.comb(lines, 2)):
            raise InputError(f"With {lines} lines, a QTL needs an effect for each line, and for each pair or none.")

    @property
    def single_cross(self) -> Cross:
        cross = cross_named(self.cross)
        return backcrossed_to(cross, second_parent=True) if self.to_second_parent else cross

    @property
    def lines(self) -> list[str]:
        return sorted({line for family in self.families for line in family.parents})

    @property
    def chromosome_lengths(self) -> dict[str, float]:
        return {str(k + 1): length for k, length in enumerate(self.lengths)}

    def marker_positions(self, chromosome: str, random: np.random.Generator) -> Floats:
        """In cM, in order. Both ends have a marker, so the last interval may be short."""
        if self.maps:
            return np.array(self.maps[int(chromosome) - 1], dtype=float)
        length = self.chromosome_lengths[chromosome]
        whole_steps = int(length / self.spacing + 10**-_DECIMALS)
        positions = self.spacing * np.arange(whole_steps + 1, dtype=float)
        if length - positions[-1] > TIED:
            positions = np.append(positions, length)
        if self.unevenness:
            shifts = self.unevenness * self.spacing * (random.random(len(positions)) - 0.5)
            positions[1:-1] = (positions + shifts)[1:-1].clip(0, length).round(1)
        return np.sort(positions.round(_DECIMALS))
