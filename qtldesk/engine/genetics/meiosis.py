"""Breeding a population gamete by gamete, without interference.

A haplotype array is (loci, individuals), and holds the founder from which each allele came.
"""

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.maps import recombination

Haplotypes = NDArray[np.int8]
Individuals = tuple[Haplotypes, Haplotypes]


class Breeder:
    """Breeds `count` individuals side by side, at these sorted positions in cM."""

    def __init__(self, positions: Floats, count: int, random: np.random.Generator) -> None:
        # The chance of changing strands before each locus. One half for the first picks a strand at random.
        self._switch = np.concatenate([[0.5], recombination(np.diff(positions), "haldane")])[:, None]
        self._positions = positions
        self.count = count
        self._shape = len(positions), count
        self._random = random

    def of_at_least(self, count: int) -> "Breeder":
        return Breeder(self._positions, max(count, self.count), self._random)

    def shuffled(self, individuals: Individuals) -> Individuals:
        order = self._random.permutation(self.count)
        first, second = individuals
        return first[:, order], second[:, order]

    def line(self, founder: int) -> Haplotypes:
        return np.full(self._shape, founder, dtype=np.int8)

    def f1(self) -> Individuals:
        return self.line(0), self.line(1)

    def gamete(self, parent: Individuals) -> Haplotypes:
        strand = np.logical_xor.accumulate(self._random.random(self._shape) < self._switch, axis=0)
        return np.where(strand, *parent)

    def mate(self, mother: Individuals, father: Individuals) -> Individuals:
        return self.gamete(mother), self.gamete(father)
