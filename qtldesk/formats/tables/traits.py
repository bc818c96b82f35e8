"""A table of traits, known by the IDs that it shares with the genotypes, whatever its other cells hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.ids import key_of, keys_of, pair_names
from qtldesk.formats.common.names import ID_NAMES, column_name, filled_down
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import doubt
from qtldesk.formats.drafts.draft import Draft, TraitDraft
from qtldesk.formats.tables.cells import LEADING_COLUMNS, is_fraction
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table

_ONLY_A_PLACE = re.compile(r"(e|env|loc|site|r|rep)[ _.]?\d+|(19[5-9]|20[0-4])\d", re.IGNORECASE)


class _Heading(IntEnum):
    """How surely a column's heading marks it as the IDs."""

    OTHER = 0
    LIKE_IDS = 1
    ID = 2
    STATED = 3


@dataclass(frozen=True)
class IdColumn:
    """`table` has individuals as rows."""

    table: Table
    index: int
    #: The share of the individuals that it names, in which loose matches count for less.
    fit: float
    #: It matches by names as they stand, and not just by numbers, which any table may have.
    by_name: bool
    heading: _Heading
    #: A row above the headings, which groups them.
    groups: list[str] | None = None

    @property
    def merit(self) -> tuple[float, ...]:
        """The user's word comes first. Among columns that match about equally by name, the heading decides."""
        fit_by_name = round(self.fit, 1) if self.by_name else 0.0
        return self.heading is _Heading.STATED, fit_by_name, self.heading, self.fit

    def read(self, individuals: Sequence[str]) -> TraitDraft:
        table = self.table
        top = table.row(0)
        is_data = sum(map(is_fraction, top)) - is_fraction(top[self.index]) > (len(top) - 1) / 2
        if is_data and key_of(top[self.index]) in keys_of(individuals):
            require_even_rows(table)
            raise InputError(f"{table.sheet.name} has no row of names for its traits. Add one at the top.")
        return traits_by_column(table, self.index, self.groups)


def traits_by_column(table: Table, index: int, groups: list[str] | None) -> TraitDraft:
    """Column `index` holds the IDs. `groups` is a row that stood above the table's headings."""
    require_even_rows(table)
    top = table.row(0)
    first = 1
    if groups is not None:
        top = _under_groups(groups, top, index) or top
    elif _has_second_headings(table, index) and (both := _under_groups(top, table.row(1), index)):
        top = both
        first = 2
    columns = [k for k in range(len(top)) if k != index]
    ids = table.column(index)[first:]
    found = TraitDraft(
        name=table.sheet.name,
        names=[column_name(top, k) for k in columns],
        values=table.cut(slice(first, None), columns),
        individuals=ids,
        id_heading=column_name(top, index),
        roles=[("id", table.column_table(index)), ("trait", table)],
        header=table,
    )
    if filled := filled_down(ids):
        found.individuals = filled
        text = f"Rows of {found.name} without an ID were taken as more of the individual above."
        found.warnings.append(doubt(text))
    return found


def _has_second_headings(table: Table, index: int) -> bool:
    """Whether the first row only groups the columns, as merged cells do, and the second is nobody's."""
    top = table.row(0)
    if table.shape[0] < 3 or table.text(1, index) not in ("", top[index]):
        return False
    named = [cell for k, cell in enumerate(top) if k != index]
    below = [cell for k, cell in enumerate(table.row(1)) if k != index and cell]
    is_grouped = "" in named or len(set(named)) < len(named)
    return is_grouped and len(below) > len(named) / 2 and not any(map(is_fraction, below))


def _under_groups(groups: list[str], headings: list[str], index: int) -> list[str] | None:
    """The headings, with the name of each group that needs it to tell its own apart. None if that does not help.

    Years and environments need it too, since they name no trait.
    """
    spread: list[str] = []
    for k, group in enumerate(groups):
        spread.append("" if k == index else group or (spread[-1] if spread else ""))
    in_need = {
        above
        for above, heading in zip(spread, headings, strict=True)
        if heading and (headings.count(heading) > 1 or _ONLY_A_PLACE.fullmatch(heading))
    }
    joined = []
    for group, above, heading in zip(groups, spread, headings, strict=True):
        if not heading:
            joined.append(group)
        elif above not in in_need or above in ("", heading):
            joined.append(heading)
        else:
            joined.append(f"{above} {heading}")
    named = [name for name in joined if name]
    return joined if len(set(named)) == len(named) else None


def find_ids(table: Table, individuals: Sequence[str], options: ReadOptions) -> IdColumn | None:
    """The column that best names the individuals, with the table either way round."""
    ways = [(way, groups) for way, groups in headed_ways(table) if min(way.shape) > 1]
    offers = [
        replace(offer, groups=groups) for way, groups in ways for offer in _possible_ids(way, individuals, options)
    ]
    return max(offers, key=lambda offer: offer.merit, default=None)


def _possible_ids(table: Table, individuals: Sequence[str], options: ReadOptions) -> Iterator[IdColumn]:
    known = keys_of(individuals)
    for k, title in enumerate(table.row(0)):
        heading = _kind_of_heading(title, options)
        is_headed = heading is not _Heading.OTHER
        has_other_role = title in options.roles and heading is not _Heading.STATED
        if has_other_role or (k >= LEADING_COLUMNS and not is_headed):
            continue
        cells = table.column(k)[1:]
        if not is_headed and k > 0 and known.isdisjoint(keys_of(cells)):
            continue
        pairing = pair_names(cells, individuals)
        sure_names = [*pairing.exact, *pairing.respelled]
        by_name = not all(map(is_number, sure_names))
        # Any column of small numbers would match IDs that are numbers, and R's row names count from 1.
        may_be_ids = by_name or is_headed or (k == 0 and (title or sure_names))
        if heading is _Heading.STATED or (pairing.strength and may_be_ids):
            yield IdColumn(table, k, fit=pairing.strength / len(individuals), by_name=by_name, heading=heading)


def headed_ways(table: Table) -> list[tuple[Table, list[str] | None]]:
    """The table as it lies and turned, each without any first row that only groups the headings, and that row."""
    return [(way.below(1), way.row(0)) if _has_group_names(way) else (way, None) for way in (table, table.turn())]


def _has_group_names(table: Table) -> bool:
    if table.shape[0] < 3:
        return False
    first = table.row(0)
    second = table.row(1)
    has_headings = any(map(ID_NAMES.fullmatch, second)) and not any(map(_is_measurement, second))
    return has_headings and not any(map(ID_NAMES.fullmatch, first))


def _is_measurement(cell: str) -> bool:
    return is_number(cell) and not _ONLY_A_PLACE.fullmatch(cell)


def _kind_of_heading(title: str, options: ReadOptions) -> _Heading:
    if options.roles.get(title) == "id":
        return _Heading.STATED
    if title.casefold() == "id":
        return _Heading.ID
    return _Heading.LIKE_IDS if ID_NAMES.fullmatch(title) else _Heading.OTHER


def with_ids_found(part: TraitDraft, draft: Draft) -> TraitDraft:
    """For a reader's file of traits alone, such as MapQTL's, which does not say whether a column holds IDs.

    Rows are matched by name where a column holds the draft's names, and otherwise, as in MapQTL, by their order.
    """
    known = set(draft.individuals or ())
    columns = range(len(part.names))
    ids = next((k for k in columns[:2] if len(known & set(part.values.column(k))) > len(known) / 2), None)
    traits = [k for k in columns if k != ids and not _numbers_the_rows(part, k)]
    found = replace(
        part, names=[part.names[k] for k in traits], values=part.values.cut(ALL, traits), warnings=list(part.warnings)
    )
    typed = draft.calls.shape[1]
    if ids is not None:
        found.individuals = part.values.column(ids)
    elif (extra := part.values.shape[0] - typed) > 0:
        found.warnings.append(f"Left out the last {extra} rows of {part.name}, which have no genotypes.")
        found.values = found.values.cut(slice(typed))
    return found


def _numbers_the_rows(part: TraitDraft, column: int) -> bool:
    """A trait may be called NO too, but its values are not distinct labels or whole numbers."""
    if part.names[column].lower() not in ("nr", "no", "id"):
        return False
    cells = part.values.column(column)
    return len(set(cells)) == len(cells) and not any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in cells)
