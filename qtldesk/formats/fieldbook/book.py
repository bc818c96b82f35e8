"""The rows of a table of traits become plots."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.data.plots import Plots, Portion
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.ids import key_of
from qtldesk.formats.common.names import filled_down, made_unique
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.categories import read_categories
from qtldesk.formats.drafts.draft import Findings, TraitDraft
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.fieldbook import telling
from qtldesk.formats.fieldbook.entries import Entries, as_stated, kinds_of
from qtldesk.formats.fieldbook.headings import part_named_by
from qtldesk.formats.fieldbook.layout import FoundLayout, find_layout, with_layout
from qtldesk.formats.fieldbook.stacking import by_trait, stacked
from qtldesk.formats.fieldbook.wide import Wide, all_environments, find_wide
from qtldesk.formats.text.numbers import is_number, missing_words, number_in

#: Without any layout, a table is a field book if this share of its entries has several rows.
_LEAST_REPEATED = 0.2
#: Rows that a spreadsheet has above or below its plots.
_NO_ENTRY = re.compile(
    r"((grand|trial|overall) )?(mean|average|total|sum|median|min(imum)?|max(imum)?)s?|units?|"
    r"(s\.?[de]\.?[dm]?|st\.? ?dev|c\.?v\.?|l\.?s\.?d\.?)( ?\(?[\d.]* ?%\)?| ?\(?0?\.\d+\)?)?|na|-|\.",
    re.IGNORECASE,
)


@dataclass(frozen=True, kw_only=True)
class Rows:
    """A table of traits, with whose each row is."""

    part: TraitDraft
    #: Each row's ID as it is written, and its place among the `individuals` or -1.
    ids: Sequence[str]
    owners: Ints
    individuals: Sequence[str]
    #: By row: the name of the parent whose it is.
    parents: Mapping[int, str]


@dataclass(frozen=True)
class Book:
    """What a table holds of a field book. Even one without plots may have something to tell or to ask."""

    plots: Plots | None
    remarks: Remarks
    #: What only the user can know. The table opens without an answer, so only the window asks.
    question: Question | None = None
    environment_columns: Sequence[str] = ()

    def report_to(self, findings: Findings) -> None:
        findings.open_question = self.question
        findings.environment_columns = list(self.environment_columns)


def read_book(rows: Rows, options: ReadOptions, taken: Collection[str] = ()) -> Book:
    """`taken` are the names of the traits of other tables."""
    kept, entries = entries_of(rows)
    times = np.bincount(entries.entry)
    if not len(kept) or (times.max() == 1 and _wide(rows.part, rows.part.names, options) is None):
        return Book(None, [])
    columns = by_trait(_columns(replace(rows.part, values=rows.part.values.cut(kept)), options))

    remarks: Remarks = []
    question = None
    portions: dict[str, Portion] = {}
    wide = _wide(rows.part, [name for name, column in columns.items() if column.is_numeric], options, columns)
    if wide is not None and wide.is_sure:
        source, columns, portions = stacked(columns, wide, taken)
        entries = replace(entries, entry=entries.entry[source])
        remarks.append(telling.on_stacking(wide))
    elif wide is not None:
        question = telling.ask_about_stacking(wide, rows.part.name)
        remarks.append(telling.on_not_stacking(wide))
    if not portions and times.max() == 1:
        return Book(None, remarks, question)

    found = find_layout(columns, entries.entry, options)
    if not found.parts and _share_repeated(columns, entries) < _LEAST_REPEATED:
        return Book(None, remarks, question)
    plots = replace(_plots(rows, entries, columns, found, options), portions=portions)
    if not plots.measured:
        return Book(None, remarks, question)
    remarks += [*telling.on_layout(plots, found), *telling.on_entries(plots)]
    question = question or telling.ask_about_layout(plots, found, rows.part.name)
    return Book(plots, remarks, question, found.parts.get("environment", ()))


def _share_repeated(columns: Mapping[str, Trait], entries: Entries) -> float:
    """Of the entries: the share that has several values of a measurement, for the one that is repeated most."""
    measured = (column.known for column in columns.values() if column.is_numeric)
    return max((float(np.mean(np.bincount(entries.entry, known) > 1)) for known in measured), default=0.0)


def _wide(
    part: TraitDraft, headings: Sequence[str], options: ReadOptions, columns: Mapping[str, Trait] | None = None
) -> Wide | None:
    if part.are_environments and options.wide != "traits":
        return all_environments(headings)
    return find_wide(headings, options, columns)


def entries_of(rows: Rows) -> tuple[Ints, Entries]:
    """The rows that are plots, and their entries in the order in which they first occur."""
    typed = set(rows.individuals)
    spelling: dict[tuple[str, ...], str] = {}
    for written, owner in zip(rows.ids, rows.owners.tolist(), strict=True):
        if owner >= 0:
            spelling.setdefault(key_of(written), written)
    places: dict[str, int] = {}
    kept = []
    entry = []
    for row, (written, owner) in enumerate(zip(rows.ids, rows.owners.tolist(), strict=True)):
        if owner >= 0:
            name = rows.individuals[owner]
        elif not written or _NO_ENTRY.fullmatch(written):
            continue
        else:
            name = rows.parents.get(row) or _usual_spelling(written, spelling, typed)
        kept.append(row)
        entry.append(places.setdefault(name, len(places)))
    is_typed = np.array([name in typed for name in places], dtype=bool)
    entries = Entries(names=list(places), entry=np.array(entry, dtype=np.intp), is_typed=is_typed)
    return np.array(kept, dtype=np.intp), entries


def _usual_spelling(written: str, spelling: dict[tuple[str, ...], str], typed: Collection[str]) -> str:
    """So that MOREX and Morex are one entry. A row that was not matched to a genotyped individual stays apart."""
    first = spelling.setdefault(key_of(written), written)
    if first.casefold() == written.casefold() and first not in typed:
        return first
    return f"{written} (not typed)" if written in typed else written


def _columns(part: TraitDraft, options: ReadOptions) -> dict[str, Trait]:
    """What there is to say about the cells has been said for the traits."""
    read = [k for k, name in enumerate(part.names) if options.roles.get(name) != "ignore"]
    stated = {name for names in options.stated_layout.values() for name in names}
    columns = []
    for k, column in zip(read, read_traits(part, options, []), strict=True):
        if part_named_by(column.name) is not None or column.name in stated:
            column = _as_labels(column, part.values.column(k), options)
        columns.append(column)
    names = made_unique([column.name for column in columns], "column", [])
    return {name: replace(column, name=name) for name, column in zip(names, columns, strict=True)}


def _as_labels(column: Trait, cells: list[str], options: ReadOptions) -> Trait:
    """In a column of the layout, 99 is no code for a missing value, and text among numbers is one more level."""
    missing = missing_words(options)
    cells = [unicodedata.normalize("NFKC", cell) for cell in cells]  # or full-width letters would make a further level
    written = {cell for cell in cells if cell.upper() not in missing}
    if all(map(is_number, written)) and not all(cell.isdigit() for cell in written):
        return column
    cells = filled_down(cells) or _filled_in_runs(cells)
    if not all(map(is_number, written)):
        return read_categories(column.name, cells, missing, [])
    return Trait(column.name, np.array([number_in(cell) if cell in written else np.nan for cell in cells]))


def _filled_in_runs(cells: list[str]) -> list[str]:
    """For labels that are written once above their rows and then begin again, as replicates do in each environment."""
    written = [row for row, cell in enumerate(cells) if cell]
    if not cells[0] or np.diff([*written, len(cells)]).min() < 2:
        return cells
    return [cells[written[k]] for k in np.searchsorted(written, range(len(cells)), side="right") - 1]


def _plots(rows: Rows, entries: Entries, columns: dict[str, Trait], found: FoundLayout, options: ReadOptions) -> Plots:
    columns, layout = with_layout(columns, found)
    others = {name: column for name, column in columns.items() if name not in layout.named.values()}
    environment = None if layout.environment is None else columns[layout.environment]
    kinds = kinds_of(entries, others, environment, set(rows.parents.values()), rows.part.name)
    return Plots(
        entries=tuple(entries.names),
        kinds=tuple(as_stated(entries.names, kinds, options)),
        entry=entries.entry,
        columns=columns,
        layout=layout,
    )
