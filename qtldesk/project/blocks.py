"""What is said about a result, as plain values: headings, sentences, tables and figures.

The report is a list of these blocks, and the window fills its own tables from the same ones.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qtldesk.project.figures import (
    Figure,
)

SECTION = 2
SUBSECTION = 3


@dataclass(frozen=True)
class Heading:
    text: str
    #: As in HTML, where the report's own title is level 1.
    level: int = SECTION


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Notices:
    """Doubts and notes, which stand out from the text."""

    sentences: tuple[str, ...]


Value = str | float | bool | None
#: In the heading of an exported value, this stands for the title of the cell's column.
TITLE = "{}"


class Cell(str):
    """A cell's text, with the values that it stands for. A reader sees the text, and an export has the values.

    One value is exported under the column's title. Several are given by their headings, and get a column each:
    `Cell("12.0 to 31.5", {"{} from": 12.0, "{} to": 31.46})`. Plain text in a row is its own value.
    `wording/numbers.py` makes the usual kinds.
    """

    values: Mapping[str, Value]

    def __new__(cls, text: str, values: Value | Mapping[str, Value] = None) -> "Cell":
        cell = super().__new__(cls, text)
        cell.values = values if isinstance(values, Mapping) else {TITLE: values}
        return cell


def values_of(cell: str) -> Mapping[str, Value]:
    """By their headings. An empty text has none."""
    if isinstance(cell, Cell):
        return cell.values
    return {TITLE: cell} if cell else {}


def in_full(value: Value) -> str:
    """With every digit, and in the spelling that R and spreadsheets read."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Column:
    title: str
    hint: str = ""
    numeric: bool = False
    #: Its title in an export, where the one that is shown would not do by itself.
    exported_as: str = ""


@dataclass(frozen=True)
class Export:
    """A table as it is written to a file, with one value in each cell."""

    #: The rows under their headings.
    cells: Sequence[Sequence[str]]
    #: Which columns hold numbers.
    numeric: Sequence[bool]


@dataclass(frozen=True)
class Row:
    #: Whatever is rounded, or says several things, is a `Cell`.
    cells: Sequence[str]
    #: What each cell sorts by; its text if there are none.
    keys: Sequence[Any] | None = None
    #: What the row stands for, such as a peak.
    subject: Any = None
    hint: str = ""
    #: It matters less than the others, as does a peak that is not significant.
    faint: bool = False
    #: The number of the curve whose colour marks the row.
    colour: int | None = None
    #: On paper, this heads each run of rows that have it in common.
    group: str = ""

    @classmethod
    def sorted_by(cls, *cells: tuple[str, Any], **rest: Any) -> "Row":
        """From each cell's text together with what it sorts by."""
        texts, keys = zip(*cells, strict=True)
        return cls(texts, keys, **rest)


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    #: A report leaves out the rest, and says so.
    rows_to_print: int = 500
    #: For a report, if its name does not say enough.
    caption: str = ""

    def cells(self) -> list[list[str]]:
        """The rows under their headings."""
        headings = [column.title for column in self.columns]
        return [headings, *(list(row.cells) for row in self.rows)]

    def export(self) -> Export:
        """Each column becomes one for every heading that its cells use."""
        exported = []
        numeric = []
        for index, column in enumerate(self.columns):
            stated = [values_of(row.cells[index]) for row in self.rows]
            headings = dict.fromkeys(heading for values in stated for heading in values)
            for heading in headings or [TITLE]:
                values = [one.get(heading) for one in stated]
                title = heading.replace(TITLE, column.exported_as or column.title)
                exported.append([title, *map(in_full, values)])
                has_number = any(not isinstance(value, str | bool | None) for value in values)
                numeric.append(has_number or (column.numeric and heading == TITLE))
        return Export([list(row) for row in zip(*exported, strict=True)], numeric)

    def without(self, *unwanted: Column) -> "Table":
        """The same table without these columns."""
        kept = [index for index, column in enumerate(self.columns) if column not in unwanted]
        rows = []
        for row in self.rows:
            cells = [row.cells[index] for index in kept]
            keys = row.keys and [row.keys[index] for index in kept]
            rows.append(replace(row, cells=cells, keys=keys))
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def without_empty(self, *optional: Column) -> "Table":
        """Without those of these columns in which no row has anything."""
        empty = [column for column in optional if not any(row.cells[self.columns.index(column)] for row in self.rows)]
        return self.without(*empty)

    def sorted_down_by(self, column: Column) -> "Table":
        index = self.columns.index(column)
        return replace(self, rows=sorted(self.rows, key=lambda row: (row.keys or row.cells)[index], reverse=True))


@dataclass(frozen=True)
class Caption:
    """It stands above a report's table, or below its figure."""

    #: Such as "Table 2".
    label: str
    text: str
    leads: bool


@dataclass(frozen=True)
class Appendix:
    """Details that a report leaves to its end."""

    blocks: Sequence["Block"]


Block = Heading | Text | Notices | Table | Figure | Caption | Appendix
