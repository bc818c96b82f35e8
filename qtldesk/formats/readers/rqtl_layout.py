"""Recognising R/qtl's table, plain or rotated, also when people have added units and labels to it.

Plain: row 1 names the traits and markers; row 2 gives each marker's chromosome and is empty under traits; an
optional row 3 gives positions; then come the individuals.
"""

from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.names import CHROMOSOME_NAMES, chromosome_key, filled_down
from qtldesk.formats.tables.cells import is_fraction, written
from qtldesk.formats.text.margins import skipped_rows
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import Table

#: Rows and columns of genotypes that are enough to judge by.
SAMPLE = 60
#: No marker has more codes than a four-way cross has numbers.
_MOST_CODES = 15


@dataclass(frozen=True)
class Layout:
    """`table` starts at the row of names, and has individuals as rows."""

    table: Table
    markers: list[int]
    others: list[int]
    skipped: list[Decision]


def find_layout(table: Table, rows: str | None = None) -> Layout | None:
    """The first reading that fits: traits before markers is tried first, then any order."""
    for traits_first in (True, False):
        for skip in range(min(3, table.shape[0])):
            rest = table.cut(slice(skip, None))
            for way in {"individuals": [rest], "markers": [rest.turn()]}.get(rows or "", [rest, rest.turn()]):
                skipped = [skipped_rows(table, range(skip), "above")] if skip else []
                if (units := _row_of_units(way)) is not None:
                    skipped.append(skipped_rows(way, [units], "of units in"))
                    way = way.cut(np.delete(np.arange(way.shape[0]), units))
                if (markers := _marker_columns(way, traits_first)) is not None:
                    return Layout(way, markers, sorted(set(range(way.shape[1])) - set(markers)), skipped)
    return None


def _row_of_units(table: Table) -> int | None:
    """A row among the headings that has words under the traits alone."""
    if table.shape[0] < 6:
        return None
    for row in (1, 2):
        own, below = (table.cut([k], slice(1, None)).filled[0] for k in (row, row + 1))
        words = table.row(row)
        if own.any() and below.any() and not (own & below).any() and own.argmax() < below.argmax():
            return None if any(map(is_number, words)) else row
    return None


def _marker_columns(table: Table, traits_first: bool) -> list[int] | None:
    if min(table.shape) < 2:
        return None
    names, second = table.row(0), table.row(1)
    headed = bool(CHROMOSOME_NAMES.fullmatch(second[0]))
    if headed and table.shape[0] < 6:
        return None  # a plain table, with headings of its own
    if not traits_first and len(set(table.column(0)[3:])) > 18:
        return None
    written_in = [k for k, cell in enumerate(second) if cell and (names[k] or k)]
    markers = _without_labels(table, [k for k in written_in if k or not headed])
    if not markers or len(markers) == len(names) or (markers[0] == 0) == traits_first:
        return None
    labels = written([second[k] for k in set(written_in) - set(markers)])
    if labels and table.turned and min(markers[0], len(markers)) < 2:
        return None  # a plain table with a row for each marker, or one of traits
    if not headed and _recur_below(table, sorted(set(written_in) - set(markers))) > len(markers):
        return None  # those labels are an individual's calls, and the "markers" are counts beside them
    first_row_only = _named_once(table, markers)
    if first_row_only is not None:
        markers, second = first_row_only, [*second[: markers[0]], *(filled_down(second[markers[0] :]) or ())]
    last_other = max(set(range(len(names))) - set(markers))
    if len({names[k] for k in markers} - {""}) < 0.5 * len(markers) or (not traits_first and not names[last_other]):
        return None
    chromosomes = [second[k] for k in markers]
    if table.shape[0] <= 3:
        in_groups = len(set(chromosomes)) <= len(markers) // 2
        return markers if traits_first and in_groups and not labels else None

    codes = table.cut(slice(3, 3 + SAMPLE), markers[:: max(1, len(markers) // SAMPLE)]).word_counts()
    counts = sorted(codes.values(), reverse=True)
    fractions = sum(times for word, times in codes.items() if is_fraction(word))
    if sum(counts[:18]) < 0.8 * sum(counts) or fractions > max(3, 0.15 * sum(counts)):
        return None
    # An unusual layout must show real genotypes: a few codes, many times over.
    calls = [times for word, times in codes.items() if word.upper() not in MISSING_WORDS]
    if (labels or not traits_first) and (not calls or len(calls) > sum(calls) / 3):
        return None
    # A table with no row of chromosomes has genotypes there.
    keys = [chromosome_key(name) for name in chromosomes]
    changes = sum(a != b for a, b in pairwise(keys))
    like_codes = all(word in codes for word in chromosomes)
    if np.mean([word in codes and not word.isdigit() for word in chromosomes]) > 0.8:
        return None
    if like_codes and changes > 0.3 * len(markers):
        return None
    if labels and not headed:
        # With words under the traits, row 2 could be an individual, so it must look like chromosomes and no other.
        has_positions = not all(table.row(2)[k] in codes for k in markers[:SAMPLE])
        in_runs = changes < len(set(keys)) <= max(len(markers) / 2, 2) or changes <= 0.1 * len(markers)
        if not in_runs or (like_codes and not has_positions):
            return None
    return markers


def _recur_below(table: Table, columns: list[int]) -> int:
    """How many of these columns have their cell of row 2 again further down."""
    cells = table.cut(slice(1, SAMPLE), columns).codes
    return int((cells[1:] == cells[0]).any(axis=0).sum())


def _without_labels(table: Table, columns: list[int]) -> list[int]:
    """The columns with something in row 2, less those at either end where that is NA, a unit or a label."""
    if table.shape[0] < 4 or not columns:
        return columns
    second, third = table.row(1), table.row(2)
    body = table.cut(slice(3, 3 + SAMPLE))
    distinct = 1 + (np.diff(np.sort(body.codes, axis=0), axis=0) != 0).sum(axis=0)
    placed = [k for k in columns if is_number(third[k])]
    chromosomes = {second[k] for k in placed or columns[-1:]}
    codes = set(body.cut(columns=(placed or columns)[-SAMPLE:]).word_counts())

    def is_measured(k: int) -> bool:
        if distinct[k] > _MOST_CODES:
            return True
        words = written(body.column(k))
        return sum(map(is_fraction, words)) > len(words) / 2

    def is_label(k: int) -> bool:
        if is_measured(k):
            return True
        if is_number(third[k]):
            return False
        if second[k].upper() in MISSING_WORDS:
            return True
        is_foreign = not set(written(body.column(k))) & codes
        return second[k] not in chromosomes and (bool(placed) or is_foreign)

    start = len(list(takewhile(is_label, columns)))
    trailing = takewhile(lambda k: is_measured(k) and is_number(body.text(0, k)), reversed(columns[start:]))
    return columns[start : len(columns) - len(list(trailing))]


def _named_once(table: Table, markers: list[int]) -> list[int] | None:
    """All the markers, if each chromosome is named only above its first one."""
    if table.shape[0] < 4 or filled_down(table.row(1)[markers[0] :]) is None:
        return None
    everything = list(range(markers[0], table.shape[1]))
    return everything if all(map(is_number, table.row(2)[markers[0] :])) and not table.text(2, 0) else None
