"""Recognising a field book where there are no genotypes to say which column names the lines."""

import re
from collections import Counter

import numpy as np

from qtldesk.formats.common.names import ID_NAMES, filled_down
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.fieldbook.headings import names_a_direction, part_named_by
from qtldesk.formats.fieldbook.wide import find_wide
from qtldesk.formats.tables.traits import headed_ways, traits_by_column
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import Table

_ENTRY_HEADING = re.compile(
    r"(gen|geno|genotype|gid|line|ril|dh|entry|variety|var|cultivar|cv|hybrid|germplasm|designation|clone|accession|"
    r"sorte|linie|lignée|genotipo|genótipo)s?([ _.-]?(id|name|no|nr|number|code))?",
    re.IGNORECASE,
)
_PLOT_HEADING = re.compile(r"(plot|obs|observation|unit|record)[ _.-]?(id|name|no|nr|number)?", re.IGNORECASE)
_LEAST_ENTRIES = 3
_MOST_COLUMNS_OF_A_PLAIN_BOOK = 30
#: A table with more columns than this is not looked at.
_MOST_COLUMNS = 2000
#: So many columns with a few values, each the same in all of an entry's rows, are markers.
_LEAST_MARKERS = 5
_MOST_CODES = 6
_LEAST_AGREEING = 0.9


def as_field_book(table: Table, options: ReadOptions) -> TraitDraft | None:
    """None unless the table has several rows or columns for each line, headings of a trial, and no markers."""
    table, groups = headed_ways(table)[0]
    if min(table.shape) < 2 or table.shape[1] > _MOST_COLUMNS:
        return None
    headings = table.row(0)
    has_layout = any(map(part_named_by, headings)) or bool(options.layout)
    could_be_wide = groups is not None or "" in headings or len(set(headings)) < len(headings)
    if not has_layout and not could_be_wide and find_wide(headings, options) is None:
        return None
    index = _entry_column(table, options)
    if index is None:
        return None
    part = traits_by_column(table, index, groups)
    return None if _holds_markers(part) else part


def _entry_column(table: Table, options: ReadOptions) -> int | None:
    """A column that repeats its names comes before one that numbers the plots, and names before numbers."""
    merits = {}
    stated = {name for names in options.stated_layout.values() for name in names}
    for k, heading in enumerate(table.row(0)):
        if options.roles.get(heading) == "id":
            return k
        is_other = part_named_by(heading) or names_a_direction(heading) or _PLOT_HEADING.fullmatch(heading)
        if is_other or heading in options.roles or heading in stated:
            continue
        cells = table.column(k)[1:]
        times = Counter(filter(None, filled_down(cells) or cells))
        is_headed = bool(_ENTRY_HEADING.fullmatch(heading) or ID_NAMES.fullmatch(heading))
        is_text = sum(map(is_number, times)) < len(times) / 2
        if len(times) >= _LEAST_ENTRIES and (is_headed or is_text):
            merits[k] = (
                is_headed and len(times) < times.total(),
                is_headed,
                len(times) < times.total(),
                len(times),
                is_text,
            )
    return max(merits, key=merits.__getitem__, default=None)


def _holds_markers(part: TraitDraft) -> bool:
    entry = np.unique(part.individuals or [], return_inverse=True)[1]
    first_rows = np.unique(entry, return_index=True)[1]
    like_markers = 0
    for codes in part.values.codes.T:
        is_constant = np.mean(codes == codes[first_rows][entry]) >= _LEAST_AGREEING
        like_markers += bool(is_constant and 1 < len(np.unique(codes)) <= _MOST_CODES)
    return like_markers >= max(_LEAST_MARKERS, len(part.names) / 2)


def lacks_named_lines(table: Table, options: ReadOptions) -> bool:
    """Whether it has the headings of a field book, but no column that could name the entries."""
    headings = table.row(0)
    has_layout = len(set(map(part_named_by, headings)) - {None}) > 1
    is_plain = table.shape[0] > 1 and len(headings) <= _MOST_COLUMNS_OF_A_PLAIN_BOOK
    return has_layout and is_plain and _entry_column(table, options) is None
