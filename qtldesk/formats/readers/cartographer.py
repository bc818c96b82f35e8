"""QTL Cartographer's own files: .cro with .map."""

import re

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.engine.genetics.maps import map_distance
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.tokens import (
    Record,
    Tokens,
    check_count,
    content_lines,
    count,
    cumulative,
    map_function,
    number,
)
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, table_of

CODING = Coding({"2": AA, "1": AB, "0": BB, "12": NOT_BB, "10": NOT_AA, "-1": MISSING})
MAP_FUNCTIONS = {"1": "haldane", "2": "kosambi"}
_CROSSES = {"1": "bc", "2": "bc", "B1": "bc", "B2": "bc", "SF2": "f2", "RF2": "f2", "SF3": "f3"}
_CROSSES |= {"RI0": "dh", "RI1": "riself", "RI2": "risib"}


def cross_of(name: str, word: str) -> str:
    if word.upper() not in _CROSSES:
        raise unmodelled(name, word)
    return _CROSSES[word.upper()]


def in_centimorgans(name: str, distances: list[float], unit: str, function: str) -> list[float]:
    """`unit` is cM, M, or r for recombination fractions."""
    if not unit.lower().startswith("r"):
        return [distance * (100 if unit.lower().startswith("m") else 1) for distance in distances]
    if not all(0 <= r < 0.5 for r in distances):
        raise InputError(f"{name} has a recombination fraction that is not from 0 to below 0.5.")
    return map_distance(np.array(distances), function).tolist()


def _keyword(name: str, lines: list[tuple[int, str]], key: str, default: str | None = None) -> tuple[int, str]:
    for line, text in lines:
        words = text.split(maxsplit=2)
        if words[0].lower() == key and len(words) > 1:
            return line, words[1]
    if default is None:
        raise InputError(f"{name} has no “{key}” line.")
    return 1, default


def read_cro(source: Source, options: ReadOptions) -> Draft:
    name, lines = source.name, content_lines(source.text, r"^\s*#.*")
    start = next((k for k, (_, text) in enumerate(lines) if text.split()[0] == "-s"), None)
    if start is None:
        raise InputError(f"{name} has no “-s” line before its data.")
    head = lines[:start]
    stated, markers, traits, others = (
        count(name, *_keyword(name, head, key, default), "a count")
        for key, default in (("-n", None), ("-p", None), ("-traits", "0"), ("-otraits", "0"))
    )
    markers -= 1
    listed = _name_lists(head)
    names = [
        listed[kind][k] if k < len(listed[kind]) else f"{kind}{k + 1}"
        for kind, size in (("trait", traits), ("category", others))
        for k in range(size)
    ]
    stream = Tokens(name, lines[start + 1 :])
    body, records = stream.until(lambda word: word == "-e"), list[Record]()
    while body:
        line, (serial, flag, *values) = body.record(2 + markers + traits + others, f"individual {len(records) + 1}")
        if not serial.isdigit() or flag not in ("1", "2") or (records and serial == records[-1][1][0]):
            raise InputError(
                f"{name}, line {line}: individual {len(records) + 1} should start here, with its number and 1 or 2. "
                "The one before has a value too few or too many."
            )
        records.append((line, [serial, *values]))
    if not records or markers < 1:
        raise InputError(f"{name} holds no genotypes.")
    table = table_of(name, records)
    if len(set(table.column(0))) < 0.9 * len(records):
        raise InputError(f"{name}: the individuals' numbers repeat, so the counts in its header are probably wrong.")
    calls, values_table = table.cut(ALL, slice(1, markers + 1)).turn(), table.cut(ALL, slice(markers + 1, None))
    draft = Draft(
        format="QTL Cartographer",
        name=name,
        markers=[],
        calls=calls,
        individuals=_individual_names(stream, len(records)) or table.column(0),
        traits=[TraitDraft(name=name, names=names, values=values_table, categories=tuple(names[traits:]))],
        coding=CODING,
        cross=options.cross or cross_of(name, _keyword(name, head, "-cross")[1]),
        roles=[("id", table.cut(ALL, [0])), ("call", calls), ("trait", values_table)],
    )
    check_count(name, "individuals", stated, len(records), draft.warnings)
    return draft


def _name_lists(head: list[tuple[int, str]]) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {"trait": [], "category": []}
    kind = "trait"
    for _, text in head:
        if text.lower().startswith("-otraits"):
            kind = "category"
        elif match := re.fullmatch(r"\d+\s+(.+)", text):
            lists[kind].append(match[1])
    return lists


def _individual_names(rest: Tokens, size: int) -> list[str] | None:
    rest.until(lambda word: word.lower() == "-individualnames")
    words = rest.until(lambda word: word.startswith("-")).words
    return words if len(words) == size else words[1::2] if len(words) == 2 * size else None


def read_map(source: Source, options: ReadOptions) -> MapDraft:
    name, lines = source.name, content_lines(source.text, r"^\s*#.*")
    warnings: Remarks = []
    function = map_function(name, _keyword(name, lines, "-f", "1")[1], MAP_FUNCTIONS, warnings)
    members: dict[str, list[str]] = {}
    for _, words in _block(lines, "markernames"):
        members.setdefault(words[0], []).append(words[-1])
    if not members:
        sizes = next((text.split("|")[-1].split() for _, text in lines if text.startswith("-Number")), [])
        members = {
            str(c): [f"c{c}m{k + 1}" for k in range(count(name, 1, size, "a count"))] for c, size in enumerate(sizes, 1)
        }
    if not members:
        raise InputError(f"{name} lists no markers.")
    titles = {words[0]: words[-1] for _, words in _block(lines, "chromosomenames")}

    # A short chromosome leaves blank cells, so a row's values belong to the chromosomes that reach that far.
    distances: dict[str, list[float]] = {chromosome: [] for chromosome in members}
    for line, text in lines:
        if match := re.match(r"-l\s+(\d{1,7})\s*\|(.*)", text):
            row, values = int(match[1]), match[2].split()
            owners = [c for c, markers in members.items() if len(markers) >= row]
            if len(values) == len(members):
                owners = list(members)
            if len(values) != len(owners) or any(len(distances[c]) != row for c in owners):
                raise InputError(f"{name}, line {line}: row {row} of the distances does not fit the markers' names.")
            for chromosome, value in zip(owners, values, strict=True):
                distances[chromosome].append(number(name, line, value, "a distance"))
    positions = []
    for chromosome, markers in members.items():
        between = distances[chromosome][1 : len(markers)]
        if len(between) < len(markers) - 1 or min(between, default=0) < 0:
            raise InputError(f"{name} lacks a distance, or has a negative one, on chromosome {chromosome}.")
        positions.append(cumulative(in_centimorgans(name, between, _keyword(name, lines, "-u", "c")[1], function)))
    return MapDraft(
        name=name,
        markers=[marker for markers in members.values() for marker in markers],
        chromosomes=[titles.get(c, c) for c, markers in members.items() for _ in markers],
        positions=np.concatenate(positions),
        function=function,
        warnings=warnings,
    )


def _block(lines: list[tuple[int, str]], title: str) -> list[tuple[int, list[str]]]:
    rows, inside = [], False
    for line, text in lines:
        words = text.split()
        if words[0] in ("-b", "-e") and words[-1].lower() == title:
            inside = words[0] == "-b"
        elif inside and len(words) > 1:
            rows.append((line, words))
    return rows
