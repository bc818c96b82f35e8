"""From paths to a study. The format is found from the content."""

from collections.abc import Sequence
from pathlib import Path

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.errors import InputError
from qtldesk.engine.study.study import Study
from qtldesk.formats import rqtl
from qtldesk.formats.assemble import assemble
from qtldesk.formats.delimited import parse_table, without_margins
from qtldesk.formats.draft import Draft
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.source import Source


def run_read(paths: Sequence[Path], options: ReadOptions) -> Run[Study]:
    draft = yield from read_draft(paths, options)
    yield Progress(0.9, f"Reading the genotypes of {draft.name}")
    return assemble(draft, options)


def read_draft(paths: Sequence[Path], options: ReadOptions) -> Run[Draft]:
    if len(paths) != 1:
        raise InputError("Give one file, in R/qtl's csv layout.")
    source = Source.open(paths[0], options.encoding)
    table = yield from parse_table(source)
    layout = rqtl.find_layout(without_margins(table, source.warnings))
    if layout is None:
        raise InputError(
            f"{source.name} is not in a layout that QTL Desk knows. Row 1 should name the traits and markers, "
            "row 2 give each marker's chromosome and row 3 its position, both being empty under the traits."
        )
    draft = rqtl.read_layout(layout, options)
    draft.warnings[:0] = source.warnings
    return draft
