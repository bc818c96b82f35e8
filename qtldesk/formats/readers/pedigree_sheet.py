"""Outbred families as one table. Rows 2 and 3 hold the map, unless that is a table of its own.

family  person  father  mother  sex  height  m1       m2
                                             1        1
                                             0        12.5
1       1       0       0       M    12.5    152/156  A/G
1       2       0       0       F            152/152  G/G
1       3       1       2       F    14.0    152/156  G/G
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.formats.common.names import column_name, loose_name
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import MapDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.tables.cells import written
from qtldesk.formats.tables.maps import find_map
from qtldesk.formats.text.margins import require_even_rows
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import ALL, Table

GENOTYPE = re.compile(r"([^\s/|]+)\s*[/|]\s*([^\s/|]+)")
#: The columns that say who a person is, each with the headings that it may have. Only the sex may be absent.
PERSON_COLUMNS = {
    "family": r"fam(ily)?(_?id)?|fid|pedigree|ped",
    "person": r"(person|individual|ind|indiv|animal|tree|fish)(_?id)?|i?id",
    "father": r"(father|sire|dad|pat)(_?id)?",
    "mother": r"(mother|dam|mum|mom|mat)(_?id)?",
    "sex": r"sex|gender",
}
_SAMPLE_ROWS = 2000


@dataclass(kw_only=True)
class PedigreeSheet:
    """The draft of a study of outbred families, from this table or from MERLIN's files."""

    format: str
    #: The columns family, person, father, mother and, if there is one, sex.
    people: Table
    markers: list[str]
    #: (markers, people).
    calls: Table
    traits: list[str]
    #: (people, traits).
    values: Table
    map: MapDraft
    #: By marker and allele.
    frequencies: dict[str, dict[str, float]] = field(default_factory=dict)
    warnings: Remarks = field(default_factory=list)


def pedigree_sheet(tables: Sequence[Table], options: ReadOptions) -> PedigreeSheet | None:
    """None if none of the tables holds families with genotypes."""
    table = next((table for table in tables if table.shape[0] > 3 and _person_columns(table)), None)
    if table is None:
        return None
    headings = table.row(0)
    people = _person_columns(table)
    others = [k for k in range(len(headings)) if k not in people]
    person = people[1]
    has_map = not table.text(1, person) and not table.text(2, person)
    body = table.below(3 if has_map else 1)
    markers = [k for k in others if _holds_genotypes(body.cut(slice(_SAMPLE_ROWS), [k]))]
    if not markers:
        return None
    require_even_rows(table)

    maps = _separate_maps(tables, table, [headings[k] for k in markers], options)
    if has_map:
        markers = [k for k in others if table.text(1, k) and (k in markers or is_number(table.text(2, k)))]
        maps.append(_own_map(table.cut(slice(3), markers).turn(), options))
    if len(maps) != 1:
        raise InputError(
            f"{table.sheet.name} needs one map: a table with the columns marker, chromosome and cM. Open them together."
        )
    mapped = set(maps[0].markers)
    markers = sorted({*markers, *(k for k in others if headings[k] in mapped)})  # with those that have no call
    traits = sorted(set(others) - set(markers))
    return PedigreeSheet(
        format="pedigree table",
        people=body.cut(ALL, people),
        markers=[headings[k] for k in markers],
        calls=body.cut(ALL, markers).turn(),
        traits=[column_name(headings, k) for k in traits],
        values=body.cut(ALL, traits),
        map=maps[0],
    )


def _person_columns(table: Table) -> list[int]:
    """In the order of `PERSON_COLUMNS`. Empty if one that is needed is absent."""
    headings = [loose_name(heading) for heading in table.row(0)]
    columns = []
    for role, pattern in PERSON_COLUMNS.items():
        column = next((k for k, heading in enumerate(headings) if re.fullmatch(pattern, heading)), None)
        if column is not None:
            columns.append(column)
        elif role != "sex":
            return []
    return columns


def _separate_maps(tables: Sequence[Table], people: Table, markers: list[str], options: ReadOptions) -> list[MapDraft]:
    found = {table: find_map(table, markers, options) for table in tables if table is not people}
    maps = [columns.read(options) for columns in found.values() if columns is not None]
    if strays := [table.sheet.name for table, columns in found.items() if columns is None]:
        raise InputError(f"{listing(strays)} is not a map of these markers. The traits belong in {people.sheet.name}.")
    return maps


def _own_map(by_marker: Table, options: ReadOptions) -> MapDraft:
    markers = by_marker.column(0)
    positions = read_positions(by_marker.column_table(2), markers, options)
    return MapDraft(name=by_marker.sheet.name, markers=markers, chromosomes=by_marker.column(1), positions=positions)


def _holds_genotypes(column: Table) -> bool:
    words = written(column.texts())
    return sum(bool(GENOTYPE.fullmatch(word)) for word in words) > len(words) / 2
