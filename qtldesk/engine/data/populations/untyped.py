"""The lines of a field book that was opened without any genotypes."""

from dataclasses import dataclass

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.populations.population import Population


@dataclass(frozen=True)
class UntypedLines(Population):
    """Nothing is known of how they were bred, so they offer nothing to an analysis of markers."""

    @property
    def key(self) -> str:
        return "none"

    @property
    def title(self) -> str:
        return "lines without genotypes"

    @property
    def summary(self) -> str:
        return "a field book alone"

    @property
    def capabilities(self) -> frozenset[Capability]:
        return frozenset()

    def call_text(self, call: int, individual: int | None = None) -> str:
        return ""

    def possible_calls(self, individual: int, *, on_x: bool) -> list[int]:
        return []

    def only(self, rows: Ints) -> "UntypedLines":
        return self

    def same_as(self, other: Population) -> bool:
        return other == self

    def is_consistent(self, individuals: int, calls: list[Calls]) -> bool:
        return not calls
