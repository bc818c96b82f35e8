"""R/qtl's table becomes a draft. `rqtl_layout` shows the format, and has found which columns are markers."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import is_cross_name
from qtldesk.engine.genetics.crosses.naming import is_bare_intercross
from qtldesk.formats.common.names import ID_NAMES, POSITION_NAMES, column_name, unit_of
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.cross_type import CROSS_COLUMN
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_chromosomes, read_positions
from qtldesk.formats.readers.rqtl_layout import SAMPLE, Layout
from qtldesk.formats.tables.cells import mostly_distinct, written
from qtldesk.formats.tables.positions import chosen_positions, is_position_heading, likely_positions, number_column
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import ALL, Table

#: The roles by which the user can take a column out of the markers.
_NOT_MARKERS = ("id", "trait", "category", "sex", "direction")
#: The markers whose cells show what the genotype codes are.
_SAMPLE_MARKERS = 2000
#: Rows of positions start at the first of these, counted from 0, and the genotypes at the second if not before.
_FIRST_POSITION_ROW = 2
_SURELY_GENOTYPES = 6
#: A column with so many different words can hold IDs, even if replicates repeat them.
_MANY_NAMES = 20


def read_layout(layout: Layout, options: ReadOptions) -> Draft:
    require_even_rows(layout.table)
    warnings: Remarks = [*layout.skipped]
    layout = _without_remarks(_with_stated_roles(layout, options), warnings)
    table = layout.table
    markers = layout.markers
    names = table.row(0)
    for k in markers:
        if not names[k]:
            raise InputError(f"{table.where(0, k)} is empty, but should name a marker.")
    position_rows = _position_rows(layout)
    body = table.below(_FIRST_POSITION_ROW + len(position_rows))
    others = _without_stray_markers(layout, body, bool(position_rows), options, warnings)
    id_column = _id_column(names, others, body, options)
    cross_column, cross = _stated_cross(names, others, body, options)
    traits = [k for k in others if k not in (id_column, cross_column)]

    found = _map(layout, position_rows, options)
    calls = body.cut(ALL, markers).turn()
    trait_names = [column_name(names, k) for k in traits]
    return Draft(
        format="R/qtl csvr" if table.turned else "R/qtl csv",
        format_if_split="R/qtl csvsr" if table.turned else "R/qtl csvs",
        name=table.sheet.name,
        worksheet=table.sheet.worksheet,
        markers=found.markers,
        calls=calls,
        individuals=None if id_column is None else body.column(id_column),
        map=found,
        cross=cross,
        traits=[TraitDraft(name=table.sheet.name, names=trait_names, values=body.cut(ALL, traits))],
        header=table,
        warnings=warnings,
        roles=[
            ("marker", table.cut([0], markers)),
            ("chromosome", table.cut([1], markers)),
            ("call", calls),
            ("trait", table.cut(ALL, traits)),
            ("id", table.cut(ALL, [] if id_column is None else [id_column])),
        ],
    )


def _stated_cross(
    names: list[str], columns: list[int], body: Table, options: ReadOptions
) -> tuple[int | None, str | None]:
    """The column that names one cross for all, and that cross. With parents beside it, it describes families."""
    by_heading = {names[k].casefold(): k for k in columns if names[k] not in options.roles}
    if CROSS_COLUMN not in by_heading or "parent1" in by_heading or options.family_by:
        return None, None
    column = by_heading[CROSS_COLUMN]
    words = {cell.casefold() for cell in body.column(column)}
    if len(words) != 1 or not all(is_cross_name(word) or is_bare_intercross(word) for word in words):
        return None, None
    return column, words.pop()


def _map(layout: Layout, position_rows: list[int], options: ReadOptions) -> MapDraft:
    """Of several rows of positions, such as base pairs and cM, the likeliest is taken."""
    by_marker = layout.table.cut(ALL, layout.markers).turn()
    found = MapDraft(name=by_marker.sheet.name, markers=by_marker.column(0), chromosomes=[], positions=None)
    found.chromosomes = read_chromosomes(by_marker.column_table(1), found.warnings)
    if not position_rows:
        return found
    labels = {row: _label_of(layout, row) for row in position_rows}
    chosen = next((row for row in position_rows if options.roles.get(labels[row]) == "position"), None)
    if chosen is None and len(position_rows) > 1:
        columns = (number_column(row, labels[row], by_marker.column(row), found.chromosomes) for row in position_rows)
        ranked = likely_positions([column for column in columns if column is not None])
        found.warnings += chosen_positions(ranked, found.name)
        chosen = ranked[0].index if ranked else None
    chosen = chosen or position_rows[0]
    found.positions = read_positions(by_marker.column_table(chosen), found.markers, options)
    found.unit = unit_of(labels[chosen])
    found.roles = [("position", by_marker.column_table(chosen))]
    found.header = layout.table.turn() if len(position_rows) > 1 else None
    return found


def _label_of(layout: Layout, row: int) -> str:
    """A row of positions may be labelled, as with "cM", under the first trait."""
    first = layout.table.text(row, layout.others[0])
    return first if is_position_heading(first) else ""


def _position_rows(layout: Layout) -> list[int]:
    """Row 3, if it holds positions, and any more of the kind below it."""
    if not _has_positions(layout):
        return []
    rows = [_FIRST_POSITION_ROW]
    below = layout.table.cut(
        slice(_SURELY_GENOTYPES, _SURELY_GENOTYPES + SAMPLE), layout.markers[:_SAMPLE_MARKERS]
    ).word_counts()
    if not below:
        return rows
    for row in range(_FIRST_POSITION_ROW + 1, _SURELY_GENOTYPES):
        cells = written(layout.table.cut([row], layout.markers[:_SAMPLE_MARKERS]).texts())
        if len(cells) < 4 or not all(map(is_number, cells)) or np.mean([cell in below for cell in cells]) > 0.5:
            break
        rows.append(row)
    return rows


def _id_column(names: list[str], columns: list[int], body: Table, options: ReadOptions) -> int | None:
    """A column called id; or else one of distinct values that is named like IDs, unnamed, or text and first."""
    for k in columns:
        if options.roles.get(names[k]) == "id":
            return k
    columns = [k for k in columns if names[k] not in options.roles]
    for k in columns:
        if names[k].casefold() == "id":
            return k
    for k in columns:
        if (k == 0 or ID_NAMES.fullmatch(names[k])) and _holds_ids(names[k], written(body.column(k))):
            return k
    return None


def _holds_ids(heading: str, cells: list[str]) -> bool:
    different = len(set(cells))
    if not cells:
        return False
    if ID_NAMES.fullmatch(heading):
        return mostly_distinct(cells) or different >= _MANY_NAMES
    return mostly_distinct(cells) and (not heading or not any(map(is_number, cells)))


def _with_stated_roles(layout: Layout, options: ReadOptions) -> Layout:
    names = layout.table.row(0)
    moved = {k for k in layout.markers if options.roles.get(names[k]) in _NOT_MARKERS}
    if len(moved) == len(layout.markers):
        raise InputError(f"No marker of {layout.table.sheet.name} is left.")
    return replace(
        layout, markers=[k for k in layout.markers if k not in moved], others=sorted({*layout.others, *moved})
    )


def _without_remarks(layout: Layout, warnings: Remarks) -> Layout:
    """Last columns that have text in the chromosome row, but neither a position nor any genotype, are remarks."""
    table = layout.table
    markers = list(layout.markers)
    body = table.below(3)
    codes = (
        set(body.cut(slice(SAMPLE), markers[: min(len(markers) // 2, _SAMPLE_MARKERS)]).word_counts()) - MISSING_WORDS
    )
    while codes and len(markers) > 1 and not is_number(table.text(2, markers[-1])):
        words = set(body.cut(ALL, markers[-1:]).word_counts()) - MISSING_WORDS
        if not words or words & codes or max(map(len, words)) <= 3:
            break  # it could be a marker
        name = table.text(0, markers.pop())
        text = f"Left out “{name}”, which holds neither genotypes nor a trait."
        warnings.append(Decision("columns", f"column “{name}” left out", text))
    return replace(layout, markers=markers)


def _has_positions(layout: Layout) -> bool:
    table = layout.table
    if table.shape[0] < 3:
        return False
    row = table.row(2)
    cells = [row[k] for k in layout.markers]
    stated = written(cells)
    if not stated or sum(map(is_number, stated)) < len(stated) / 2:
        return False
    # Numeric genotype codes look like positions, but they come again in the rows below.
    below = table.cut(slice(3, 3 + SAMPLE), layout.markers[:_SAMPLE_MARKERS]).word_counts()
    if not all(cell in below for cell in cells):
        return True
    blank = all(row[k].upper() in MISSING_WORDS or POSITION_NAMES.fullmatch(row[k]) for k in layout.others)
    places = set(zip(table.cut([1], layout.markers).texts(), cells, strict=True))
    return blank and len(places) == len(cells)


def _without_stray_markers(
    layout: Layout, body: Table, has_positions: bool, options: ReadOptions, warnings: Remarks
) -> list[int]:
    """A column with no chromosome is a trait, unless it has a position or lies among the markers with their codes."""
    table = layout.table
    names = table.row(0)
    positions = table.row(2) if has_positions else [""] * len(names)
    codes = set(body.cut(slice(SAMPLE), layout.markers[:_SAMPLE_MARKERS]).word_counts())
    traits = []
    strays = []
    for k in layout.others:
        if names[k] in options.roles:
            traits.append(k)
            continue
        words = set(body.column_table(k).word_counts()) - MISSING_WORDS if k > layout.markers[0] else set()
        is_labelled = table.text(1, k).upper() not in MISSING_WORDS
        if names[k] and is_number(positions[k]) and not is_labelled:
            raise InputError(
                f"{table.where(1, k)} is empty, but “{names[k]}” has a position ({positions[k]}). Give the marker "
                "its chromosome or, if this is a trait, empty the cell of its position."
            )
        has_calls = bool(words) and words <= codes
        if has_calls and not names[k] and k > layout.markers[-1]:
            row, _ = body.column_table(k).find(words)
            raise InputError(f"{body.where(row, k)}: “{body.text(row, k)}” lies beyond the last marker's name.")
        if has_calls and k < layout.markers[-1]:
            strays.append(k)
        else:
            traits.append(k)
    if strays:
        left_out = listing(names[k] for k in strays)
        text = f"Left out {left_out}: genotypes with no chromosome."
        warnings.append(Decision("columns", f"{left_out} left out", text))
    return traits
