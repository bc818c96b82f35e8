"""A plain table of genotypes. Columns beside them may hold a map or traits."""

from collections.abc import Sequence

from qtldesk.formats.common.ids import key_of, keys_of
from qtldesk.formats.common.names import POSITION_NAMES
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import Draft, TraitDraft
from qtldesk.formats.tables.cells import LEADING_COLUMNS, headed_column, holds_codes, is_fraction, likely_codes, written
from qtldesk.formats.tables.maps import map_columns, marker_column
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table


def genotype_draft(table: Table, by_marker: bool, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    """`mapped` are the markers of a separate map."""
    require_even_rows(table)
    return (_marker_rows if by_marker else _individual_rows)(table, options, mapped)


def _marker_rows(table: Table, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    """Other columns that are no individuals, such as REF and ALT, are set aside later, as in any format."""
    top, body = table.row(0), table.cut(slice(1, None))
    codes = likely_codes(table)[0]
    leading = range(min(len(top), LEADING_COLUMNS))
    described = [k for k in leading if not holds_codes(table, k, codes) or POSITION_NAMES.fullmatch(top[k])]
    described += [k for k, title in enumerate(top) if options.roles.get(title) in ("marker", "chromosome", "position")]
    heading = headed_column(top, "chromosome", options)
    among = sorted({*range(min(max([0, *described]), LEADING_COLUMNS) + 1), *described, heading or 0})
    found = map_columns(table, among, mapped, options)
    if found is not None and not (found.shaped or found.chromosome == heading):
        found = None
    label = marker_column(table, among, mapped, options)
    taken = {label, *((found.chromosome, found.position) if found else ())}
    taken |= {k for k in leading if POSITION_NAMES.fullmatch(top[k]) and not written(body.column(k))}
    columns = [k for k in range(len(top)) if k not in taken and options.roles.get(top[k]) != "ignore"]
    if found is not None:
        body = table.cut(slice(max(found.headings, 1), None))
    calls = body.cut(ALL, columns)
    return Draft(
        format="spreadsheet",
        name=table.sheet.name,
        markers=body.column(label),
        calls=calls,
        individuals=[top[k] for k in columns],
        map=None if found is None else found.read(options),
        header=table,
        roles=[("id", table.cut([0], columns)), ("marker", table.cut(ALL, [label])), ("call", calls)],
    )


def _individual_rows(table: Table, options: ReadOptions, mapped: Sequence[str] | None) -> Draft:
    top, body = table.row(0), table.cut(slice(1, None))
    codes, known = likely_codes(table)[0], keys_of(mapped or ())
    label = _id_column(table, options)
    on_map = [key_of(title) in known for title in top]
    first_on_map = on_map.index(True) if any(on_map) else 0

    def is_marker(k: int) -> bool:
        if options.roles.get(top[k], "ignore") != "ignore":
            return options.roles[top[k]] == "marker"
        if on_map[k]:
            return True
        # A score of 0, 1 or 2 looks like a marker, but stands before them all and is on no map.
        is_score = k < first_on_map and all(map(is_number, written(body.column(k))))
        return not is_score and top[k].casefold() not in ("sex", "pgm") and holds_codes(table, k, codes)

    columns = [k for k in range(len(top)) if k != label]
    markers = [k for k in columns if is_marker(k)]
    traits = sorted(set(columns) - set(markers))
    draft = Draft(
        format="spreadsheet",
        name=table.sheet.name,
        markers=[top[k] for k in markers],
        calls=body.cut(ALL, markers).turn(),
        individuals=None if label is None else body.column(label),
        header=table,
    )
    draft.roles = [("marker", table.cut([0], markers)), ("call", draft.calls), ("trait", table.cut(ALL, traits))]
    draft.roles.append(("id", table.cut(ALL, [] if label is None else [label])))
    if traits:
        names = [top[k] or f"column {k + 1}" for k in traits]
        draft.traits = [TraitDraft(name=draft.name, names=names, values=body.cut(ALL, traits))]
    return draft


def _id_column(table: Table, options: ReadOptions) -> int | None:
    """One that is headed so; or else the first, if its cells tell the rows apart."""
    top = table.row(0)
    headed = headed_column(top, "id", options)
    if headed is not None or top[0] in options.roles:
        return headed
    first = table.column(0)[1:]
    if top[0] and any(map(is_fraction, first)):
        return None
    second = table.column(1)[1:] if len(top) > 1 and top[1] not in options.roles else []
    counts_rows = first[:3] in (["1", "2", "3"], ["0", "1", "2"])
    if counts_rows and len(set(second)) >= 0.9 * len(first) and not any(map(is_number, second)):
        return 1
    # Replicates repeat an ID, but leave more names than a category or a marker has.
    are_names = len(set(first)) >= 20 and not any(map(is_number, first))
    return 0 if are_names or len(set(first)) >= 0.9 * len(first) else None
