"""QTL Cartographer's own files: a .cro of genotypes and traits, and the .map that names its markers.

    # 1 -filetype Rcross.out          # 1 -filetype Rmap.out
    -n 2                              -f 1
    -p 3                              -u c
    -cross SF2                        -l 0 |  0.0
    -traits 1                         -l 1 | 12.5
    -Names of the traits              -l 2 |  0.0
    1 height                          -b MarkerNames
    -s                                1 1 m1
    1 1  2 1  12.5                    1 2 m2
    2 1  0 0  14.0                    -e MarkerNames
    -e

In a .cro, -p is the number of markers plus one. Each individual has a number, a flag, its genotypes, its traits
and its categories, wrapped over lines at will. In a .map, row k gives the distance after marker k, with a column
for each chromosome.
"""

import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import modelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.map_units import cumulative, in_centimorgans, map_function
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.readers.tokens import HASH_COMMENT, Line, Record, Tokens, check_count, content_lines, count, number
from qtldesk.formats.tables.cells import mostly_distinct
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, table_of

CODING = Coding({"2": AA, "1": AB, "0": BB, "12": NOT_BB, "10": NOT_AA, "-1": MISSING})
MAP_FUNCTIONS = {"1": "haldane", "2": "kosambi"}
_CROSSES = {
    "1": "bc",
    "2": "bc",
    "B1": "bc",
    "B2": "bc",
    "RI0": "dh",
    "RI1": "riself",
    "RI2": "risib",
}
_COUNTED = {"SF": "f{}", "RF": "ail{}", "B1": "bc{}", "B2": "bc{}-to-second"}


def cross_of(name: str, word: str) -> str:
    """SFn is the Fn by selfing and RFn by random mating. B1n and B2n are n backcrosses to parent 1 or 2."""
    cross = _CROSSES.get(word.upper(), "")
    if found := re.fullmatch(r"(SF|RF|B1|B2)(\d+)", word.upper()):
        cross = _COUNTED[found[1]].format(found[2])
    return modelled(cross, name, word)


@dataclass(frozen=True)
class _Keywords:
    """Lines that hold a keyword, its value, and perhaps prose."""

    name: str
    lines: list[Line]

    def word(self, keyword: str, default: str | None = None) -> str:
        return self._find(keyword, default)[1]

    def count(self, keyword: str, default: str | None = None) -> int:
        line, word = self._find(keyword, default)
        return count(self.name, line, word, "a count")

    def _find(self, keyword: str, default: str | None) -> Line:
        for line, text in self.lines:
            words = text.split(maxsplit=2)
            if words[0].lower() == keyword and len(words) > 1:
                return line, words[1]
        if default is None:
            raise InputError(f"{self.name} has no “{keyword}” line.")
        return 1, default


def read_cro(source: Source, options: ReadOptions) -> Draft:
    name = source.name
    lines = content_lines(source.text, HASH_COMMENT)
    start = next((k for k, (_, text) in enumerate(lines) if text.split()[0] == "-s"), None)
    if start is None:
        raise InputError(f"{name} has no “-s” line before its data.")
    header = _Keywords(name, lines[:start])
    stated_individuals = header.count("-n")
    marker_count = header.count("-p") - 1
    traits, categories = _column_names(header)

    rest = Tokens(name, lines[start + 1 :])
    records = _individuals(rest.until(lambda word: word == "-e"), marker_count + len(traits) + len(categories))
    if not records or marker_count < 1:
        raise InputError(f"{name} holds no genotypes.")
    table = table_of(name, records)
    if not mostly_distinct(table.column(0)):
        raise InputError(f"{name}: the individuals' numbers repeat, so the counts in its header are probably wrong.")
    calls = table.cut(ALL, slice(1, marker_count + 1)).turn()
    values = table.cut(ALL, slice(marker_count + 1, None))
    draft = Draft(
        format="QTL Cartographer",
        name=name,
        markers=[],
        calls=calls,
        individuals=_individual_names(rest, len(records)) or table.column(0),
        traits=[TraitDraft(name=name, names=[*traits, *categories], values=values, categories=tuple(categories))],
        coding=CODING,
        cross=options.cross or cross_of(name, header.word("-cross")),
        roles=[("id", table.column_table(0)), ("call", calls), ("trait", values)],
    )
    check_count(name, "individuals", stated_individuals, len(records), draft.warnings)
    return draft


def _column_names(header: _Keywords) -> tuple[list[str], list[str]]:
    """Of the traits, and of the categories, which the format calls "other traits"."""
    traits: list[str] = []
    categories: list[str] = []
    current = traits
    for _, text in header.lines:
        if text.lower().startswith("-otraits"):
            current = categories
        elif match := re.fullmatch(r"\d+\s+(.+)", text):
            current.append(match[1])

    def completed(names: list[str], size: int, stem: str) -> list[str]:
        return [names[k] if k < len(names) else f"{stem}{k + 1}" for k in range(size)]

    return (
        completed(traits, header.count("-traits", "0"), "trait"),
        completed(categories, header.count("-otraits", "0"), "category"),
    )


def _individuals(body: Tokens, width: int) -> list[Record]:
    """Each one's number and its `width` values. Line breaks mean nothing, so only the flag shows a slip."""
    records: list[Record] = []
    previous_serial = None
    while body:
        individual = f"individual {len(records) + 1}"
        line, (serial, flag, *values) = body.record(2 + width, individual)
        if not serial.isdigit() or flag not in ("1", "2") or serial == previous_serial:
            raise InputError(
                f"{body.name}, line {line}: {individual} should start here, with its number and 1 or 2. "
                "The one before has a value too few or too many."
            )
        records.append((line, [serial, *values]))
        previous_serial = serial
    return records


def _individual_names(rest: Tokens, size: int) -> list[str] | None:
    """A list may follow the data, with or without a number before each name."""
    rest.until(lambda word: word.lower() == "-individualnames")
    words = rest.until(lambda word: word.startswith("-")).words
    if len(words) == size:
        return words
    return words[1::2] if len(words) == 2 * size else None


def read_map(source: Source, options: ReadOptions) -> MapDraft:
    name = source.name
    lines = content_lines(source.text, HASH_COMMENT)
    keywords = _Keywords(name, lines)
    warnings: Remarks = []
    function = map_function(name, keywords.word("-f", "1"), MAP_FUNCTIONS, warnings)
    unit = keywords.word("-u", "c")
    markers_on = _marker_names(name, lines)
    titles = {words[0]: words[-1] for words in _block(lines, "chromosomenames")}
    distances = _distances(name, lines, markers_on)
    positions = []
    for chromosome, markers in markers_on.items():
        between = distances[chromosome][1 : len(markers)]  # row 0 is the stretch before the first marker
        if len(between) < len(markers) - 1 or min(between, default=0) < 0:
            raise InputError(f"{name} lacks a distance, or has a negative one, on chromosome {chromosome}.")
        positions.append(cumulative(in_centimorgans(name, between, unit, function)))
    return MapDraft(
        name=name,
        markers=[marker for markers in markers_on.values() for marker in markers],
        chromosomes=[titles.get(chromosome, chromosome) for chromosome, markers in markers_on.items() for _ in markers],
        positions=np.concatenate(positions),
        function=function,
        warnings=warnings,
    )


def _marker_names(name: str, lines: list[Line]) -> dict[str, list[str]]:
    """By the chromosome's number. A map without names has a row that counts each chromosome's markers."""
    markers_on: dict[str, list[str]] = {}
    for words in _block(lines, "markernames"):
        markers_on.setdefault(words[0], []).append(words[-1])
    if markers_on:
        return markers_on
    sizes = next((text.split("|")[-1].split() for _, text in lines if text.startswith("-Number")), [])
    if not sizes:
        raise InputError(f"{name} lists no markers.")
    for chromosome, size in enumerate(sizes, 1):
        markers_on[str(chromosome)] = [f"c{chromosome}m{k + 1}" for k in range(count(name, 1, size, "a count"))]
    return markers_on


def _distances(name: str, lines: list[Line], markers_on: dict[str, list[str]]) -> dict[str, list[float]]:
    """By chromosome: its column of the -l rows."""
    distances: dict[str, list[float]] = {chromosome: [] for chromosome in markers_on}
    for line, text in lines:
        match = re.match(r"-l\s+(\d{1,7})\s*\|(.*)", text)
        if match is None:
            continue
        row = int(match[1])
        values = match[2].split()
        owners = list(markers_on)
        if len(values) != len(owners):
            # A short chromosome leaves blank cells, so the values belong to those that reach this far.
            owners = [chromosome for chromosome in owners if len(markers_on[chromosome]) >= row]
        if len(values) != len(owners) or any(len(distances[chromosome]) != row for chromosome in owners):
            raise InputError(f"{name}, line {line}: row {row} of the distances does not fit the markers' names.")
        for chromosome, value in zip(owners, values, strict=True):
            distances[chromosome].append(number(name, line, value, "a distance"))
    return distances


def _block(lines: list[Line], title: str) -> list[list[str]]:
    """The words of each line between -b TITLE and -e TITLE."""
    rows = []
    inside = False
    for _, text in lines:
        words = text.split()
        if words[0] in ("-b", "-e") and words[-1].lower() == title:
            inside = words[0] == "-b"
        elif inside and len(words) > 1:
            rows.append(words)
    return rows


CRO = Reader(r"-filetype\s+Rcross\.out", read_cro)
MAP = Reader(r"-filetype\s+Rmap\.out", read_map)
