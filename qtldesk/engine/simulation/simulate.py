"""A study with known QTL, from a plan and a seed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.analysis import require_choice
from qtldesk.engine.arrays import Calls, Floats, Ints
from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.crosses import BACKCROSS_TO_B, CROSSES, MISSING, NOT_AA, NOT_BB, SEVERAL, Cross
from qtldesk.engine.simulation.meiosis import breed
from qtldesk.engine.study.matings import Mating, Matings
from qtldesk.engine.study.study import Chromosome, Study, Trait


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


@dataclass(frozen=True, kw_only=True)
class PlannedTrait:
    name: str = "trait"
    qtl: tuple[PlannedQtl, ...] = ()
    mean: float = 0.0
    residual_sd: float = 1.0
    #: Males' mean less females'. A column `sex` is added when any trait has one.
    sex_effect: float = 0.0
    decimals: int | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    cross: str = "f2"
    #: A backcross goes to the first parent unless this is set.
    to_second_parent: bool = False
    individuals: int = 200
    #: For crosses among several lines, in place of `cross`. The individuals are shared out evenly among them.
    families: tuple[Mating, ...] = ()
    #: Each chromosome's length in cM. They are named 1, 2, ...
    lengths: tuple[float, ...] = (100.0,)
    spacing: float = 10.0
    #: From 0 for evenly spaced markers to 1 for ones that may touch.
    unevenness: float = 0.0
    traits: tuple[PlannedTrait, ...] = (PlannedTrait(),)
    #: The shares of calls that are missing and wrong, and of an F2's markers that are dominant.
    missing: float = 0.0
    errors: float = 0.0
    dominant: float = 0.0
    seed: int = 1

    def __post_init__(self) -> None:
        require_choice("cross", self.cross, CROSSES)
        if self.individuals < 2 or not self.lengths or min(self.lengths) < 0 or not self.spacing > 0:
            raise InputError("A simulation needs two individuals, a chromosome and a marker spacing above 0.")
        for qtl in (qtl for trait in self.traits for qtl in trait.qtl):
            length = self.chromosome_lengths.get(qtl.chromosome, -1.0)
            if not 0 <= qtl.position <= length:
                raise InputError(f"The QTL at {qtl.chromosome}@{qtl.position:g} is off the simulated map.")
            lines = len({line for family in self.families for line in family.parents})
            if len(qtl.alleles) != lines or len(qtl.dominance) not in (0, lines * (lines - 1) // 2):
                raise InputError(f"With {lines} lines, a QTL needs an effect for each line, and for each pair or none.")

    @property
    def chromosome_lengths(self) -> dict[str, float]:
        return {str(k + 1): length for k, length in enumerate(self.lengths)}


def simulate(plan: Plan) -> Study:
    cross = BACKCROSS_TO_B if plan.cross == "bc" and plan.to_second_parent else CROSSES[plan.cross]
    random = np.random.default_rng(plan.seed)
    n = plan.individuals
    matings = Matings.of([plan.families[k * len(plan.families) // n] for k in range(n)]) if plan.families else None
    groups: Sequence[tuple[Mating | None, Ints]] = matings.groups() if matings else [(None, np.arange(n))]
    genetic = np.zeros((len(plan.traits), n))
    chromosomes = []
    for name, length in plan.chromosome_lengths.items():
        markers = _marker_positions(length, plan, random)
        here = [(t, qtl) for t, trait in enumerate(plan.traits) for qtl in trait.qtl if qtl.chromosome == name]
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


def _marker_positions(length: float, plan: Plan, random: np.random.Generator) -> Floats:
    positions = plan.spacing * np.arange(int(length / plan.spacing + 1e-9) + 1, dtype=float)
    if length - positions[-1] > 1e-6:
        positions = np.append(positions, length)
    if plan.unevenness:
        shifts = plan.unevenness * plan.spacing * (random.random(len(positions)) - 0.5)
        positions[1:-1] = (positions + shifts)[1:-1].clip(0, length).round(1)
    return np.sort(positions.round(9))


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
