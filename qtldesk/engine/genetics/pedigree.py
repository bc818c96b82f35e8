"""Who descends from whom in a study of outbred families, and the alleles of its markers.

A call holds two allele numbers, counted from 1, in its upper and lower 16 bits. 0 is a missing call.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints

UNKNOWN_SEX = 0
MALE = 1
FEMALE = 2

_ALLELE_BITS = 16
_LOWER_ALLELE = (1 << _ALLELE_BITS) - 1


def packed(first: Ints, second: Ints) -> Calls:
    """The calls for two arrays of alleles, which may come in either order."""
    smaller = np.minimum(first, second).astype(np.uint32)
    larger = np.maximum(first, second).astype(np.uint32)
    return (smaller << np.uint32(_ALLELE_BITS)) | larger


def unpacked(calls: Calls) -> tuple[Ints, Ints]:
    """The smaller and the larger allele of each call."""
    return (calls >> _ALLELE_BITS).astype(np.int32), (calls & _LOWER_ALLELE).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Pedigree:
    """By individual. A family's members are neighbours, and parents come before their children."""

    families: tuple[str, ...]
    people: tuple[str, ...]
    #: (individuals, 2): the father and mother, or -1 twice for a founder.
    parents: Ints
    sex: Ints
    #: The names of alleles 1, 2, ...
    alleles: tuple[str, ...]
    #: By marker and allele number, where they were given. Others are counted over all typed individuals.
    frequencies: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{family}-{person}" for family, person in zip(self.families, self.people, strict=True))

    @cached_property
    def members(self) -> dict[str, Ints]:
        """Each family's individuals."""
        found: dict[str, list[int]] = {}
        for individual, family in enumerate(self.families):
            found.setdefault(family, []).append(individual)
        return {family: np.array(rows) for family, rows in found.items()}

    @cached_property
    def relationships(self) -> dict[str, Floats]:
        """Each family's additive relationships: twice the kinship. Families of one shape share a table."""
        by_shape: dict[bytes, Floats] = {}
        found = {}
        for family, rows in self.members.items():
            parents = np.maximum(self.parents[rows] - rows[0], -1)
            shape = parents.tobytes()
            if shape not in by_shape:
                by_shape[shape] = additive_relationships(parents)
            found[family] = by_shape[shape]
        return found

    def call_text(self, call: int) -> str:
        if not call:
            return ""
        first = self.alleles[(call >> _ALLELE_BITS) - 1]
        second = self.alleles[(call & _LOWER_ALLELE) - 1]
        return f"{first}/{second}"

    def frequencies_of(self, markers: tuple[str, ...], calls: Calls) -> Floats:
        """(markers, 1 + alleles), so that an allele's number is its column. `calls` is (markers, individuals)."""
        table = np.zeros((len(markers), len(self.alleles) + 1))
        for row, marker, own in zip(table, markers, calls, strict=True):
            if marker in self.frequencies:
                row[:] = self.frequencies[marker]
            else:
                counts = np.bincount(np.concatenate(unpacked(own[own > 0])), minlength=len(row))
                row[:] = counts / max(counts.sum(), 1)
        return table

    def are_full_sibs(self, pairs: Ints) -> Bools:
        """For (pairs, 2) individuals."""
        first, second = pairs.T
        same_parents = (self.parents[first] == self.parents[second]).all(axis=1)
        has_parents = self.parents[first, 0] >= 0
        return same_parents & has_parents & (first != second)


def additive_relationships(parents: Ints) -> Floats:
    """(people, people), by the tabular method. For person k and anyone j who comes earlier,

    A[k, j] = (A[father, j] + A[mother, j]) / 2        A[k, k] = 1 + A[father, mother] / 2.
    """
    table = np.eye(len(parents))
    for k, (father, mother) in enumerate(parents.tolist()):
        if father >= 0:
            table[k, :k] = table[:k, k] = (table[father, :k] + table[mother, :k]) / 2
            table[k, k] = 1 + table[father, mother] / 2
    return table
