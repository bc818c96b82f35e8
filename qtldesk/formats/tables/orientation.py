"""Which way round a plain table of genotypes lies."""

from collections.abc import Sequence

import numpy as np

from qtldesk.formats.common.ids import keys_of, overlap
from qtldesk.formats.common.names import ID_NAMES, MARKER_NAMES
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.tables.cells import SAMPLE, headed_column, holds_codes, likely_codes
from qtldesk.formats.tables.maps import find_map
from qtldesk.formats.text.table import Codes, Table

#: Neighbours agree this much more often than distant rows do, if the rows are markers in map order.
_LINKED = 0.2


def markers_are_rows(table: Table, others: Sequence[Table], options: ReadOptions) -> bool:
    """By the markers of a map, by linkage, by the IDs of other tables, and only then by its headings."""
    if options.rows is not None:
        return options.rows == "markers"
    by_names, is_from_a_map = _by_shared_names(table, others, options)
    for answer in (by_names if is_from_a_map else None, _by_linkage(table), by_names, _by_headings(table, options)):
        if answer is not None:
            return answer
    text = f"{table.sheet.name} looks like a table of genotypes. Is each row an individual or a marker?"
    raise Question(text, "rows", [("individuals", "each row is an individual"), ("markers", "each row is a marker")])


def _by_shared_names(table: Table, others: Sequence[Table], options: ReadOptions) -> tuple[bool | None, bool]:
    """A map names the markers, and any other table the individuals. Also whether a sure map gave the answer."""
    across = [keys_of(table.row(0)[1:])]
    down = [keys_of(table.column(k)[1:]) for k in range(min(table.shape[1], 3))]
    votes: list[tuple[tuple[bool, int], bool | None]] = []
    for other in others:
        found = find_map(other, None, options)
        if found is not None:
            lists = [found.markers]
        else:
            lists = [way.column(k) for way in (other, other.turn()) for k in range(min(way.shape[1], 4))]
        # Numbers are shared by chance, so only the table's first column may match by them.
        names = [[name for name in names if not name.isdigit()] for names in lists]
        fit_across = max(overlap(own, across[0]) for own in lists)
        fit_down = max(
            *(overlap(own, down[0]) for own in lists), *(overlap(own, keys) for own in names for keys in down)
        )
        if max(fit_across, fit_down) > 0.1 and abs(fit_across - fit_down) > 0.3 * max(fit_across, fit_down):
            # A table that only has a map's shape may be traits in sorted order, so its vote is the weakest.
            weight = 0 if found is None else 1 if found.headed else -1
            is_named = any(overlap(own, keys) for own in names for keys in (*across, *down))
            votes.append(((is_named, weight), (fit_down > fit_across) == (found is not None)))
    (_, weight), answer = max(votes, default=((False, 0), None))
    return answer, weight > 0


def _by_linkage(table: Table) -> bool | None:
    codes = likely_codes(table)[0]
    if len(codes) > 7:
        return None  # raw alleles, in which relatives agree and neighbouring markers do not
    block = table.cut(slice(1, SAMPLE), slice(1, SAMPLE))
    is_code = np.array([word in codes for word in table.sheet.words])
    cells = np.where(is_code[block.codes], block.codes, 0)
    rows, columns = _likeness(cells), _likeness(cells.T)
    if max(rows, columns) < _LINKED or min(rows, columns) > _LINKED / 2:
        return None
    return rows > columns


def _likeness(cells: Codes) -> float:
    """How much more often neighbouring rows agree than distant ones. Exact copies, such as replicates, count once."""
    cells = cells[(cells > 0).mean(axis=1) > 0.3]
    cells = cells[np.append(True, (cells[1:] != cells[:-1]).any(axis=1))[: len(cells)]]
    if len(cells) < 6:
        return 0.0

    def agreement(lag: int) -> float:
        both = (cells[lag:] > 0) & (cells[:-lag] > 0)
        return float((both & (cells[lag:] == cells[:-lag])).sum() / max(both.sum(), 1))

    return agreement(1) - agreement(len(cells) // 2)


def _by_headings(table: Table, options: ReadOptions) -> bool | None:
    top, side = table.row(0), table.column(0)
    if headed_column(top, "chromosome", options) is not None:
        return True
    if headed_column(side, "chromosome", options) is not None:
        return False
    if MARKER_NAMES.fullmatch(top[0]) and not ID_NAMES.fullmatch(top[0]):
        return True
    if ID_NAMES.fullmatch(top[0]) or top[0] in options.named("id"):
        return False
    # Traits stand beside an individual's genotypes, and make columns that hold no codes.
    codes = likely_codes(table)[0]
    in_columns, in_rows = (
        any(not holds_codes(way, k, codes) for k in range(1, min(way.shape[1], 5))) for way in (table, table.turn())
    )
    if in_columns != in_rows or (in_columns and len(set(side)) < 0.9 * len(side)):
        return in_rows and not in_columns
    return None
