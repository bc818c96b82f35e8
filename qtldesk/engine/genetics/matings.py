"""The families of a study with several lines: how each was bred, and who belongs to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import require_choice
from qtldesk.engine.genetics.crosses import BACKCROSS, BACKCROSS_TO_B, CROSSES, THREE_WAY, Cross

#: The columns that describe a family in a table.
COLUMNS = ("cross_type", "parent1", "parent2", "parent3", "parent4")


@dataclass(frozen=True)
class Mating:
    """The F1 is the first parent by the second. A backcross has a third parent, and a four-way cross a second F1."""

    kind: str
    parents: tuple[str, ...]

    def __post_init__(self) -> None:
        require_choice("cross type", self.kind, CROSSES)
        count = {"bc": 3, "4way": 4}.get(self.kind, 2)
        if len(self.parents) != count or not all(self.parents):
            third = " The third is the line to which the F1 was crossed." * (self.kind == "bc")
            raise InputError(f"A family of type {self.kind} takes {count} parents, parent1 to parent{count}.{third}")
        if self.parents[0] == self.parents[1] or (count == 4 and self.parents[2] == self.parents[3]):
            raise InputError(f"An F1 needs two different parents, but this family is {self.name}.")

    @property
    def name(self) -> str:
        first, rest = " x ".join(self.parents[:2]), " x ".join(self.parents[2:])
        return {"bc": f"({first}) x {rest}", "4way": f"({first}) x ({rest})"}.get(self.kind, f"{first} {self.kind}")

    @property
    def plain_cross(self) -> Cross:
        if self.kind != "bc":
            return CROSSES[self.kind]
        return {self.parents[0]: BACKCROSS, self.parents[1]: BACKCROSS_TO_B}.get(self.parents[2], THREE_WAY)

    @property
    def genotypes(self) -> list[tuple[str, str]]:
        """The two lines behind each of the cross's genotypes."""
        line = dict(zip("ABCD", self.parents, strict=False))
        return [(line[genotype[0]], line[genotype[1]]) for genotype in self.plain_cross.genotypes]

    @cached_property
    def cross(self) -> Cross:
        """With its genotypes named after the lines."""
        return replace(self.plain_cross, genotypes=tuple("/".join(pair) for pair in self.genotypes))


@dataclass(frozen=True, eq=False)
class Matings:
    families: tuple[Mating, ...]
    #: Each individual's family.
    member: Ints

    @classmethod
    def of(cls, by_individual: list[Mating]) -> "Matings":
        number = {mating: k for k, mating in enumerate(dict.fromkeys(by_individual))}
        return cls(tuple(number), np.array([number[mating] for mating in by_individual], dtype=np.intp))

    @property
    def lines(self) -> list[str]:
        return sorted({line for family in self.families for line in family.parents})

    def only(self, rows: Ints) -> "Matings":
        return Matings.of([self.families[k] for k in self.member[rows].tolist()])

    def groups(self, rows: Ints | None = None) -> list[tuple[Mating, Ints]]:
        """Each family that has members among `rows`, with those members."""
        rows = np.arange(len(self.member)) if rows is None else rows
        found = ((family, rows[self.member[rows] == k]) for k, family in enumerate(self.families))
        return [(family, members) for family, members in found if len(members)]
