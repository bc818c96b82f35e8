"""A study gets its plots from the table of traits, or the stack of like tables, that has the most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.line_means import means_of_plots
from qtldesk.engine.data.plots import Plots, Portion
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remark, Remarks
from qtldesk.formats.drafts.draft import Findings
from qtldesk.formats.drafts.joins import UNTYPED
from qtldesk.formats.fieldbook.book import Rows, end_to_end, read_book
from qtldesk.formats.fieldbook.sources import SOURCE_NAMES, alike_tables


@dataclass(frozen=True)
class ReadTable:
    rows: Rows
    #: What it gave, with a value for each individual.
    traits: list[Trait]


def with_plots(
    study: Study, tables: Sequence[ReadTable], options: ReadOptions, findings: Findings, warnings: Remarks
) -> Study:
    """The study's traits are those of the tables, in order, though some may have been renamed."""
    names = iter(study.traits)
    all_rows = []
    for table in tables:
        own: dict[str, str] = {}
        for trait in table.traits:
            own.setdefault(trait.name, next(names))
        all_rows.append(replace(table.rows, individuals=study.individuals, traits=[own]))
    return with_book(study, all_rows, options, findings, warnings)


def with_book(
    study: Study, tables: Sequence[Rows], options: ReadOptions, findings: Findings, warnings: Remarks
) -> Study:
    tables = _with_names_of_traits(tables)
    groups = [[tables[k] for k in group] for group in alike_tables([rows.part for rows in tables], options)]
    tables = [end_to_end(group) if len(group) > 1 else _headed_as_traits(group[0]) for group in groups]
    possible = [rows for rows in tables if _has_stated_columns(rows, options)] or tables
    books = [(rows.part.name, read_book(rows, options, study.traits)) for rows in possible]
    with_any = [(name, book) for name, book in books if book.plots is not None]
    if not with_any and (options.layout or options.entries or options.wide == "environments"):
        raise InputError(
            "No table of traits has several rows or columns for each line, so there is no trial to describe."
        )
    if not books:
        return study
    name, book = max(books, key=lambda named: (_size(named[1].plots), len(named[1].remarks)))
    warnings += book.remarks
    warnings += [Decision("layout", f"plots from {name}, not {other}") for other, _ in with_any if other != name]
    book.report_to(findings)
    if book.plots is None:
        return study
    warnings[:] = [_as_kept(remark, book.tables) for remark in warnings]
    plots = _with_kinds_of_rows(book.plots, study)
    # A trait that the sheet has only in several columns can be chosen too.
    stacked = {portion.column for portion in plots.portions.values()} - study.traits.keys()
    means = {name: means_of_plots(plots, name, study.individuals) for name in plots.measured if name in stacked}
    return replace(study, plots=plots, traits={**study.traits, **means})


def _with_names_of_traits(tables: Sequence[Rows]) -> Sequence[Rows]:
    """Where they are not known, as for families in several files, a repeated heading was numbered in its turn."""
    if all(rows.traits for rows in tables):
        return tables
    names = iter(made_unique([name for rows in tables for name in rows.part.names], "column", []))
    return [replace(rows, traits=[{name: next(names) for name in rows.part.names}]) for rows in tables]


def _headed_as_traits(rows: Rows) -> Rows:
    headings = [rows.traits[0].get(name, name) for name in rows.part.names]
    return replace(rows, part=replace(rows.part, names=headings))


def _as_kept(remark: Remark, tables: Sequence[str]) -> Remark:
    """Entries of the field book that have no genotypes cannot be mapped, but the trial has them."""
    if isinstance(remark, Decision) and any(remark.summary.endswith(f"in {name} {UNTYPED}") for name in tables):
        kept = "without genotypes, so in the trial but not mapped"
        return replace(remark, summary=remark.summary.replace(UNTYPED, kept), text=remark.text.replace(UNTYPED, kept))
    return remark


def _has_stated_columns(rows: Rows, options: ReadOptions) -> bool:
    headings = [name for part in (rows.part, *rows.part.continued) for name in part.names]
    known = {name.casefold() for name in (*headings, "environment", "replicate", *SOURCE_NAMES)}
    return all(name.casefold() in known for names in options.stated_layout.values() for name in names)


def _size(plots: Plots | None) -> int:
    return 0 if plots is None else len(plots.entry)


def _with_kinds_of_rows(plots: Plots, study: Study) -> Plots:
    """In long format, a trait such as "value (height)" is the mean of the rows of one kind."""
    portions = dict(plots.portions)
    for factor, column in plots.columns.items():
        for level in column.levels or ():
            named = {f"{name} ({level})": name for name in plots.measured}
            portions |= {own: Portion(named[own], ((factor, level),)) for own in named if own in study.traits}
    return replace(plots, portions=portions)
