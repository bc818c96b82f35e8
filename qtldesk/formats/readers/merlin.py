"""MERLIN's and QTDT's .ped, .dat, .map and frequency files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.readers.pedigree_sheet import PedigreeSheet
from qtldesk.formats.text import archives
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, table_of

_ENDINGS = (".dat", ".ped", ".map", ".freq")
_ITEM = re.compile(r"([MTCAZE]|S\d*)\s+\S+|E", re.IGNORECASE)
_AFFECTION = dict.fromkeys("1NU", "0") | dict.fromkeys("2ADY", "1")


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(source.text.split("\n"), 1):
        fields = line.replace("/", " ").split()
        if fields and fields[0].casefold() == "end" and len(fields) < 5:
            return
        if fields and not fields[0].startswith("#"):
            yield number, fields


def _role(source: Source) -> str | None:
    """Its ending would be one of `_ENDINGS`."""
    if archives.is_binary(source):
        return None
    lines = [line.strip() for line in source.text[:200_000].split("\n", 41)[:40] if line.strip() and line[0] != "#"]
    rows = [line.split() for line in lines]
    if not rows:
        return None
    if rows[0][0].upper() == "M" and rows[1:] and rows[1][0].upper() in "FA" and is_number(rows[1][-1]):
        return ".freq"
    if all(_ITEM.fullmatch(line) for line in lines):
        return ".dat"
    if sum(len(row) in (3, 5) and is_number(row[2]) for row in rows) >= len(rows) / 2 and len(rows[0]) in (3, 5):
        return ".map"
    return ".ped" if len(rows[0]) > 5 and re.fullmatch(r"[012xmf?]", rows[0][4], re.IGNORECASE) else None


def merlin_files(sources: Sequence[Source], options: ReadOptions) -> dict[str, Source]:
    """By role, with companions of the same name. Empty if these are no such files."""
    roles = {source: _role(source) for source in sources}
    found = {role: source for source, role in roles.items() if role}
    for path in [source.path for source in found.values() if source.path]:
        for ending in _ENDINGS:
            beside = path.with_suffix(ending)
            if (
                ending not in found
                and beside.is_file()
                and _role(other := Source.open(beside, options.encoding)) == ending
            ):
                found[ending] = other
    if ".dat" not in found:
        if ".ped" in found and found[".ped"].name.casefold().endswith(".ped"):
            raise InputError(
                f"{found['.ped'].name} needs the .dat file that describes its columns. Open them together."
            )
        return {}
    if strays := [source.name for source in sources if source not in found.values()]:
        raise InputError(f"{listing(strays)} is not one of the .ped, .dat, .map and frequency files of one data set.")
    if lacking := [ending for ending in (".ped", ".map") if ending not in found]:
        raise InputError(f"{found['.dat'].name} needs its {listing(lacking)} file. Open them together.")
    return found


def read_merlin(files: dict[str, Source], options: ReadOptions) -> PedigreeSheet:
    items = []
    for line, (kind, *name) in _lines(files[".dat"]):
        if kind.upper() == "E":
            break
        if not name or not _ITEM.fullmatch(f"{kind} x"):
            raise InputError(
                f"{files['.dat'].name}, line {line}: “{kind}” is not one of the types M, T, C, A, Z and S with a name."
            )
        items += [(kind[0].upper(), "/".join(name))] * int(kind[1:7] or 1)
    width, ped, rows = 5 + sum(1 + (kind == "M") for kind, _ in items), files[".ped"], []
    longer = 0
    for line, fields in _lines(ped):
        if len(fields) < width:
            raise InputError(
                f"{ped.name}, line {line} (family {fields[0]}) has {len(fields)} values where {files['.dat'].name} "
                f"describes {width}. A value is missing there, or the file was cut short."
            )
        longer += len(fields) > width
        rest = iter(fields[5:])
        rows.append((line, [*fields[:5], *(_cell(kind, rest, f"{ped.name}, line {line}") for kind, _ in items)]))
    table = table_of(ped.name, rows)
    markers, traits = ([k for k, (kind, _) in enumerate(items) if kind in kinds] for kinds in ("M", "TCA"))
    warnings = [warning for source in files.values() for warning in source.warnings]
    if longer:
        warnings.append(
            f"{longer:,} lines of {ped.name} have more values than {files['.dat'].name} describes. The last "
            "were ignored."
        )
    return PedigreeSheet(
        format="MERLIN",
        people=table.cut(ALL, slice(5)),
        markers=[items[k][1] for k in markers],
        calls=table.cut(ALL, [5 + k for k in markers]).turn(),
        traits=[items[k][1] for k in traits],
        values=table.cut(ALL, [5 + k for k in traits]),
        map=_read_map(files[".map"], options),
        frequencies=_read_frequencies(files[".freq"]) if ".freq" in files else {},
        warnings=warnings,
    )


def _cell(kind: str, fields: Iterator[str], where: str) -> str:
    field = next(fields)
    if kind == "M":
        return f"{field}/{next(fields)}"
    if kind == "Z" and (field.upper() == "MZ" or (field.isdecimal() and int(field) % 2)):
        raise InputError(f"{where}: identical twins are not modelled. Keep one twin of each pair, with zygosity 0.")
    if kind == "A":
        return _AFFECTION.get(field.upper(), "")
    return "" if field == "-99.999" or field.upper() == "X" else field


def _read_map(source: Source, options: ReadOptions) -> MapDraft:
    rows = [
        (number, line.split())
        for number, line in enumerate(source.text.split("\n"), 1)
        if line.strip() and line[0] != "#"
    ]
    for number, fields in rows:
        if len(fields) < 3:
            raise InputError(f"{source.name}, line {number} should have a chromosome, a marker and its position.")
    table = table_of(source.name, rows[not is_number(rows[0][1][2]) and len(rows) > 1 :])
    positions = read_positions(table.cut(ALL, [2]), table.column(1), options)
    return MapDraft(name=source.name, markers=table.column(1), chromosomes=table.column(0), positions=positions)


def _read_frequencies(source: Source) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    own: dict[str, float] = {}
    for line, (kind, *fields) in _lines(source):
        kind, numbers = kind.upper(), fields[kind.upper() == "A" :]
        if kind == "M" and fields:
            own = found.setdefault("/".join(fields), {})
            continue
        try:
            values = np.array(numbers, dtype=float)
        except ValueError:
            values = np.array([np.nan])
        if kind not in ("F", "A") or not ((values >= 0) & (values <= 1)).all() or (kind == "A" and len(values) != 1):
            raise InputError(
                f"{source.name}, line {line} should be M and a marker, F and frequencies, or A, an allele and "
                "its frequency."
            )
        names = [fields[0].upper()] if kind == "A" else [str(len(own) + k + 1) for k in range(len(values))]
        own.update(zip(names, values.tolist(), strict=True))
    return found
