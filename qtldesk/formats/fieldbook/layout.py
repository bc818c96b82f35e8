"""Finding the columns that say where each plot lay. A heading suggests a column, and its values must bear that out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError, look_up
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.fieldbook.headings import LABELS, names_a_direction, part_named_by

#: A column of the layout is filled in for at least this share of the plots.
_LEAST_FILLED = 0.8
#: Each of its levels has at least so many plots, on average.
_LEAST_PLOTS_PER_LEVEL = 2
#: A block is a replicate if it holds this share of its environment's entries.
_COMPLETE = 0.8
#: Rows and columns tell this share of the plots apart. It is not all, since a plot may have been sampled twice.
_LEAST_APART = 0.5
#: An unknown column may be the environment if it has at most so many levels, and most entries occur in several.
_MOST_UNKNOWN_LEVELS = 40
#: Files are batches of different lines, unless an entry is in so many on average.
_RECURRING = 1.2


@dataclass
class FoundLayout:
    #: By each field of `Layout`: its column. The environment may be made of several, such as a place and a year.
    parts: dict[str, list[str]] = field(default_factory=dict)
    #: Columns that tell an entry's rows apart, though nothing says what they are.
    unexplained: list[str] = field(default_factory=list)


def find_layout(
    columns: Mapping[str, Trait], entry: Ints, options: ReadOptions, source: str | None = None
) -> FoundLayout:
    """What the user has stated stands, and the rest is looked for. `source` is the column of each plot's file."""
    stated = {
        part: [look_up("column of the field book", name, columns).name for name in names]
        for part, names in options.stated_layout.items()
    }
    taken = [name for names in stated.values() for name in names]
    if len(set(taken)) < len(taken):
        raise InputError("One column cannot be two parts of the trial's layout.", setting="layout")
    free = [column for name, column in columns.items() if name not in (*taken, source) and _could_be_a_factor(column)]
    search = _Search(columns, entry, free, dict(stated))
    search.find_environment()
    if source is not None and source not in taken and "environment" not in stated:
        search.place_source(columns[source])
    search.find_replicate_and_block()
    search.find_rows_and_columns()
    unexplained = [] if stated else search.unexplained()
    return FoundLayout({part: names for part, names in search.parts.items() if names}, unexplained)


def _could_be_a_factor(column: Trait) -> bool:
    values = column.values[column.known]
    if len(values) < _LEAST_FILLED * len(column.values) or (values != np.round(values)).any():
        return False
    return 2 <= len(np.unique(values)) <= len(values) / _LEAST_PLOTS_PER_LEVEL


def _groups(*factors: np.ndarray) -> Ints:
    """A number for each combination of the factors' levels."""
    combined = np.zeros(len(factors[0]), dtype=np.intp)
    for factor in factors:
        levels, level = np.unique(factor, return_inverse=True)
        combined = np.unique(combined * len(levels) + level, return_inverse=True)[1]
    return combined


def _count(*factors: np.ndarray) -> int:
    return int(_groups(*factors).max()) + 1


def _labels(column: Trait) -> list[str]:
    return list(column.levels or (f"{value:.10g}" for value in np.unique(column.values[column.known])))


@dataclass
class _Search:
    columns: Mapping[str, Trait]
    entry: Ints
    #: The columns that could be factors and have no part yet.
    free: list[Trait]
    parts: dict[str, list[str]]

    def _suggested(self, part: str) -> list[Trait]:
        """By their headings, or failing that by labels such as R1 and R2."""
        if part in self.parts:
            return []
        # A line may keep its block, or be the only plot of its replicate in each environment.
        may_be_constant = part in ("replicate", "block")
        free = [column for column in self.free if may_be_constant or self._varies_within_entries(column)]
        headed = [column for column in free if part_named_by(column.name) == part]
        if headed or part not in LABELS:
            return headed
        unheaded = [column for column in free if part_named_by(column.name) is None]
        unheaded = list(filter(self._varies_within_entries, unheaded))
        return [column for column in unheaded if all(map(LABELS[part].fullmatch, _labels(column)))]

    def _take(self, part: str, column: Trait) -> None:
        self.parts.setdefault(part, []).append(column.name)
        self.free.remove(column)

    def _within(self, *parts: str) -> Ints:
        """For each plot, its group by these parts of the layout, as far as they are known."""
        factors = [self.columns[name].values for part in parts for name in self.parts.get(part, ())]
        return _groups(np.zeros(len(self.entry)), *factors)

    def _varies_within_entries(self, column: Trait) -> bool:
        """Otherwise it describes the entries, as their place of origin or a barley's number of rows would."""
        known = column.known
        return _count(self.entry[known], column.values[known]) > _count(self.entry[known])

    def find_environment(self) -> None:
        """The finest column, and each other that divides it further, as years divide places."""
        for column in sorted(self._suggested("environment"), key=lambda column: -_count(column.values)):
            so_far = self._within("environment")
            if _count(so_far, column.values) > _count(so_far):
                self._take("environment", column)
        if "environment" in self.parts:
            self.parts["environment"].sort(key=list(self.columns).index)

    def place_source(self, source: Trait) -> None:
        """Files are environments, unless a column tells them apart already, or they are replicates or batches."""
        so_far = self._within("environment")
        if _count(so_far, source.values) == _count(so_far):
            return
        if _count(self.entry, source.values) < _RECURRING * _count(self.entry):
            return
        replicates = [*self._suggested("replicate"), *(self.columns[name] for name in self.parts.get("replicate", ()))]
        if any(_count(one.values) == _count(one.values, source.values) == _count(source.values) for one in replicates):
            return
        are_replicates = not replicates and all(map(LABELS["replicate"].fullmatch, _labels(source)))
        self.parts.setdefault("replicate" if are_replicates else "environment", []).append(source.name)

    def find_replicate_and_block(self) -> None:
        environment = self._within("environment")
        replicates = [
            column
            for column in self._suggested("replicate")
            if _count(environment, column.values) > _count(environment)
        ]
        if replicates:
            self._take("replicate", replicates[0])
        for column in sorted(self._suggested("block"), key=lambda column: _count(column.values)):
            larger = self._within("environment", "replicate")
            if _count(larger, column.values) == _count(larger):
                continue  # it only repeats the replicates
            part = "replicate" if "replicate" not in self.parts and self._is_complete(column) else "block"
            if part not in self.parts:
                self._take(part, column)

    def _is_complete(self, block: Trait) -> bool:
        """Whether each block holds about all the entries of its environment, as a randomised complete block does."""
        environment = self._within("environment")
        per_block = _count(environment, block.values, self.entry) / _count(environment, block.values)
        per_environment = _count(environment, self.entry) / _count(environment)
        return per_block >= _COMPLETE * per_environment

    def find_rows_and_columns(self) -> None:
        either = [column for column in self.free if names_a_direction(column.name)]
        # Of x and y, or of range and pass, the row is y or the range.
        either.sort(key=lambda column: not column.name.casefold().startswith(("y", "range")))
        either = [column for column in either if self._varies_within_entries(column)]
        found = {}
        for part in ("field_row", "field_column"):
            if suggested := self._suggested(part):
                found[part] = suggested[0]
        named_plainly = dict(found)
        for part in ("field_row", "field_column"):
            if part not in found and part not in self.parts and either:
                found[part] = either.pop(0)
        place = self._within("environment", "replicate", "field_row", "field_column")
        if _count(place, *(column.values for column in found.values())) < _LEAST_APART * len(self.entry):
            found = named_plainly
        elif len(found) == 1 and not named_plainly and not {"field_row", "field_column"} & self.parts.keys():
            found = {}  # a lone "y" is more likely a trait
        for part, column in found.items():
            self._take(part, column)

    def unexplained(self) -> list[str]:
        """Where the layout leaves most entries with several rows in one place: the columns that would part them."""
        place = self._within("environment", "replicate", "block", "field_row", "field_column")
        cells = _count(place, self.entry)
        found = []
        for column in self.free:
            parted = _count(place, self.entry, column.values)
            # A factor is crossed with the entries, which a score is not.
            is_crossed = _count(self.entry, column.values) >= _COMPLETE * _count(self.entry) * _count(column.values)
            if parted >= 1.5 * cells and is_crossed and _count(column.values) <= _MOST_UNKNOWN_LEVELS:
                found.append(column.name)
        return found


def with_layout(columns: Mapping[str, Trait], found: FoundLayout) -> tuple[dict[str, Trait], Layout]:
    """An environment that is made of several columns becomes one more, and those become categories."""
    columns = dict(columns)
    names = {part: own[0] for part, own in found.parts.items()}
    sources = found.parts.get("environment", [])
    if len(sources) > 1:
        is_free = all(name.casefold() != "environment" for name in columns)
        name = "environment" if is_free else " × ".join(sources)
        columns |= {source: joined(source, [columns[source]]) for source in sources}
        columns[name] = joined(name, [columns[source] for source in sources])
        names["environment"] = name
    return columns, Layout(**names)


def joined(name: str, factors: Sequence[Trait]) -> Trait:
    """A category for each combination of the factors' levels that occurs. It is missing where any of them is."""
    rows = np.flatnonzero(np.all([factor.known for factor in factors], axis=0))
    values = np.full(len(factors[0].values), np.nan)
    if not len(rows):
        return Trait(name, values, ())
    group = _groups(*(factor.values[rows] for factor in factors))
    values[rows] = group
    firsts = rows[np.unique(group, return_index=True)[1]]
    return Trait(name, values, tuple(" ".join(factor.text(row) for factor in factors) for row in firsts))
