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

    @property
    def merit(self) -> tuple[float, ...]:
        """The user's word comes first. Among columns that match about equally by name, the heading decides."""
        fit_by_name = round(self.fit, 1) if self.by_name else 0.0
        return self.heading is _Heading.STATED, fit_by_name, self.heading, self.fit

    def read(self, individuals: Sequence[str]) -> TraitDraft:
        table = self.table
        require_even_rows(table)
        top = table.row(0)
        columns = [k for k in range(len(top)) if k != self.index]
        is_data = sum(is_fraction(top[k]) for k in columns) > len(columns) / 2
        if is_data and key_of(top[self.index]) in keys_of(individuals):
            raise InputError(f"{table.sheet.name} has no row of names for its traits. Add one at the top.")
        found = TraitDraft(
            name=table.sheet.name,
            names=[column_name(top, k) for k in columns],
            values=table.cut(slice(1, None), columns),
            individuals=table.column(self.index)[1:],
            roles=[("id", table.column_table(self.index)), ("trait", table)],
            header=table,
        )
        if filled := filled_down(table.column(self.index)[1:]):
            found.individuals = filled
            text = f"Rows of {found.name} without an ID were taken as more of the individual above."
            found.warnings.append(doubt(text))
        return found


def find_ids(table: Table, individuals: Sequence[str], options: ReadOptions) -> IdColumn | None:
    """The column that best names the individuals, with the table either way round."""
    ways = [_below_group_names(table), _below_group_names(table.turn())]
    offers = [offer for way in ways if min(way.shape) > 1 for offer in _possible_ids(way, individuals, options)]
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


def _below_group_names(table: Table) -> Table:
    """Without a first row that only groups the headings of the second."""
    if table.shape[0] < 3:
        return table
    first = table.row(0)
    second = table.row(1)
    has_headings = any(map(ID_NAMES.fullmatch, second)) and not any(map(is_number, second))
    return table.below(1) if has_headings and not any(map(ID_NAMES.fullmatch, first)) else table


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
