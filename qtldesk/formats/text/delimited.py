"""Text tables as spreadsheets and people save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common import limits
from qtldesk.formats.common.limits import require_shape
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, Table, TableBuilder

_SEPARATORS = "\t;,|"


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
    first = []
    table_start: list[list[str]] = []
    for line, row in rows:
        first.append((line, row))
        if table_start or (row and not row[0].startswith("#")):
            table_start.append(row)
        if len(table_start) == 6:
            break
    if _lacks_corner(table_start):
        table_start[0].insert(0, "")
    if len(text) > limits.MOST_CELLS and table_start:
        require_shape(source.name, sum(line != "\n" for line in lines_of(text)), min(map(len, table_start[-3:])))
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
    lines = list(islice((x for x in lines_of(text) if x.strip() and not x.startswith(("#", '"#', *comment))), 60))
    lines = lines[: max(6, 2_000_000 // max(map(len, lines), default=1))]

    def agreement(separator: str) -> float:
        unquoted = (re.sub(r'"[^"]*"', "", line) for line in lines)
        counts = Counter(line.count(separator) for line in unquoted)
        del counts[0]
        # Rows of uneven length still count for something: they are reported later.
        return max(counts.values(), default=0) / 4 + counts.total()

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) > len(lines) / 2 else " "


def without_margins(table: Table, warnings: Remarks) -> Table:
    """Leave out empty rows and columns, and titles or notes above and below the table."""
    filled = table.filled
    table = table.cut(np.flatnonzero(filled.any(axis=1)))
    if table.shape[0] == 0:
        raise InputError(f"{table.sheet.name} is empty.")
    counts = filled.sum(axis=1)[filled.any(axis=1)]
    if comments := _comment_rows(table, counts):
        warnings.append(skipped_rows(table, comments, "of comments in or above"))
        kept = np.setdiff1d(np.arange(len(counts)), comments)
        table, counts = table.cut(kept), counts[kept]
    usual = np.median(np.sort(counts)[-max(3, len(counts) // 2) :])
    full_width = np.median(table.sheet.widths[table.rows])

    def is_note(row: int, most: int) -> bool:
        first = next(text for text in table.row(row) if text)
        return bool(first.startswith(("#", "```")) and counts[row] < usual) or counts[row] <= most

    top = 0
    while top < len(counts) - 1 and is_note(top, min(int(usual) // 2, 2)):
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


def _comment_rows(table: Table, counts: Ints) -> list[int]:
    """Rows that start with #, other than a row of headings or an ID such as #12. `counts` are of filled cells."""
    starts = table.column(0)
    marked = [row for row, start in enumerate(starts) if re.match(r"(#(?!\d|N/A)|//)", start)]
    plain = np.setdiff1d(np.arange(len(starts)), marked)
    if len(plain) < 2:
        return []
    last_above = int(plain[0]) - 1
    if last_above >= 0 and counts[last_above] >= counts[plain].max() > 1:
        # It is as wide as the table, so it holds the headings unless the next row does.
        next_row = table.row(last_above + 1)
        if any(map(is_number, next_row)) or len(set(next_row)) < len(next_row):
            marked.remove(last_above)
    return [row for row in marked if row < plain[0] or counts[row] < np.median(counts[plain])]


def skipped_rows(table: Table, rows: Sequence[int], place: str) -> Decision:
    first = next(text for text in table.row(rows[0]) if text)
    skipped = f"{counted(len(rows), 'row')} {place} the table"
    return Decision("preview", f"{skipped} skipped", f"Skipped {skipped} in {table.sheet.name} (“{first[:40]}”).")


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
