"""Which way round a plain table of genotypes lies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from qtldesk.formats.common.ids import Key, keys_of, overlap
from qtldesk.formats.common.names import ID_NAMES, MARKER_NAMES
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.tables.cells import SAMPLE, headed_column, holds_codes, likely_codes, mostly_distinct
from qtldesk.formats.tables.maps import find_map
from qtldesk.formats.text.table import Codes, Table

#: Neighbours agree this much more often than distant rows do, if the rows are markers in map order.
_LINKED = 0.2
#: More codes than this are raw alleles, in which relatives agree and neighbouring markers do not.
_MOST_CODES = 7
#: Another table has a say if it shares this much of the names along one edge, and clearly more than along the other.
_LEAST_OVERLAP = 0.1
_CLEARLY_MORE = 0.3


class _Source(IntEnum):
    """What another table is, by how far its names are trusted."""

    #: It may be traits in sorted order.
    SHAPED_LIKE_A_MAP = 0
    NO_MAP = 1
    HEADED_AS_A_MAP = 2


@dataclass(frozen=True, order=True)
class _Vote:
    """What another table says. The greatest vote counts."""

    #: The shared names are more than numbers.
    by_words: bool
    source: _Source
    markers_are_rows: bool


def markers_are_rows(table: Table, others: Sequence[Table], options: ReadOptions) -> bool:
    """By the markers of a map, by linkage, by the IDs of other tables, and only then by its headings."""
    if options.rows is not None:
        return options.rows == "markers"
    vote = max(_votes(table, others, options), default=None)
    if vote is not None and vote.source is _Source.HEADED_AS_A_MAP:
        return vote.markers_are_rows
    by_names = None if vote is None else vote.markers_are_rows
    for answer in (_by_linkage(table), by_names, _by_headings(table, options)):
        if answer is not None:
            return answer
    text = f"{table.sheet.name} looks like a table of genotypes. Is each row an individual or a marker?"
    raise Question(text, "rows", [("individuals", "each row is an individual"), ("markers", "each row is a marker")])


def _votes(table: Table, others: Sequence[Table], options: ReadOptions) -> Iterator[_Vote]:
    """A map names the markers, and any other table the individuals."""
    across = keys_of(table.row(0)[1:])
    down = [keys_of(table.column(k)[1:]) for k in range(min(table.shape[1], 3))]
    for other in others:
        source, lists = _lists_of_names(other, options)
        words = [[name for name in names if not name.isdigit()] for names in lists]
        words_down = _best_overlap(words, down)
        # Numbers are shared by chance, so only the table's first column may match by them.
        fit_down = max(_best_overlap(lists, down[:1]), words_down)
        fit_across = _best_overlap(lists, [across])
        best = max(fit_across, fit_down)
        if best > _LEAST_OVERLAP and abs(fit_across - fit_down) > _CLEARLY_MORE * best:
            names_the_rows = fit_down > fit_across
            yield _Vote(
                by_words=words_down > 0 or _best_overlap(words, [across]) > 0,
                source=source,
                markers_are_rows=not names_the_rows if source is _Source.NO_MAP else names_the_rows,
            )


def _lists_of_names(table: Table, options: ReadOptions) -> tuple[_Source, list[list[str]]]:
    """A map's markers, or else the first few columns and rows."""
    found = find_map(table, None, options)
    if found is None:
        return _Source.NO_MAP, [way.column(k) for way in (table, table.turn()) for k in range(min(way.shape[1], 4))]
    return _Source.HEADED_AS_A_MAP if found.headed else _Source.SHAPED_LIKE_A_MAP, [found.markers]


def _best_overlap(lists: list[list[str]], edges: list[set[Key]]) -> float:
    return max(overlap(names, keys) for names in lists for keys in edges)


def _by_linkage(table: Table) -> bool | None:
    codes = likely_codes(table).words
    if len(codes) > _MOST_CODES:
        return None
    block = table.cut(slice(1, SAMPLE), slice(1, SAMPLE))
    is_code = np.array([word in codes for word in table.sheet.words])
    cells = np.where(is_code[block.codes], block.codes, 0)
    rows = _likeness(cells)
    columns = _likeness(cells.T)
    if max(rows, columns) < _LINKED or min(rows, columns) > _LINKED / 2:
        return None
    return rows > columns


def _likeness(cells: Codes) -> float:
    """How much more often neighbouring rows agree than distant ones. Exact copies, such as replicates, count once."""
    mostly_typed = (cells > 0).mean(axis=1) > 0.3
    cells = cells[mostly_typed]
    is_new = np.ones(len(cells), dtype=bool)
    is_new[1:] = (cells[1:] != cells[:-1]).any(axis=1)
    cells = cells[is_new]
    if len(cells) < 6:
        return 0.0

    def agreement(lag: int) -> float:
        both = (cells[lag:] > 0) & (cells[:-lag] > 0)
        return float((both & (cells[lag:] == cells[:-lag])).sum() / max(both.sum(), 1))

    return agreement(1) - agreement(len(cells) // 2)


def _by_headings(table: Table, options: ReadOptions) -> bool | None:
    top = table.row(0)
    side = table.column(0)
    if headed_column(top, "chromosome", options) is not None:
        return True
    if headed_column(side, "chromosome", options) is not None:
        return False
    if MARKER_NAMES.fullmatch(top[0]) and not ID_NAMES.fullmatch(top[0]):
        return True
    if ID_NAMES.fullmatch(top[0]) or top[0] in options.named("id"):
        return False
    # Traits stand beside an individual's genotypes, and make columns that hold no codes.
    codes = likely_codes(table).words
    in_columns = _starts_with_traits(table, codes)
    in_rows = _starts_with_traits(table.turn(), codes)
    if in_columns != in_rows:
        return in_rows
    if in_columns and not mostly_distinct(side):
        return False  # replicates repeat an ID, and nothing repeats a marker
    return None


def _starts_with_traits(table: Table, codes: set[str]) -> bool:
    return any(not holds_codes(table, k, codes) for k in range(1, min(table.shape[1], 5)))
