"""QTL IciMapping's .bip file and its workbook, which hold the same five parts."""

from collections.abc import Mapping, Sequence

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.readers.cartographer import CODING
from qtldesk.formats.readers.tokens import Tokens, check_count, content_lines, count, cumulative, map_function
from qtldesk.formats.text.numbers import readings
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, Table, table_of

SHEETS = ("generalinfo", "chromosome", "linkagemap", "genotype", "phenotype")
_CROSSES = {1: "bc", 2: "bc", 3: "dh", 4: "riself", 7: "f2", 8: "f3"}
_OTHERS = {5: "BC1 RIL", 9: "BC2F1", 11: "BC2 RIL", 13: "BC1F2", 15: "BC2F2", 17: "BC1 DH", 19: "BC2 DH"}
_CODING = Coding(
    CODING.calls | {"A": AA, "H": AB, "B": BB, "AA": AA, "AB": AB, "BA": AB, "BB": BB, "X": MISSING, "XX": MISSING}
)


def read_bip(source: Source, options: ReadOptions) -> Draft:
    name = source.name
    tokens = Tokens(name, content_lines(source.text, r"!.*"))
    settings = [tokens.count("one of the eight settings") for _ in range(8)]
    _cross(name, settings, options)
    chromosomes, size = settings[5:7]
    sizes = [
        (tokens.word("the chromosomes"), tokens.count("a chromosome's number of markers")) for _ in range(chromosomes)
    ]
    total = sum(markers for _, markers in sizes)
    linkage = table_of(name, (tokens.record(3, "the map") for _ in range(total)))
    genotypes = table_of(name, (tokens.record(size + 1, "the genotypes") for _ in range(total)))
    rows = []
    while tokens:
        rows.append(tokens.record(size + 1, f"trait {tokens.peek()}"))
    return _draft(name, settings, [title for title, _ in sizes], linkage, genotypes, table_of(name, rows), options)


def read_workbook(name: str, sheets: Mapping[str, Table], options: ReadOptions) -> Draft:
    """`sheets` are keyed in lower case."""
    for title in SHEETS:
        if title not in sheets:
            raise InputError(f"{name} looks like an IciMapping workbook, but has no sheet “{title}” with any cells.")
    general = sheets["generalinfo"]
    starts = (next(filter(None, general.row(k)), "") for k in range(min(general.shape[0], 50)))
    words = [word for word in starts if word.isdigit()]
    if len(words) != 8 or words[0] not in ("1", "2") or "environment" in " ".join(general.texts()).lower():
        raise InputError(
            f"{general.sheet.name} does not have the eight settings of a mapping (BIP) workbook. Multi-environment "
            "workbooks are not read."
        )
    settings = [count(general.sheet.name, k + 1, word, "a whole number") for k, word in enumerate(words)]
    titles = sheets["chromosome"].column(0)
    return _draft(name, settings, titles, sheets["linkagemap"], sheets["genotype"], sheets["phenotype"], options)


def _cross(name: str, settings: Sequence[int], options: ReadOptions) -> str:
    purpose, population = settings[:2]
    if purpose != 1:
        raise InputError(f"{name} describes an IciMapping simulation, not data for mapping.")
    if options.cross is None and population not in _CROSSES:
        raise unmodelled(name, _OTHERS.get(population - 1 + population % 2, str(population)))
    return options.cross or _CROSSES[population]


def _draft(
    name: str,
    settings: Sequence[int],
    titles: list[str],
    linkage: Table,
    genotypes: Table,
    traits: Table,
    options: ReadOptions,
) -> Draft:
    cross, warnings = _cross(name, settings, options), Remarks()
    _, _, function, spacing, unit, chromosomes, size, trait_count = settings
    if linkage.shape[1] < 3 or min(genotypes.shape) < 1:
        raise InputError(f"{name} has no genotypes, or its map lacks a marker, chromosome or position column.")
    markers, numbers = linkage.column(0), linkage.column(1)
    label = {str(k): title for k, title in enumerate(titles, 1)}
    for k, number in enumerate(numbers):
        if number not in label:
            raise InputError(
                f"{linkage.where(k, 1)}: “{number}” is not the number of one of the {len(titles)} chromosomes."
            )
    positions = read_positions(linkage.cut(ALL, [2]), markers, options) * (100 if unit == 2 else 1)
    if spacing == 1:
        groups = [np.flatnonzero(np.array(numbers) == number) for number in dict.fromkeys(numbers)]
        # Each chromosome has one interval to spare, and the zero shows at which end.
        follows = all(positions[g[-1]] == 0 for g in groups) and any(positions[g[0]] != 0 for g in groups)
        for group in groups:
            positions[group] = cumulative(positions[group[:-1] if follows else group[1:]].tolist())
    check_count(name, "chromosomes", chromosomes, len(titles), warnings)
    check_count(name, "individuals", size, genotypes.shape[1] - 1, warnings)
    check_count(name, "traits", trait_count, traits.shape[0], warnings)
    calls = genotypes.cut(ALL, slice(1, None))
    draft = Draft(
        format="QTL IciMapping",
        name=name,
        markers=genotypes.column(0),
        calls=calls,
        map=MapDraft(
            name=linkage.sheet.name,
            markers=markers,
            chromosomes=[label[number] for number in numbers],
            positions=positions,
            function=map_function(name, str(function), {"1": "kosambi", "2": "haldane"}, warnings),
            roles=[(role, linkage.cut(ALL, [k])) for k, role in enumerate(("marker", "chromosome", "position"))],
        ),
        coding=_CODING,
        cross=cross,
        warnings=warnings,
        roles=[("marker", genotypes.cut(ALL, [0])), ("call", calls)],
    )
    if traits.shape[0]:
        values = traits.cut(ALL, slice(1, None)).turn().padded(calls.shape[1])
        hundreds = tuple(word for word in traits.sheet.words if readings(word)[0] == -100)
        if hundreds:
            warnings.append(f"Trait values of -100 in {name} were read as missing, as IciMapping does.")
        draft.traits = [
            TraitDraft(
                name=traits.sheet.name,
                names=traits.column(0),
                values=values,
                missing=hundreds,
                roles=[("trait", traits)],
            )
        ]
    return draft
