"""A map in a plain table: a column of markers, one of chromosomes, and perhaps one of positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from qtldesk.formats.common.ids import keys_of, overlap
from qtldesk.formats.common.names import MARKER_NAMES, chromosome_key, filled_down, unit_of
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_chromosomes, read_positions
from qtldesk.formats.tables.cells import LEADING_COLUMNS, headed_column, is_fraction, stated_column, written
from qtldesk.formats.tables.positions import (
    NumberColumn,
    chosen_positions,
    is_position_heading,
    likely_positions,
    number_column,
)
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table

_MOST_COLUMNS = 30
_SAMPLE_ROWS = 1500


@dataclass(frozen=True)
class MapColumns:
    """Where a table holds a map. Finding that raises no error, so any table can be tried."""

    table: Table
    #: Rows of headings and units.
    headings: int
    marker: int
    chromosome: int
    position: int | None
    #: The candidates for that, the likeliest first.
    numbers: Sequence[NumberColumn]
    #: It has the headings of a map, or its shape: runs of a chromosome with rising numbers.
    headed: bool
    shaped: bool

    @property
    def markers(self) -> list[str]:
        return self.table.column(self.marker)[self.headings :]

    def read(self, options: ReadOptions) -> MapDraft:
        table = self.table
        require_even_rows(table)
        body = table.cut(slice(self.headings, None))
        found = MapDraft(name=table.sheet.name, markers=self.markers, chromosomes=[], positions=None)
        found.chromosomes = read_chromosomes(body.cut(ALL, [self.chromosome]), found.warnings)
        found.header = table if self.headings else None
        found.roles = [("marker", table.cut(ALL, [self.marker])), ("chromosome", table.cut(ALL, [self.chromosome]))]
        if self.position is not None:
            found.positions = read_positions(body.cut(ALL, [self.position]), found.markers, options)
            found.unit = unit_of(" ".join(table.column(self.position)[: self.headings]))
            found.roles.append(("position", table.cut(ALL, [self.position])))
            found.warnings += chosen_positions(self.numbers, table.sheet.name)
        return found


def find_map(table: Table, markers: Sequence[str] | None, options: ReadOptions) -> MapColumns | None:
    """A table is a map if it names these markers, or has a map's headings or shape."""
    known = keys_of(markers or ())
    for way in (table, table.turn()):
        if not 2 <= way.shape[1] <= _MOST_COLUMNS or way.shape[0] < 2:
            continue
        if way.shape[0] > 2 and headed_column(way.row(1), "chromosome", options) is not None and way.text(1, 1):
            way = way.cut(slice(1, None))  # a row of group names lies above the headings
        found = map_columns(way, range(way.shape[1]), markers, options)
        if found is not None and (found.headed or found.shaped or names_markers(found, known)):
            return found
    return None


def names_markers(found: MapColumns, known: set[tuple[str, ...]]) -> bool:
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
    headed = headed_column(top, "marker", options)
    cells = {k: table.cut(slice(1, _SAMPLE_ROWS), [k]).texts() for k in among[:LEADING_COLUMNS]}
    names = [k for k, words in cells.items() if not all(map(is_number, written(words)))]
    if markers:
        known = keys_of(markers)
        fits = {k: overlap(cells[k], known) for k in names}
        if any(fits.values()):
            return max(fits, key=fits.__getitem__)
    if headed is not None:
        return headed
    distinct = [k for k, words in cells.items() if len(set(words)) >= 0.9 * len(words)]
    not_chromosomes = [k for k in among if k != headed_column(top, "chromosome", options)]
    return next(iter([k for k in (*names, *distinct) if k in distinct and k in not_chromosomes] or not_chromosomes), 0)


def map_columns(
    table: Table, among: Sequence[int], markers: Sequence[str] | None, options: ReadOptions
) -> MapColumns | None:
    """The best reading of some columns as a map, however poor. None if none could be the chromosomes."""
    top = table.row(0)
    marker = marker_column(table, among, markers, options)
    has_units = table.shape[0] > 2 and not table.text(1, marker)
    body = table.cut(slice(1 + has_units, _SAMPLE_ROWS))
    free = [k for k in among if k != marker and options.roles.get(top[k]) in (None, "chromosome", "position")]
    cells = {k: body.column(k) for k in free}
    titles = {k: " ".join(table.cut(slice(1 + has_units), [k]).texts()).strip() for k in free}

    def groups_in(chromosome: int) -> list[str]:
        return [chromosome_key(name) for name in filled_down(cells[chromosome]) or cells[chromosome]]

    def numbers_along(chromosome: int) -> list[NumberColumn]:
        groups = groups_in(chromosome)
        headings = {k: "" if is_number(title) else title for k, title in titles.items()}
        columns = (number_column(k, headings[k], cells[k], groups) for k in free if k != chromosome)
        return [column for column in columns if column is not None]

    def shape(chromosome: int) -> tuple[bool, bool, bool]:
        groups = written(groups_in(chromosome))
        in_runs = sum(a != b for a, b in pairwise(groups)) < len(set(groups))
        rising = in_runs and any(column.rising or column.like_gaps for column in numbers_along(chromosome))
        return rising, in_runs and len(set(groups)) > 1, not is_position_heading(top[chromosome])

    chromosome = headed_column(top, "chromosome", options)
    is_stated = chromosome is not None and top[chromosome] in options.roles
    if chromosome not in cells or not (is_stated or _could_be_groups(cells[chromosome], headed=True)):
        chromosome = None
    has_chromosome_heading = chromosome is not None
    if chromosome is None:
        chromosome = max((k for k in free if _could_be_groups(cells[k], headed=False)), key=shape, default=None)
    if chromosome is None:
        return None

    numbers = numbers_along(chromosome)
    ranked = likely_positions(numbers)
    position = stated_column(top, "position", options)
    if position is not None:
        ranked = []
    elif ranked:
        position = ranked[0].index
    else:
        # Text under such a heading is reported cell by cell. Numbers in no order may be shuffled rows, or gaps.
        headed = [k for k in free if k != chromosome and is_position_heading(top[k]) and written(cells[k])]
        is_alone = len(among) == table.shape[1]
        position = next(iter(headed or [column.index for column in numbers if is_alone]), None)

    if has_chromosome_heading or has_units:
        has_heading = True
    elif position is not None:
        has_heading = not is_number(top[position]) or not top[marker]
    else:
        has_heading = top[chromosome] not in cells[chromosome] and top[marker] not in (markers or ())
    more_headings = MARKER_NAMES.fullmatch(top[marker]) or (position is not None and is_position_heading(top[position]))
    with_positions, in_groups, _ = shape(chromosome)
    return MapColumns(
        table,
        has_heading + has_units,
        marker,
        chromosome,
        position,
        ranked,
        headed=is_stated or (has_chromosome_heading and bool(more_headings)),
        shaped=with_positions or (has_chromosome_heading and in_groups and position is None),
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
