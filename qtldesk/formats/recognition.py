"""What a file is, from its content alone."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from qtldesk.engine.analysis import Run
from qtldesk.engine.errors import InputError
from qtldesk.formats import archives
from qtldesk.formats.delimited import parse_table, without_margins
from qtldesk.formats.draft import Part
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.pedigrees.sheet import PedigreeSheet
from qtldesk.formats.readers import cartographer, cartographer_input, genenetwork, icimapping, mapmaker, mapqtl, qtl2
from qtldesk.formats.source import Source
from qtldesk.formats.table import Table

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
    warnings: list[str] = field(default_factory=list)
    #: The other files that it names and that were read with it.
    used: list[Source] = field(default_factory=list)
    #: Outbred families, from files that can hold nothing else.
    pedigree: PedigreeSheet | None = None

    def add(self, other: "Contents") -> None:
        for name in ("parts", "tables", "warnings", "used"):
            getattr(self, name).extend(getattr(other, name))


def is_control_file(source: Source) -> bool:
    return not archives.is_archive(source) and bool(
        re.search(r"""(^ *|[{,]\s*)["']?crosstype["']? *:""", source.text[:_HEAD], _FLAGS)
    )


def contents_of(source: Source, neighbours: Sequence[Source], options: ReadOptions) -> Run[Contents]:
    if archives.is_archive(source):
        return (yield from _archive(source, options))
    found, head = Contents(), source.text[:_HEAD]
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


def _archive(source: Source, options: ReadOptions) -> Run[Contents]:
    archive, found = archives.open_archive(source), Contents()
    if archives.is_workbook(archive):
        sheets = {
            title.casefold(): table for title, table in (yield from archives.read_workbook(source, archive)).items()
        }
        if "generalinfo" in sheets:
            found.parts.append(icimapping.read_workbook(source.name, sheets, options))
        else:
            found.tables += [
                without_margins(table, found.warnings) for title, table in sheets.items() if title != "read me"
            ]
        found.warnings += source.warnings
        return found
    members, readable = archives.members(source, archive), []
    for member in members:
        try:
            usable = archives.is_workbook(archives.open_archive(member)) if archives.is_archive(member) else member.text
        except InputError:
            usable = False
        if usable:
            readable.append(member)
        else:
            found.warnings.append(f"Passed over {member.name} in {source.name}, which is not a table.")
    controls = [member for member in readable if is_control_file(member)]
    if len(controls) > 1:
        raise InputError(f"{source.name} holds {len(controls)} control files. Unpack it, and open one of them.")
    if controls:
        return (yield from contents_of(controls[0], members, options))
    for member in readable:
        found.add((yield from contents_of(member, (), options)))
    return found
