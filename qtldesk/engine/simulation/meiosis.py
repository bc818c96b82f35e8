"""Breeding a population gamete by gamete, without interference.

A haplotype array is (loci, individuals), and holds the founder from which each allele came.
"""

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.crosses import AB, Cross
from qtldesk.engine.genetics.maps import recombination

Haplotypes = NDArray[np.int8]
Individuals = tuple[Haplotypes, Haplotypes]

# Enough to leave under 0.01% of loci heterozygous.
_SELFINGS = 14
_SIB_MATINGS = 44


class Breeder:
    def __init__(self, positions: Floats, count: int, random: np.random.Generator) -> None:
        self._switch = np.concatenate([[0.5], recombination(np.diff(positions), "haldane")])[:, None]
        self._shape = len(positions), count
        self._random = random

    def line(self, founder: int) -> Haplotypes:
        return np.full(self._shape, founder, dtype=np.int8)

    def gamete(self, parent: Individuals) -> Haplotypes:
        strand = np.logical_xor.accumulate(self._random.random(self._shape) < self._switch, axis=0)
        return np.where(strand, *parent)

    def mate(self, mother: Individuals, father: Individuals) -> Individuals:
        return self.gamete(mother), self.gamete(father)


def breed(cross: Cross, positions: Floats, count: int, random: np.random.Generator) -> Ints:
    """(loci, individuals): each true genotype, as an index into `cross.genotypes`."""
    breeder = Breeder(positions, count, random)
    f1 = breeder.line(0), breeder.line(1)
    if cross.key == "bc":
        first, second = breeder.gamete(f1), breeder.line(1 if cross.bits[0] == AB else 0)
        return (first + second - (cross.bits[0] == AB)).astype(np.intp)
    if cross.key == "f2":
        return np.add(*breeder.mate(f1, f1), dtype=np.intp)
    if cross.key == "4way":
        return (2 * breeder.gamete(f1) + breeder.gamete(f1)).astype(np.intp)
    if cross.key == "f3":
        f2 = breeder.mate(f1, f1)
        return np.add(*breeder.mate(f2, f2), dtype=np.intp)
    mother = father = f1
    if cross.key == "riself":
        for _ in range(_SELFINGS):
            mother = breeder.mate(mother, mother)
    elif cross.key == "risib":
        for _ in range(_SIB_MATINGS):
            mother, father = breeder.mate(mother, father), breeder.mate(mother, father)
    return breeder.gamete(mother).astype(np.intp)
