"""The contents of several files become one draft: one set of genotypes, its map and its traits."""

from dataclasses import replace

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.assembly.recognition import Contents
from qtldesk.formats.common.ids import keys_of, overlap
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.fieldbook.headings import part_named_by
from qtldesk.formats.readers import rqtl
from qtldesk.formats.readers.rqtl_layout import Layout, find_layout
from qtldesk.formats.tables.cells import likely_codes
from qtldesk.formats.tables.genotypes import genotype_draft
from qtldesk.formats.tables.maps import MapColumns, find_map, is_map, names_markers
from qtldesk.formats.tables.orientation import markers_are_rows
from qtldesk.formats.tables.pieces import with_pieces_joined
from qtldesk.formats.tables.traits import IdColumn, find_ids, with_ids_found
from qtldesk.formats.text.table import Table


class Lacking(Question):
    """A file that is needed was not given. `role` is genotypes or map."""

    def __init__(self, text: str, role: str) -> None:
        super().__init__(text, "files")
        self.role = role


def combine(contents: Contents, options: ReadOptions, name: str) -> Draft:
    """`name` stands for the files in messages. `contents` is left as it is, to be combined again with a companion."""
    drafts = [part for part in contents.parts if isinstance(part, Draft)]
    maps = [part for part in contents.parts if isinstance(part, MapDraft)]
    layouts = rqtl_layouts(contents.tables, options)
    drafts += [rqtl.read_layout(layout, options) for layout in layouts.values()]
    warnings = list(contents.warnings)
    tables = with_pieces_joined([table for table in contents.tables if table not in layouts], options, warnings)
    if len(drafts) > 1:
        raise InputError(f"{listing(draft.name for draft in drafts)} each hold genotypes. Open one cross at a time.")
    draft = drafts[0] if drafts else _from_plain_table(tables, maps, options, name)
    draft = replace(draft, traits=list(draft.traits), warnings=[*warnings, *draft.warnings])
    first_map = maps[0] if maps else draft.map
    if first_map is not None:
        _name_markers(draft, first_map)

    strays = []
    for table in tables:
        part = _map_or_traits(table, draft, options)
        if part is None:
            strays.append(table)
        elif isinstance(part, MapDraft):
            maps.append(part)
        else:
            draft.traits.append(part)
            draft.format = draft.format_if_split or draft.format
    draft.traits += [with_ids_found(part, draft) for part in contents.parts if isinstance(part, TraitDraft)]
    if maps:
        _attach_map(draft, maps)
    if not draft.markers and draft.calls.shape[0]:
        raise Lacking(f"{draft.name} has no marker names, so it needs its map.", "map")
    for table in strays:
        _refuse_or_leave_out(table, draft)
    return draft


def rqtl_layouts(tables: list[Table], options: ReadOptions) -> dict[Table, Layout]:
    """The tables in R/qtl's layout. One whose "markers" are the individuals of a fuller table only looks so."""
    possible = (table for table in tables if not is_map(table, options))
    layouts = {table: layout for table in possible if (layout := find_layout(table, options.rows))}
    layouts = {table: layout for table, layout in layouts.items() if not _is_a_field_book(table, layout)}
    if len(tables) < 2 or not layouts:
        return layouts
    fullest = max(tables, key=lambda table: likely_codes(table).cells)
    ways = [layouts[fullest].table] if fullest in layouts else [fullest, fullest.turn()]
    individuals = keys_of(name for way in ways for name in way.column(0)[1:])

    def names_individuals(layout: Layout) -> bool:
        markers = keys_of(layout.table.cut([0], layout.markers).texts())
        return len(markers & individuals) > len(markers) / 2

    return {table: layout for table, layout in layouts.items() if table is fullest or not names_individuals(layout)}


def _is_a_field_book(table: Table, layout: Layout) -> bool:
    """Where its labels are written only once, its empty cells can look like those under R/qtl's traits."""
    is_rotated = layout.table.turned != table.turned
    names = table.row(0) if is_rotated else layout.table.cut([0], layout.markers).texts()
    return len(set(map(part_named_by, names)) - {None}) > 1


def _map_or_traits(table: Table, draft: Draft, options: ReadOptions) -> MapDraft | TraitDraft | None:
    """The names that a table shares with the genotypes decide. Its shape and headings count only without those."""
    as_map = find_map(table, draft.markers or None, options)
    ids = find_ids(table, draft.names, options)
    if as_map is not None and (ids is None or _is_rather_a_map(as_map, ids, draft)):
        return as_map.read(options)
    return None if ids is None else ids.read(draft.names)


def _is_rather_a_map(as_map: MapColumns, ids: IdColumn, draft: Draft) -> bool:
    markers = keys_of(draft.markers)
    if names_markers(as_map, markers):
        return True
    if ids.by_name:
        return False
    could_name_them = not draft.markers and len(as_map.markers) == draft.calls.shape[0]
    return as_map.headed or could_name_them or overlap(as_map.markers, markers) > ids.fit


def _refuse_or_leave_out(table: Table, draft: Draft) -> None:
    """A workbook may have sheets of anything, but a file was given for a purpose."""
    name = table.sheet.name
    may_be_left = bool(table.sheet.worksheet) and draft.has_traits
    markers = keys_of(draft.markers)
    if min(table.shape) < 2:
        if not may_be_left:
            raise InputError(f"{name} has only one row or column with anything in it, so it holds no data.")
        return
    if any(overlap(way.column(0), markers) > 0.3 for way in (table, table.turn())):
        text = f"{name} names the markers, but has no column of their chromosomes"
        remedy = "A map has the columns marker, chromosome and cM."
    else:
        text = f"{name} shares no IDs or marker names with {draft.name}, whose IDs are {listing(draft.names, most=3)}"
        remedy = "Tables are joined by these names, never by the order of their rows."
    if not may_be_left:
        raise InputError(f"{text}. {remedy}")
    draft.warnings.append(
        Decision("preview", f"sheet {table.sheet.worksheet} left out", f"{text}, so it was left out.")
    )


def _from_plain_table(tables: list[Table], maps: list[MapDraft], options: ReadOptions, name: str) -> Draft:
    """Takes the genotypes' table out of `tables`."""
    sizes = {table: size for table in tables if not is_map(table, options) and (size := likely_codes(table).cells)}
    if not sizes:
        raise Lacking(
            f"There are no genotypes in {name}. A table of genotypes has a row or column for each individual and "
            "each marker, with the names of both; in R/qtl's layout, row 2 gives each marker's chromosome.",
            "genotypes",
        )
    # Traits that are scores look like genotypes too, but no map names them.
    mapped = {table: _markers_on_a_map(table, tables, maps, options) for table in sizes}
    table = max(sizes, key=lambda table: (mapped[table] is not None, sizes[table]))
    tables.remove(table)
    by_marker = markers_are_rows(table, tables, options)
    return genotype_draft(table, options, by_marker=by_marker, mapped=mapped[table])


def _markers_on_a_map(
    table: Table, tables: list[Table], maps: list[MapDraft], options: ReadOptions
) -> list[str] | None:
    """Those of the first map, read already or among the other tables, that shares a name with the table's edges."""
    names = [name for way in (table, table.turn()) for k in (0, 1) for name in way.column(k)[1:]]
    others = (find_map(other, names, options) for other in tables if other is not table)
    lists = [found.markers for found in maps]
    lists += [columns.markers for columns in others if columns and (columns.headed or columns.shaped)]
    known = keys_of(names)
    return next((markers for markers in lists if overlap(markers, known) > 0), None)


def _name_markers(draft: Draft, found: MapDraft) -> None:
    """Genotypes without names of their own, as in a .cro, are in the map's order."""
    if draft.markers:
        return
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
    (chosen,) = maps
    _name_markers(draft, chosen)
    if draft.map is not None and draft.map.positions is not None:
        draft.warnings.append(f"The map in {chosen.name} was used in place of the one in {draft.name}.")
    draft.map = chosen
