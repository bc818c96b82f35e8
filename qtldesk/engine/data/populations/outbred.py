"""Outbred families. A call is a pair of alleles, and there are no QTL genotypes to tell apart."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.engine.genetics.pedigree import Pedigree, unpacked


@dataclass(frozen=True, eq=False)
class OutbredFamilies(Population):
    pedigree: Pedigree

    keeps_the_excluded: ClassVar[bool] = True

    @property
    def key(self) -> str:
        return "outbred"

    @property
    def title(self) -> str:
        return "outbred families"

    @property
    def summary(self) -> str:
        return counted(self.family_count, "outbred family", "outbred families")

    @property
    def capabilities(self) -> frozenset[Capability]:
        return frozenset({Capability.RELATIVES})

    @property
    def family_count(self) -> int:
        return len(self.pedigree.members)

    def call_text(self, call: int, individual: int | None = None) -> str:
        return self.pedigree.call_text(call)

    def possible_calls(self, individual: int, *, on_x: bool) -> list[int]:
        return [MISSING]

    def only(self, rows: Ints) -> Population:
        raise InputError("Individuals cannot be taken out of a pedigree, since they link their relatives.")

    def same_as(self, other: Population) -> bool:
        if not isinstance(other, OutbredFamilies):
            return False
        ours = self.pedigree.frequencies
        theirs = other.pedigree.frequencies
        if ours.keys() != theirs.keys() or not np.array_equal(self.pedigree.parents, other.pedigree.parents):
            return False
        return all(np.array_equal(ours[marker], theirs[marker]) for marker in ours)

    def is_consistent(self, individuals: int, calls: list[Calls]) -> bool:
        pedigree = self.pedigree
        sizes = {len(pedigree.families), len(pedigree.people), len(pedigree.sex)}
        if sizes != {individuals} or pedigree.parents.shape != (individuals, 2):
            return False
        alleles = len(pedigree.alleles)
        if any(frequencies.shape != (alleles + 1,) for frequencies in pedigree.frequencies.values()):
            return False
        if any(numbers.max(initial=0) > alleles for part in calls for numbers in unpacked(part.astype(np.uint32))):
            return False
        return all(self._is_in_order(members) for members in pedigree.members.values())

    def _is_in_order(self, members: Ints) -> bool:
        """Whether a family's members are neighbours, and each is a founder or follows both of its parents."""
        parents = self.pedigree.parents[members]
        is_founder = (parents == -1).all(axis=1)
        follows = ((members[0] <= parents) & (parents < members[:, None])).all(axis=1)
        return bool((np.diff(members) == 1).all() and (is_founder | follows).all())
