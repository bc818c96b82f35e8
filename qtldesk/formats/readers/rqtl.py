"""R/qtl's table becomes a draft. `rqtl_layout` has found which of its columns are markers."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.names import ID_NAMES, POSITION_NAMES, unit_of
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_chromosomes, read_positions
from qtldesk.formats.readers.rqtl_layout import SAMPLE, Layout
from qtldesk.formats.tables.cells import written
from qtldesk.formats.tables.positions import chosen_positions, is_position_heading, likely_positions, number_column
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import ALL, Table

_NOT_MARKERS = ("id", "trait", "category", "sex", "direction")


def read_layout(layout: Layout, options: ReadOptions) -> Draft:
    require_even_rows(layout.table)
    warnings: Remarks = [*layout.skipped]
    layout = _without_remarks(_with_stated_roles(layout, options), warnings)
    table, markers = layout.table, layout.markers
    names = table.row(0)
    for k in markers:
        if not names[k]:
            raise InputError(f"{table.where(0, k)} is empty, but should name a marker.")
    position_rows = _position_rows(layout)
    body = table.cut(slice(2 + len(position_rows), None))
    others = _without_stray_markers(layout, body, bool(position_rows), options, warnings)
    id_column = _id_column(names, others, body, options)
    traits = [k for k in others if k != id_column]

    found = _map(layout, position_rows, options)
    draft = Draft(
        format="R/qtl csvr" if table.turned else "R/qtl csv",
        name=table.sheet.name,
        markers=found.markers,
        calls=body.cut(ALL, markers).turn(),
        individuals=None if id_column is None else body.column(id_column),
        map=found,
        traits=[
            TraitDraft(
                name=table.sheet.name,
                names=[names[k] or f"column {k + 1}" for k in traits],
                values=body.cut(ALL, traits),
            )
        ],
        header=table,
        warnings=warnings,
    )
    draft.roles = [
        ("marker", table.cut([0], markers)),
        ("chromosome", table.cut([1], markers)),
        ("call", draft.calls),
        ("trait", table.cut(ALL, traits)),
        ("id", table.cut(ALL, [] if id_column is None else [id_column])),
    ]
    return draft


def _map(layout: Layout, position_rows: list[int], options: ReadOptions) -> MapDraft:
    """Of several rows of positions, such as base pairs and cM, the likeliest is taken."""
    by_marker = layout.table.cut(ALL, layout.markers).turn()
    found = MapDraft(name=by_marker.sheet.name, markers=by_marker.column(0), chromosomes=[], positions=None)
    found.chromosomes = read_chromosomes(by_marker.cut(ALL, [1]), found.warnings)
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
    found.positions = read_positions(by_marker.cut(ALL, [chosen]), found.markers, options)
    found.unit = unit_of(labels[chosen])
    found.roles = [("position", by_marker.cut(ALL, [chosen]))]
    found.header = layout.table.turn() if len(position_rows) > 1 else None
    return found


def _label_of(layout: Layout, row: int) -> str:
    first = layout.table.text(row, layout.others[0])
    return first if is_position_heading(first) else ""


def _position_rows(layout: Layout) -> list[int]:
    """Row 3, if it holds positions, and any more of the kind below it."""
    if not _has_positions(layout):
        return []
    rows = [2]
    below = layout.table.cut(slice(6, 6 + SAMPLE), layout.markers[:2000]).word_counts()
    for row in range(3, min(6, layout.table.shape[0] - 1) if below else 0):
        cells = written(layout.table.cut([row], layout.markers[:2000]).texts())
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
        if ID_NAMES.fullmatch(names[k]) or k == 0:
            values = body.column(k)
            named = not names[k] or ID_NAMES.fullmatch(names[k])
            values = written(values)
            # Replicates repeat an ID, but still leave many.
            enough = len(set(values)) >= min(0.9 * len(values), 20 if names[k] and named else len(values))
            if values and enough and (named or not any(map(is_number, values))):
                return k
    return None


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
    table, markers = layout.table, list(layout.markers)
    body = table.cut(slice(3, None))
    codes = set(body.cut(slice(SAMPLE), markers[: min(len(markers) // 2, 2000)]).word_counts()) - MISSING_WORDS
    while codes and len(markers) > 1 and not is_number(table.text(2, markers[-1])):
        words = set(body.cut(ALL, markers[-1:]).word_counts()) - MISSING_WORDS
        if not words or words & codes or max(map(len, words)) <= 3:
            break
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
    if np.mean([is_number(cell) for cell in cells if cell.upper() not in MISSING_WORDS] or [False]) < 0.5:
        return False
    # Numeric genotype codes look like positions, but they come again in the rows below.
    below = table.cut(slice(3, 3 + SAMPLE), layout.markers[:2000]).word_counts()
    if not all(cell in below for cell in cells):
        return True
    blank = all(row[k].upper() in MISSING_WORDS or POSITION_NAMES.fullmatch(row[k]) for k in layout.others)
    return blank and len(set(zip(table.cut([1], layout.markers).texts(), cells, strict=True))) == len(cells)


def _without_stray_markers(
    layout: Layout, body: Table, has_positions: bool, options: ReadOptions, warnings: Remarks
) -> list[int]:
    """A column with no chromosome is a trait, unless it has a position or lies among the markers with their codes."""
    table, names = layout.table, layout.table.row(0)
    positions = table.row(2) if has_positions else [""] * len(names)
    codes = set(body.cut(slice(SAMPLE), layout.markers[:2000]).word_counts())
    traits, strays = list[int](), list[int]()
    for k in layout.others:
        if names[k] in options.roles:
            traits.append(k)
            continue
        words = set(body.cut(ALL, [k]).word_counts()) - MISSING_WORDS if k > layout.markers[0] else set()
        is_labelled = table.text(1, k).upper() not in MISSING_WORDS
        if names[k] and is_number(positions[k]) and not is_labelled:
            raise InputError(
                f"{table.where(1, k)} is empty, but “{names[k]}” has a position ({positions[k]}). Give the marker "
                "its chromosome or, if this is a trait, empty the cell of its position."
            )
        if not names[k] and k > layout.markers[-1] and words and words <= codes:
            row, _ = body.cut(ALL, [k]).find(words)
            raise InputError(f"{body.where(row, k)}: “{body.text(row, k)}” lies beyond the last marker's name.")
        (strays if words and words <= codes and k < layout.markers[-1] else traits).append(k)
    if strays:
        left_out = listing(names[k] for k in strays)
        text = f"Left out {left_out}: genotypes with no chromosome."
        warnings.append(Decision("columns", f"{left_out} left out", text))
    return traits
