"""A field book without genotypes becomes a study that has lines and plots, but no chromosomes."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.line_means import means_of_plots
from qtldesk.engine.data.plots import EntryKind
from qtldesk.engine.data.populations.untyped import UntypedLines
from qtldesk.engine.data.study import Study
from qtldesk.formats.assembly.combining import rqtl_layouts
from qtldesk.formats.assembly.recognition import Contents
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, with_remarks
from qtldesk.formats.drafts.draft import Findings, TraitDraft
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.fieldbook.alone import as_field_book, lacks_named_lines
from qtldesk.formats.fieldbook.book import Rows, end_to_end, entries_of, read_book
from qtldesk.formats.fieldbook.sources import alike_tables
from qtldesk.formats.tables.cells import likely_codes
from qtldesk.formats.tables.pieces import with_pieces_joined


def lone_book(contents: Contents, options: ReadOptions, warnings: Remarks) -> TraitDraft | None:
    """The largest field book, with those that continue it, if nothing else among the contents could be genotypes."""
    if not contents.parts and len(contents.tables) == 1 and lacks_named_lines(contents.tables[0], options):
        _refuse_unless_genotypes(contents, options)
    if contents.parts or not any(as_field_book(table, options) for table in contents.tables):
        return None
    if rqtl_layouts(contents.tables, options):
        return None
    tables = with_pieces_joined(contents.tables, options, warnings)
    books = {table: book for table in tables if (book := as_field_book(table, options)) is not None}
    others = [table for table in tables if table not in books]
    if not books or any(likely_codes(table).cells or not table.sheet.worksheet for table in others):
        return None
    groups = [[list(books)[k] for k in group] for group in alike_tables(list(books.values()), options)]
    chosen = max(groups, key=lambda group: sum(table.shape[0] for table in group))
    for table in tables:
        if table not in chosen:
            text = f"{table.sheet.name} was left out. Without genotypes, only one table of plots is read."
            warnings.append(Decision("preview", f"{table.sheet.title} left out", text))
    return replace(books[chosen[0]], continued=tuple(books[table] for table in chosen[1:]))


def _refuse_unless_genotypes(contents: Contents, options: ReadOptions) -> None:
    """Or the numbers of its layout would be taken for genotype codes."""
    if not rqtl_layouts(contents.tables, options):
        name = contents.tables[0].sheet.name
        raise InputError(f"{name} looks like a field book, but no column names the lines. Head that column “line”.")


def study_of_book(part: TraitDraft, options: ReadOptions, findings: Findings, warnings: Remarks) -> Study | None:
    """None if the table has only one value of each trait for each line."""
    tables = [_rows_of(piece) for piece in (part, *part.continued)]
    book = read_book(end_to_end(tables), options)
    book.report_to(findings)
    plots = book.plots
    if plots is None:
        return None
    lines = tuple(plots.entries_of(EntryKind.LINE))
    if len(lines) < 2:
        raise InputError(f"{part.name} has fewer than two lines, besides its parents and checks.")
    remarks = list(warnings)
    for rows in tables:
        remarks += rows.part.warnings
        kept, _ = entries_of(rows, [])
        read_traits(replace(rows.part, values=rows.part.values.cut(kept)), options, remarks)  # for what it says
    remarks += [Decision("columns", f"lines named by “{part.id_heading}”"), *book.remarks]
    names = [*plots.measured, *plots.portions]
    study = Study(
        name=part.values.sheet.workbook or part.name,
        population=UntypedLines(),
        individuals=lines,
        chromosomes=(),
        traits={name: means_of_plots(plots, name, lines) for name in names if plots.portion_of(name)},
        mapped=False,
        format="field book",
        plots=plots,
    )
    return with_remarks(study, remarks)


def _rows_of(part: TraitDraft) -> Rows:
    ids = part.individuals or []
    return Rows(part=part, ids=ids, owners=np.full(len(ids), -1), individuals=(), parents={})
