"""Inheritance vectors of one shape of pedigree (Lander and Green 1987), for many families at once.

A vector has a bit for each meiosis, which says which of the parent's two genes was passed on. A founder's genes can
be swapped unseen, so its first meiosis is fixed and needs no bit.

Between two loci each meiosis recombines with probability r, which flips its bit. In the Walsh transform that is a
mere product: the term for a set of bits is the mean of a sign, which each of those flips turns, so it shrinks by

    ((1 - r) - r)^(the number of meioses that can turn it).

When a founder's fixed meiosis recombines, all its other bits flip, which turns the sign if the set holds an odd number
of them. A step thus costs two transforms, in place of a matrix of vectors by vectors.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.genetics.pedigree import unpacked
from qtldesk.engine.genetics.walsh import walsh_transform

#: Each person's father and mother, by place, or -1 twice. Parents come first.
Shape = tuple[tuple[int, int], ...]

# Calls at tied markers may still need a recombination between them.
_LEAST_RECOMBINATION = 1e-6
# The transform's rounding errors are about this large, and may be negative.
_LEAST_SHARE = 1e-15


@lru_cache(256)
def bits_of(shape: Shape) -> int:
    meioses = [parent for parents in shape for parent in parents if parent >= 0]
    founders = {parent for parent in meioses if shape[parent][0] < 0}
    return len(meioses) - len(founders)


@dataclass(frozen=True)
class _Ways:
    """The ways to explain the calls of the people seen so far, one on each row."""

    #: Which marker and family it explains, as marker * families + family.
    case: Ints
    #: With the bits of those people's meioses.
    vector: Ints
    #: (ways, founder genes): each gene's allele, or 0 while no call has needed one.
    alleles: NDArray[np.uint16]
    #: The product of those alleles' frequencies.
    probability: Floats


class Vectors:
    """A vector is a number from 0 up to `size`."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.size = 1 << bits_of(shape)
        #: (people, 2, vectors): which founder gene each of a person's two genes is.
        self.genes = np.zeros((len(shape), 2, self.size), dtype=np.int16)
        self._gene_count = 0
        #: By person: the bits of the meioses that made him or her.
        self._bits: list[list[int]] = [[] for _ in shape]
        founders_bits = self._pass_genes_down()

        # For each term of the Walsh transform: how many meioses can turn its sign.
        terms = np.arange(self.size)
        self._meioses = np.bitwise_count(terms)
        for mask in founders_bits:
            self._meioses += np.bitwise_count(terms & mask) % 2

    def _pass_genes_down(self) -> list[int]:
        """Fill in the genes and the bits. Returns a mask for each founder, with the bits of its meioses."""
        vectors = np.arange(self.size)
        founders_bits: dict[int, int] = {}
        bit = 0
        for person, parents in enumerate(self.shape):
            for side, parent in enumerate(parents):
                if parent < 0:
                    self.genes[person, side] = self._gene_count
                    self._gene_count += 1
                elif self.shape[parent][0] < 0 and parent not in founders_bits:  # a founder's fixed meiosis
                    self.genes[person, side] = self.genes[parent, 0]
                    founders_bits[parent] = 0
                else:
                    self.genes[person, side] = self.genes[parent, (vectors >> bit) & 1, vectors]
                    self._bits[person].append(bit)
                    if parent in founders_bits:
                        founders_bits[parent] |= 1 << bit
                    bit += 1
        return list(founders_bits.values())

    def sharing(self, pairs: Ints) -> Floats:
        """(vectors, pairs): the share of genes identical by descent, on the scale of the additive relationship."""
        first = self.genes[pairs[:, 0]]
        second = self.genes[pairs[:, 1]]
        matches = (first[:, :, None] == second[:, None]).sum(axis=(1, 2))
        return np.ascontiguousarray(matches.T / 2)

    def likelihoods(self, calls: Calls, frequencies: Floats) -> Floats:
        """(markers, families, vectors): the probability of the calls, (markers, families, people), under each vector.

        Person by person, it lists every way to give the founders' genes alleles that fit the calls so far, and at the
        end adds up the ways of each vector. `frequencies` is (markers, 1 + alleles).
        """
        markers, families, _ = calls.shape
        cases = markers * families
        first, second = unpacked(calls.reshape(cases, -1).T)
        ways = _Ways(
            case=np.arange(cases),
            vector=np.zeros(cases, dtype=np.intp),
            alleles=np.zeros((cases, self._gene_count), dtype=np.uint16),
            probability=np.ones(cases),
        )
        for person, bits in enumerate(self._bits):
            if bits or first[person].any():
                ways, genes, alleles = self._extended(ways, person, first[person], second[person])
                for side in range(2):
                    _give(ways, genes[side], alleles[side], frequencies, families)
        found = np.bincount(ways.case * self.size + ways.vector, ways.probability, cases * self.size)
        return found.astype(float, copy=False).reshape(markers, families, self.size)

    def _extended(self, ways: _Ways, person: int, first: Ints, second: Ints) -> tuple[_Ways, Ints, Ints]:
        """Each way, with every outcome of this person's meioses and either order of the called alleles, if it fits.

        `first` and `second` are the call's alleles, by case. Also returns, each (2, new ways), the person's founder
        genes and the alleles that they must carry.
        """
        bits = self._bits[person]
        outcomes = np.arange(1 << len(bits)) << min(bits, default=0)
        source = np.repeat(np.arange(len(ways.case)), len(outcomes))
        vector = (ways.vector[:, None] | outcomes).ravel()
        genes = self.genes[person][:, vector]
        a = first[ways.case[source]]
        b = second[ways.case[source]]

        paternal = ways.alleles[source, genes[0]]
        maternal = ways.alleles[source, genes[1]]
        possible = (genes[0] != genes[1]) | (a == b)  # two copies of one gene cannot differ
        fits_straight = possible & ((paternal == 0) | (paternal == a)) & ((maternal == 0) | (maternal == b))
        fits_crossed = possible & ((paternal == 0) | (paternal == b)) & ((maternal == 0) | (maternal == a))
        straight = np.flatnonzero(fits_straight | (a == 0))  # a missing call fits anything
        crossed = np.flatnonzero(fits_crossed & (a != b))  # a homozygote has only one order

        kept = np.concatenate([straight, crossed])
        source = source[kept]
        extended = _Ways(ways.case[source], vector[kept], ways.alleles[source], ways.probability[source])
        alleles = np.stack([np.append(a[straight], b[crossed]), np.append(b[straight], a[crossed])])
        return extended, genes[:, kept], alleles

    def transformed(self, probabilities: Floats) -> Floats:
        """The Walsh transform along the last axis, of probabilities that are first scaled to add up to 1."""
        return walsh_transform(probabilities / probabilities.sum(axis=-1, keepdims=True))

    def carried(self, transform: Floats, r: Floats) -> Floats:
        """(len(r), families, vectors): the probabilities, up to a factor, at recombination fractions r from a locus.

        `transform` is what `transformed` gave for that locus.
        """
        shrinkage = 1 - 2 * np.maximum(r, _LEAST_RECOMBINATION)
        powers = shrinkage[:, None] ** np.arange(self._meioses.max() + 1)
        found = walsh_transform(transform * powers[:, None, self._meioses])
        return np.maximum(found, _LEAST_SHARE, out=found)


def _give(ways: _Ways, genes: Ints, alleles: Ints, frequencies: Floats, families: int) -> None:
    """In each way, give one gene its allele. If it had none, that is a fresh draw from the population."""
    had = ways.alleles[np.arange(len(genes)), genes]
    new = np.flatnonzero((had == 0) & (alleles > 0))
    ways.alleles[new, genes[new]] = alleles[new]
    ways.probability[new] *= frequencies[ways.case[new] // families, alleles[new]]


@lru_cache(256)
def vectors_of(shape: Shape) -> Vectors:
    return Vectors(shape)
