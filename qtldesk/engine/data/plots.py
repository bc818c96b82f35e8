"""The field book: a row for each plot, as it was before any rows were averaged."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cached_property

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
        columns = {part.name: getattr(self, part.name) for part in fields(self)}
        return {part: name for part, name in columns.items() if name is not None}


@dataclass(frozen=True)
class Portion:
    """The plots of which a trait is the mean, such as those of "yield" in the environment E1."""

    column: str
    #: Pairs of a column of categories, and the level that the plots have there.
    where: tuple[tuple[str, str], ...] = ()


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
    #: By the name of each trait that is made from only some plots. Any other is the mean of the column of its name.
    portions: Mapping[str, Portion] = field(default_factory=dict)

    @property
    def is_of_a_line(self) -> Bools:
        """For each plot. Parents and checks are no sample of the population, and have no part in its variances."""
        return np.array([kind is EntryKind.LINE for kind in self.kinds])[self.entry]

    @property
    def measured(self) -> list[str]:
        """The names of the numeric columns that are no part of the layout."""
        of_the_layout = self.layout.named.values()
        return [name for name, column in self.columns.items() if column.is_numeric and name not in of_the_layout]

    @cached_property
    def bookkeeping(self) -> frozenset[str]:
        """The names that say nothing of a line: the layout's, those of columns that follow from one of its columns,
        such as a centred row, and the count of each line's rows that reading adds.
        """
        parts = [self.columns[name] for name in self.layout.named.values()]
        following = [name for name, own in self.columns.items() if any(_follows_from(own, part) for part in parts)]
        names = {*self.layout.named.values(), *following}
        names |= {name for name, portion in self.portions.items() if portion.column in names}
        # Each of several stacked tables has a count of its own.
        tables = max((len(self.columns[name].levels or ()) for name in self._dividing), default=1)
        counts = {"count", *(f"count ({k})" for k in range(2, tables + 1))}
        return frozenset(names | (counts - self.columns.keys()))

    @property
    def _dividing(self) -> set[str]:
        """The columns by which the portions are chosen."""
        return {name for portion in self.portions.values() for name, _ in portion.where}

    def column(self, name: str) -> Trait:
        return look_up("column", name, self.columns)

    def entries_of(self, kind: EntryKind) -> list[str]:
        return [name for name, own in zip(self.entries, self.kinds, strict=True) if own is kind]

    def owners_among(self, individuals: Sequence[str]) -> Ints:
        """For each plot: its place among the individuals, or -1."""
        place = {name: k for k, name in enumerate(individuals)}
        return np.array([place.get(name, -1) for name in self.entries], dtype=np.intp)[self.entry]

    def portion_of(self, trait: str) -> Portion | None:
        """None for a trait that does not come from the plots."""
        portion = self.portions.get(trait, Portion(trait))
        return portion if portion.column in self.measured else None

    def within(self, portion: Portion) -> Bools:
        chosen = np.ones(len(self.entry), dtype=bool)
        for name, level in portion.where:
            column = self.columns[name]
            chosen &= column.values == (column.levels or ()).index(level)
        return chosen

    def without(self, names: Collection[str]) -> "Plots":
        """Without these entries and their plots."""
        stays = np.array([name not in names for name in self.entries])
        if stays.all():
            return self
        rows = np.flatnonzero(stays[self.entry])
        return replace(
            self,
            entries=tuple(name for name in self.entries if name not in names),
            kinds=tuple(kind for kind, kept in zip(self.kinds, stays, strict=True) if kept),
            entry=(np.cumsum(stays) - 1)[self.entry[rows]],
            columns={name: column.only(rows) for name, column in self.columns.items()},
        )

    def is_consistent(self) -> bool:
        count = len(self.entries)
        if len(self.kinds) != count or len(set(self.entries)) != count or not np.isin(self.entry, range(count)).all():
            return False
        if not all(
            name == column.name and column.is_consistent(len(self.entry)) for name, column in self.columns.items()
        ):
            return False
        named = [*self.layout.named.values(), *(portion.column for portion in self.portions.values())]
        named += [column.derivation.original for column in self.columns.values() if column.derivation]
        levels = {name: column.levels or () for name, column in self.columns.items()}
        pairs = [pair for portion in self.portions.values() for pair in portion.where]
        return set(named) <= levels.keys() and all(level in levels.get(name, ()) for name, level in pairs)


def _follows_from(column: Trait, part: Trait) -> bool:
    """Whether it has one value at each level of the part, and those levels are no mere numbering of the plots."""
    known = column.known & part.known
    _, first, level = np.unique(part.values[known], return_index=True, return_inverse=True)
    values = column.values[known]
    return 0 < 2 * len(first) <= len(values) and np.array_equal(values[first][level], values)
