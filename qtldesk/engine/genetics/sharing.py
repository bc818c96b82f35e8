"""The related pairs of a study, and the share of genes that each has identical by descent along a chromosome."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.inheritance import Shape, bits_of, vectors_of
from qtldesk.engine.genetics.pedigree import Pedigree
from qtldesk.engine.genetics.sharing_estimates import SharingEstimate

#: A family is exact up to this many bits: twice its non-founders, less its founders. Eight full sibs have 14.
MOST_BITS = 14

# A larger family has many pairs, each with a pedigree of its own, so those must be smaller. Each takes the most
# generations of ancestors that fit.
_PAIR_BITS = 10
_GENERATIONS = (8, 4, 3, 2, 1, 0)
# The most likelihoods, of markers by families by vectors, to hold at once.
_CELLS = 3_000_000

Pair = tuple[int, int]


@dataclass
class Batch:
    """Pedigrees of one shape, and the pairs in them whose sharing is wanted."""

    shape: Shape
    #: By their places in the shape.
    wanted: tuple[Pair, ...]
    #: For each pedigree: its people in the study, and the places of its pairs among all pairs.
    people: list[list[int]] = field(default_factory=list)
    places: list[range] = field(default_factory=list)

    def parts(self, markers: int) -> Iterator[tuple[Ints, Ints]]:
        """`people` and `places`, for as many pedigrees at a time as memory allows."""
        size = max(1, _CELLS // (markers << bits_of(self.shape)))
        for start in range(0, len(self.people), size):
            part = slice(start, start + size)
            yield np.array(self.people[part]), np.array(self.places[part], dtype=np.intp)

    def sharing_by_vector(self) -> Floats:
        """(vectors, wanted pairs)."""
        return vectors_of(self.shape).sharing(np.array(self.wanted))


class Relatives:
    """The related pairs among the individuals `rows`, with the pedigrees that decide their sharing.

    `typed` says who in the study has any call. Where a family is too large to be exact, each pair is worked out with
    only its own ancestors.
    """

    def __init__(self, pedigree: Pedigree, rows: Ints, typed: Bools) -> None:
        self.pedigree = pedigree
        self.batches: dict[tuple[Shape, tuple[Pair, ...]], Batch] = {}
        #: The families that are too large to be exact.
        self.large: list[str] = []
        self._parents: list[list[int]] = pedigree.parents.tolist()
        self._pairs: list[Pair] = []

        chosen = np.isin(np.arange(len(typed)), rows)
        informative = chosen | typed
        expected = []
        for family, pairs, relationships in _related_pairs(pedigree, chosen):
            members = pedigree.members[family]
            self._add_family(family, members[informative[members]].tolist(), pairs)
            expected += relationships
        #: (pairs, 2). An inbred individual is paired with itself too.
        self.pairs: Ints = np.array(self._pairs, dtype=np.intp).reshape(-1, 2)
        #: Each pair's sharing when no marker is known: its additive relationship.
        self.expected: Floats = np.array(expected)

    def _add_family(self, family: str, people: list[int], pairs: list[Pair]) -> None:
        if self._add(self._with_ancestors(people), pairs, MOST_BITS):
            return
        self.large.append(family)
        for pair in pairs:
            for generations in _GENERATIONS:
                if self._add(self._with_ancestors(list(pair), generations), [pair], _PAIR_BITS):
                    break

    def _with_ancestors(self, people: list[int], generations: float = np.inf) -> list[int]:
        found = set(people)
        newest = set(people)
        while newest and generations > 0:
            newest = {parent for person in newest for parent in self._parents[person] if parent >= 0} - found
            found |= newest
            generations -= 1
        return sorted(found)

    def _add(self, people: list[int], pairs: list[Pair], most_bits: int) -> bool:
        """Put the pedigree of these people into the batch of its shape. False if it is too large."""
        place = {person: k for k, person in enumerate(people)}
        shape = tuple(
            (place[father], place[mother]) if father in place and mother in place else (-1, -1)
            for father, mother in (self._parents[person] for person in people)
        )
        if bits_of(shape) > most_bits:
            return False
        wanted = tuple((place[first], place[second]) for first, second in pairs)
        batch = self.batches.setdefault((shape, wanted), Batch(shape, wanted))
        batch.people.append(people)
        batch.places.append(range(len(self._pairs), len(self._pairs) + len(pairs)))
        self._pairs += pairs
        return True

    def spread(self) -> float:
        """The sum over pairs of the variance of their true sharing."""
        batches = self.batches.values()
        return float(sum(batch.sharing_by_vector().var(axis=0).sum() * len(batch.people) for batch in batches))

    def sharing(
        self, chromosome: Chromosome, positions: Floats, estimate: SharingEstimate, map_function: str
    ) -> Run[tuple[Floats, set[tuple[str, str]]]]:
        """(positions, pairs); and each family and marker whose calls were left out for breaking Mendel's laws.

        Markers give only the departure from the expected sharing. So a pair whose pedigree was cut short still has its
        whole relationship.
        """
        frequencies = self.pedigree.frequencies_of(chromosome.markers, chromosome.calls)
        departures = np.empty((len(positions), len(self.pairs)))
        faults = set()
        for batch in self.batches.values():
            vectors = vectors_of(batch.shape)
            by_vector = batch.sharing_by_vector()
            by_vector -= by_vector.mean(axis=0)
            for people, places in batch.parts(len(chromosome.markers)):
                yield Progress(0, f"Finding the relatives' sharing on chromosome {chromosome.name}")
                likelihoods = vectors.likelihoods(chromosome.calls[:, people], frequencies)
                impossible = ~likelihoods.any(axis=2)
                likelihoods[impossible] = 1
                for marker, k in np.argwhere(impossible):
                    faults.add((self.pedigree.families[people[k, 0]], chromosome.markers[marker]))
                departures[:, places] = estimate.at(
                    vectors, likelihoods, by_vector, chromosome.positions, positions, map_function
                )
        departures += self.expected
        return departures, faults


def _related_pairs(pedigree: Pedigree, chosen: Bools) -> Iterator[tuple[str, list[Pair], list[float]]]:
    """Each family that has related pairs among the `chosen`, with those pairs and their additive relationships."""
    # Thousands of families may have one table of relationships, and the same members chosen.
    known: dict[tuple[int, bytes], tuple[list[Pair], list[float]]] = {}
    for family, members in pedigree.members.items():
        table = pedigree.relationships[family]
        own = chosen[members]
        key = id(table), own.tobytes()
        if key not in known:
            related = np.triu(table - np.eye(len(table))) > 0
            first, second = np.nonzero(related & np.outer(own, own))
            known[key] = list(zip(first.tolist(), second.tolist(), strict=True)), table[first, second].tolist()
        pairs, relationships = known[key]
        if pairs:
            start = int(members[0])
            yield family, [(start + i, start + j) for i, j in pairs], relationships
