"""Recognising R/qtl's table, plain or rotated, also when people have added units and labels to it.

    id  height  m1  m2      row 1 names the traits and the markers
                1   1       row 2 gives each marker's chromosome, and is empty under the traits
                0   12.5    row 3 gives the positions, and may be absent
    L1  12.5    A   H
    L2  14.0    B   B

Nothing in such a file declares its format, so most of the work is to tell it from a plain table.
"""

from collections.abc import Iterator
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
#: The same, with a few spellings of a missing call.
_MOST_WORDS = 18
#: Of a title, above the row of names.
_MOST_SKIPPED_ROWS = 2


@dataclass(frozen=True)
class Layout:
    """`table` starts at the row of names, and has individuals as rows."""

    table: Table
    #: The columns of markers, and the rest.
    markers: list[int]
    others: list[int]
    #: What to say about any rows that were left out.
    skipped: list[Decision]


def find_layout(table: Table, rows: str | None = None) -> Layout | None:
    """The first reading that fits: traits before markers is tried first, then any order.

    `rows` is "individuals" or "markers" if the user has said which way round the table lies.
    """
    for traits_first in (True, False):
        for way, skipped in _ways_to_read(table, rows):
            markers = _marker_columns(way, traits_first=traits_first)
            if markers is not None:
                others = sorted(set(range(way.shape[1])) - set(markers))
                return Layout(way, markers, others, skipped)
    return None


def _ways_to_read(table: Table, rows: str | None) -> Iterator[tuple[Table, list[Decision]]]:
    """With or without its first rows, as it lies or turned, and without any row of units."""
    for skip in range(min(_MOST_SKIPPED_ROWS + 1, table.shape[0])):
        rest = table.below(skip)
        for meaning, way in (("individuals", rest), ("markers", rest.turn())):
            if rows not in (None, meaning):
                continue
            skipped = [skipped_rows(table, range(skip), "above")] if skip else []
            if (units := _row_of_units(way)) is not None:
                skipped.append(skipped_rows(way, [units], "of units in"))
                way = way.cut(np.delete(np.arange(way.shape[0]), units))
            yield way, skipped


def _row_of_units(table: Table) -> int | None:
    """A row among the headings that has words under the traits alone."""
    if table.shape[0] < 6:
        return None
    for row in (1, 2):
        own, below = table.cut([row, row + 1], slice(1, None)).filled
        if own.any() and below.any() and not (own & below).any() and own.argmax() < below.argmax():
            return None if any(map(is_number, table.row(row))) else row
    return None


@dataclass(frozen=True)
class _SecondRow:
    """Row 2, taken for the chromosomes."""

    markers: list[int]
    #: Each marker's.
    chromosomes: list[str]
    #: It has words under the traits too, such as units.
    has_labels: bool
    #: It starts with a word for "chromosome".
    is_headed: bool


def _marker_columns(table: Table, *, traits_first: bool) -> list[int] | None:
    """None if the table, as it lies, is not in R/qtl's layout."""
    if min(table.shape) < 2:
        return None
    if not traits_first and len(set(table.column(0)[3:])) > _MOST_WORDS:
        return None  # the first column is no marker
    row = _second_row(table, traits_first=traits_first)
    if row is None or not _has_names(table, row.markers, traits_first=traits_first):
        return None
    if table.shape[0] <= 3:  # there are no genotypes to judge by
        in_groups = len(set(row.chromosomes)) <= len(row.markers) // 2
        return row.markers if traits_first and in_groups and not row.has_labels else None

    step = max(1, len(row.markers) // SAMPLE)
    codes = table.cut(slice(3, 3 + SAMPLE), row.markers[::step]).word_counts()
    is_unusual = row.has_labels or not traits_first
    if _are_genotypes(codes, strictly=is_unusual) and _are_chromosomes(table, row, codes):
        return row.markers
    return None


def _second_row(table: Table, *, traits_first: bool) -> _SecondRow | None:
    names = table.row(0)
    cells = table.row(1)
    is_headed = bool(CHROMOSOME_NAMES.fullmatch(cells[0]))
    if is_headed and table.shape[0] < 6:
        return None  # a plain table, with headings of its own
    filled = [k for k, cell in enumerate(cells) if cell and (k > 0 or names[k])]
    markers = _without_labels(table, [k for k in filled if k > 0 or not is_headed])
    if not markers or len(markers) == len(names) or (markers[0] > 0) != traits_first:
        return None
    labelled = sorted(set(filled) - set(markers))
    has_labels = bool(written([cells[k] for k in labelled]))
    if has_labels and table.turned and min(markers[0], len(markers)) < 2:
        return None  # a plain table with a row for each marker, or one of traits
    if not is_headed and _recur_below(table, labelled) > len(markers):
        return None  # those labels are an individual's calls, and the "markers" are counts beside them
    if chromosomes := _named_once(table, markers[0]):
        markers = list(range(markers[0], len(names)))
    else:
        chromosomes = [cells[k] for k in markers]
    return _SecondRow(markers, chromosomes, has_labels=has_labels, is_headed=is_headed)


def _has_names(table: Table, markers: list[int], *, traits_first: bool) -> bool:
    """Whether row 1 names most markers, and any traits that come after them."""
    names = table.row(0)
    if len({names[k] for k in markers} - {""}) < len(markers) / 2:
        return False
    return traits_first or bool(names[max(set(range(len(names))) - set(markers))])


def _are_genotypes(codes: dict[str, int], *, strictly: bool) -> bool:
    """By how often each word occurs under the markers. `strictly`, there must be a few codes, many times over."""
    total = sum(codes.values())
    commonest = sum(sorted(codes.values(), reverse=True)[:_MOST_WORDS])
    fractions = sum(times for word, times in codes.items() if is_fraction(word))
    if commonest < 0.8 * total or fractions > max(3, 0.15 * total):
        return False
    calls = [times for word, times in codes.items() if word.upper() not in MISSING_WORDS]
    return not strictly or 0 < len(calls) <= sum(calls) / 3


def _are_chromosomes(table: Table, row: _SecondRow, codes: dict[str, int]) -> bool:
    """A table with no row of chromosomes has its first individual's genotypes there."""
    marker_count = len(row.markers)
    if np.mean([word in codes and not word.isdigit() for word in row.chromosomes]) > 0.8:
        return False
    keys = [chromosome_key(name) for name in row.chromosomes]
    changes = sum(a != b for a, b in pairwise(keys))
    like_codes = all(word in codes for word in row.chromosomes)
    if like_codes and changes > 0.3 * marker_count:
        return False
    if row.is_headed or not row.has_labels:
        return True
    # With words under the traits, row 2 could be an individual, so it must look like chromosomes and no other.
    has_positions = not all(cell in codes for cell in table.cut([2], row.markers[:SAMPLE]).texts())
    in_runs = changes < len(set(keys)) <= max(marker_count / 2, 2) or changes <= 0.1 * marker_count
    return in_runs and (has_positions or not like_codes)


def _recur_below(table: Table, columns: list[int]) -> int:
    """How many of these columns have their cell of row 2 again further down."""
    cells = table.cut(slice(1, SAMPLE), columns).codes
    return int((cells[1:] == cells[0]).any(axis=0).sum())


def _without_labels(table: Table, columns: list[int]) -> list[int]:
    """The columns with something in row 2, less those at either end where that is NA, a unit or a label."""
    if table.shape[0] < 4 or not columns:
        return columns
    second = table.row(1)
    third = table.row(2)
    body = table.cut(slice(3, 3 + SAMPLE))
    distinct = 1 + (np.diff(np.sort(body.codes, axis=0), axis=0) != 0).sum(axis=0)  # words in each column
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


def _named_once(table: Table, first_marker: int) -> list[str] | None:
    """The chromosome of every column from the first marker on, if each is named only above its first one."""
    if table.shape[0] < 4:
        return None
    chromosomes = filled_down(table.row(1)[first_marker:])
    if chromosomes is None:
        return None
    third = table.row(2)
    all_have_positions = all(map(is_number, third[first_marker:])) and not third[0]
    return chromosomes if all_have_positions else None
