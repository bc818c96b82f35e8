"""Inheritance vectors of one shape of pedigree (Lander and Green 1987), for many families at once.

A vector has a bit for each meiosis, which says which of the parent's two genes was passed on. A founder's genes can
be swapped unseen, so its first meiosis is fixed and needs no bit.
"""

from functools import cache, lru_cache

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.genetics.pedigree import unpacked

#: Each person's father and mother, by place, or -1 twice. Parents come first.
Shape = tuple[tuple[int, int], ...]

_BITS_AT_ONCE = 6
# Tied markers may still recombine, and the transform cannot hold smaller probabilities than the second.
_LEAST_RECOMBINATION, _LEAST_SHARE = 1e-6, 1e-15


def bits_of(shape: Shape) -> int:
    meioses = [parent for parents in shape for parent in parents if parent >= 0]
    return len(meioses) - len({parent for parent in meioses if shape[parent][0] < 0})


class Vectors:
    def __init__(self, shape: Shape) -> None:
        self.shape, self.size = shape, 1 << bits_of(shape)
        vectors = np.arange(self.size)
        #: (people, 2, vectors): which founder gene each of a person's two genes is.
        self.genes = np.zeros((len(shape), 2, self.size), dtype=np.int16)
        self._bits: list[list[int]] = [[] for _ in shape]
        self._gene_count, bit, founders_bits = 0, 0, dict[int, int]()
        for person, parents in enumerate(shape):
            for side, parent in enumerate(parents):
                if parent < 0:
                    self.genes[person, side], self._gene_count = self._gene_count, self._gene_count + 1
                elif shape[parent][0] < 0 and parent not in founders_bits:
                    self.genes[person, side], founders_bits[parent] = self.genes[parent, 0], 0
                else:
                    self.genes[person, side] = self.genes[parent, vectors >> bit & 1, vectors]
                    self._bits[person].append(bit)
                    if parent in founders_bits:
                        founders_bits[parent] |= 1 << bit
                    bit += 1
        # Recombination shrinks each term of the Walsh transform by (1 - 2r) for every meiosis in it. A founder's fixed
        # meiosis is in the terms that hold an odd number of its others.
        self._order = np.bitwise_count(vectors) + sum(
            np.bitwise_count(vectors & mask) % 2 for mask in founders_bits.values()
        )

    def sharing(self, pairs: Ints) -> Floats:
        """(vectors, pairs): the share of genes identical by descent, on the scale of the additive relationship."""
        first, second = self.genes[pairs[:, 0]], self.genes[pairs[:, 1]]
        return np.ascontiguousarray((first[:, :, None] == second[:, None]).sum(axis=(1, 2)).T / 2)

    def likelihoods(self, calls: Calls, frequencies: Floats) -> Floats:
        """(markers, families, vectors), from `calls` (markers, families, people) and `frequencies` (markers, alleles).

        Person by person, it lists every way to give the founders' genes alleles that fit the calls so far.
        """
        markers, families, _ = calls.shape
        first, second = unpacked(calls.reshape(markers * families, -1).T)
        case = np.arange(markers * families)
        vector, weight = np.zeros_like(case), np.ones(len(case))
        alleles = np.zeros((len(case), self._gene_count), dtype=np.uint16)
        for person, bits in enumerate(self._bits):
            if not bits and not first[person].any():
                continue
            options = np.arange(1 << len(bits)) << (bits[0] if bits else 0)
            source, vector = np.repeat(np.arange(len(case)), len(options)), (vector[:, None] | options).ravel()
            genes, a, b = self.genes[person][:, vector], first[person, case[source]], second[person, case[source]]
            had = alleles[source, genes[0]], alleles[source, genes[1]]
            possible = (genes[0] != genes[1]) | (a == b)
            straight, crossed = (
                ((had[0] == 0) | (had[0] == x)) & ((had[1] == 0) | (had[1] == y)) & possible
                for x, y in ((a, b), (b, a))
            )
            ways = np.flatnonzero(straight | (a == 0)), np.flatnonzero(crossed & (a != b))
            kept = np.concatenate(ways)
            given = np.concatenate([a[ways[0]], b[ways[1]]]), np.concatenate([b[ways[0]], a[ways[1]]])
            source, vector = source[kept], vector[kept]
            case, weight, alleles = case[source], weight[source], alleles[source]
            for gene, allele in zip(genes[:, kept], given, strict=True):
                new = np.flatnonzero((alleles[np.arange(len(case)), gene] == 0) & (allele > 0))
                alleles[new, gene[new]] = allele[new]
                weight[new] *= frequencies[case[new] // families, allele[new]]
        found = np.bincount(case * self.size + vector, weight, markers * families * self.size)
        return found.astype(float, copy=False).reshape(markers, families, self.size)

    def transformed(self, probabilities: Floats) -> Floats:
        """The Walsh transform along the last axis, of probabilities that are first scaled to add up to 1."""
        return _walsh(probabilities / probabilities.sum(axis=-1, keepdims=True))

    def carried(self, transform: Floats, r: Floats) -> Floats:
        """(len(r), families, vectors): probabilities, up to a factor, at these recombination fractions from their
        place."""
        powers = (1 - 2 * np.maximum(r, _LEAST_RECOMBINATION))[:, None] ** np.arange(self._order.max() + 1)
        found = _walsh(transform * powers[:, None, self._order])
        return np.maximum(found, _LEAST_SHARE, out=found)


@lru_cache(256)
def vectors_of(shape: Shape) -> Vectors:
    return Vectors(shape)


@cache
def _signs(size: int) -> Floats:
    return 1.0 - 2 * (np.bitwise_count(np.arange(size)[:, None] & np.arange(size)) % 2)


def _walsh(values: Floats) -> Floats:
    shape, bits, inner = values.shape, values.shape[-1].bit_length() - 1, 1
    for part in np.array_split(np.arange(bits), max(-(-bits // _BITS_AT_ONCE), 1)):
        size = 1 << len(part)
        values = (
            values.reshape(-1, size) @ _signs(size) if inner == 1 else _signs(size) @ values.reshape(-1, size, inner)
        )
        inner *= size
    return values.reshape(shape)
