"""MERLIN's and QTDT's files: a .dat that describes the columns of a .ped, a .map, and perhaps allele frequencies.

    .dat          .ped                       .map             .freq
    T height      1 1 0 0 1  12.5  1/2       1  m1  12.5      M m1
    M m1          1 2 0 0 2  x     2/2                        F 0.3 0.7
                  1 3 1 2 2  14.0  1/2

Each line of a .ped starts with the family, the person, the father, the mother and the sex.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.readers.pedigree_sheet import PedigreeSheet
from qtldesk.formats.text import archives
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, Table, table_of

#: A file's role is named by its usual ending, though it is found from the content.
_ROLES = (".dat", ".ped", ".map", ".freq")
#: A line of a .dat: marker, trait, covariate, affection, zygosity, the end, or so many columns to skip.
_ITEM = re.compile(r"([MTCAZE]|S\d*)\s+\S+|E", re.IGNORECASE)
_AFFECTION = dict.fromkeys("1NU", "0") | dict.fromkeys("2ADY", "1")
_MISSING_VALUES = ("X", "-99.999")
_PERSON_COLUMNS = 5
#: A file's role is judged by so many lines.
_FIRST_LINES = 40


@dataclass(frozen=True)
class _Item:
    """A column of the .ped after the first five. `kind` is the letter in the .dat."""

    kind: str
    name: str

    @property
    def width(self) -> int:
        """A marker has two alleles."""
        return 2 if self.kind == "M" else 1


def merlin_files(sources: Sequence[Source], options: ReadOptions) -> dict[str, Source]:
    """By role, with companions of the same name. Empty if these are no such files."""
    found = {role: source for source in sources if (role := _role(source))}
    for path in [source.path for source in found.values() if source.path]:
        for role in _ROLES:
            if role not in found and path.with_suffix(role).is_file():
                beside = Source.open(path.with_suffix(role), options.encoding)
                if _role(beside) == role:
                    found[role] = beside
    if ".dat" not in found:
        ped = found.get(".ped")
        if ped is not None and ped.name.casefold().endswith(".ped"):
            raise InputError(f"{ped.name} needs the .dat file that describes its columns. Open them together.")
        return {}
    if strays := [source.name for source in sources if source not in found.values()]:
        raise InputError(f"{listing(strays)} is not one of the .ped, .dat, .map and frequency files of one data set.")
    if lacking := [role for role in (".ped", ".map") if role not in found]:
        raise InputError(f"{found['.dat'].name} needs its {listing(lacking)} file. Open them together.")
    return found


def _role(source: Source) -> str | None:
    if archives.is_binary(source):
        return None
    start = source.text[:200_000].split("\n", _FIRST_LINES)[:_FIRST_LINES]
    lines = [line.strip() for line in start if _has_content(line)]
    if not lines:
        return None
    rows = [line.split() for line in lines]
    first = rows[0]
    if first[0].upper() == "M" and len(rows) > 1 and rows[1][0].upper() in ("F", "A") and is_number(rows[1][-1]):
        return ".freq"
    if all(_ITEM.fullmatch(line) for line in lines):
        return ".dat"
    # A map has three columns, or five with a position for each sex.
    placed = sum(len(row) in (3, 5) and is_number(row[2]) for row in rows)
    if len(first) in (3, 5) and placed >= len(rows) / 2:
        return ".map"
    has_sex = len(first) > _PERSON_COLUMNS and re.fullmatch(r"[012xmf?]", first[4], re.IGNORECASE)
    return ".ped" if has_sex else None


def _has_content(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("#")


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and words, up to a line that says "end". A slash separates words too."""
    for number, line in enumerate(source.text.split("\n"), 1):
        fields = line.replace("/", " ").split()
        if fields and fields[0].casefold() == "end" and len(fields) < _PERSON_COLUMNS:
            return
        if fields and not fields[0].startswith("#"):
            yield number, fields


def read_merlin(files: dict[str, Source], options: ReadOptions) -> PedigreeSheet:
    items = _read_items(files[".dat"])
    warnings = [warning for source in files.values() for warning in source.warnings]
    table = _read_people(files[".ped"], items, files[".dat"].name, warnings)
    columns = list(enumerate(items, _PERSON_COLUMNS))
    markers = {column: item.name for column, item in columns if item.kind == "M"}
    traits = {column: item.name for column, item in columns if item.kind in "TCA"}
    return PedigreeSheet(
        format="MERLIN",
        people=table.cut(ALL, slice(_PERSON_COLUMNS)),
        markers=list(markers.values()),
        calls=table.cut(ALL, list(markers)).turn(),
        traits=list(traits.values()),
        values=table.cut(ALL, list(traits)),
        map=_read_map(files[".map"], options),
        frequencies=_read_frequencies(files[".freq"]) if ".freq" in files else {},
        warnings=warnings,
    )


def _read_items(source: Source) -> list[_Item]:
    items = []
    for line, (kind, *name) in _lines(source):
        if kind.upper() == "E":
            break
        if not name or not _ITEM.fullmatch(f"{kind} name"):
            raise InputError(
                f"{source.name}, line {line}: “{kind}” is not one of the types M, T, C, A, Z and S with a name."
            )
        times = int(kind[1:7] or 1)  # S3 skips three columns
        items += [_Item(kind[0].upper(), "/".join(name))] * times
    return items


def _read_people(source: Source, items: list[_Item], described_by: str, warnings: Remarks) -> Table:
    """With the five columns of a person, and one for each item."""
    width = _PERSON_COLUMNS + sum(item.width for item in items)
    rows = []
    too_long = 0
    for line, fields in _lines(source):
        where = f"{source.name}, line {line}"
        if len(fields) < width:
            raise InputError(
                f"{where} (family {fields[0]}) has {len(fields)} values where {described_by} describes {width}. "
                "A value is missing there, or the file was cut short."
            )
        if len(fields) > width:
            too_long += 1
        rest = iter(fields[_PERSON_COLUMNS:])
        cells = [_next_cell(item.kind, rest, where) for item in items]
        rows.append((line, [*fields[:_PERSON_COLUMNS], *cells]))
    if too_long:
        warnings.append(
            f"{too_long:,} lines of {source.name} have more values than {described_by} describes. The last "
            "were ignored."
        )
    return table_of(source.name, rows)


def _next_cell(kind: str, fields: Iterator[str], where: str) -> str:
    field = next(fields)
    if kind == "M":
        return f"{field}/{next(fields)}"
    if kind == "A":
        return _AFFECTION.get(field.upper(), "")
    if kind == "Z" and _is_identical_twin(field):
        raise InputError(f"{where}: identical twins are not modelled. Keep one twin of each pair, with zygosity 0.")
    return "" if field.upper() in _MISSING_VALUES else field


def _is_identical_twin(zygosity: str) -> bool:
    """Odd numbers mark identical twins, and even ones fraternal twins."""
    return zygosity.upper() == "MZ" or (zygosity.isdecimal() and int(zygosity) % 2 == 1)


def _read_map(source: Source, options: ReadOptions) -> MapDraft:
    rows = [(number, line.split()) for number, line in enumerate(source.text.split("\n"), 1) if _has_content(line)]
    for number, fields in rows:
        if len(fields) < 3:
            raise InputError(f"{source.name}, line {number} should have a chromosome, a marker and its position.")
    _, first_row = rows[0]
    has_headings = len(rows) > 1 and not is_number(first_row[2])
    table = table_of(source.name, rows[1:] if has_headings else rows)
    markers = table.column(1)
    positions = read_positions(table.column_table(2), markers, options)
    return MapDraft(name=source.name, markers=markers, chromosomes=table.column(0), positions=positions)


def _read_frequencies(source: Source) -> dict[str, dict[str, float]]:
    """By marker and allele. An F line goes on with the next numbered alleles, and an A line names one allele."""
    by_marker: dict[str, dict[str, float]] = {}
    by_allele: dict[str, float] = {}
    for line, (letter, *fields) in _lines(source):
        kind = letter.upper()
        if kind == "M" and fields:
            by_allele = by_marker.setdefault("/".join(fields), {})
        elif kind == "F" and all(map(_is_frequency, fields)):
            for allele, frequency in enumerate(fields, len(by_allele) + 1):
                by_allele[str(allele)] = float(frequency)
        elif kind == "A" and len(fields) == 2 and _is_frequency(fields[1]):
            by_allele[fields[0].upper()] = float(fields[1])
        else:
            raise InputError(
                f"{source.name}, line {line} should be M and a marker, F and frequencies, or A, an allele and "
                "its frequency."
            )
    return by_marker


def _is_frequency(word: str) -> bool:
    try:
        return 0 <= float(word) <= 1
    except ValueError:
        return False
