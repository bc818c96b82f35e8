"""How one family of a study with several lines was bred."""

from dataclasses import dataclass, replace
from functools import cached_property

from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.genetics.crosses import BACKCROSS, BACKCROSS_TO_B, CROSSES, THREE_WAY, Cross

#: The columns that describe a family in a table.
COLUMNS = ("cross_type", "parent1", "parent2", "parent3", "parent4")


@dataclass(frozen=True)
class Mating:
    """The F1 is the first parent by the second. A backcross has a third parent, and a four-way cross a second F1."""

    #: The key of its type of cross.
    kind: str
    parents: tuple[str, ...]

    def __post_init__(self) -> None:
        require_choice("cross type", self.kind, CROSSES)
        count = CROSSES[self.kind].parent_count
        if len(self.parents) != count or not all(self.parents):
            message = f"A family of type {self.kind} takes {count} parents, parent1 to parent{count}."
            if count == 3:
                message += " The third is the line to which the F1 was crossed."
            raise InputError(message)
        if any(first == second for first, second in self.f1_parents):
            raise InputError(f"An F1 needs two different parents, but this family is {self.name}.")

    @property
    def f1_parents(self) -> list[tuple[str, str]]:
        """Of each F1 whose gametes segregate in this family."""
        return list(zip(self.parents[::2], self.parents[1::2], strict=False))

    @property
    def name(self) -> str:
        f1 = " x ".join(self.parents[:2])
        mate = self.parents[2:]
        if not mate:
            return f"{f1} {self.kind}"
        if len(mate) == 1:
            return f"({f1}) x {mate[0]}"
        return f"({f1}) x ({' x '.join(mate)})"

    @property
    def plain_cross(self) -> Cross:
        """With its genotypes named AA, AB and so on."""
        if len(self.parents) != 3:
            return CROSSES[self.kind]
        first, second, recurrent = self.parents
        return {first: BACKCROSS, second: BACKCROSS_TO_B}.get(recurrent, THREE_WAY)

    @property
    def genotypes(self) -> list[tuple[str, str]]:
        """The two lines behind each of the cross's genotypes."""
        line = dict(zip("ABCD", self.parents, strict=False))
        return [(line[genotype[0]], line[genotype[1]]) for genotype in self.plain_cross.genotypes]

    @cached_property
    def cross(self) -> Cross:
        """With its genotypes named after the lines."""
        return replace(self.plain_cross, genotypes=tuple("/".join(pair) for pair in self.genotypes))
