"""QTL IciMapping's .bip file, and its workbook, which holds the same five parts on five sheets.

1                  ! eight settings, each on a line of its own: see _Settings
7
...
Chr1 2             ! each chromosome, and its number of markers
m1 1 0             ! each marker, its chromosome's number, and its position
m2 1 12.5
m1 2 1 0           ! each marker's genotypes
m2 2 1 1
height 12.5 14 9   ! each trait's values

The multi-environment form lacks the first setting. Its last counts environments, and it has a row of values for each.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING
from qtldesk.engine.genetics.crosses.scheme import TO_SECOND
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.readers.cartographer import CODING
from qtldesk.formats.readers.map_units import cumulative, map_function
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.readers.tokens import Tokens, check_count, content_lines, count
from qtldesk.formats.text.numbers import readings
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, Table, table_of

_SHEETS = ("generalinfo", "chromosome", "linkagemap", "genotype", "phenotype")
_CROSSES = {1: "bc", 2: "bc", 3: "dh", 4: "riself", 7: "f2", 8: "f3"}
#: Each of these was backcrossed to the first parent, and the next number is the same to the second.
_BACKCROSSED = {5: "bc1ril", 9: "bc2", 11: "bc2ril", 13: "bc1f2", 15: "bc2f2", 17: "bc1dh", 19: "bc2dh"}
_CROSSES |= _BACKCROSSED | {number + 1: name + TO_SECOND for number, name in _BACKCROSSED.items()}
#: The reverse of QTL Cartographer's.
_MAP_FUNCTIONS = {"1": "kosambi", "2": "haldane"}
_CODING = Coding(
    CODING.calls | {"A": AA, "H": AB, "B": BB, "AA": AA, "AB": AB, "BA": AB, "BB": BB, "X": MISSING, "XX": MISSING}
)
_MISSING_VALUE = -100
_SETTING_COUNT = 8
_FOR_MAPPING = 1
_INTERVALS = 1
_MORGANS = 2


@dataclass(frozen=True)
class _Settings:
    """In the file's order."""

    #: 1 for mapping, 2 for a simulation.
    purpose: int
    population: int
    map_function: int
    #: 1 for intervals, 2 for positions.
    spacing: int
    #: 1 for cM, 2 for Morgans.
    unit: int
    chromosomes: int
    individuals: int
    #: Or environments, where the rows of values are those of one trait.
    traits: int
    are_environments: bool = field(kw_only=True)


@dataclass(frozen=True)
class _Parts:
    settings: _Settings
    chromosomes: list[str]
    #: Each row of these starts with the name of a marker or a trait.
    linkage: Table
    genotypes: Table
    traits: Table


def _settings(numbers: list[int], *, are_environments: bool) -> _Settings:
    if len(numbers) < _SETTING_COUNT:
        numbers = [_FOR_MAPPING, *numbers]
    return _Settings(*numbers, are_environments=are_environments)


def read_text(source: Source, options: ReadOptions, *, setting_count: int = _SETTING_COUNT) -> Draft:
    name = source.name
    tokens = Tokens(name, content_lines(source.text, r"!.*"))
    numbers = [tokens.count("one of the settings") for _ in range(setting_count)]
    settings = _settings(numbers, are_environments=setting_count < _SETTING_COUNT)
    cross = _cross(name, settings, options)  # at once, since a simulation's file goes on in another way
    chromosomes = []
    marker_count = 0
    for _ in range(settings.chromosomes):
        chromosomes.append(tokens.word("the chromosomes"))
        marker_count += tokens.count("a chromosome's number of markers")
    width = 1 + settings.individuals
    linkage = table_of(name, (tokens.record(3, "the map") for _ in range(marker_count)))
    genotypes = table_of(name, (tokens.record(width, "the genotypes") for _ in range(marker_count)))
    traits = []
    while tokens:
        traits.append(tokens.record(width, f"trait {tokens.peek()}"))
    return _draft(name, _Parts(settings, chromosomes, linkage, genotypes, table_of(name, traits)), cross, options)


def has_its_sheets(sheets: Mapping[str, Table]) -> bool:
    """`sheets` are keyed by their titles in lower case."""
    return "generalinfo" in sheets


def read_workbook(name: str, sheets: Mapping[str, Table], options: ReadOptions) -> Draft:
    for title in _SHEETS:
        if title not in sheets:
            raise InputError(f"{name} looks like an IciMapping workbook, but has no sheet “{title}” with any cells.")
    parts = _Parts(
        settings=_settings_on(sheets["generalinfo"]),
        chromosomes=sheets["chromosome"].column(0),
        linkage=sheets["linkagemap"],
        genotypes=sheets["genotype"],
        traits=sheets["phenotype"],
    )
    return _draft(name, parts, _cross(name, parts.settings, options), options)


def _settings_on(sheet: Table) -> _Settings:
    """They start their rows, among rows of explanation."""
    starts = (next(filter(None, sheet.row(k)), "") for k in range(min(sheet.shape[0], 50)))
    words = [word for word in starts if word.isdigit()]
    explanations = " ".join(sheet.texts()).lower()
    has_purpose = len(words) == _SETTING_COUNT and words[0] in ("1", "2")
    # Seven numbers may also be eight of which one was lost, as the explanations would show.
    lacks_purpose = len(words) == _SETTING_COUNT - 1 and not re.search("simulation|number of traits", explanations)
    if not has_purpose and not lacks_purpose:
        raise InputError(
            f"{sheet.sheet.name} has neither the eight settings of a mapping (BIP) workbook, nor the seven of a "
            "multi-environment (MET) workbook."
        )
    numbers = [count(sheet.sheet.name, k + 1, word, "a whole number") for k, word in enumerate(words)]
    return _settings(numbers, are_environments=lacks_purpose or "environments" in explanations)


def _cross(name: str, settings: _Settings, options: ReadOptions) -> str:
    population = settings.population
    if settings.purpose != _FOR_MAPPING:
        raise InputError(f"{name} describes an IciMapping simulation, not data for mapping.")
    if options.cross is None and population not in _CROSSES:
        raise unmodelled(name, str(population))
    return options.cross or _CROSSES[population]


def _draft(name: str, parts: _Parts, cross: str, options: ReadOptions) -> Draft:
    settings = parts.settings
    if parts.linkage.shape[1] < 3 or min(parts.genotypes.shape) < 1:
        raise InputError(f"{name} has no genotypes, or its map lacks a marker, chromosome or position column.")
    calls = parts.genotypes.cut(ALL, slice(1, None))
    warnings: Remarks = []
    check_count(name, "chromosomes", settings.chromosomes, len(parts.chromosomes), warnings)
    check_count(name, "individuals", settings.individuals, calls.shape[1], warnings)
    rows = "environments" if settings.are_environments else "traits"
    check_count(name, rows, settings.traits, parts.traits.shape[0], warnings)
    found = _map(parts, options)
    found.function = map_function(name, str(settings.map_function), _MAP_FUNCTIONS, warnings)
    traits = [_traits(name, parts.traits, calls.shape[1], warnings)] if parts.traits.shape[0] else []
    traits = [replace(part, are_environments=settings.are_environments) for part in traits]
    return Draft(
        format="QTL IciMapping",
        name=name,
        markers=parts.genotypes.column(0),
        calls=calls,
        map=found,
        traits=traits,
        coding=_CODING,
        cross=cross,
        warnings=warnings,
        roles=[("marker", parts.genotypes.column_table(0)), ("call", calls)],
    )


def _map(parts: _Parts, options: ReadOptions) -> MapDraft:
    linkage = parts.linkage
    markers = linkage.column(0)
    numbers = linkage.column(1)
    title_of = {str(k): title for k, title in enumerate(parts.chromosomes, 1)}
    for row, number in enumerate(numbers):
        if number not in title_of:
            raise InputError(
                f"{linkage.where(row, 1)}: “{number}” is not the number of one of the {len(title_of)} chromosomes."
            )
    positions = read_positions(linkage.column_table(2), markers, options)
    if parts.settings.unit == _MORGANS:
        positions = 100 * positions
    if parts.settings.spacing == _INTERVALS:
        positions = _added_up(positions, numbers)
    return MapDraft(
        name=linkage.sheet.name,
        markers=markers,
        chromosomes=[title_of[number] for number in numbers],
        positions=positions,
        roles=[(role, linkage.column_table(k)) for k, role in enumerate(("marker", "chromosome", "position"))],
    )


def _added_up(intervals: Floats, chromosomes: list[str]) -> Floats:
    """Each chromosome has one interval to spare, and the zero shows at which end."""
    groups = [np.flatnonzero(np.array(chromosomes) == chromosome) for chromosome in dict.fromkeys(chromosomes)]
    all_end_with_zero = all(intervals[rows[-1]] == 0 for rows in groups)
    all_start_with_zero = all(intervals[rows[0]] == 0 for rows in groups)
    to_the_next = all_end_with_zero and not all_start_with_zero
    positions = np.empty(len(intervals))
    for rows in groups:
        positions[rows] = cumulative(intervals[rows[:-1] if to_the_next else rows[1:]].tolist())
    return positions


def _traits(name: str, table: Table, individuals: int, warnings: Remarks) -> TraitDraft:
    missing = tuple(word for word in table.sheet.words if readings(word)[0] == _MISSING_VALUE)
    if missing:
        warnings.append(f"Trait values of {_MISSING_VALUE} in {name} were read as missing, as IciMapping does.")
    return TraitDraft(
        name=table.sheet.name,
        names=table.column(0),
        values=table.turn().below(1).padded(individuals),
        missing=missing,
        roles=[("trait", table)],
    )


# Eight whole numbers, each on a line of its own, with nothing but comments before and between them.
_BLANK_LINES = r"(?:[ \t]*(?:!.*)?\n)*"
_SETTING = rf"[ \t]*\d+[ \t]*(?:!.*)?\n{_BLANK_LINES}"
BIP = Reader(rf"\A{_BLANK_LINES}(?:{_SETTING}){{{_SETTING_COUNT}}}", read_text)
# One fewer, of which the last is said to count environments.
MET = Reader(
    rf"\A{_BLANK_LINES}(?:{_SETTING}){{{_SETTING_COUNT - 2}}}[ \t]*\d+[ \t]*!.*[Ee]nvironment",
    partial(read_text, setting_count=_SETTING_COUNT - 1),
)
