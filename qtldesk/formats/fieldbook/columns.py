"""The cells of a table of traits become the columns of a field book."""

import unicodedata
from dataclasses import replace

import numpy as np

from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.names import filled_down, made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.categories import read_categories
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.fieldbook.headings import part_named_by
from qtldesk.formats.fieldbook.spellings import usual_spellings
from qtldesk.formats.text.numbers import is_number, missing_words, number_in


def read_columns(part: TraitDraft, options: ReadOptions, remarks: Remarks) -> dict[str, Trait]:
    """What there is to say about the measurements' cells has been said for the traits."""
    read = [k for k, name in enumerate(part.names) if options.roles.get(name) != "ignore"]
    stated = {name for names in options.stated_layout.values() for name in names}
    columns = []
    for k, column in zip(read, read_traits(part, options, []), strict=True):
        # Case may be all that parts two short words, such as AA and Aa, but it parts no numbered labels.
        is_numbered = bool(column.levels) and all(any(map(str.isdigit, level)) for level in column.levels or ())
        if part_named_by(column.name) is not None or column.name in stated:
            column = _as_labels(column, part.values.column(k), options, remarks)
        elif is_numbered:
            column = as_categories(column.name, part.values.column(k), options, remarks)
        columns.append(column)
    names = made_unique([column.name for column in columns], "column", [])
    return {name: replace(column, name=name) for name, column in zip(names, columns, strict=True)}


def as_categories(name: str, cells: list[str], options: ReadOptions, remarks: Remarks) -> Trait:
    missing = missing_words(options)
    usual = usual_spellings((cell for cell in cells if cell.upper() not in missing), f"the labels of “{name}”", remarks)
    return read_categories(name, [usual.get(cell, cell) for cell in cells], missing, [])


def _as_labels(column: Trait, cells: list[str], options: ReadOptions, remarks: Remarks) -> Trait:
    """In a column of the layout, 99 is no code for a missing value, and text among numbers is one more level."""
    missing = missing_words(options)
    cells = [unicodedata.normalize("NFKC", cell) for cell in cells]  # or full-width letters would make a further level
    written = {cell for cell in cells if cell.upper() not in missing}
    if all(map(is_number, written)) and not all(cell.isdigit() for cell in written):
        return column
    cells = filled_down(cells) or _filled_in_runs(cells)
    if not all(map(is_number, written)):
        return as_categories(column.name, cells, options, remarks)
    return Trait(column.name, np.array([number_in(cell) if cell in written else np.nan for cell in cells]))


def _filled_in_runs(cells: list[str]) -> list[str]:
    """For labels that are written once above their rows and then begin again, as replicates do in each environment."""
    written = [row for row, cell in enumerate(cells) if cell]
    if not cells[0] or np.diff([*written, len(cells)]).min() < 2:
        return cells
    return [cells[written[k]] for k in np.searchsorted(written, range(len(cells)), side="right") - 1]
