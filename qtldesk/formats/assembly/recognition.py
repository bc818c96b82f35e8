"""What a file is, from its content alone."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.draft import Part
from qtldesk.formats.readers import cartographer, cartographer_input, genenetwork, icimapping, mapmaker, mapqtl, qtl2
from qtldesk.formats.readers.pedigree_sheet import PedigreeSheet
from qtldesk.formats.text import archives, workbooks
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import without_margins
from qtldesk.formats.text.numbers import UNCALCULATED
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import Table

_HEAD = 20_000
_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGNATURES: tuple[tuple[str, Callable[[Source, ReadOptions], Part]], ...] = (
    (r"-filetype\s+Rcross\.out", cartographer.read_cro),
    (r"-filetype\s+Rmap\.out", cartographer.read_map),
    (r"^ *#FileID|^ *#bychromosome", cartographer_input.read_mcd),
    (r"-filetype\s+cross\.inp|^ *-SampleSize\s", cartographer_input.read_cross_inp),
    (r"-filetype\s+map\.inp|^ *-Chromosome\s", cartographer_input.read_map_inp),
    (r"\A(?:[ \t]*(?:#.*)?\n)*[ \t]*data\s+type\s", mapmaker.read_raw),
    (r"\A.*mapmaker map data", mapmaker.read_maps),
    (r"^ *ntrt *=", mapqtl.read_qua),
    (r"^ *popt *=|^\S+[ \t]+<\w\wx\w\w>", mapqtl.read_loc),
    (
        r"\A(?:[ \t]*(?:;.*|\w+ *=.*)?\n)*[ \t]*(?:group|chrom)[ \t]+\S+.*\n"
        r"(?:[ \t]*(?:;.*)?\n)*[ \t]*\S+[ \t]+[\d.,]+[ \t]*(?:;.*)?$",
        mapqtl.read_map,
    ),
    (r"\A(?:[ \t]*(?:!.*)?\n)*(?:[ \t]*\d+[ \t]*(?:!.*)?\n(?:[ \t]*(?:!.*)?\n)*){8}", icimapping.read_bip),
)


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

    def add(self, other: "Contents") -> None:
        for name in ("parts", "tables", "warnings", "used", "hidden"):
            getattr(self, name).extend(getattr(other, name))


def is_control_file(source: Source) -> bool:
    return not archives.is_binary(source) and bool(
        re.search(r"""(^ *|[{,]\s*)["']?crosstype["']? *:""", source.text[:_HEAD], _FLAGS)
    )


def contents_of(source: Source, neighbours: Sequence[Source], options: ReadOptions) -> Run[Contents]:
    if workbooks.is_workbook(source):
        return (yield from _workbook(source, options))
    if archives.is_binary(source):
        return (yield from _archive(source, options))
    found, head = Contents(), source.text[:_HEAD]
    if head.startswith("##fileformat=VCF"):
        raise InputError(f"{source.name} is a VCF file, which is not read. Export its calls as a table, with a map.")
    if is_control_file(source):
        control = qtl2.Control(source, neighbours, options)
        found.parts.append((yield from qtl2.read_control(control, options)))
        found.used = control.used
    elif reader := next((reader for pattern, reader in _SIGNATURES if re.search(pattern, head, _FLAGS)), None):
        found.parts.append(reader(source, options))
    elif re.search(r"^@(mat|pat|type):", head, _FLAGS):
        found.parts.append((yield from genenetwork.read_geno(source, options)))
    else:
        found.tables.append(without_margins((yield from parse_table(source)), source.warnings))
    found.warnings += source.warnings
    return found


def _workbook(source: Source, options: ReadOptions) -> Run[Contents]:
    found = Contents()
    sheets = yield from workbooks.read_workbook(source)
    by_title = {sheet.title.casefold(): sheet.table for sheet in sheets}
    if "generalinfo" in by_title:
        found.parts.append(icimapping.read_workbook(source.name, by_title, options))
        return found
    for sheet in (sheet for sheet in sheets if sheet.title.casefold() != "read me"):
        if sheet.hidden and sheet.title not in options.keep:
            found.hidden.append(sheet.title)
            continue
        table = without_margins(sheet.table, found.warnings)
        workbooks.fill_merged(table, sheet.merges)
        found.tables.append(table)
        if UNCALCULATED in table.sheet.words and (times := table.word_counts().get(UNCALCULATED)):
            text = (
                f"{table.where(*table.find([UNCALCULATED]))}: formulas were never calculated, so "
                f"{counted(times, 'cell')} had no value. Open and save the file in a spreadsheet program."
            )
            found.warnings.append(doubt(text))
    if found.hidden:
        titles = f"hidden {'sheet' if len(found.hidden) == 1 else 'sheets'} {listing(quoted(found.hidden))}"
        keeping = tuple(((title,), f"read the sheet “{title}”") for title in found.hidden)
        found.warnings.append(
            Decision("keep", f"{titles} passed over", f"Passed over the {titles} of {source.name}.", keeping)
        )
    return found


def _archive(source: Source, options: ReadOptions) -> Run[Contents]:
    archive, found = archives.open_archive(source), Contents()
    members, readable = archives.members(source, archive), []
    for member in members:
        try:
            usable = workbooks.is_workbook(member) if archives.is_binary(member) else member.text
        except InputError:
            usable = False
        if usable:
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
        found.add((yield from contents_of(member, (), options)))
    return found
