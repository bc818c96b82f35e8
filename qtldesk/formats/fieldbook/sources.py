"""One field book that is kept in several files or sheets, such as one for each year."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.data.plots import Plots, Portion
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.fieldbook.columns import as_categories, read_columns
from qtldesk.formats.fieldbook.headings import names_a_direction, part_named_by
from qtldesk.formats.fieldbook.spellings import folded
from qtldesk.formats.fieldbook.wide import find_wide
from qtldesk.formats.tables.pieces import sheets_of_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import Sheet

#: The names of the column that says which table a plot came from.
SOURCE_NAMES = ("file", "sheet")

_NUMBERING = re.compile(r"(plot|entry|obs)?[ _.-]?(id|no|nr|number)?\.?|column \d+|sex|pgm|count", re.IGNORECASE)
#: So many first cells of a column show whether it holds numbers.
_LOOKED_AT = 200


def alike_tables(parts: Sequence[TraitDraft], options: ReadOptions) -> list[list[int]]:
    """The tables' places, in groups that share most of their measurements. One year may have a few more."""
    if len(parts) < 2 or options.wide == "traits":
        return [[k] for k in range(len(parts))]
    measured = [_measurements(part, options) for part in parts]
    groups: list[list[int]] = []
    for k, own in enumerate(measured):
        for group in groups:
            theirs = measured[group[0]]
            if 2 * len(own & theirs) > min(len(own), len(theirs)):
                group.append(k)
                break
        else:
            groups.append([k])
    return groups


def _measurements(part: TraitDraft, options: ReadOptions) -> set[str]:
    """Empty for a table that cannot be one of several, such as one that has its environments side by side."""
    wide = find_wide(part.names, options)
    if part.individuals is None or part.are_environments or (wide is not None and wide.is_sure):
        return set()
    top = part.values.cut(slice(_LOOKED_AT))
    return {
        folded(name)
        for k, name in enumerate(part.names)
        if not (part_named_by(name) or names_a_direction(name) or _NUMBERING.fullmatch(name))
        and options.roles.get(name) != "ignore"
        and any(map(is_number, top.column(k)))
    }


def columns_of_all(part: TraitDraft, kept: Ints, options: ReadOptions, remarks: Remarks) -> dict[str, Trait]:
    """Of the `kept` rows, which are counted through the table and those that continue it."""
    if not part.continued:
        return read_columns(replace(part, values=part.values.cut(kept)), options, remarks)
    # Each is read alone, since each may have its own decimal mark and its own labels to fill down.
    names: dict[str, str] = {}
    read = []
    start = 0
    for piece in (part, *part.continued):
        count = piece.values.shape[0]
        rows = kept[(kept >= start) & (kept < start + count)] - start
        start += count
        headings = [names.setdefault(folded(name), name) for name in piece.names]
        own = read_columns(replace(piece, names=headings, values=piece.values.cut(rows)), options, remarks)
        read.append((own, Trait("", np.full(len(rows), np.nan))))
    present = dict.fromkeys(name for own, _ in read for name in own)
    return {
        name: _end_to_end(name, [own.get(name, blank) for own, blank in read], options, remarks) for name in present
    }


def _end_to_end(name: str, pieces: list[Trait], options: ReadOptions, remarks: Remarks) -> Trait:
    if all(piece.is_numeric for piece in pieces):
        return Trait(name, np.concatenate([piece.values for piece in pieces]))
    cells = [piece.text(row) if known else "" for piece in pieces for row, known in enumerate(piece.known.tolist())]
    return as_categories(name, cells, options, remarks)


def source_column(part: TraitDraft, kept: Ints, taken: Collection[str]) -> Trait | None:
    """Which file or sheet each kept row is from. None if there is only one."""
    if part.continued:
        pieces = (part, *part.continued)
        sheets = [piece.values.sheet for piece in pieces]
        source = np.repeat(np.arange(len(pieces)), [piece.values.shape[0] for piece in pieces])
    elif joined := sheets_of_rows(part.values):
        sheets, source = joined
    else:
        return None
    name = SOURCE_NAMES[1] if sheets[0].worksheet else SOURCE_NAMES[0]
    while name in map(str.casefold, taken):
        name += " name"
    return Trait(name, source[kept].astype(float), tuple(made_unique(list(map(_label, sheets)), "table", [])))


def _label(sheet: Sheet) -> str:
    return sheet.worksheet or PurePath(sheet.name).stem


def with_portions(plots: Plots, source: Trait, traits: Sequence[Mapping[str, str]]) -> Plots:
    """Each table's own traits stay as they are, so a measurement of several tables gets a name of its own.

    `traits` has, for each table, the study's name for each of its headings.
    """
    name_of = {folded(name): name for name in plots.columns}
    parts: dict[str, list[tuple[str, str]]] = {}
    for label, own in zip(source.levels or (), traits, strict=True):
        for heading, trait in own.items():
            if folded(heading) in name_of:
                parts.setdefault(name_of[folded(heading)], []).append((trait, label))
    columns = {}
    portions: dict[str, Portion] = {}
    for name, column in plots.columns.items():
        shares = parts.get(name, [])
        if len(shares) > 1:
            is_measured = name in plots.measured
            name = f"{name} (all)" if is_measured else name
            portions |= {trait: Portion(name, ((source.name, label),)) for trait, label in shares if trait != name}
        columns[name] = replace(column, name=name)
    return replace(plots, columns=columns, portions=portions)
