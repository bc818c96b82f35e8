"""Finding the table among the titles, comments and notes that surround it, and checking that its rows are even."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.names import ID_NAMES
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table


def without_margins(table: Table, warnings: Remarks) -> Table:
    """Leave out empty rows and columns, and titles or notes above and below the table."""
    filled_cells = table.filled.sum(axis=1)
    table = table.cut(np.flatnonzero(filled_cells))
    filled_cells = filled_cells[filled_cells > 0]
    if table.shape[0] == 0:
        raise InputError(f"{table.sheet.name} is empty.")

    if comments := _comment_rows(table, filled_cells):
        warnings.append(skipped_rows(table, comments, "of comments in or above"))
        kept = np.setdiff1d(np.arange(len(filled_cells)), comments)
        table = table.cut(kept)
        filled_cells = filled_cells[kept]

    top, bottom = _between_notes(table, filled_cells)
    if top > 0:
        warnings.append(skipped_rows(table, range(top), "above"))
    if bottom < len(filled_cells):
        warnings.append(skipped_rows(table, range(bottom, len(filled_cells)), "below"))
    table = table.cut(slice(top, bottom))
    return table.cut(ALL, np.flatnonzero(table.filled.any(axis=0)))


def _between_notes(table: Table, filled_cells: Ints) -> tuple[int, int]:
    """The first row of the table proper, and the one after its last. `filled_cells` counts by row."""
    row_count = len(filled_cells)
    fuller_half = np.sort(filled_cells)[-max(3, row_count // 2) :]
    usual = np.median(fuller_half)
    widths = table.sheet.widths[table.rows]
    usual_width = np.median(widths)

    def is_note(row: int, most_cells: int) -> bool:
        is_marked = _first_text(table, row).startswith(("#", "```"))
        return bool((is_marked and filled_cells[row] < usual) or filled_cells[row] <= most_cells)

    top = 0
    while top < row_count - 1 and is_note(top, most_cells=min(int(usual) // 2, 2)):
        if table.text(top, 0) == "" and filled_cells[top] == filled_cells[top + 1] - 1:
            break  # a header with nothing above the names of the rows
        if _groups_the_headings(table, top):
            break
        top += 1
    bottom = row_count
    # A last row with separators in it is an individual without values, and no note.
    while bottom > top + 1 and is_note(bottom - 1, most_cells=1) and widths[bottom - 1] == 1 < usual_width:
        bottom -= 1
    return top, bottom


def _groups_the_headings(table: Table, row: int) -> bool:
    """As two years do, each above the same traits."""
    headings = table.row(row + 1)
    is_repeated = len(set(headings) - {""}) < sum(map(bool, headings))
    has_groups = table.text(row, 0) == "" and sum(map(bool, table.row(row))) > 1
    return has_groups and is_repeated and any(map(ID_NAMES.fullmatch, headings))


def _comment_rows(table: Table, filled_cells: Ints) -> list[int]:
    """Rows that start with # or //, other than a row of headings or an ID such as #12."""
    starts = table.column(0)
    marked = [row for row, start in enumerate(starts) if re.match(r"(#(?!\d|N/A)|//)", start)]
    plain = np.setdiff1d(np.arange(len(starts)), marked)
    if len(plain) < 2:
        return []
    last_above = int(plain[0]) - 1
    if last_above >= 0 and filled_cells[last_above] >= filled_cells[plain].max() > 1:
        # It is as wide as the table, so it holds the headings unless the next row does.
        next_row = table.row(last_above + 1)
        if any(map(is_number, next_row)) or len(set(next_row)) < len(next_row):
            marked.remove(last_above)
    usual = np.median(filled_cells[plain])
    return [row for row in marked if row < plain[0] or filled_cells[row] < usual]


def _first_text(table: Table, row: int) -> str:
    return next(text for text in table.row(row) if text)


def skipped_rows(table: Table, rows: Sequence[int], place: str) -> Decision:
    """`place` goes before the words “the table”."""
    skipped = f"{counted(len(rows), 'row')} {place} the table"
    text = f"Skipped {skipped} in {table.sheet.name} (“{_first_text(table, rows[0])[:40]}”)."
    return Decision("preview", f"{skipped} skipped", text)


def require_even_rows(table: Table) -> None:
    """A row with cells too few or too many has slipped, and its values would land under the wrong names."""
    sheet = table.sheet
    as_written = table.turn() if table.turned else table
    filled = as_written.filled
    last_column = filled.shape[1] - 1 - filled[:, ::-1].argmax(axis=1)
    reach = np.where(filled.any(axis=1), table.columns[last_column] + 1, 0)  # how far each row's values go
    widths = sheet.widths[table.rows]
    usual_width = Counter(widths.tolist()).most_common(1)[0][0]
    needed = int(reach[widths == usual_width].max())  # empty cells beyond it may be left off
    slipped = np.flatnonzero((widths < needed) | (reach > usual_width))
    if len(slipped) == 0:
        return
    row = table.rows[slipped[0]]
    place = f"{sheet.name}, row {sheet.lines[row]}"
    if start := sheet.words[sheet.codes[row, 0]]:
        place += f" (“{start[:30]}”)"
    raise InputError(
        f"{place} has {counted(int(sheet.widths[row]), 'column')} where the other rows have {usual_width:,}. "
        "A value is missing or extra there, or the file was cut short."
    )
