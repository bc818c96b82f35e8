"""The field book: a row for each plot, as it was before any rows were averaged."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import StrEnum

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.core.errors import look_up
from qtldesk.engine.data.trait import Trait


class EntryKind(StrEnum):
    #: One of the mapping population, with or without genotypes.
    LINE = "line"
    PARENT = "parent"
    CHECK = "check"


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The names of the columns that say where each plot lay. None where the trial has no such column."""

    environment: str | None = None
    replicate: str | None = None
    block: str | None = None
    field_row: str | None = None
    field_column: str | None = None

    @property
    def named(self) -> dict[str, str]:
        """The columns that are given, by their part in the layout."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return {part: name for part, name in columns.items() if name is not None}


@dataclass(frozen=True, eq=False, kw_only=True)
class Plots:
    #: Whatever was sown. An entry that is one of the study's individuals has that individual's name.
    entries: tuple[str, ...]
    kinds: tuple[EntryKind, ...]
    #: For each plot, its place among the `entries`.
    entry: Ints
    #: Measurements and the layout's columns alike, each with a value for each plot.
    columns: Mapping[str, Trait]
    #: What was recognised or stated when the file was read.
    layout: Layout

    @property
    def is_of_a_line(self) -> Bools:
        """For each plot. Parents and checks are no sample of the population, and have no part in its variances."""
        return np.array([kind is EntryKind.LINE for kind in self.kinds])[self.entry]

    @property
    def measured(self) -> list[str]:
        """The names of the numeric columns that are no part of the layout."""
        of_the_layout = self.layout.named.values()
        return [name for name, column in self.columns.items() if column.is_numeric and name not in of_the_layout]

    def column(self, name: str) -> Trait:
        return look_up("column", name, self.columns)
