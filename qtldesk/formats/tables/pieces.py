"""One table that is kept in several files or sheets, such as one for each chromosome or each batch of plants."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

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


def with_pieces_joined(tables: list[Table], options: ReadOptions, warnings: Remarks) -> list[Table]:
    """Pieces have the same headings and go on with other rows. Those of genotypes may go on with other columns."""
    joined, rest = [], list(tables)
    while rest:
        first, pieces, turned = rest[0], rest[:1], False
        for turned in (False, True):
            pieces = _pieces_like(first, rest, tables, options, turned=turned)
            if len(pieces) > 1:
                break
        rest = [table for table in rest if table not in pieces]
        joined.append(first if len(pieces) == 1 else _joined(pieces, turned=turned))
        if len(pieces) > 1:
            text = f"{listing((piece.sheet.name for piece in pieces), most=4)} were joined into one table."
            warnings.append(Decision("preview", f"{len(pieces)} tables joined", text))
    return joined


def _pieces_like(
    first: Table, candidates: list[Table], tables: list[Table], options: ReadOptions, *, turned: bool
) -> list[Table]:
    def edges(table: Table) -> tuple[list[str], set[str]]:
        way = table.turn() if turned else table
        return way.row(0)[1:], set(way.column(0)[1:])

    if len(candidates) < 2 or min(first.shape) < 2:
        return [first]
    codes, size = likely_codes(first)
    has_calls = bool(size) and not is_map(first, options)
    pieces, (headings, names) = [first], edges(first)
    for table in (table for table in candidates[1:] if min(table.shape) > 1):
        theirs, new = edges(table)
        if has_calls:
            is_alike = len(codes & likely_codes(table)[0]) > 1 and len(set(theirs) & set(headings)) > len(headings) / 2
        else:
            is_alike = not turned and theirs == headings and not all(map(is_number, headings))
        is_unambiguous = len(set(theirs)) == len(theirs) and len(set(headings)) == len(headings)
        if is_alike and is_unambiguous and len(new & names) <= (0.2 * len(new) if has_calls else 0):
            pieces.append(table)
            names |= new
    others = [table for table in tables if table not in pieces]
    if len(pieces) > 1 and has_calls:
        # Further individuals may be another family, and scores that look like calls are traits.
        mapped = {name for table in others for k in range(min(table.shape[1], 3)) for name in table.column(k)}
        if any(map(is_number, codes)):
            pieces = [piece for piece in pieces if piece is first or edges(piece)[1] & mapped]
        with suppress(Question):
            is_named = edges(first)[1] & mapped or not any(map(is_number, codes))
            return pieces if is_named and markers_are_rows(first, others, options) != turned else [first]
        return [first]
    return pieces


def _joined(pieces: Sequence[Table], *, turned: bool) -> Table:
    """Their rows one after another, with the columns matched by their headings; or the same, turned."""
    for piece in pieces:
        require_even_rows(piece)
    ways = [piece.turn() if turned else piece for piece in pieces]
    column_of = {title: k for k, title in enumerate(dict.fromkeys(t for way in ways for t in way.row(0)[1:]), 1)}
    places = [[0, *(column_of[title] for title in way.row(0)[1:])] for way in ways]
    starts = np.cumsum([1, *(way.shape[0] - 1 for way in ways)])
    name = f"{pieces[0].sheet.name} and {len(pieces) - 1} more"
    require_shape(name, int(starts[-1]), len(column_of) + 1)
    words = {word: k for k, word in enumerate(dict.fromkeys(word for way in ways for word in way.sheet.words))}
    codes = np.zeros((starts[-1], len(column_of) + 1), dtype=np.int32)
    for way, columns, start in zip(ways, places, starts, strict=False):
        cells = np.array([words[word] for word in way.sheet.words], dtype=np.int32)[way.codes]
        codes[0, columns], codes[start : start + len(cells) - 1, columns] = cells[0], cells[1:]

    def origin(row: int, column: int) -> str:
        row, column = (column, row) if turned else (row, column)
        k = max(int(np.searchsorted(starts, row, side="right")) - 1, 0)
        if column not in places[k]:
            return ways[k].sheet.name
        return ways[k].where(row - starts[k] + 1 if row else 0, places[k].index(column))

    codes = np.ascontiguousarray(codes.T) if turned else codes
    lines, widths = np.arange(1, len(codes) + 1), np.full(len(codes), codes.shape[1])
    return whole(Sheet(name, list(words), codes, lines, widths, origin=origin))
