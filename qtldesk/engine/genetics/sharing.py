"""The share of genes that each pair of relatives has identical by descent, along a chromosome."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.inheritance import Shape, Vectors, bits_of, vectors_of
from qtldesk.engine.genetics.maps import TIED, interval_of, recombination
from qtldesk.engine.genetics.pedigree import Pedigree

#: A family is exact up to this many bits: twice its non-founders, less its founders. Eight full sibs have 14.
MOST_BITS = 14
_PAIR_BITS = 10
_CELLS = 3_000_000
_CACHE_CELLS = 60_000


@dataclass
class Batch:
    """Pedigrees of one shape, and the pairs in them whose sharing is wanted."""

    shape: Shape
    wanted: tuple[tuple[int, int], ...]
    #: For each pedigree: its people in the study, and the places of its pairs among all pairs.
    people: list[list[int]] = field(default_factory=list)
    places: list[range] = field(default_factory=list)

    def parts(self, depth: int) -> Iterator[tuple[Ints, Ints]]:
        size = max(1, _CELLS // (depth << bits_of(self.shape)))
        for start in range(0, len(self.people), size):
            yield (
                np.array(self.people[start : start + size]),
                np.array(self.places[start : start + size], dtype=np.intp),
            )


class Relatives:
    """The related pairs among the individuals `rows`, with the pedigrees that decide their sharing.

    Where a family is too large to be exact, each pair is worked out with only its own ancestors.
    """

    def __init__(self, pedigree: Pedigree, rows: Ints, typed: Bools) -> None:
        self.pedigree, self._parents = pedigree, [tuple(parents) for parents in pedigree.parents.tolist()]
        self.batches: dict[object, Batch] = {}
        self.large: list[str] = []
        self._pairs: list[tuple[int, int]] = []
        chosen, expected = np.isin(np.arange(len(typed)), rows), []
        known: dict[tuple[int, bytes], tuple[list[tuple[int, int]], list[float]]] = {}
        for family, members in pedigree.members.items():
            start, table, own = int(members[0]), pedigree.relationships[family], chosen[members]
            if (key := (id(table), own.tobytes())) not in known:
                first, second = np.nonzero(np.triu(table - np.eye(len(table))) * np.outer(own, own) > 0)
                known[key] = list(zip(first.tolist(), second.tolist(), strict=True)), table[first, second].tolist()
            pairs = [(start + i, start + j) for i, j in known[key][0]]
            expected += known[key][1]
            if pairs and not self._add(self._with_ancestors(members[own | typed[members]].tolist()), pairs, MOST_BITS):
                self.large.append(family)
                for pair in pairs:
                    next(
                        d
                        for d in (8, 4, 3, 2, 1, 0)
                        if self._add(self._with_ancestors(list(pair), d), [pair], _PAIR_BITS)
                    )
        #: (pairs, 2). An inbred individual is paired with itself too.
        self.pairs: Ints = np.array(self._pairs, dtype=np.intp).reshape(-1, 2)
        self.expected: Floats = np.array(expected)

    def _with_ancestors(self, people: list[int], generations: int = 10**6) -> list[int]:
        found = newest = set(people)
        while newest and generations:
            newest = {parent for person in newest for parent in self._parents[person] if parent >= 0} - found
            found, generations = found | newest, generations - 1
        return sorted(found)

    def _add(self, people: list[int], pairs: list[tuple[int, int]], most_bits: int) -> bool:
        place = {person: k for k, person in enumerate(people)}
        parents = (self._parents[person] for person in people)
        shape = tuple((place[f], place[m]) if f in place and m in place else (-1, -1) for f, m in parents)
        key = shape, tuple((place[i], place[j]) for i, j in pairs)
        if key not in self.batches and bits_of(shape) <= most_bits:
            self.batches[key] = Batch(*key)
        if key not in self.batches or (most_bits < MOST_BITS and bits_of(shape) > most_bits):
            return False
        self.batches[key].people.append(people)
        self.batches[key].places.append(range(len(self._pairs), len(self._pairs) + len(pairs)))
        self._pairs += pairs
        return True

    def spread(self) -> float:
        """The sum over pairs of the variance of their true sharing."""
        tables = ((vectors_of(b.shape).sharing(np.array(b.wanted)), len(b.people)) for b in self.batches.values())
        return float(sum(table.var(axis=0).sum() * count for table, count in tables))

    def sharing(
        self, chromosome: Chromosome, positions: Floats, method: str, map_function: str
    ) -> Run[tuple[Floats, set[tuple[str, str]]]]:
        """(positions, pairs); and each family and marker whose calls were left out for breaking Mendel's laws."""
        frequencies = self.pedigree.frequencies_of(chromosome.markers, chromosome.calls)
        found, faults = np.empty((len(positions), len(self.pairs))), set()
        for batch in self.batches.values():
            vectors = vectors_of(batch.shape)
            table = vectors.sharing(np.array(batch.wanted))
            table -= table.mean(axis=0)
            for people, places in batch.parts(len(chromosome.markers)):
                yield Progress(0, f"Finding the relatives' sharing on chromosome {chromosome.name}")
                likelihoods = vectors.likelihoods(chromosome.calls[:, people], frequencies)
                impossible = ~likelihoods.any(axis=2)
                likelihoods[impossible] = 1
                faults |= {
                    (self.pedigree.families[people[k, 0]], chromosome.markers[m]) for m, k in np.argwhere(impossible)
                }
                along = _interpolated if method == "flanking" else _multipoint
                found[:, places] = along(vectors, likelihoods, table, chromosome.positions, positions, map_function)
        found += self.expected
        return found, faults


def _multipoint(
    vectors: Vectors, likelihoods: Floats, table: Floats, markers: Floats, positions: Floats, map_function: str
) -> Floats:
    """(positions, families, pairs), by the forward-backward algorithm."""
    steps, count = recombination(np.diff(markers), map_function), len(markers)
    forward, backward = np.empty_like(likelihoods), np.empty_like(likelihoods)
    forward[0], backward[-1] = vectors.transformed(likelihoods[0]), vectors.transformed(likelihoods[-1])
    for k in range(1, count):
        forward[k] = vectors.transformed(vectors.carried(forward[k - 1], steps[k - 1 : k])[0] * likelihoods[k])
        j = count - 1 - k
        backward[j] = vectors.transformed(vectors.carried(backward[j + 1], steps[j : j + 1])[0] * likelihoods[j])
    found, size = (
        np.empty((len(positions), likelihoods.shape[1], table.shape[1])),
        max(1, _CACHE_CELLS // likelihoods[0].size),
    )
    table = np.column_stack([table, np.ones(len(table))])
    for start in range(0, len(positions), size):
        part = positions[start : start + size]
        left, right = interval_of(markers, part)
        joint = vectors.carried(forward[left], recombination(np.maximum(part - markers[left], 0), map_function))
        if count > 1:
            joint *= vectors.carried(backward[right], recombination(np.maximum(markers[right] - part, 0), map_function))
        sums = (joint.reshape(-1, vectors.size) @ table).reshape(len(part), -1, table.shape[1])
        found[start : start + size] = sums[..., :-1] / sums[..., -1:]
    return found


def _interpolated(
    vectors: Vectors, likelihoods: Floats, table: Floats, markers: Floats, positions: Floats, map_function: str
) -> Floats:
    """Haseman and Elston's estimate at each marker alone, and Fulker and Cardon's regression on the flanking two."""
    at_markers = likelihoods @ table / likelihoods.sum(axis=2, keepdims=True)
    left, right = interval_of(markers, positions)
    distances = positions - markers[left], markers[right] - positions, markers[right] - markers[left]
    a, b, across = ((1 - 2 * recombination(np.maximum(distance, 0), map_function)) ** 2 for distance in distances)
    apart = distances[2] > TIED
    first, second = (
        np.where(apart, (x - y * across) / np.where(apart, 1 - across**2, 1), 0.5) for x, y in ((a, b), (b, a))
    )
    return first[:, None, None] * at_markers[left] + second[:, None, None] * at_markers[right]
