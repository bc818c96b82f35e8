"""A map in a plain table: a column of markers, one of chromosomes, and perhaps one of positions.

    marker  chr  cM
    m1      1    0
    m2      1    12.5

The columns may come in any order, among others, and without headings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from qtldesk.formats.common.ids import Key, keys_of, overlap
from qtldesk.formats.common.names import MARKER_NAMES, chromosome_key, filled_down, unit_of
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_chromosomes, read_positions
from qtldesk.formats.tables.cells import (
    LEADING_COLUMNS,
    headed_column,
    is_fraction,
    mostly_distinct,
    stated_column,
    written,
)
from qtldesk.formats.tables.positions import (
    NumberColumn,
    chosen_positions,
    is_position_heading,
    likely_positions,
    number_column,
)
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import Table

_MOST_COLUMNS = 30
_SAMPLE_ROWS = 1500


@dataclass(frozen=True)
class MapColumns:
    """Where a table holds a map. Finding that raises no error, so any table can be tried."""

    table: Table
    #: Rows of headings and units.
    headings: int
    #: The columns.
    marker: int
    chromosome: int
    position: int | None
    #: The candidates for that, the likeliest first.
    numbers: Sequence[NumberColumn]
    #: It has the headings of a map.
    headed: bool
    #: It has the shape of a map: runs of a chromosome with rising numbers.
    shaped: bool

    @property
    def markers(self) -> list[str]:
        return self.table.column(self.marker)[self.headings :]

    def read(self, options: ReadOptions) -> MapDraft:
        table = self.table
        require_even_rows(table)
        body = table.below(self.headings)
        found = MapDraft(name=table.sheet.name, markers=self.markers, chromosomes=[], positions=None)
        found.chromosomes = read_chromosomes(body.column_table(self.chromosome), found.warnings)
        found.header = table if self.headings else None
        found.roles = [("marker", table.column_table(self.marker)), ("chromosome", table.column_table(self.chromosome))]
        if self.position is not None:
            found.positions = read_positions(body.column_table(self.position), found.markers, options)
            found.unit = unit_of(" ".join(table.column(self.position)[: self.headings]))
            found.roles.append(("position", table.column_table(self.position)))
            found.warnings += chosen_positions(self.numbers, table.sheet.name)
        return found


def find_map(table: Table, markers: Sequence[str] | None, options: ReadOptions) -> MapColumns | None:
    """A table is a map if it names these markers, or has a map's headings or shape."""
    known = keys_of(markers or ())
    for way in (table, table.turn()):
        if not 2 <= way.shape[1] <= _MOST_COLUMNS or way.shape[0] < 2:
            continue
        if way.shape[0] > 2 and headed_column(way.row(1), "chromosome", options) is not None and way.text(1, 1):
            way = way.below(1)  # a row of group names lies above the headings
        found = map_columns(way, range(way.shape[1]), markers, options)
        if found is not None and (found.headed or found.shaped or names_markers(found, known)):
            return found
    return None


def names_markers(found: MapColumns, known: set[Key]) -> bool:
    """Names that are bare numbers prove nothing, since IDs and row numbers are too."""
    return overlap((name for name in found.markers if not is_number(name)), known) > 0


def is_map(table: Table, options: ReadOptions) -> bool:
    """A narrow table that is a map on the face of it, and so cannot hold the genotypes."""
    if not 2 <= min(table.shape) <= 4 or not table.text(0, 1):
        return False
    # R/qtl's layout starts with a name above an empty cell.
    if not table.text(1, 0) and table.text(0, 0).casefold() != "marker":
        return False
    return find_map(table, None, options) is not None


def marker_column(table: Table, among: Sequence[int], markers: Sequence[str] | None, options: ReadOptions) -> int:
    """The column that has the known markers; or else is headed so, or is the first with a name in every row."""
    top = table.row(0)
    if (stated := stated_column(top, "marker", options)) is not None:
        return stated
    cells = {k: table.cut(slice(1, _SAMPLE_ROWS), [k]).texts() for k in among[:LEADING_COLUMNS]}
    with_text = [k for k, words in cells.items() if not all(map(is_number, written(words)))]
    if markers:
        known = keys_of(markers)
        fits = {k: overlap(cells[k], known) for k in with_text}
        if any(fits.values()):
            return max(fits, key=fits.__getitem__)
    if (headed := headed_column(top, "marker", options)) is not None:
        return headed
    chromosome = headed_column(top, "chromosome", options)
    distinct = [k for k in (*with_text, *cells) if mostly_distinct(cells[k])]
    return next((k for k in (*distinct, *among) if k != chromosome), 0)


class _Shape(NamedTuple):
    """How much a column looks like the chromosomes. The weightiest sign comes first, so that shapes can be compared."""

    has_rising_numbers: bool
    has_several_runs: bool
    is_not_headed_as_positions: bool


class _OtherColumns:
    """A sample of the columns beside the markers' names, among which the chromosomes and positions are sought."""

    def __init__(self, table: Table, columns: list[int], heading_rows: int) -> None:
        self.top = table.row(0)
        body = table.cut(slice(heading_rows, _SAMPLE_ROWS))
        self.cells = {k: body.column(k) for k in columns}
        titles = {k: " ".join(table.cut(slice(heading_rows), [k]).texts()).strip() for k in columns}
        self.headings = {k: "" if is_number(title) else title for k, title in titles.items()}

    def headed_chromosomes(self, options: ReadOptions) -> int | None:
        column = headed_column(self.top, "chromosome", options)
        if column is None or column not in self.cells:
            return None
        is_stated = self.top[column] in options.roles
        return column if is_stated or _could_be_groups(self.cells[column], headed=True) else None

    def likeliest_chromosomes(self) -> int | None:
        possible = (k for k, cells in self.cells.items() if _could_be_groups(cells, headed=False))
        return max(possible, key=self.shape, default=None)

    def shape(self, chromosome: int) -> _Shape:
        groups = written(self._groups(chromosome))
        in_runs = sum(a != b for a, b in pairwise(groups)) < len(set(groups))
        rising = in_runs and any(column.rising or column.like_gaps for column in self.numbers_along(chromosome))
        return _Shape(
            has_rising_numbers=rising,
            has_several_runs=in_runs and len(set(groups)) > 1,
            is_not_headed_as_positions=not is_position_heading(self.top[chromosome]),
        )

    def numbers_along(self, chromosome: int) -> list[NumberColumn]:
        groups = self._groups(chromosome)
        others = (k for k in self.cells if k != chromosome)
        columns = (number_column(k, self.headings[k], self.cells[k], groups) for k in others)
        return [column for column in columns if column is not None]

    def positions(self, chromosome: int, *, is_whole_table: bool) -> tuple[int | None, list[NumberColumn]]:
        """The column of positions, and all that look like one."""
        numbers = self.numbers_along(chromosome)
        if ranked := likely_positions(numbers):
            return ranked[0].index, ranked
        for k, cells in self.cells.items():
            if k != chromosome and is_position_heading(self.top[k]) and written(cells):
                return k, []  # its text will be reported cell by cell
        if numbers and is_whole_table:
            return numbers[0].index, []  # numbers in no order may be shuffled rows, or gaps
        return None, []

    def _groups(self, chromosome: int) -> list[str]:
        cells = self.cells[chromosome]
        return [chromosome_key(name) for name in filled_down(cells) or cells]


def map_columns(
    table: Table, among: Sequence[int], markers: Sequence[str] | None, options: ReadOptions
) -> MapColumns | None:
    """The best reading of some columns as a map, however poor. None if none could be the chromosomes."""
    top = table.row(0)
    marker = marker_column(table, among, markers, options)
    has_units = table.shape[0] > 2 and not table.text(1, marker)
    free = [k for k in among if k != marker and options.roles.get(top[k]) in (None, "chromosome", "position")]
    others = _OtherColumns(table, free, heading_rows=2 if has_units else 1)

    chromosome = others.headed_chromosomes(options)
    has_chromosome_heading = chromosome is not None
    if chromosome is None:
        chromosome = others.likeliest_chromosomes()
    if chromosome is None:
        return None
    position = stated_column(top, "position", options)
    ranked: list[NumberColumn] = []
    if position is None:
        position, ranked = others.positions(chromosome, is_whole_table=len(among) == table.shape[1])

    if has_chromosome_heading or has_units:
        has_headings = True
    elif position is not None:
        has_headings = not is_number(top[position]) or not top[marker]
    else:
        has_headings = top[chromosome] not in others.cells[chromosome] and top[marker] not in (markers or ())
    has_position_heading = position is not None and is_position_heading(top[position])
    has_second_heading = has_position_heading or bool(MARKER_NAMES.fullmatch(top[marker]))
    is_stated = stated_column(top, "chromosome", options) is not None
    shape = others.shape(chromosome)
    return MapColumns(
        table=table,
        headings=int(has_headings) + int(has_units),
        marker=marker,
        chromosome=chromosome,
        position=position,
        numbers=ranked,
        headed=is_stated or (has_chromosome_heading and has_second_heading),
        shaped=shape.has_rising_numbers or (has_chromosome_heading and shape.has_several_runs and position is None),
    )


def _could_be_groups(cells: list[str], *, headed: bool) -> bool:
    """Chromosomes are few and repeat, unless the map is tiny or a heading vouches for them."""
    words = written(cells)
    distinct = set(words)
    if not words:
        return headed
    if len(distinct) <= max(len(cells) / 2, 1):
        return headed or sum(map(is_fraction, distinct)) <= len(distinct) / 2
    return (headed or len(cells) <= 3) and not any(map(is_fraction, distinct))
