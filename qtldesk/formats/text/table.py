"""A grid of text cells that remembers where each came from.

Cells are stored as indices into a list of distinct words, so 40 million genotypes take 160 MB, and turning or
cutting the table copies no text.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.formats.common.limits import require_shape

T = TypeVar("T")
Selection = slice | Sequence[int] | Ints
Codes = NDArray[np.int32]
ALL = slice(None)

#: Words are counted in blocks of this many cells, which bounds the memory that it takes.
_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Sheet:
    """A whole file or worksheet. Word 0 is the empty cell."""

    #: As messages call it: a file's name, with the worksheet's title if it is part of a workbook.
    name: str
    words: list[str]
    #: (rows, columns): each cell's place among the words.
    codes: Codes
    #: Each row's line in the file, and the number of cells written in it.
    lines: Ints
    widths: Ints
    #: False where columns mean nothing to the user, as in a stream of tokens.
    has_columns: bool = True
    #: If it was put together from several: where the cell in a row and column came from.
    origin: Callable[[int, int], str] | None = None
    #: If it is part of a workbook: that file's name, and its own title there.
    workbook: str = ""
    worksheet: str = ""

    @property
    def title(self) -> str:
        """A short name, as for a tab."""
        return self.worksheet or self.name

    @cached_property
    def notes(self) -> dict[str, str]:
        """What has been worked out about the whole sheet, such as its decimal mark."""
        return {}


@dataclass(frozen=True, eq=False)
class Table:
    """Some rows and columns of a sheet, perhaps turned. `rows` and `columns` are the sheet's own."""

    sheet: Sheet
    rows: Ints
    columns: Ints
    turned: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self._turned(len(self.rows), len(self.columns))

    @property
    def codes(self) -> Codes:
        """Of `shape`: each cell's place among the sheet's words."""
        rows = _as_slice(self.rows)
        columns = _as_slice(self.columns)
        if isinstance(rows, slice) or isinstance(columns, slice):
            codes = self.sheet.codes[rows, columns]
        else:
            codes = self.sheet.codes[np.ix_(rows, columns)]
        return codes.T if self.turned else codes

    @property
    def filled(self) -> Bools:
        return self.codes != 0

    def turn(self) -> "Table":
        return Table(self.sheet, self.rows, self.columns, not self.turned)

    def cut(self, rows: Selection = ALL, columns: Selection = ALL) -> "Table":
        """Some rows and columns, counted as this table lies."""
        sheet_rows, sheet_columns = self._turned(rows, columns)
        return Table(self.sheet, self.rows[_index(sheet_rows)], self.columns[_index(sheet_columns)], self.turned)

    def _turned(self, row: T, column: T) -> tuple[T, T]:
        """From this table's row and column to the sheet's, or back."""
        return (column, row) if self.turned else (row, column)

    def padded(self, rows: int) -> "Table":
        """A turned table with empty rows added, for a sheet whose last cells are empty."""
        extra = rows - self.shape[0]
        if extra <= 0 or not self.turned:
            return self
        sheet = replace(self.sheet, codes=np.pad(self.sheet.codes, ((0, 0), (0, extra))))
        return replace(self, sheet=sheet, columns=np.append(self.columns, self.sheet.codes.shape[1] + np.arange(extra)))

    def below(self, rows: int) -> "Table":
        """Without so many first rows."""
        return self.cut(slice(rows, None))

    def row(self, index: int) -> list[str]:
        return self._sheet_column(index) if self.turned else self._sheet_row(index)

    def column_table(self, index: int) -> "Table":
        return self.cut(ALL, [index])

    def column(self, index: int) -> list[str]:
        return self._sheet_row(index) if self.turned else self._sheet_column(index)

    def _sheet_row(self, index: int) -> list[str]:
        return self._words(self.sheet.codes[self.rows[index], self.columns])

    def _sheet_column(self, index: int) -> list[str]:
        return self._words(self.sheet.codes[self.rows, self.columns[index]])

    def _words(self, codes: Codes) -> list[str]:
        words = self.sheet.words
        return [words[code] for code in codes.tolist()]

    def texts(self) -> list[str]:
        """Every cell, row by row."""
        return self._words(self.codes.ravel())

    def text(self, row: int, column: int) -> str:
        row, column = self._turned(row, column)
        return self.sheet.words[self.sheet.codes[self.rows[row], self.columns[column]]]

    def word_counts(self) -> dict[str, int]:
        """How often each word occurs, for those that do."""
        counts = np.zeros(len(self.sheet.words), dtype=np.intp)
        upright = replace(self, turned=False)
        step = max(1, _BLOCK_CELLS // max(1, len(self.columns)))
        for start in range(0, len(self.rows), step):
            counts += np.bincount(upright.cut(slice(start, start + step)).codes.ravel(), minlength=len(counts))
        return {self.sheet.words[code]: int(counts[code]) for code in np.flatnonzero(counts)}

    def where(self, row: int, column: int) -> str:
        """A cell's place as the user sees it in the file."""
        row, column = self._turned(row, column)
        if self.sheet.origin is not None:
            return self.sheet.origin(int(self.rows[row]), int(self.columns[column]))
        line = self.sheet.lines[self.rows[row]]
        place = int(self.columns[column]) + 1
        if not self.sheet.has_columns:
            return f"{self.sheet.name}, line {line}, value {place}"
        return f"{self.sheet.name}, row {line}, column {place} ({column_letters(place)})"

    def find(self, words: Iterable[str]) -> tuple[int, int]:
        """The first cell, in the file's order, that holds one of these words."""
        wanted = set(words)
        is_wanted = np.array([word in wanted for word in self.sheet.words])
        hits = is_wanted[replace(self, turned=False).codes]
        row, column = np.unravel_index(np.argmax(hits), hits.shape)
        return self._turned(int(row), int(column))


class TableBuilder:
    """Collects rows one at a time. Cells lose their surrounding spaces."""

    def __init__(self, name: str, *, has_columns: bool = True) -> None:
        self.name = name
        self.has_columns = has_columns
        self._code = _numbering()
        self._rows: list[Codes] = []
        self._lines: list[int] = []
        self._width = 0

    def add(self, cells: Sequence[str], line: int) -> None:
        self._width = max(self._width, len(cells))
        require_shape(self.name, len(self._rows) + 1, self._width)
        self._rows.append(np.fromiter(map(self._code.__getitem__, cells), np.int32, len(cells)))
        self._lines.append(line)

    def table(self) -> Table:
        """The rows so far. They are let go one by one as the table fills, so that memory does not double."""
        code = _numbering()
        tidied = np.array([code[_tidy(word)] for word in self._code], dtype=np.int32)
        widths = np.array([len(row) for row in self._rows], dtype=np.intp)
        codes = np.zeros((len(widths), self._width), dtype=np.int32)
        while self._rows:
            row = self._rows.pop()
            codes[len(self._rows), : len(row)] = tidied[row]
        lines = np.array(self._lines, np.intp)
        return whole(Sheet(self.name, list(code), codes, lines=lines, widths=widths, has_columns=self.has_columns))


def _numbering() -> dict[str, int]:
    """Gives each word the next number when it is first looked up."""
    return defaultdict(count(1).__next__, {"": 0})


def _tidy(word: str) -> str:
    """Without spaces around it, or the apostrophe that keeps a spreadsheet from taking text for a formula."""
    word = word.strip()
    if not word.isascii():
        word = unicodedata.normalize("NFC", word)
    return word[1:] if word[:2] in ("'=", "'+", "'-", "'@") else word


def whole(sheet: Sheet) -> Table:
    return Table(sheet, np.arange(sheet.codes.shape[0]), np.arange(sheet.codes.shape[1]))


def table_of(name: str, rows: Iterable[tuple[int, Sequence[str]]]) -> Table:
    """A table from (line number, tokens) pairs, for formats that are not tables themselves."""
    builder = TableBuilder(name, has_columns=False)
    for line, cells in rows:
        builder.add(cells, line)
    return builder.table()


def column_letters(number: int) -> str:
    """A spreadsheet's name for a column: 1 is A, and 27 is AA."""
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


def _index(selection: Selection) -> slice | Ints:
    return selection if isinstance(selection, slice) else np.asarray(selection, dtype=np.intp)


def _as_slice(index: Ints) -> slice | Ints:
    """A run of neighbours as a slice, which NumPy serves without a copy."""
    if len(index) == 1 or (len(index) > 1 and (index[1:] - index[:-1] == 1).all()):
        return slice(int(index[0]), int(index[-1]) + 1)
    return index
