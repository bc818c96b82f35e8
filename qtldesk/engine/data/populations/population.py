"""What every kind of population can be asked. Nothing outside this package asks which kind it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB, Cross
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.segregation import Segregation


class CrossGroup(NamedTuple):
    """Individuals who were bred alike. A lone cross's name is empty."""

    name: str
    cross: Cross
    rows: Ints


class Population(ABC):
    """How the individuals were bred. `rows` are always places among the study's individuals."""

    #: Whether an excluded individual stays, without its data, as a link between its relatives.
    keeps_the_excluded: ClassVar[bool] = False

    @property
    @abstractmethod
    def key(self) -> str:
        """What `qtldesk info` gives as the cross."""

    @property
    @abstractmethod
    def title(self) -> str:
        """Such as "F2 intercross" or "outbred families"."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The title, with its parents or the number of its families."""

    @property
    @abstractmethod
    def capabilities(self) -> frozenset[Capability]: ...

    @property
    def founders(self) -> tuple[str, ...]:
        """The names of the inbred lines from which it descends."""
        return ()

    @property
    def family_count(self) -> int:
        return 1

    def strata(self, rows: Ints) -> Ints:
        """Each individual's family, where families have means of their own."""
        return np.zeros(len(rows), dtype=np.intp)

    def crosses(self, rows: Ints) -> list[CrossGroup]:
        """The crosses among these individuals, with their genotypes named AA, AB and so on."""
        return []

    def groups(self, rows: Ints | None = None) -> list[tuple[Mating, Ints]]:
        """Each family of named lines that has members among `rows`, with those members."""
        return []

    def cross_of(self, individual: int) -> Cross:
        raise self._not_a_cross()

    def segregation(self, rows: Ints, effects: str, *, separate: bool, progeny_selfings: int | None) -> Segregation:
        """On an autosome, with the chosen columns of D. With `separate`, each family has effects of its own.

        `progeny_selfings` is the trait's, and None leaves it to each cross's name.
        """
        raise self._not_a_cross()

    def x_segregation(
        self, rows: Ints, effects: str, traits: Mapping[str, Trait], calls: Calls, *, separate: bool
    ) -> Segregation:
        """On X. `traits` may hold the sex and the direction of the cross, and `calls` are those of X."""
        raise InputError(f"The X chromosome is not modelled in {self.title}.")

    def _not_a_cross(self) -> InputError:
        return InputError(f"This analysis is for crosses of inbred lines, and the data holds {self.title}.")

    def spelled(self, genotype: str) -> str:
        """A genotype such as AB, or a call such as “not AA”, with the parents' names where all share them."""
        return genotype

    def class_name(self, genotype: str, family: str) -> str:
        """For the individuals of one family, or of one group on X, who have this genotype."""
        return f"{self.spelled(genotype)} {family}".strip()

    @abstractmethod
    def call_text(self, call: int, individual: int | None = None) -> str:
        """A call as it is shown; empty if it is missing."""

    @abstractmethod
    def possible_calls(self, individual: int, *, on_x: bool) -> list[int]:
        """What a call can be corrected to."""

    @abstractmethod
    def only(self, rows: Ints) -> "Population": ...

    @abstractmethod
    def same_as(self, other: "Population") -> bool:
        """Whether every analysis would find the same in both."""

    @abstractmethod
    def is_consistent(self, individuals: int, calls: list[Calls]) -> bool:
        """Whether it describes so many individuals, and each chromosome's calls can be theirs."""


def calls_in(cross: Cross, *, on_x: bool) -> list[int]:
    """Full calls, then dominant ones, then the missing call. On X any cross of two lines can show an F2's three."""
    full = [AA, AB, BB] if on_x and cross.is_biallelic else list(cross.bits)
    dominant = [NOT_BB, NOT_AA] if cross.bits == (AA, AB, BB) else []
    return [*full, *dominant, MISSING]


def are_calls_of(cross: Cross, calls: list[Calls]) -> bool:
    possible = len(cross.states)
    return all(part.max(initial=0) < possible for part in calls)
