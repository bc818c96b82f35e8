"""One table that is kept in several files or sheets, such as one for each chromosome or each batch of plants."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.limits import require_shape
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.tables.cells import likely_codes
from qtldesk.formats.tables.maps import is_map
from qtldesk.formats.tables.orientation import markers_are_rows
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import Sheet, Table, whole

#: The share of its markers that a piece of the genotypes may repeat from earlier pieces.
_MOST_REPEATED = 0.2


def with_pieces_joined(tables: list[Table], options: ReadOptions, warnings: Remarks) -> list[Table]:
    """Pieces have the same headings and go on with other rows. Those of genotypes may go on with other columns."""
    joined = []
    rest = list(tables)
    while rest:
        for turned in (False, True):
            pieces = _pieces_of_first(rest, tables, options, turned=turned)
            if len(pieces) > 1:
                joined.append(_joined(pieces, turned=turned))
                text = f"{listing((piece.sheet.name for piece in pieces), most=4)} were joined into one table."
                warnings.append(Decision("preview", f"{len(pieces)} tables joined", text))
                break
        else:
            joined.append(rest[0])
        rest = [table for table in rest if table not in pieces]
    return joined


def _headings(table: Table, turned: bool) -> list[str]:
    return (table.column(0) if turned else table.row(0))[1:]


def _row_names(table: Table, turned: bool) -> set[str]:
    return set(_headings(table, not turned))


def _pieces_of_first(
    candidates: list[Table], tables: list[Table], options: ReadOptions, *, turned: bool
) -> list[Table]:
    """The first of the candidates, with those that continue it. `tables` are all that were given."""
    first = candidates[0]
    if len(candidates) < 2 or min(first.shape) < 2:
        return [first]
    codes = likely_codes(first)
    has_calls = codes.cells > 0 and not is_map(first, options)
    headings = _headings(first, turned)
    names = _row_names(first, turned)
    pieces = [first]
    for table in (table for table in candidates[1:] if min(table.shape) > 1):
        theirs = _headings(table, turned)
        new_names = _row_names(table, turned)
        if has_calls:
            has_same_codes = len(codes.words & likely_codes(table).words) > 1
            is_alike = has_same_codes and len(set(theirs) & set(headings)) > len(headings) / 2
            goes_on = len(new_names & names) <= _MOST_REPEATED * len(new_names)
        else:
            is_alike = not turned and theirs == headings and not all(map(is_number, headings))
            goes_on = new_names.isdisjoint(names)
        is_unambiguous = len(set(theirs)) == len(theirs) and len(set(headings)) == len(headings)
        if is_alike and goes_on and is_unambiguous:
            pieces.append(table)
            names |= new_names
    if len(pieces) > 1 and has_calls:
        others = [table for table in tables if table not in pieces]
        return _with_further_markers(pieces, others, options, turned=turned)
    return pieces


def _with_further_markers(
    pieces: list[Table], others: list[Table], options: ReadOptions, *, turned: bool
) -> list[Table]:
    """The first piece, and those that add markers to it. Further individuals may be another family."""
    first = pieces[0]
    if any(map(is_number, likely_codes(first).words)):
        # Scores look like such calls, so another table must name the rows, as a map does.
        mapped = {name for table in others for k in range(min(table.shape[1], 3)) for name in table.column(k)}
        pieces = [piece for piece in pieces if _row_names(piece, turned) & mapped]
        if first not in pieces:
            return [first]
    try:
        adds_markers = markers_are_rows(first, others, options) != turned
    except Question:
        return [first]
    return pieces if adds_markers else [first]


def _joined(pieces: Sequence[Table], *, turned: bool) -> Table:
    """Their rows one after another, with the columns matched by their headings; or the same, turned."""
    for piece in pieces:
        require_even_rows(piece)
    ways = [piece.turn() if turned else piece for piece in pieces]
    titles = dict.fromkeys(title for way in ways for title in way.row(0)[1:])
    column_of = {title: k for k, title in enumerate(titles, 1)}
    # For each piece: where its columns go, and where its rows start.
    places = [[0, *(column_of[title] for title in way.row(0)[1:])] for way in ways]
    *starts, row_count = accumulate((way.shape[0] - 1 for way in ways), initial=1)
    first = pieces[0].sheet
    more = f" and {len(pieces) - 1} more"
    require_shape(first.name + more, row_count, len(titles) + 1)

    words = list(dict.fromkeys(word for way in ways for word in way.sheet.words))
    code_of = {word: k for k, word in enumerate(words)}
    codes = np.zeros((row_count, len(titles) + 1), dtype=np.int32)
    for way, columns, start in zip(ways, places, starts, strict=True):
        cells = np.array([code_of[word] for word in way.sheet.words], dtype=np.int32)[way.codes]
        codes[0, columns] = cells[0]
        codes[start : start + len(cells) - 1, columns] = cells[1:]
    if turned:
        codes = np.ascontiguousarray(codes.T)

    sheet = Sheet(
        name=first.name + more,
        words=words,
        codes=codes,
        lines=np.arange(1, len(codes) + 1),
        widths=np.full(len(codes), codes.shape[1]),
        origin=_Origin(ways, places, starts, turned),
        workbook=first.workbook,
        worksheet=first.worksheet + more if first.worksheet else "",
    )
    return whole(sheet)


def sheets_of_rows(table: Table) -> tuple[list[Sheet], Ints] | None:
    """For rows of a table that was joined: the pieces' sheets, and each row's place among those."""
    origin = table.sheet.origin
    if not isinstance(origin, _Origin) or origin.turned or table.turned:
        return None
    return [piece.sheet for piece in origin.pieces], np.searchsorted(origin.starts, table.rows, side="right") - 1


@dataclass(frozen=True)
class _Origin:
    """Finds a cell of a joined table in its own piece, for messages."""

    pieces: list[Table]
    places: list[list[int]]
    starts: list[int]
    turned: bool

    def __call__(self, sheet_row: int, sheet_column: int) -> str:
        row, column = (sheet_column, sheet_row) if self.turned else (sheet_row, sheet_column)
        k = max(bisect_right(self.starts, row) - 1, 0)
        if column not in self.places[k]:
            return self.pieces[k].sheet.name
        own_row = row - self.starts[k] + 1 if row else 0
        return self.pieces[k].where(own_row, self.places[k].index(column))
