"""Populations with sexes, and selfed progeny, bred gamete by gamete without any of the crosses' tables."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import cross_named
from qtldesk.engine.genetics.crosses.cross import FORWARD, RECIPROCAL, REVERSE
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.meiosis import Breeder
from qtldesk.engine.simulation.plan import PlannedTrait
from tests.support import small_study, with_trait


def x_of_offspring(name, breeder, direction=FORWARD):
    """A daughter's two X chromosomes, her mother's first. A son has that one alone."""
    scheme = cross_named(name).scheme
    mother = breeder.f1()
    if scheme is None:  # a four-way cross: only the mother's gamete matters
        return breeder.gamete(mother), breeder.line(0)
    if scheme.backcrosses:
        for _ in range(scheme.backcrosses):
            mother = breeder.gamete(mother), breeder.line(int(scheme.to_second_parent))
        return mother
    father = breeder.line(int(direction == REVERSE))
    if direction == RECIPROCAL:
        father[:, ::2] = 1
    for _ in range(scheme.intercrosses):
        daughters = breeder.gamete(mother), father
        sons = breeder.gamete(mother)
        mother = breeder.shuffled(daughters)
        father, _ = breeder.shuffled((sons, sons))
    return mother


def with_bred_x(name, *, individuals=300, a=1.0, d=0.0, direction=RECIPROCAL, seed=1, **plan):
    """Two autosomes and an X, whose marker at 30 cM is a QTL: B is worth -a per copy. Males are 3 heavier."""
    study = small_study(name, a=0, individuals=individuals, seed=seed, **plan)
    positions = np.arange(0.0, 61, 10)
    breeder = Breeder(positions, max(individuals, 2000), np.random.default_rng([seed, 3]))
    maternal, paternal = (x[:, :individuals] for x in x_of_offspring(name, breeder, direction))
    is_male = np.arange(individuals) % 2
    genotypes = np.where(is_male, 2 * maternal, maternal + paternal)
    if name == "4way":
        genotypes = 2 * maternal + is_male
    calls = 1 << genotypes
    copies = np.where(is_male, maternal, maternal + paternal)[3]
    y = study.traits["trait"].values + 3 * is_male - a * copies + d * (copies == 1) * (1 - is_male)
    x = Chromosome("X", tuple(f"X{k}" for k in range(len(positions))), positions, calls.astype(np.uint8), is_x=True)
    study = with_trait(replace(study, chromosomes=(*study.chromosomes, x)), "trait", y)
    return with_trait(study, "sex", is_male, ("female", "male"))


def with_progeny_means(name, value, *, plants=1500, progeny=30, seed=1):
    """A selfed generation with one marker on each of two chromosomes. `value` takes the two counts of B alleles."""
    scheme = cross_named(name).scheme
    random = np.random.default_rng(seed)
    breeder = Breeder(np.array([0.0, 1e5]), plants, random)
    typed = breeder.f1()
    for _ in range(scheme.selfings):
        typed = breeder.mate(typed, typed)
    values = []
    for _ in range(progeny):
        plant = typed
        for _ in range(scheme.progeny_selfings):
            plant = breeder.mate(plant, plant)
        values.append(value(*np.add(*plant)) + random.standard_normal(plants))
    study = small_study(name, individuals=plants, lengths=(0.0, 0.0), position=0.0)
    calls = (1 << np.add(*typed)).astype(np.uint8)
    chromosomes = tuple(replace(one, calls=own[None]) for one, own in zip(study.chromosomes, calls, strict=True))
    return with_trait(replace(study, chromosomes=chromosomes), "trait", np.mean(values, axis=0))


#: Each family's type and parents. The first F2 is bred in both directions.
WITH_X = ("f2 ABs", "f2 BC", "bc ACA", "bc ABB", "bc BCD", "4way ABCD")


def lines_with_bred_x(families=WITH_X, *, size=60, females=(0, 0, 0, 0), males=(0, 0, 0, 0), d=0.0, seed=1):
    """An X whose marker at 30 cM is a QTL, with these effects of the lines A to D, and `d` in females who are A/B.

    Each sex of each family has a mean of its own. A family that ends in "s" has both directions, and a value of pgm.
    """
    matings = tuple(Mating(kind, tuple(parents.removesuffix("s"))) for kind, parents in map(str.split, families))
    plan = {"families": matings, "individuals": size * len(matings), "traits": (PlannedTrait(),), "seed": seed}
    study = small_study(**plan)
    random = np.random.default_rng([seed, 3])
    positions = np.arange(0.0, 61, 10)
    breeder = Breeder(positions, size, random)
    is_male = np.arange(size) % 2
    calls, values, directions = [], [], []
    for mating, text in zip(matings, families, strict=True):
        direction = np.arange(size) // 2 % 2 if text.endswith("s") else np.zeros(size, int)
        maternal = breeder.gamete(breeder.f1())
        # The place among the parents of the line whose X the father has.
        father = direction if len(mating.parents) == 2 else np.full(size, mating.parents.index(mating.parents[2]))
        if mating.kind == "4way":
            genotypes = 2 * maternal + is_male
        else:
            genotypes = np.where(is_male | (father == 2), 2 * maternal, maternal + father)
        lines = np.array(["ABCD".index(line) for line in mating.parents])
        one, other = lines[maternal[3]], lines[father]
        daughters = (np.take(females, one) + np.take(females, other)) / 2 + d * (one + other == 1)
        means = random.normal(0, 2, 4)[2 * is_male + direction * (1 - is_male)] + 3 * is_male
        values.append(np.where(is_male, np.take(males, one), daughters) + means + random.standard_normal(size))
        calls.append(1 << genotypes)
        directions.append(direction if text.endswith("s") else np.full(size, np.nan))
    markers = tuple(f"X{k}" for k in range(len(positions)))
    x = Chromosome("X", markers, positions, np.hstack(calls).astype(np.uint8), is_x=True)
    study = with_trait(replace(study, chromosomes=(*study.chromosomes, x)), "trait", np.concatenate(values))
    study = with_trait(study, "pgm", np.concatenate(directions))
    return with_trait(study, "sex", np.tile(is_male, len(matings)), ("female", "male"))
