"""QTL Cartographer's input files, map.inp and cross.inp, and Windows QTL Cartographer's .mcd, which holds both."""

import re
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import CODE_ORDER, Coding
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.cartographer import CODING, MAP_FUNCTIONS, cross_of, in_centimorgans
from qtldesk.formats.readers.tokens import Record, Tokens, check_count, content_lines, cumulative, map_function
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import table_of

_KEYWORDS = (
    *("type", "function", "units", "chromosomes", "maximum", "named", "start", "stop", "end", "quit"),
    *("cross", "samplesize", "traits", "otraits", "case", "missingtrait", "translationtable", "population"),
)


def _keyword(word: str) -> str | None:
    """Keywords may be cut short, to any start that is theirs alone."""
    if not re.fullmatch(r"-[A-Za-z]+", word):
        return None
    stem = word[1:].lower()
    found = [keyword for keyword in _KEYWORDS if keyword.startswith(stem)]
    return found[0] if len(found) == 1 else None


def _tokens(name: str, text: str, first_line: int = 0) -> Tokens:
    def blank(match: re.Match[str]) -> str:
        return "\n" * match[0].count("\n")

    text = re.sub(r"(?si)/\*.*?(?:\*/|\Z)|(?<!\S)-skip\b.*?(?:-unskip\b|\Z)", blank, text)
    return Tokens(name, ((first_line + line, words) for line, words in content_lines(text, r"^\s*#.*")))


def read_map_inp(source: Source, options: ReadOptions) -> MapDraft:
    return _map(_tokens(source.name, source.text))


def read_cross_inp(source: Source, options: ReadOptions) -> Draft:
    return _cross(_tokens(source.name, source.text), options, None)


def read_mcd(source: Source, options: ReadOptions) -> Draft | MapDraft:
    """A map.inp or cross.inp may start with the same line as an .mcd."""
    parts = re.split(r"(?im)^\s*#bycross\b.*", source.text, maxsplit=1)
    if len(parts) < 2:
        has_cross = re.search(r"(?im)^\s*-SampleSize\s", source.text)
        return read_cross_inp(source, options) if has_cross else read_map_inp(source, options)
    if not re.search(r"(?i)-chromosome", parts[0]):
        return read_cross_inp(source, options)
    found = _map(_tokens(source.name, parts[0]))
    first_line = source.text.count("\n") - parts[1].count("\n")
    draft = _cross(_tokens(source.name, parts[1], first_line), options, len(found.markers))
    draft.format, draft.map = "Windows QTL Cartographer", found
    return draft


def _map(tokens: Tokens) -> MapDraft:
    settings = {"type": "intervals", "function": "1", "units": "cM", "named": "yes", "chromosomes": ""}
    while tokens and (keyword := _keyword(tokens.word("the map"))) != "start":
        if keyword in settings:
            settings[keyword] = tokens.word(f"-{keyword}")
    found = MapDraft(name=tokens.name, markers=[], chromosomes=[], positions=None)
    found.function = map_function(tokens.name, settings["function"], MAP_FUNCTIONS, found.warnings)
    body, positions = tokens.until(lambda word: _keyword(word) == "stop"), []
    body.until(lambda word: _keyword(word) == "chromosomes")
    while body:
        chromosome = body.word("a chromosome")
        entries, names, numbers = body.until(lambda word: _keyword(word) == "chromosomes"), list[str](), []
        while entries:
            named = settings["named"].lower().startswith("y")
            names.append(entries.word("a marker") if named else f"{chromosome}m{len(names) + 1}")
            numbers.append(entries.number(f"the place of marker {names[-1]}") if entries or not named else 0.0)
        if not names:
            continue
        if settings["type"].lower().startswith("p"):
            places = np.array(in_centimorgans(tokens.name, numbers, settings["units"], found.function))
        else:
            places = cumulative(in_centimorgans(tokens.name, numbers[:-1], settings["units"], found.function))
        real = [name.lower() != "telomere" for name in names]
        found.markers += [name for name, keep in zip(names, real, strict=True) if keep]
        found.chromosomes += [chromosome] * sum(real)
        positions.append(places[real])
    if not found.markers:
        raise InputError(f"{tokens.name} lists no markers between “-start” and “-stop”.")
    if settings["chromosomes"].isdigit():
        check_count(tokens.name, "chromosomes", int(settings["chromosomes"][:9]), len(positions), found.warnings)
    found.positions = np.concatenate(positions)
    return found


@dataclass
class _Blocks:
    markers: list[str] = field(default_factory=list)
    calls: list[Record] = field(default_factory=list)
    individuals: list[str] | None = None
    traits: list[TraitDraft] = field(default_factory=list)


def _cross(tokens: Tokens, options: ReadOptions, marker_count: int | None) -> Draft:
    name, settings = tokens.name, {"cross": "", "case": "no", "missingtrait": "."}
    size, table, blocks, warnings = 0, list[str](), _Blocks(), Remarks()
    while tokens and (keyword := _keyword(tokens.word("the cross"))) not in ("end", "quit"):
        if keyword in settings:
            settings[keyword] = tokens.word(f"-{keyword}")
        elif keyword == "samplesize":
            size = tokens.count("the sample size")
        elif keyword == "translationtable":
            table = tokens.take(18, "the translation table")[2::3]
        elif keyword == "population":
            warnings.append(f"{name} names the files of further populations. They were not read; open each on its own.")
        elif keyword == "start":
            if size < 1:
                raise InputError(f"{name} has no “-SampleSize” before its data.")
            earlier = len(blocks.traits)
            _read_block(tokens.until(lambda word: _keyword(word) == "stop"), size, marker_count, blocks)
            for part in blocks.traits[earlier:]:
                part.missing = (settings["missingtrait"],)  # each holds until the next
    if not blocks.calls or not settings["cross"]:
        raise InputError(f"{name} has no “-Cross” line, or no block of markers.")
    case_matters = settings["case"].lower().startswith("y")
    meanings = dict(zip(table if case_matters else map(str.upper, table), (*CODE_ORDER, MISSING), strict=False))
    calls = table_of(name, blocks.calls)
    for part in blocks.traits:
        if blocks.individuals is None and part.individuals is not None and len(part.individuals) == size:
            blocks.individuals = part.individuals  # markers given one by one follow the same order
    return Draft(
        format="QTL Cartographer input",
        name=name,
        markers=blocks.markers,
        calls=calls if blocks.markers else calls.turn(),
        individuals=blocks.individuals,
        traits=blocks.traits,
        coding=Coding(meanings or CODING.calls, case_matters=case_matters, others_missing=True),
        cross=options.cross or cross_of(name, settings["cross"]),
        warnings=warnings,
        roles=[("call", calls)],
    )


def _read_block(block: Tokens, size: int, marker_count: int | None, blocks: _Blocks) -> None:
    name, start, kind = block.name, block.line, block.word("a block").lower()
    by_individual = kind.startswith("ind")
    if by_individual:
        kind = block.word("a block").lower()
    titles, named = list[str](), True
    if by_individual and not kind.startswith("mark"):
        titles = block.take(block.count("the number of traits"), "the traits' names")
        named = not block.word("the traits' names").lower().startswith("not")
    left = len(block.words) - block.at
    width = (len(titles) + named if titles else left // size) if by_individual else size + 1
    if width < 1 + named or left % width or (by_individual and left != width * size):
        raise InputError(
            f"{name}, line {start}: the block that starts here does not hold the same number of values for each of "
            f"{size:,} individuals."
        )
    rows = [block.record(width, "a block") for _ in range(left // width)]
    labels, records = [row[0] for _, row in rows], [(line, row[named:]) for line, row in rows]
    if kind.startswith("mark"):
        if by_individual and marker_count not in (None, width - 1):
            raise InputError(
                f"{name}: each individual has {width - 1:,} genotypes, but the map {marker_count:,} markers."
            )
        if blocks.calls and by_individual == bool(blocks.markers):
            raise InputError(f"{name}, line {start}: markers are given both by marker and by individual.")
        blocks.calls += records
        if by_individual:
            blocks.individuals = [*(blocks.individuals or []), *labels]
        else:
            blocks.markers += labels
    elif records:
        values = table_of(name, records) if by_individual else table_of(name, records).turn()
        names = titles if by_individual else labels
        blocks.traits.append(
            TraitDraft(
                name=name,
                names=names,
                values=values,
                individuals=labels if by_individual and named else None,
                categories=tuple(names) if kind.startswith("o") else (),
                roles=[("trait", values)],
            )
        )
