"""MAPMAKER's .raw file, and the map in its saved state.

    data type f2 intercross        1 mapmaker map data
    3 2 1                          *OrderInfo:
    *m1 AHB                        *m1 ...
    *m2 AH-                        *m2 ...
    *height 12.5 14.0 -            *Chromosomes: 1
                                   *chr1 2 ...
                                   0 1
                                   0.11

Line 2 of a .raw counts the individuals, markers and traits. In the saved state each chromosome has its number of
markers, their places in the list (from 0), and the recombination fractions between them.
"""

import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.map_units import cumulative, in_centimorgans
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.readers.tokens import HASH_COMMENT, Line, Tokens, check_count, content_lines, count, even_table
from qtldesk.formats.text.source import Source

_CROSSES = {"f2 intercross": "f2", "f2 backcross": "bc", "f3 self": "f3", "ri self": "riself", "ri sib": "risib"}
_CODES = {"A": AA, "H": AB, "B": BB, "C": NOT_AA, "D": NOT_BB, "-": MISSING}


@dataclass
class _Entry:
    """A marker or a trait: *name, and the words up to the next name."""

    line: int
    name: str
    words: list[str]

    @property
    def letters(self) -> str:
        """A marker has a character for each individual, and spaces mean nothing."""
        return "".join(self.words)

    @property
    def is_formula(self) -> bool:
        return "=" in self.name or self.letters.startswith("=")

    @property
    def bare_name(self) -> str:
        return self.name.partition("=")[0]


def read_raw(source: Source, options: ReadOptions) -> Draft:
    name = source.name
    (_, first_line), *lines = content_lines(source.text, HASH_COMMENT)
    population = " ".join(first_line.lower().split()[2:4])
    if population not in _CROSSES and options.cross is None:
        raise unmodelled(name, population)
    header, entries = _entries(lines)
    if len(header) < 3:
        raise InputError(f"{name}: the second line should count the individuals, markers and traits.")
    size, marker_count, trait_count = (count(name, lines[0][0], word, "a count") for word in header[:3])
    coding = _coding(header[3:])

    warnings: Remarks = []
    formulas = [entry.bare_name for entry in entries if entry.is_formula]
    if formulas:
        warnings.append(f"Left out the traits that {name} defines by a formula: {', '.join(formulas)}.")
    markers, traits = _split([entry for entry in entries if entry.bare_name not in formulas], coding, marker_count)
    if not markers:
        raise InputError(f"{name} holds no markers whose codes are MAPMAKER's.")
    if len({len(marker.letters) for marker in markers}) == 1:
        check_count(name, "individuals", size, len(markers[0].letters), warnings)
        size = len(markers[0].letters)
    check_count(name, "markers", marker_count, len(markers), warnings)
    if trait_count != len(traits) + len(formulas):  # formulas may be counted or not
        check_count(name, "traits", trait_count, len(traits), warnings)

    marker_names = [marker.name for marker in markers]
    calls = even_table(name, [(marker.line, list(marker.letters)) for marker in markers], marker_names, size, "marker")
    return Draft(
        format="MAPMAKER",
        name=name,
        markers=marker_names,
        calls=calls,
        traits=[_traits(name, traits, size)] if traits else [],
        coding=coding,
        cross=_CROSSES.get(population),
        warnings=warnings,
        roles=[("call", calls)],
    )


def _entries(lines: list[Line]) -> tuple[list[str], list[_Entry]]:
    """The words before the first entry, and the entries."""
    header: list[str] = []
    entries: list[_Entry] = []
    for line, text in lines:
        if text.startswith("*"):
            title, *words = text[1:].split() or [""]
            entries.append(_Entry(line, title, words))
        elif entries:
            entries[-1].words += text.split()
        else:
            header += text.split()
    return header, entries


def _split(entries: list[_Entry], coding: Coding, stated_markers: int) -> tuple[list[_Entry], list[_Entry]]:
    """Into markers and traits. The header's count settles only doubtful entries, such as a trait of single digits."""
    for index, entry in enumerate(entries):
        letters = entry.letters
        share_of_codes = sum(coding.call(letter) is not None for letter in letters) / max(len(letters), 1)
        if index < stated_markers:
            is_marker = share_of_codes > 0.5
        else:
            is_marker = share_of_codes == 1 and any(map(str.isalpha, letters))
        if not is_marker:
            return entries[:index], entries[index:]
    return entries, []


def _traits(name: str, entries: list[_Entry], size: int) -> TraitDraft:
    names = [entry.name for entry in entries]
    values = even_table(name, [(entry.line, entry.words) for entry in entries], names, size, "trait").turn()
    return TraitDraft(name=name, names=names, values=values, roles=[("trait", values)])


def _coding(words: list[str]) -> Coding:
    """After the counts may come “case”, and “symbols” with pairs such as 1=A."""
    case_matters = "case" in map(str.lower, words)
    calls = dict(_CODES)
    for own, standard in re.findall(r"(\S)\s*=\s*(\S)", " ".join(words)):
        if standard.upper() in _CODES:
            calls[own if case_matters else own.upper()] = _CODES[standard.upper()]
    return Coding(calls, case_matters=case_matters)


def read_maps(source: Source, options: ReadOptions) -> MapDraft:
    name = source.name
    tokens = Tokens(name, content_lines(source.text, HASH_COMMENT))
    tokens.until(lambda word: word == "*OrderInfo:")
    order = tokens.until(lambda word: word == "*Chromosomes:").until(lambda word: word == "*Classes:")
    all_markers = [word[1:] for word in order.words if word.startswith("*")]
    function = "kosambi" if re.search(r"\*MapFunc:\s*1\b", source.text) else "haldane"
    found = MapDraft(name=name, markers=[], chromosomes=[], positions=None, function=function)
    positions = []
    for _ in range(tokens.count("the number of chromosomes")):
        line = tokens.line
        title = tokens.word("the chromosomes").lstrip("*")
        size = tokens.count(f"the number of markers on {title}")
        while tokens and tokens.line == line:
            tokens.word("the chromosomes")  # further counts
        places = [tokens.count(f"a marker's number on {title}") for _ in range(size)]
        fractions = [tokens.number(f"a recombination fraction on {title}") for _ in range(size - 1)]
        while tokens and not tokens.peek().startswith("*"):
            tokens.word("the chromosomes")  # flags
        if max(places, default=0) >= len(all_markers):
            raise InputError(f"{name}, line {line}: {title} has a marker number beyond the list of markers.")
        if size:
            found.markers += [all_markers[k] for k in places]
            found.chromosomes += [_chromosome_name(title)] * size
            positions.append(cumulative(in_centimorgans(name, fractions, "r", function)))
    if not positions:
        raise InputError(f"{name} holds no map: no chromosomes were saved in it. Open the .raw file on its own.")
    found.positions = np.concatenate(positions)
    return found


def _chromosome_name(title: str) -> str:
    """MAPMAKER's names start with a letter, so 1 and X are saved as chr1 and chrx."""
    bare = re.sub(r"(?i)^chr(?=\d+$|x$)", "", title)
    return "X" if bare == "x" else bare


RAW = Reader(r"\A(?:[ \t]*(?:#.*)?\n)*[ \t]*data\s+type\s", read_raw)  # comments may come first
MAPS = Reader(r"\A.*mapmaker map data", read_maps)
