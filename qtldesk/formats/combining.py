"""The contents of several files become one draft: one set of genotypes, its map and its traits."""

from dataclasses import replace

from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import listing
from qtldesk.formats.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.readers import rqtl, spreadsheets
from qtldesk.formats.readers.mapqtl import attach_qua
from qtldesk.formats.recognition import Contents
from qtldesk.formats.table import Table

_SPLIT_FORMATS = {"R/qtl csv": "R/qtl csvs", "R/qtl csvr": "R/qtl csvsr"}


class Lacking(Question):
    """A file that is needed was not given. `role` is genotypes or map."""

    def __init__(self, text: str, role: str) -> None:
        super().__init__(text, "files")
        self.role = role


def combine(contents: Contents, options: ReadOptions, name: str) -> Draft:
    """`contents` is left as it is, so that it can be combined again with a companion."""
    drafts = [part for part in contents.parts if isinstance(part, Draft)]
    maps = [part for part in contents.parts if isinstance(part, MapDraft)]
    tables = []
    for table in contents.tables:
        layout = None if is_map(table, options) else rqtl.find_layout(table, options.rows)
        if layout is not None:
            drafts.append(rqtl.read_layout(layout, options))
        else:
            tables.append(table)
    if len(drafts) > 1:
        raise InputError(f"{listing(draft.name for draft in drafts)} each hold genotypes. Open one cross at a time.")
    draft = drafts[0] if drafts else _from_plain_table(tables, maps, options, name)
    draft = replace(draft, traits=list(draft.traits), warnings=[*contents.warnings, *draft.warnings])
    if not draft.markers and maps:
        _name_markers(draft, maps[0])
    elif not draft.markers and draft.map is not None:
        _name_markers(draft, draft.map)

    strays = []
    individuals = draft.individuals or [str(k + 1) for k in range(draft.calls.shape[1])]
    for table in tables:
        if found := spreadsheets.as_map(table, draft.markers or None, options):
            maps.append(found)
        elif traits := spreadsheets.as_traits(table, individuals, options):
            draft.traits.append(traits)
            draft.format = _SPLIT_FORMATS.get(draft.format, draft.format)
        else:
            strays.append(table)
    draft.traits += [
        attach_qua(replace(p, warnings=list(p.warnings)), draft) for p in contents.parts if isinstance(p, TraitDraft)
    ]
    _attach_map(draft, maps)
    for table in strays:
        if min(table.shape) < 2:
            if ", sheet " not in table.sheet.name or not any(part.names for part in draft.traits):
                raise InputError(
                    f"{table.sheet.name} has only one row or column with anything in it, so it holds no data."
                )
            continue
        text = (
            f"{table.sheet.name} shares no IDs or marker names with {draft.name}, whose IDs are "
            f"{listing(individuals, most=3)}"
        )
        if not any(part.names for part in draft.traits) or ", sheet " not in table.sheet.name:
            raise InputError(f"{text}. Tables are joined by these names, never by the order of their rows.")
        draft.warnings.append(f"{text}, so it was left out.")
    return draft


def _from_plain_table(tables: list[Table], maps: list[MapDraft], options: ReadOptions, name: str) -> Draft:
    """Takes the genotypes' table out of `tables`."""
    scores = [0.0 if is_map(table, options) else spreadsheets.likely_codes(table)[1] for table in tables]
    if not any(scores):
        raise Lacking(
            f"There are no genotypes in {name}. A table of genotypes has a row or column for each individual and "
            "each marker, with the names of both; in R/qtl's layout, row 2 gives each marker's chromosome.",
            "genotypes",
        )
    table = tables.pop(scores.index(max(scores)))
    by_marker = spreadsheets.markers_are_rows(table, tables, options)
    names = table.column(0) if by_marker else table.row(0)
    found = next(filter(None, [*maps, *(spreadsheets.as_map(other, names[1:], options) for other in tables)]), None)
    return spreadsheets.genotype_draft(table, by_marker, options, found.markers if found else None)


def is_map(table: Table, options: ReadOptions) -> bool:
    """A narrow table, unless it starts as R/qtl's layout does: with a name above an empty cell."""
    if not 2 <= min(table.shape) <= 4 or not (
        table.text(0, 1) and (table.text(1, 0) or table.text(0, 0).casefold() == "marker")
    ):
        return False
    return spreadsheets.as_map(table, None, options) is not None


def _name_markers(draft: Draft, found: MapDraft) -> None:
    if len(found.markers) != draft.calls.shape[0]:
        raise InputError(
            f"{draft.name} has {draft.calls.shape[0]:,} markers and {found.name} has {len(found.markers):,}, so they "
            "do not belong together."
        )
    draft.markers = found.markers


def _attach_map(draft: Draft, maps: list[MapDraft]) -> None:
    if len(maps) > 1:
        genetic = [found for found in maps if found.unit == "cM"]
        if len(genetic) != 1:
            raise InputError(f"{listing(found.name for found in maps)} are each a map. Give one of them.")
        draft.warnings.append(f"Of the maps, {genetic[0].name} was used, since it is in cM.")
        maps = genetic
    if maps and not draft.markers:
        _name_markers(draft, maps[0])
    if maps:
        if draft.map is not None and draft.map.positions is not None:
            draft.warnings.append(f"The map in {maps[0].name} was used in place of the one in {draft.name}.")
        draft.map = maps[0]
    if not draft.markers and draft.calls.shape[0]:
        raise Lacking(f"{draft.name} has no marker names, so it needs its map.", "map")
