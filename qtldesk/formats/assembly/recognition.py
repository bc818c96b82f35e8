"""What a file is, from its content alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.draft import Part
from qtldesk.formats.readers import icimapping, qtl2
from qtldesk.formats.readers.pedigree_sheet import PedigreeSheet
from qtldesk.formats.readers.qtl2_control import Control, is_control_file
from qtldesk.formats.readers.registry import reader_for
from qtldesk.formats.text import archives, workbooks
from qtldesk.formats.text.cross_note import CrossNote
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import without_margins
from qtldesk.formats.text.numbers import UNCALCULATED
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import Table


@dataclass
class Contents:
    """What one file, or archive, holds."""

    parts: list[Part] = field(default_factory=list)
    #: Tables whose role depends on the other files.
    tables: list[Table] = field(default_factory=list)
    warnings: Remarks = field(default_factory=list)
    #: The other files that it names and that were read with it.
    used: list[Source] = field(default_factory=list)
    #: Outbred families, from files that can hold nothing else.
    pedigree: PedigreeSheet | None = None
    #: The titles of hidden sheets that were passed over.
    hidden: list[str] = field(default_factory=list)
    #: By a file's name: what `simulate` or an export has noted beside it.
    notes: dict[str, CrossNote] = field(default_factory=dict)

    def add(self, other: "Contents") -> None:
        self.parts += other.parts
        self.tables += other.tables
        self.warnings += other.warnings
        self.used += other.used
        self.hidden += other.hidden


def contents_of(source: Source, neighbours: Sequence[Source], options: ReadOptions) -> Run[Contents]:
    """`neighbours` are the files that came with it, which a control file may name."""
    if workbooks.is_workbook(source):
        return (yield from _workbook(source, options))
    if archives.is_binary(source):
        return (yield from _archive(source, options))
    if is_control_file(source):
        control = Control(source, neighbours, options)
        draft = yield from qtl2.read_control(control, options)
        found = Contents(parts=[draft], used=control.used)
    elif reader := reader_for(source):
        part = yield from reader.run(source, options)
        found = Contents(parts=[part])
    else:
        table = yield from parse_table(source)
        found = Contents(tables=[without_margins(table, source.warnings)])
    found.warnings += source.warnings
    return found


def _workbook(source: Source, options: ReadOptions) -> Run[Contents]:
    sheets = yield from workbooks.read_workbook(source)
    by_title = {sheet.title.casefold(): sheet.table for sheet in sheets}
    if icimapping.has_its_sheets(by_title):
        return Contents(parts=[icimapping.read_workbook(source.name, by_title, options)])
    found = Contents()
    for sheet in sheets:
        if sheet.title.casefold() == "read me":  # as in the blank workbook that is offered
            continue
        if sheet.hidden and sheet.title not in options.keep:
            found.hidden.append(sheet.title)
            continue
        table = without_margins(sheet.table, found.warnings)
        workbooks.fill_merged(table, sheet.merges)
        found.tables.append(table)
        _doubt_uncalculated(table, found.warnings)
    if found.hidden:
        titles = f"hidden {'sheet' if len(found.hidden) == 1 else 'sheets'} {listing(quoted(found.hidden))}"
        text = f"Passed over the {titles} of {source.name}."
        keeping = tuple(((title,), f"read the sheet “{title}”") for title in found.hidden)
        found.warnings.append(Decision("keep", f"{titles} passed over", text, keeping))
    return found


def _doubt_uncalculated(table: Table, warnings: Remarks) -> None:
    if UNCALCULATED in table.sheet.words and (times := table.word_counts().get(UNCALCULATED)):
        text = (
            f"{table.where(*table.find([UNCALCULATED]))}: formulas were never calculated, so "
            f"{counted(times, 'cell')} had no value. Open and save the file in a spreadsheet program."
        )
        warnings.append(doubt(text))


def _archive(source: Source, options: ReadOptions) -> Run[Contents]:
    members = archives.members(source, archives.open_archive(source))
    found = Contents()
    readable = []
    for member in members:
        if _is_readable(member):
            readable.append(member)
        else:
            found.warnings.append(f"Passed over {member.name} in {source.name}, which is not a table.")
    controls = [member for member in readable if is_control_file(member)]
    # R/qtl2 takes the YAML where a zip has both kinds.
    controls = [member for member in controls if not member.name.lower().endswith(".json")] or controls
    if len(controls) > 1:
        raise InputError(f"{source.name} holds {len(controls)} control files. Unpack it, and open one of them.")
    if controls:
        return (yield from contents_of(controls[0], members, options))
    for member in readable:
        own = yield from contents_of(member, (), options)
        found.add(own)
    return found


def _is_readable(member: Source) -> bool:
    """Whether it is text or a workbook. An archive within an archive is not opened."""
    try:
        return workbooks.is_workbook(member) if archives.is_binary(member) else bool(member.text)
    except InputError:
        return False
