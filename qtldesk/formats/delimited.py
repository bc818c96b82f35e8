"""Text tables as spreadsheets and people save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import counted
from qtldesk.formats.limits import require_shape
from qtldesk.formats.numbers import is_number
from qtldesk.formats.source import Source
from qtldesk.formats.table import ALL, Table, TableBuilder

_SEPARATORS = "\t;,|"
_MOST_TITLE_ROWS = 30


def parse_table(source: Source, separator: str | None = None, comment: tuple[str, ...] = ()) -> Run[Table]:
    """Every cell of a text file. A space as `separator` stands for any run of white space."""
    text = source.text
    declared = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    separator = separator or (declared[1] if declared else _sniff(text, comment))
    total = text.count("\n") + 1
    require_shape(source.name, total - 1, 1)
    builder = TableBuilder(source.name)
    cells = 0
    rows = _rows(source.name, lines_of(text), separator, comment)
    first = list(islice(rows, 6))
    if _lacks_corner([row for _, row in first]):
        first[0][1].insert(0, "")
    for line, row in chain(first, rows):
        if not (declared and line == 1):
            builder.add(row, line)
        cells += len(row)
        if cells > 300_000:
            cells = 0
            yield Progress(0.8 * line / total, f"Reading {source.name}")
    return builder.table()


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R writes no cell above its row names, which leaves the headings one short."""
    if len(rows) < 4 or any(len(row) != len(rows[0]) + 1 or not row[0] or not row[-1] for row in rows[1:]):
        return False
    distinct = len(set(rows[0])) == len(rows[0]) and len({row[0] for row in rows[1:]}) == len(rows) - 1
    is_data = any(map(is_number, rows[1][1:])) or len(set(rows[1])) < len(rows[1])
    return distinct and is_data and all(cell and not is_number(cell) and cell[0] not in "#`" for cell in rows[0])


def lines_of(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _rows(
    name: str, lines: Iterable[str], separator: str, comment: tuple[str, ...] = ()
) -> Iterator[tuple[int, list[str]]]:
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
            if reader.line_num > start and any(cell.count(separator) > 3 and "\n" in cell for cell in row):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, row {start}: a quotation mark is never closed, or a cell is far too long.") from None


def _sniff(text: str, comment: tuple[str, ...]) -> str:
    """The separator that gives the most rows the same number of cells."""
    lines = list(islice((x for x in lines_of(text) if x.strip() and not x.startswith(("#", *comment))), 60))
    lines = lines[: max(6, 2_000_000 // max(map(len, lines), default=1))]

    def agreement(separator: str) -> float:
        unquoted = (re.sub(r'"[^"]*"', "", line) for line in lines)
        counts = Counter(line.count(separator) for line in unquoted)
        del counts[0]
        # Rows of uneven length still count for something: they are reported later.
        return max(counts.values(), default=0) / 4 + counts.total()

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) > len(lines) / 2 else " "


def without_margins(table: Table, warnings: list[str]) -> Table:
    """Leave out empty rows and columns, and titles or notes above and below the table."""
    filled = table.filled
    table = table.cut(np.flatnonzero(filled.any(axis=1)))
    if table.shape[0] == 0:
        raise InputError(f"{table.sheet.name} is empty.")
    counts = filled.sum(axis=1)[filled.any(axis=1)]
    usual = np.median(np.sort(counts)[-max(3, len(counts) // 2) :])
    full_width = np.median(table.sheet.widths[table.rows])

    def is_note(row: int, most: int) -> bool:
        first = next(text for text in table.row(row) if text)
        return bool(first.startswith(("#", "```")) and counts[row] < usual) or counts[row] <= most

    top = 0
    while top < min(_MOST_TITLE_ROWS, len(counts) - 1) and is_note(top, min(int(usual) // 2, 2)):
        if table.text(top, 0) == "" and counts[top] == counts[top + 1] - 1:
            break  # a header with nothing above the names of the rows
        top += 1
    bottom = len(counts)
    while bottom > top + 1 and is_note(bottom - 1, 1) and table.sheet.widths[table.rows[bottom - 1]] == 1 < full_width:
        bottom -= 1
    for skipped, place in ((range(top), "above"), (range(bottom, len(counts)), "below")):
        if skipped:
            warnings.append(skipped_rows(table, skipped, place))
    table = table.cut(slice(top, bottom))
    return table.cut(ALL, np.flatnonzero(table.filled.any(axis=0)))


def skipped_rows(table: Table, rows: range, place: str) -> str:
    first = next(text for text in table.row(rows[0]) if text)
    return f"Skipped {counted(len(rows), 'row')} {place} the table in {table.sheet.name} (“{first[:40]}”)."


def require_even_rows(table: Table) -> None:
    """A row with cells too few or too many has slipped, and its values would land under the wrong names."""
    sheet, rows = table.sheet, table.rows
    filled = (table.turn() if table.turned else table).filled
    last = np.where(filled.any(axis=1), table.columns[filled.shape[1] - 1 - filled[:, ::-1].argmax(axis=1)] + 1, 0)
    widths = sheet.widths[rows]
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    needed = int(last[widths == usual].max())
    wrong = np.flatnonzero((widths < needed) | (last > usual))
    if len(wrong):
        row = wrong[0]
        start = sheet.words[sheet.codes[rows[row], 0]]
        raise InputError(
            f"{sheet.name}, row {sheet.lines[rows[row]]}{f' (“{start[:30]}”)' if start else ''} has "
            f"{counted(int(widths[row]), 'column')} where the other rows have {usual:,}. A value is missing or "
            "extra there, or the file was cut short."
        )
