"""QTL Cartographer's input files, map.inp and cross.inp, and Windows QTL Cartographer's .mcd, which holds both.

    #FileID 1                    #bycross
    #bychromosome                -SampleSize 3
    -type positions              -Cross SF2
    -start                       -start markers
    -Chromosome 1                m1  2 1 0
    m1  0                        m2  2 1 1
    m2  12.5                     -stop markers
    -stop                        -start traits
                                 height  12.5 14.0 .
                                 -stop traits

A block may instead have a row for each individual: "-start individuals markers", or "-start individuals traits"
followed by the number of traits, their names, and "named" or "notnamed" for whether the rows start with an ID.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import CODE_ORDER, Coding
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.cartographer import CODING, MAP_FUNCTIONS, cross_of
from qtldesk.formats.readers.map_units import cumulative, in_centimorgans, map_function
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.readers.tokens import HASH_COMMENT, Record, Tokens, check_count, content_lines
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import table_of

_KEYWORDS = (
    *("type", "function", "units", "chromosomes", "maximum", "named", "start", "stop", "end", "quit"),
    *("cross", "samplesize", "traits", "otraits", "case", "missingtrait", "translationtable", "population"),
)
#: Six rows of three words, of which the third is the file's own code.
_TRANSLATION_WORDS = 18


def read_map_inp(source: Source, options: ReadOptions) -> MapDraft:
    return _map(_tokens(source.name, source.text))


def read_cross_inp(source: Source, options: ReadOptions) -> Draft:
    return _cross(_tokens(source.name, source.text), options, marker_count=None)


def read_mcd(source: Source, options: ReadOptions) -> Draft | MapDraft:
    """A map.inp or cross.inp may start with the same line as an .mcd."""
    parts = re.split(r"(?im)^\s*#bycross\b.*", source.text, maxsplit=1)
    if len(parts) < 2:
        has_cross = re.search(r"(?im)^\s*-SampleSize\s", source.text)
        return read_cross_inp(source, options) if has_cross else read_map_inp(source, options)
    map_text, cross_text = parts
    if not re.search(r"(?i)-chromosome", map_text):
        return read_cross_inp(source, options)
    found = _map(_tokens(source.name, map_text))
    lines_before = source.text.count("\n") - cross_text.count("\n")
    draft = _cross(_tokens(source.name, cross_text, lines_before), options, marker_count=len(found.markers))
    return replace(draft, format="Windows QTL Cartographer", map=found)


def _keyword(word: str) -> str | None:
    """Keywords may be cut short, to any start that is theirs alone."""
    if not re.fullmatch(r"-[A-Za-z]+", word):
        return None
    stem = word[1:].lower()
    found = [keyword for keyword in _KEYWORDS if keyword.startswith(stem)]
    return found[0] if len(found) == 1 else None


def _until(tokens: Tokens, keyword: str) -> Tokens:
    return tokens.until(lambda word: _keyword(word) == keyword)


def _tokens(name: str, text: str, lines_before: int = 0) -> Tokens:
    """Without /* comments */ and what lies between -skip and -unskip."""

    def line_breaks(match: re.Match[str]) -> str:
        return "\n" * match[0].count("\n")

    text = re.sub(r"(?si)/\*.*?(?:\*/|\Z)|(?<!\S)-skip\b.*?(?:-unskip\b|\Z)", line_breaks, text)
    return Tokens(name, ((lines_before + line, words) for line, words in content_lines(text, HASH_COMMENT)))


def _map(tokens: Tokens) -> MapDraft:
    name = tokens.name
    settings = _map_settings(tokens)
    found = MapDraft(name=name, markers=[], chromosomes=[], positions=None)
    found.function = map_function(name, settings["function"], MAP_FUNCTIONS, found.warnings)
    body = _until(tokens, "stop")
    _until(body, "chromosomes")
    positions = []
    while body:
        chromosome = body.word("a chromosome")
        markers, numbers = _markers(_until(body, "chromosomes"), chromosome, named=_is_yes(settings["named"]))
        if not markers:
            continue
        if settings["type"].lower().startswith("p"):
            places = np.array(in_centimorgans(name, numbers, settings["units"], found.function))
        else:  # each is the distance to the next marker
            places = cumulative(in_centimorgans(name, numbers[:-1], settings["units"], found.function))
        is_real = [marker.lower() != "telomere" for marker in markers]
        found.markers += compress(markers, is_real)
        found.chromosomes += [chromosome] * sum(is_real)
        positions.append(places[is_real])
    if not found.markers:
        raise InputError(f"{name} lists no markers between “-start” and “-stop”.")
    if settings["chromosomes"].isdigit():
        check_count(name, "chromosomes", int(settings["chromosomes"][:9]), len(positions), found.warnings)
    found.positions = np.concatenate(positions)
    return found


def _map_settings(tokens: Tokens) -> dict[str, str]:
    """Reads up to -start."""
    settings = {"type": "intervals", "function": "1", "units": "cM", "named": "yes", "chromosomes": ""}
    while tokens and (keyword := _keyword(tokens.word("the map"))) != "start":
        if keyword in settings:
            settings[keyword] = tokens.word(f"-{keyword}")
    return settings


def _is_yes(word: str) -> bool:
    return word.lower().startswith("y")


def _markers(entries: Tokens, chromosome: str, *, named: bool) -> tuple[list[str], list[float]]:
    """One chromosome's names and numbers. The last name may lack its number."""
    markers: list[str] = []
    numbers = []
    while entries:
        marker = entries.word("a marker") if named else f"{chromosome}m{len(markers) + 1}"
        markers.append(marker)
        numbers.append(entries.number(f"the place of marker {marker}") if entries else 0.0)
    return markers, numbers


@dataclass
class _CrossFile:
    """What has been read of a cross.inp so far."""

    settings: dict[str, str] = field(default_factory=lambda: {"cross": "", "case": "no", "missingtrait": "."})
    sample_size: int = 0
    #: For AA, AB, BB, not BB, not AA and missing. Empty if they are the usual ones.
    codes: list[str] = field(default_factory=list)
    #: Empty if the calls are given by individual.
    markers: list[str] = field(default_factory=list)
    calls: list[Record] = field(default_factory=list)
    individuals: list[str] | None = None
    traits: list[TraitDraft] = field(default_factory=list)
    warnings: Remarks = field(default_factory=list)

    def coding(self) -> Coding:
        case_matters = _is_yes(self.settings["case"])
        codes = self.codes if case_matters else map(str.upper, self.codes)
        meanings = dict(zip(codes, (*CODE_ORDER, MISSING), strict=False))
        return Coding(meanings or CODING.calls, case_matters=case_matters, others_missing=True)

    def ids(self) -> list[str] | None:
        """Calls that are given by marker follow the order of any traits that are given by individual."""
        if self.individuals is not None:
            return self.individuals
        lists = (part.individuals for part in self.traits if part.individuals is not None)
        return next((ids for ids in lists if len(ids) == self.sample_size), None)


def _cross(tokens: Tokens, options: ReadOptions, marker_count: int | None) -> Draft:
    """`marker_count` is that of the map, if the file has one."""
    name = tokens.name
    found = _CrossFile()
    while tokens and (keyword := _keyword(tokens.word("the cross"))) not in ("end", "quit"):
        if keyword in found.settings:
            found.settings[keyword] = tokens.word(f"-{keyword}")
        elif keyword == "samplesize":
            found.sample_size = tokens.count("the sample size")
        elif keyword == "translationtable":
            found.codes = tokens.take(_TRANSLATION_WORDS, "the translation table")[2::3]
        elif keyword == "population":
            text = f"{name} names the files of further populations. They were not read; open each on its own."
            found.warnings.append(text)
        elif keyword == "start":
            block = _block(_until(tokens, "stop"), found.sample_size)
            if block.kind.startswith("mark"):
                _add_calls(found, block, marker_count)
            elif block.values:
                found.traits.append(_traits(block, missing=found.settings["missingtrait"]))
    if not found.calls or not found.settings["cross"]:
        raise InputError(f"{name} has no “-Cross” line, or no block of markers.")
    calls = table_of(name, found.calls)
    return Draft(
        format="QTL Cartographer input",
        name=name,
        markers=found.markers,
        calls=calls if found.markers else calls.turn(),
        individuals=found.ids(),
        traits=found.traits,
        coding=found.coding(),
        cross=options.cross or cross_of(name, found.settings["cross"]),
        warnings=found.warnings,
        roles=[("call", calls)],
    )


@dataclass(frozen=True)
class _Block:
    """What lies between -start and -stop."""

    file: str
    line: int
    #: markers, traits or otraits (categories), perhaps cut short.
    kind: str
    by_individual: bool
    #: The traits' names, where each row is an individual.
    titles: list[str]
    #: Each row's first word, if the rows are named; and its other words.
    labels: list[str]
    values: list[Record]


def _block(tokens: Tokens, sample_size: int) -> _Block:
    if sample_size < 1:
        raise InputError(f"{tokens.name} has no “-SampleSize” before its data.")
    start = tokens.line
    kind = tokens.word("a block").lower()
    by_individual = kind.startswith("ind")
    if by_individual:
        kind = tokens.word("a block").lower()
    titles: list[str] = []
    label_words = 1
    if by_individual and not kind.startswith("mark"):
        titles = tokens.take(tokens.count("the number of traits"), "the traits' names")
        if tokens.word("the traits' names").lower().startswith("not"):
            label_words = 0

    if by_individual:
        width = label_words + len(titles) if titles else tokens.left // sample_size
        fits = width > label_words and tokens.left == width * sample_size
    else:
        width = label_words + sample_size
        fits = tokens.left % width == 0
    if not fits:
        raise InputError(
            f"{tokens.name}, line {start}: the block that starts here does not hold the same number of values for "
            f"each of {sample_size:,} individuals."
        )
    rows = [tokens.record(width, "a block") for _ in range(tokens.left // width)]
    labels = [words[0] for _, words in rows] if label_words else []
    values = [(line, words[label_words:]) for line, words in rows]
    return _Block(tokens.name, start, kind, by_individual, titles=titles, labels=labels, values=values)


def _add_calls(found: _CrossFile, block: _Block, marker_count: int | None) -> None:
    if block.by_individual:
        _, first_row = block.values[0]
        if marker_count not in (None, len(first_row)):
            raise InputError(
                f"{block.file}: each individual has {len(first_row):,} genotypes, but the map {marker_count:,} markers."
            )
    was_by_individual = not found.markers
    if found.calls and block.by_individual != was_by_individual:
        raise InputError(f"{block.file}, line {block.line}: markers are given both by marker and by individual.")
    found.calls += block.values
    if block.by_individual:
        found.individuals = [*(found.individuals or []), *block.labels]
    else:
        found.markers += block.labels


def _traits(block: _Block, missing: str) -> TraitDraft:
    as_written = table_of(block.file, block.values)
    values = as_written if block.by_individual else as_written.turn()
    names = block.titles if block.by_individual else block.labels
    return TraitDraft(
        name=block.file,
        names=names,
        values=values,
        individuals=block.labels if block.by_individual and block.labels else None,
        missing=(missing,),
        categories=tuple(names) if block.kind.startswith("o") else (),
        roles=[("trait", values)],
    )


MCD = Reader(r"^ *#FileID|^ *#bychromosome", read_mcd)
CROSS_INP = Reader(r"-filetype\s+cross\.inp|^ *-SampleSize\s", read_cross_inp)
MAP_INP = Reader(r"-filetype\s+map\.inp|^ *-Chromosome\s", read_map_inp)
