"""A table of traits, known by the IDs that it shares with the genotypes, whatever its other cells hold."""

from collections.abc import Sequence
from dataclasses import dataclass

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.ids import key_of, keys_of, pair_names
from qtldesk.formats.common.names import ID_NAMES, filled_down
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import doubt
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.tables.cells import LEADING_COLUMNS, is_fraction
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table


@dataclass(frozen=True)
class IdColumn:
    """`table` has individuals as rows."""

    table: Table
    index: int
    #: The share of the individuals that it names, in which loose matches count for less.
    fit: float
    #: It matches by names as they stand, and not just by numbers, which any table may have.
    by_name: bool
    #: 3 if the user named it, 2 if it is headed "id", 1 if it has a heading like that, and otherwise 0.
    headed: int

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
            names=[top[k] or f"column {k + 1}" for k in columns],
            values=table.cut(slice(1, None), columns),
            individuals=table.column(self.index)[1:],
            roles=[("id", table.cut(ALL, [self.index])), ("trait", table)],
            header=table,
        )
        if filled := filled_down(table.column(self.index)[1:]):
            found.individuals = filled
            found.warnings.append(
                doubt(f"Rows of {found.name} without an ID were taken as more of the individual above.")
            )
        return found


def find_ids(table: Table, individuals: Sequence[str], options: ReadOptions) -> IdColumn | None:
    """The column that best names the individuals. Where they are numbers, the heading has to help."""
    offers = []
    known = keys_of(individuals)
    for way in map(_below_group_names, (table, table.turn())):
        for k, title in enumerate(way.row(0) if min(way.shape) > 1 else ()):
            headed = _heading_rank(title, options)
            if (title in options.roles and headed < 3) or (k >= LEADING_COLUMNS and not headed):
                continue
            cells = way.column(k)[1:]
            if not headed and k > 0 and known.isdisjoint(keys_of(cells)):
                continue
            pairing = pair_names(cells, individuals)
            by_name = any(not is_number(name) for name in (*pairing.exact, *pairing.respelled))
            # Any column of small numbers would match IDs that are numbers, and R's row names count from 1.
            may_be_ids = by_name or headed or (k == 0 and (title or pairing.exact or pairing.respelled))
            if headed == 3 or (pairing.strength and may_be_ids):
                offers.append(IdColumn(way, k, pairing.strength / len(individuals), by_name, headed))
    return max(offers, key=_merit, default=None)


def _below_group_names(table: Table) -> Table:
    """Without a first row that only groups the headings of the second."""
    if table.shape[0] < 3:
        return table
    first, second = table.row(0), table.row(1)
    has_headings = any(map(ID_NAMES.fullmatch, second)) and not any(map(is_number, second))
    return table.cut(slice(1, None)) if has_headings and not any(map(ID_NAMES.fullmatch, first)) else table


def _merit(offer: IdColumn) -> tuple[bool, float, int, float]:
    return offer.headed == 3, round(offer.fit, 1) if offer.by_name else 0.0, offer.headed, offer.fit


def _heading_rank(title: str, options: ReadOptions) -> int:
    if options.roles.get(title) == "id":
        return 3
    return 2 if title.casefold() == "id" else int(bool(ID_NAMES.fullmatch(title)))
