"""A plain table of genotypes, either way round. Columns beside them may hold traits, or a map.

id   height  m1  m2        marker  chr  cM    L1  L2
L1   12.5    A   H         m1      1    0     A   B
L2   14.0    B   B         m2      1    12.5  H   B
"""

from collections.abc import Sequence

from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.formats.common.ids import key_of, keys_of
from qtldesk.formats.common.names import POSITION_NAMES, column_name
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import Draft, TraitDraft
from qtldesk.formats.tables.cells import (
    LEADING_COLUMNS,
    headed_column,
    holds_codes,
    is_fraction,
    likely_codes,
    mostly_distinct,
    written,
)
from qtldesk.formats.tables.maps import map_columns, marker_column
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table

#: A first column with so many different words holds IDs, even if replicates repeat them.
_MANY_NAMES = 20


def genotype_draft(table: Table, options: ReadOptions, *, by_marker: bool, mapped: Sequence[str] | None) -> Draft:
    """With `by_marker` each row is a marker. `mapped` are the markers of a separate map."""
    require_even_rows(table)
    if by_marker:
        return _marker_rows(table, options, mapped)
    return _individual_rows(table, options, mapped)


def _marker_rows(table: Table, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    """Other columns that are no individuals, such as REF and ALT, are set aside later, as in any format."""
    headings = table.row(0)
    describing = _describing_columns(table, options)
    found = map_columns(table, describing, mapped, options)
    if found is not None and not (found.shaped or found.chromosome == headed_column(headings, "chromosome", options)):
        found = None

    names = marker_column(table, describing, mapped, options)
    taken: set[int | None] = {names}
    for k, title in enumerate(headings[:LEADING_COLUMNS]):
        if POSITION_NAMES.fullmatch(title) and not written(table.column(k)[1:]):
            taken.add(k)  # kept for positions that are not known yet
    body = table.below(1)
    if found is not None:
        taken |= {found.chromosome, found.position}
        body = table.below(max(found.headings, 1))
    individuals = [k for k, title in enumerate(headings) if k not in taken and options.roles.get(title) != "ignore"]
    calls = body.cut(ALL, individuals)
    return Draft(
        format="spreadsheet",
        name=table.sheet.name,
        worksheet=table.sheet.worksheet,
        markers=body.column(names),
        calls=calls,
        individuals=[headings[k] for k in individuals],
        map=None if found is None else found.read(options),
        header=table,
        roles=[("id", table.cut([0], individuals)), ("marker", table.column_table(names)), ("call", calls)],
    )


def _describing_columns(table: Table, options: ReadOptions) -> list[int]:
    """Those that may hold the markers' names, chromosomes and positions: all up to the last that has no calls."""
    headings = table.row(0)
    codes = likely_codes(table).words
    leading = enumerate(headings[:LEADING_COLUMNS])
    plainly = [k for k, title in leading if not holds_codes(table, k, codes) or POSITION_NAMES.fullmatch(title)]
    plainly += [
        k for k, title in enumerate(headings) if options.roles.get(title) in ("marker", "chromosome", "position")
    ]
    last = min(max(plainly, default=0), LEADING_COLUMNS)
    chromosome = headed_column(headings, "chromosome", options)
    return sorted({*range(last + 1), *plainly, chromosome or 0})


def _individual_rows(table: Table, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    headings = table.row(0)
    body = table.below(1)
    ids = _id_column(table, options)
    others = [k for k in range(len(headings)) if k != ids]
    markers = _marker_columns(table, others, options, mapped)
    traits = sorted(set(others) - set(markers))
    calls = body.cut(ALL, markers).turn()
    draft = Draft(
        format="spreadsheet",
        name=table.sheet.name,
        worksheet=table.sheet.worksheet,
        markers=[headings[k] for k in markers],
        calls=calls,
        individuals=None if ids is None else body.column(ids),
        header=table,
        roles=[
            ("marker", table.cut([0], markers)),
            ("call", calls),
            ("trait", table.cut(ALL, traits)),
            ("id", table.cut(ALL, [] if ids is None else [ids])),
        ],
    )
    if traits:
        names = [column_name(headings, k) for k in traits]
        draft.traits = [TraitDraft(name=draft.name, names=names, values=body.cut(ALL, traits))]
    return draft


def _marker_columns(table: Table, among: list[int], options: ReadOptions, mapped: Sequence[str] | None) -> list[int]:
    headings = table.row(0)
    codes = likely_codes(table).words
    known = keys_of(mapped or ())
    on_map = [key_of(title) in known for title in headings]
    first_on_map = on_map.index(True) if any(on_map) else 0

    def is_marker(k: int) -> bool:
        role = options.roles.get(headings[k])
        if role not in (None, "ignore"):
            return role == "marker"
        if on_map[k]:
            return True
        # A score of 0, 1 or 2 looks like a marker, but stands before them all and is on no map.
        is_score = k < first_on_map and all(map(is_number, written(table.column(k)[1:])))
        return not is_score and headings[k].casefold() not in (SEX, DIRECTION) and holds_codes(table, k, codes)

    return [k for k in among if is_marker(k)]


def _id_column(table: Table, options: ReadOptions) -> int | None:
    """One that is headed so; or else the first, if its cells tell the rows apart."""
    headings = table.row(0)
    headed = headed_column(headings, "id", options)
    if headed is not None or headings[0] in options.roles:
        return headed
    first = table.column(0)[1:]
    if headings[0] and any(map(is_fraction, first)):
        return None  # a measurement
    counts_rows = first[:3] in (["1", "2", "3"], ["0", "1", "2"])
    if counts_rows and len(headings) > 1 and headings[1] not in options.roles:
        second = table.column(1)[1:]
        if mostly_distinct(second) and not any(map(is_number, second)):
            return 1
    are_names = len(set(first)) >= _MANY_NAMES and not any(map(is_number, first))
    return 0 if are_names or mostly_distinct(first) else None
