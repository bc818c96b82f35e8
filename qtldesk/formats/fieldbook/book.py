"""The rows of a table of traits become plots."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.data.plots import Plots, Portion
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import Findings, TraitDraft
from qtldesk.formats.fieldbook import telling
from qtldesk.formats.fieldbook.entries import Entries, as_stated, kinds_of
from qtldesk.formats.fieldbook.layout import FoundLayout, find_layout, with_layout
from qtldesk.formats.fieldbook.sources import columns_of_all, source_column, with_portions
from qtldesk.formats.fieldbook.spellings import usual_spellings
from qtldesk.formats.fieldbook.stacking import by_trait, stacked
from qtldesk.formats.fieldbook.unrepeated import about_unrepeated
from qtldesk.formats.fieldbook.wide import Wide, all_environments, find_wide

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
    #: For the table and each that continues it: the study's name for each heading. Empty without genotypes.
    traits: Sequence[Mapping[str, str]] = ()


def end_to_end(tables: Sequence[Rows]) -> Rows:
    """Tables with the same columns, as one."""
    starts = np.cumsum([0, *(len(rows.ids) for rows in tables[:-1])]).tolist()
    return Rows(
        part=replace(tables[0].part, continued=tuple(rows.part for rows in tables[1:])),
        ids=[name for rows in tables for name in rows.ids],
        owners=np.concatenate([rows.owners for rows in tables]),
        individuals=tables[0].individuals,
        parents={
            start + row: name for start, rows in zip(starts, tables, strict=True) for row, name in rows.parents.items()
        },
        traits=[own for rows in tables for own in rows.traits],
    )


@dataclass(frozen=True)
class Book:
    """What a table holds of a field book. Even one without plots may have something to tell or to ask."""

    plots: Plots | None
    remarks: Remarks
    #: What only the user can know. The table opens without an answer, so only the window asks.
    question: Question | None = None
    environment_columns: Sequence[str] = ()
    #: The names of the tables that the plots came from.
    tables: Sequence[str] = ()

    def report_to(self, findings: Findings) -> None:
        findings.open_question = self.question
        findings.environment_columns = list(self.environment_columns)


def read_book(rows: Rows, options: ReadOptions, taken: Collection[str] = ()) -> Book:
    """`taken` are the names of the traits of other tables."""
    spellings: Remarks = []
    kept, entries = entries_of(rows, spellings)
    if not len(kept):
        return Book(None, [])
    times = np.bincount(entries.entry)
    if times.max() == 1 and _wide(rows.part, rows.part.names, options) is None:
        return Book(None, [] if rows.part.continued else about_unrepeated(rows.part, kept, options))
    columns = by_trait(columns_of_all(rows.part, kept, options, spellings))
    source = source_column(rows.part, kept, columns)

    remarks: Remarks = []
    question = None
    portions: dict[str, Portion] = {}
    numeric = [name for name, column in columns.items() if column.is_numeric]
    wide = None if rows.part.continued else _wide(rows.part, numeric, options, columns)
    if source is not None:
        columns[source.name] = source
    if wide is not None and wide.is_sure:
        origins, columns, portions = stacked(columns, wide, taken)
        entries = replace(entries, entry=entries.entry[origins])
        remarks.append(telling.on_stacking(wide))
    elif wide is not None:
        question = telling.ask_about_stacking(wide, rows.part.name)
        remarks.append(telling.on_not_stacking(wide))
    if not portions and times.max() == 1:
        return Book(None, remarks, question)

    found = find_layout(columns, entries.entry, options, None if source is None else source.name)
    if not found.parts and _share_repeated(columns, entries) < _LEAST_REPEATED:
        return Book(None, remarks, question)
    plots = replace(_plots(rows, entries, columns, found, options), portions=portions)
    if not plots.measured:
        return Book(None, remarks, question)
    if source is not None and rows.part.continued:
        plots = with_portions(plots, source, rows.traits) if rows.traits else plots
        remarks += telling.on_sources(plots, source)
    remarks += [*spellings, *telling.on_layout(plots, found), *telling.on_entries(plots)]
    question = question or telling.ask_about_layout(plots, found, rows.part.name)
    tables = [part.name for part in (rows.part, *rows.part.continued)]
    return Book(plots, remarks, question, found.parts.get("environment", ()), tables)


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


def entries_of(rows: Rows, remarks: Remarks) -> tuple[Ints, Entries]:
    """The rows that are plots, and their entries in the order in which they first occur."""
    typed = set(rows.individuals)
    # A row that was not matched to a genotyped individual stays apart from it.
    untyped = [written for written, owner in zip(rows.ids, rows.owners.tolist(), strict=True) if owner < 0]
    usual = usual_spellings(untyped, "the entries", remarks)
    parent_of = {usual.get(rows.ids[row]): name for row, name in rows.parents.items()}
    places: dict[str, int] = {}
    kept = []
    entry = []
    for row, (written, owner) in enumerate(zip(rows.ids, rows.owners.tolist(), strict=True)):
        if owner >= 0:
            name = rows.individuals[owner]
        elif not written or _NO_ENTRY.fullmatch(written):
            continue
        else:
            name = usual[written]
            name = rows.parents.get(row) or parent_of.get(name) or (f"{name} (not typed)" if name in typed else name)
        kept.append(row)
        entry.append(places.setdefault(name, len(places)))
    is_typed = np.array([name in typed for name in places], dtype=bool)
    entries = Entries(names=list(places), entry=np.array(entry, dtype=np.intp), is_typed=is_typed)
    return np.array(kept, dtype=np.intp), entries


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
