"""How one family of a study with several lines was bred."""

from dataclasses import dataclass, replace
from functools import cached_property

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.alleles import Descent
from qtldesk.engine.genetics.crosses import BACKCROSS, THREE_WAY, Cross, backcrossed_to, cross_named
from qtldesk.engine.genetics.crosses.later import measured_on

#: The columns that describe a family in a table.
COLUMNS = ("cross_type", "parent1", "parent2", "parent3", "parent4")


@dataclass(frozen=True)
class Mating:
    """The F1 is the first parent by the second. A backcross has a third parent, and a four-way cross a second F1."""

    #: The name of its type of cross. The parents say which is the recurrent one.
    kind: str
    parents: tuple[str, ...]

    def __post_init__(self) -> None:
        cross = backcrossed_to(cross_named(self.kind), second_parent=False)
        object.__setattr__(self, "kind", cross.name)  # so that bc1 and bc are one family
        count = cross.parent_count
        if len(self.parents) != count or not all(self.parents):
            message = f"A family of type {self.kind} takes {count} parents, parent1 to parent{count}."
            if count == 3:
                message += " The third is the line to which the F1 was crossed."
            raise InputError(message)
        if any(first == second for first, second in self.f1_parents):
            raise InputError(f"An F1 needs two different parents, but this family is {self.name}.")
        if count == 3 and cross is not BACKCROSS and self.parents[2] not in self.parents[:2]:
            raise InputError(
                f"In a family of type {self.kind}, the recurrent parent must be one of the F1's, not {self.parents[2]}."
            )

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
            crossed = f"({f1}) x {mate[0]}"
            return crossed if self.kind == BACKCROSS.key else f"{crossed} {self.kind}"
        return f"({f1}) x ({' x '.join(mate)})"

    @cached_property
    def plain_cross(self) -> Cross:
        """With its genotypes named AA, AB and so on."""
        cross = cross_named(self.kind)
        if not cross.has_recurrent_parent:
            return cross
        first, second, recurrent = self.parents
        return backcrossed_to(cross, second_parent=recurrent == second) if recurrent in (first, second) else THREE_WAY

    @property
    def genotypes(self) -> list[tuple[str, str]]:
        """The two lines behind each of the cross's genotypes."""
        line = dict(zip("ABCD", self.parents, strict=False))
        return [(line[genotype[0]], line[genotype[1]]) for genotype in self.plain_cross.genotypes]

    @cached_property
    def cross(self) -> Cross:
        """With its genotypes named after the lines."""
        return replace(self.plain_cross, genotypes=tuple("/".join(pair) for pair in self.genotypes))

    def descent(self, progeny_selfings: int | None = None) -> Descent:
        """On an autosome, for a trait with these `progeny_selfings`."""
        dominance_seen = measured_on(self.cross, progeny_selfings).dominance_seen
        return Descent(self.name, self.genotypes, self.f1_parents, dominance_seen)
