"""R/qtl's table, plain or rotated.

Plain: row 1 names the traits and markers; row 2 gives each marker's chromosome and is empty under traits; an
optional row 3 gives positions; then come the individuals.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import listing
from qtldesk.formats.delimited import require_even_rows, skipped_rows
from qtldesk.formats.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.genetic_map import read_positions
from qtldesk.formats.names import CHROMOSOME_NAMES, ID_NAMES, POSITION_NAMES
from qtldesk.formats.numbers import MISSING_WORDS, is_number
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.table import ALL, Table

_SAMPLE = 60


@dataclass(frozen=True)
class Layout:
    """`table` starts at the row of names, and has individuals as rows."""

    table: Table
    markers: list[int]
    others: list[int]
    skipped: str | None


def find_layout(table: Table, rows: str | None = None) -> Layout | None:
    """The first reading that fits: traits before markers is tried first, then any order."""
    for traits_first in (True, False):
        for skip in range(min(3, table.shape[0])):
            rest = table.cut(slice(skip, None))
            for candidate in {"individuals": [rest], "markers": [rest.turn()]}.get(rows or "", [rest, rest.turn()]):
                split = _split(candidate, traits_first)
                if split is not None:
                    return Layout(candidate, *split, skipped_rows(table, range(skip), "above") if skip else None)
    return None


def _split(table: Table, traits_first: bool) -> tuple[list[int], list[int]] | None:
    if min(table.shape) < 2:
        return None
    names, second = table.row(0), table.row(1)
    if CHROMOSOME_NAMES.fullmatch(second[0]):
        if table.turned or table.shape[0] < 6:
            return None  # a plain table, with headings of its own
        second[0] = ""
    if not traits_first and len(set(table.column(0)[3:])) > 18:
        return None
    markers = [k for k, cell in enumerate(second) if cell and (names[k] or k)]
    others = sorted(set(range(len(names))) - set(markers))
    if not markers or not others or (markers[0] == 0) == traits_first:
        return None
    marker_names = [names[k] for k in markers]
    if len(set(marker_names) - {""}) < 0.5 * len(markers) or (not traits_first and not names[others[-1]]):
        return None
    if table.shape[0] <= 3:
        in_groups = len({second[k] for k in markers}) <= len(markers) // 2
        return (markers, others) if traits_first and in_groups else None
    body = table.cut(slice(3, 3 + _SAMPLE), markers[:: max(1, len(markers) // _SAMPLE)]).word_counts()
    counts = sorted(body.values(), reverse=True)
    if (
        (not traits_first and not set(body) - MISSING_WORDS)
        or sum(counts[:18]) < 0.9 * sum(counts)
        or sum("." in w and is_number(w) for w in body) > 3
    ):
        return None
    # A table with no row of chromosomes has genotypes there.
    genotype_like = [second[k] in body and not second[k].isdigit() for k in markers]
    changes = sum(second[a] != second[b] for a, b in pairwise(markers))
    if np.mean(genotype_like) > 0.8 or (all(second[k] in body for k in markers) and changes > 0.3 * len(markers)):
        return None
    return markers, others


def read_layout(layout: Layout, options: ReadOptions) -> Draft:
    require_even_rows(layout.table)
    warnings = [layout.skipped] if layout.skipped else []
    layout = _without_remarks(_with_stated_roles(layout, options), warnings)
    table, markers = layout.table, layout.markers
    names = table.row(0)
    for k in markers:
        if not names[k]:
            raise InputError(f"{table.where(0, k)} is empty, but should name a marker.")
    has_positions = _has_positions(layout)
    body = table.cut(slice(3 if has_positions else 2, None))
    others = _without_stray_markers(layout, body, has_positions, options, warnings)
    id_column = _id_column(names, others, body, options)
    traits = [k for k in others if k != id_column]

    marker_names = [names[k] for k in markers]
    positions = read_positions(table.cut([2], markers).turn(), marker_names, options) if has_positions else None
    draft = Draft(
        format="R/qtl csvr" if table.turned else "R/qtl csv",
        name=table.sheet.name,
        markers=marker_names,
        calls=body.cut(ALL, markers).turn(),
        individuals=None if id_column is None else body.column(id_column),
        map=MapDraft(
            name=table.sheet.name,
            markers=marker_names,
            chromosomes=table.cut([1], markers).texts(),
            positions=positions,
        ),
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
        ("position", table.cut([2] if has_positions else [], markers)),
        ("call", draft.calls),
        ("trait", table.cut(ALL, traits)),
        ("id", table.cut(ALL, [] if id_column is None else [id_column])),
    ]
    return draft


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
            if len(set(values)) >= 0.9 * len(values) and (named or not any(map(is_number, values))):
                return k
    return None


def _with_stated_roles(layout: Layout, options: ReadOptions) -> Layout:
    names = layout.table.row(0)
    moved = {k for k in layout.markers if options.roles.get(names[k]) in ("id", "trait", "category")}
    if len(moved) == len(layout.markers):
        raise InputError(f"No marker of {layout.table.sheet.name} is left.")
    return replace(
        layout, markers=[k for k in layout.markers if k not in moved], others=sorted({*layout.others, *moved})
    )


def _without_remarks(layout: Layout, warnings: list[str]) -> Layout:
    """Last columns that have text in the chromosome row, but neither a position nor any genotype, are remarks."""
    table, markers = layout.table, list(layout.markers)
    body = table.cut(slice(3, None))
    codes = set(body.cut(slice(_SAMPLE), markers[: min(len(markers) // 2, 2000)]).word_counts()) - MISSING_WORDS
    while codes and len(markers) > 1 and not is_number(table.text(2, markers[-1])):
        words = set(body.cut(ALL, markers[-1:]).word_counts()) - MISSING_WORDS
        if not words or words & codes or max(map(len, words)) <= 3:
            break
        warnings.append(f"Left out “{table.text(0, markers.pop())}”, which holds neither genotypes nor a trait.")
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
    below = table.cut(slice(3, 3 + _SAMPLE), layout.markers[:2000]).word_counts()
    if not all(cell in below for cell in cells):
        return True
    blank = all(not row[k] or POSITION_NAMES.fullmatch(row[k]) for k in layout.others)
    return blank and len(set(zip(table.cut([1], layout.markers).texts(), cells, strict=True))) == len(cells)


def _without_stray_markers(
    layout: Layout, body: Table, has_positions: bool, options: ReadOptions, warnings: list[str]
) -> list[int]:
    """A column with no chromosome is a trait, unless it has a position or lies among the markers with their codes."""
    table, names = layout.table, layout.table.row(0)
    positions = table.row(2) if has_positions else [""] * len(names)
    codes = set(body.cut(slice(_SAMPLE), layout.markers[:2000]).word_counts())
    traits, strays = list[int](), list[int]()
    for k in layout.others:
        if names[k] in options.roles:
            traits.append(k)
            continue
        words = set(body.cut(ALL, [k]).word_counts()) - MISSING_WORDS if k > layout.markers[0] else set()
        if names[k] and is_number(positions[k]):
            raise InputError(
                f"{table.where(1, k)} is empty, but “{names[k]}” has a position ({positions[k]}). Give the marker "
                "its chromosome or, if this is a trait, empty the cell of its position."
            )
        if not names[k] and k > layout.markers[-1] and words and words <= codes:
            row, _ = body.cut(ALL, [k]).find(words)
            raise InputError(f"{body.where(row, k)}: “{body.text(row, k)}” lies beyond the last marker's name.")
        (strays if words and words <= codes and k < layout.markers[-1] else traits).append(k)
    if strays:
        warnings.append(f"Left out {listing(names[k] for k in strays)}: genotypes with no chromosome.")
    return traits
