"""Text tables as spreadsheets and people save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.common import limits
from qtldesk.formats.common.limits import require_shape
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.source import PARSING_SHARE, Source
from qtldesk.formats.text.table import Table, TableBuilder

_SEPARATORS = "\t;,|"
#: The table's first rows, by which its width is judged.
_FIRST_ROWS = 6
#: The separator is judged by so many lines, or by fewer where they would exceed so many characters.
_SNIFFED_LINES = 60
_SNIFFED_CHARACTERS = 2_000_000
_CELLS_BETWEEN_REPORTS = 300_000

#: A line's number, and its cells.
_Row = tuple[int, list[str]]


def parse_table(source: Source, separator: str | None = None, comment: tuple[str, ...] = ()) -> Run[Table]:
    """Every cell of a text file. A space as `separator` stands for any run of white space.

    Lines that start with one of the strings in `comment` count as empty.
    """
    text = source.text
    declared = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)  # Excel's own first line
    if not separator:
        separator = declared[1] if declared else _sniff(text, comment)
    line_count = text.count("\n") + 1
    require_shape(source.name, line_count - 1, 1)

    rows = _rows(source.name, lines_of(text), separator, comment)
    taken, table_start = _first_rows(rows)
    if _lacks_corner(table_start):
        table_start[0].insert(0, "")
    if len(text) > limits.MOST_CELLS and table_start:
        written_lines = sum(line != "\n" for line in lines_of(text))
        require_shape(source.name, written_lines, min(map(len, table_start[-3:])))

    builder = TableBuilder(source.name)
    unreported = 0
    for line, cells in chain(taken, rows):
        if not (declared and line == 1):
            builder.add(cells, line)
        unreported += len(cells)
        if unreported > _CELLS_BETWEEN_REPORTS:
            unreported = 0
            yield Progress(PARSING_SHARE * line / line_count, f"Reading {source.name}")
    return builder.table()


def _first_rows(rows: Iterator[_Row]) -> tuple[list[_Row], list[list[str]]]:
    """All rows that had to be taken to see the table's start, and the very lists of cells that make that start."""
    taken = []
    table_start: list[list[str]] = []
    for line, cells in rows:
        taken.append((line, cells))
        if table_start or (cells and not cells[0].startswith("#")):
            table_start.append(cells)
        if len(table_start) == _FIRST_ROWS:
            break
    return taken, table_start


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R writes no cell above its row names, which leaves the headings one short."""
    if len(rows) < 4:
        return False
    headings, *body = rows
    if any(len(row) != len(headings) + 1 or not row[0] or not row[-1] for row in body):
        return False
    names_differ = len(set(headings)) == len(headings) and len({row[0] for row in body}) == len(body)
    is_data = any(map(is_number, body[0][1:])) or len(set(body[0])) < len(body[0])
    are_headings = all(cell and not is_number(cell) and cell[0] not in "#`" for cell in headings)
    return names_differ and is_data and are_headings


def lines_of(text: str) -> Iterator[str]:
    """One at a time, since a list of them would be a second copy of a large text."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _rows(name: str, lines: Iterable[str], separator: str, comment: tuple[str, ...] = ()) -> Iterator[_Row]:
    if comment:
        lines = ("\n" if line.startswith(comment) else line for line in lines)
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # A cell may span lines, but one that swallows a whole row comes from a stray quotation mark.
            if reader.line_num > start and any(cell.count(separator) > 3 and "\n" in cell for cell in row):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, row {start}: a quotation mark is never closed, or a cell is far too long.") from None


def _sniff(text: str, comment: tuple[str, ...]) -> str:
    """The separator that gives the most rows the same number of cells."""
    comment_marks = ("#", '"#', *comment)
    content = (line for line in lines_of(text) if line.strip() and not line.startswith(comment_marks))
    lines = list(islice(content, _SNIFFED_LINES))
    longest = max(map(len, lines), default=1)
    lines = lines[: max(_FIRST_ROWS, _SNIFFED_CHARACTERS // longest)]

    def agreement(separator: str) -> float:
        unquoted = (re.sub(r'"[^"]*"', "", line) for line in lines)
        counts = Counter(line.count(separator) for line in unquoted)
        del counts[0]
        # Rows of uneven length still count for something: they are reported later.
        return max(counts.values(), default=0) / 4 + counts.total()

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) > len(lines) / 2 else " "
