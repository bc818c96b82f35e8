"""Who descends from whom in a study of outbred families, and the alleles of its markers.

A call holds two allele numbers, counted from 1, in its upper and lower 16 bits. 0 is a missing call.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints

UNKNOWN_SEX, MALE, FEMALE = 0, 1, 2


def packed(first: Ints, second: Ints) -> Calls:
    return (np.minimum(first, second).astype(np.uint32) << 16) | np.maximum(first, second).astype(np.uint32)


def unpacked(calls: Calls) -> tuple[Ints, Ints]:
    return (calls >> 16).astype(np.int32), (calls & 0xFFFF).astype(np.int32)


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
        found: dict[str, list[int]] = {}
        for k, family in enumerate(self.families):
            found.setdefault(family, []).append(k)
        return {family: np.array(rows) for family, rows in found.items()}

    @cached_property
    def relationships(self) -> dict[str, Floats]:
        """Each family's additive relationships: twice the kinship."""
        by_shape: dict[bytes, Floats] = {}
        found = {}
        for family, rows in self.members.items():
            parents = np.maximum(self.parents[rows] - rows[0], -1)
            if (shape := parents.tobytes()) not in by_shape:
                by_shape[shape] = additive_relationships(parents)
            found[family] = by_shape[shape]
        return found

    def call_text(self, call: int) -> str:
        return f"{self.alleles[(call >> 16) - 1]}/{self.alleles[(call & 0xFFFF) - 1]}" if call else ""

    def frequencies_of(self, markers: tuple[str, ...], calls: Calls) -> Floats:
        """(markers, 1 + alleles)."""
        table = np.zeros((len(markers), len(self.alleles) + 1))
        for row, marker, own in zip(table, markers, calls, strict=True):
            counts = np.bincount(np.concatenate(unpacked(own[own > 0])), minlength=len(row))
            row[:] = self.frequencies[marker] if marker in self.frequencies else counts / max(counts.sum(), 1)
        return table

    def are_full_sibs(self, pairs: Ints) -> np.ndarray:
        first, second = self.parents[pairs[:, 0]], self.parents[pairs[:, 1]]
        return (first == second).all(axis=1) & (first[:, 0] >= 0) & (pairs[:, 0] != pairs[:, 1])


def additive_relationships(parents: Ints) -> Floats:
    table = np.eye(len(parents))
    for k, (father, mother) in enumerate(parents.tolist()):
        if father >= 0:
            table[k, :k] = table[:k, k] = (table[father, :k] + table[mother, :k]) / 2
            table[k, k] = 1 + table[father, mother] / 2
    return table
