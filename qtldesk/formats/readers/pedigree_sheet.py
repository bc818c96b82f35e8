"""Outbred families as one table: family, person, father, mother, sex, traits, and genotypes such as 152/156."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX
from qtldesk.formats.common.names import loose_name
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.tables.maps import find_map
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import ALL, Table
from qtldesk.formats.text.writing import as_text_cell

GENOTYPE = re.compile(r"([^\s/|]+)\s*[/|]\s*([^\s/|]+)")
_TITLES = {
    "family": r"fam(ily)?(_?id)?|fid|pedigree|ped",
    "person": r"(person|individual|ind|indiv|animal|tree|fish)(_?id)?|i?id",
    "father": r"(father|sire|dad|pat)(_?id)?",
    "mother": r"(mother|dam|mum|mom|mat)(_?id)?",
    "sex": r"sex|gender",
}


@dataclass(kw_only=True)
class PedigreeSheet:
    format: str
    #: The columns family, person, father, mother and, if there is one, sex.
    people: Table
    markers: list[str]
    #: (markers, people).
    calls: Table
    traits: list[str]
    values: Table
    map: MapDraft
    #: By marker and allele.
    frequencies: dict[str, dict[str, float]] = field(default_factory=dict)
    warnings: Remarks = field(default_factory=list)


def _columns(table: Table) -> list[int]:
    titles = [loose_name(title) for title in table.row(0)]
    if not any(re.fullmatch(_TITLES["father"], title) for title in titles):
        return []
    found = [next((k for k, title in enumerate(titles) if re.fullmatch(p, title)), None) for p in _TITLES.values()]
    return [] if None in found[:4] else [k for k in found if k is not None]


def pedigree_sheet(tables: Sequence[Table], options: ReadOptions) -> PedigreeSheet | None:
    """The map is another table, or rows 2 and 3 hold each marker's chromosome and position."""
    table = next((table for table in tables if table.shape[0] > 3 and _columns(table)), None)
    if table is None:
        return None
    people, titles = _columns(table), table.row(0)
    has_map = not table.text(1, people[1]) and not table.text(2, people[1])
    body, others = table.cut(slice(3 if has_map else 1, None)), [k for k in range(len(titles)) if k not in people]
    markers = [k for k in others if _holds_genotypes(body.cut(slice(2000), [k]))]
    if not markers:
        return None
    require_even_rows(table)
    found = {other: find_map(other, [titles[k] for k in markers], options) for other in tables if other is not table}
    maps = [columns.read(options) for columns in found.values() if columns is not None]
    if strays := [other.sheet.name for other, columns in found.items() if columns is None]:
        raise InputError(f"{listing(strays)} is not a map of these markers. The traits belong in {table.sheet.name}.")
    if has_map:
        markers = [k for k in others if table.text(1, k) and (k in markers or is_number(table.text(2, k)))]
        names = [titles[k] for k in markers]
        positions = read_positions(table.cut([2], markers).turn(), names, options)
        maps.append(
            MapDraft(
                name=table.sheet.name, markers=names, chromosomes=table.cut([1], markers).texts(), positions=positions
            )
        )
    if len(maps) != 1:
        raise InputError(
            f"{table.sheet.name} needs one map: a table with the columns marker, chromosome and cM. Open them together."
        )
    mapped = set(maps[0].markers)
    markers = sorted({*markers, *(k for k in others if titles[k] in mapped)})
    traits = sorted(set(others) - set(markers))
    return PedigreeSheet(
        format="pedigree table",
        people=body.cut(ALL, people),
        markers=[titles[k] for k in markers],
        calls=body.cut(ALL, markers).turn(),
        traits=[titles[k] or f"column {k + 1}" for k in traits],
        values=body.cut(ALL, traits),
        map=maps[0],
    )


def _holds_genotypes(column: Table) -> bool:
    words = [word for word in column.texts() if word.upper() not in MISSING_WORDS]
    return sum(bool(GENOTYPE.fullmatch(word)) for word in words) > len(words) / 2


def pedigree_rows(study: Study) -> Iterator[Sequence[object]]:
    """The table that `pedigree_sheet` reads, with its map."""
    pedigree, traits = study.pedigree, [trait for name, trait in study.traits.items() if name != SEX]
    assert pedigree is not None
    yield [*_TITLES, *(as_text_cell(name) for name in (*(trait.name for trait in traits), *study.marker_index))]
    blank = [""] * (len(_TITLES) + len(traits))
    yield [*blank, *(as_text_cell(c.name) for c in study.chromosomes for _ in c.markers)]
    yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes]).T.tolist()
    for k, parents in enumerate(pedigree.parents.tolist()):
        names = pedigree.families[k], pedigree.people[k], *(pedigree.people[p] if p >= 0 else "0" for p in parents)
        values = (repr(float(t.values[k])) if t.is_numeric and t.known[k] else t.text(k) for t in traits)
        yield [*map(as_text_cell, (*names, str(pedigree.sex[k]), *values)), *map(pedigree.call_text, calls[k])]
