"""One family in each file, with any map and tables of traits that they share."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.combining import combined
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import backcrossed_to
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.assembly.assemble import assemble
from qtldesk.formats.assembly.combining import combine, rqtl_layouts
from qtldesk.formats.assembly.field_book import with_book
from qtldesk.formats.assembly.parent_values import ParentRows
from qtldesk.formats.assembly.recognition import Contents
from qtldesk.formats.calls.family_assignment import ask_for_families, is_file
from qtldesk.formats.calls.stated_families import entry, stated_families
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remark, Remarks, about, remarks_of, with_remarks
from qtldesk.formats.drafts.draft import Draft, Findings, Part, TraitDraft
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.fieldbook.book import Rows
from qtldesk.formats.fieldbook.headings import part_named_by
from qtldesk.formats.tables.cells import likely_codes
from qtldesk.formats.tables.maps import find_map, is_map
from qtldesk.formats.tables.orientation import markers_are_rows
from qtldesk.formats.tables.traits import find_ids
from qtldesk.formats.text.table import Table

#: The share of a plain table's markers that the largest must have too, or of a family's IDs that a table must have.
_LEAST_SHARED = 0.3
#: The share of a table's IDs that may occur in several families, as do those of check lines.
_MOST_IN_SEVERAL = 0.2


def genotype_sources(contents: Contents, options: ReadOptions) -> list[Draft | Table]:
    """Whatever holds genotypes. Plain tables count only if nothing else does."""
    found: list[Draft | Table] = [part for part in contents.parts if isinstance(part, Draft)]
    found += rqtl_layouts(contents.tables, options)
    return found or [*_plain_genotype_tables(contents.tables, options)]


def _plain_genotype_tables(tables: list[Table], options: ReadOptions) -> list[Table]:
    """The largest, and those that share its codes and its markers."""
    codes = {table: likely_codes(table) for table in tables if not is_map(table, options)}
    plain = [table for table in codes if codes[table].cells]
    if len(plain) < 2:
        return plain
    largest = max(plain, key=lambda table: codes[table].cells)
    down = {table: set(table.column(0)[1:]) for table in plain}
    across = {table: set(table.row(0)[1:]) for table in plain}

    def is_alike(table: Table) -> bool:
        shared_names = (down[table] & down[largest]) | (across[table] & across[largest])
        return bool(shared_names and codes[table].words & codes[largest].words)

    alike = list(filter(is_alike, plain))
    if len(alike) < 2:
        return [largest]
    others = [table for table in tables if table not in alike]
    markers = down if markers_are_rows(largest, others, options) else across
    return [table for table in alike if len(markers[table] & markers[largest]) > _LEAST_SHARED * len(markers[table])]


def family_drafts(contents: Contents, sources: list[Draft | Table], options: ReadOptions) -> list[Draft]:
    """A draft for each source of genotypes, with every table of traits that names its individuals."""
    parts = [part for part in contents.parts if not isinstance(part, Draft)]
    tables = [table for table in contents.tables if not any(table is source for source in sources)]
    maps = [table for table in tables if _could_be_a_map(table, options)]
    trait_tables = [table for table in tables if table not in maps]
    drafts = []
    used = set()
    for source in sources:
        draft = combine(_own_contents(source, parts, maps), options, _stem(source))
        for table in trait_tables:
            ids = find_ids(table, draft.individuals, options) if draft.individuals else None
            if ids is not None and (ids.by_name or ids.fit > _LEAST_SHARED):
                draft.traits.append(ids.read(draft.names))
                used.add(table)
        drafts.append(draft)
    if strays := [table.sheet.name for table in trait_tables if table not in used and min(table.shape) > 1]:
        raise InputError(f"{listing(strays)} shares no IDs or marker names with the genotypes.")
    return drafts


def _could_be_a_map(table: Table, options: ReadOptions) -> bool:
    """A field book's lines, replicates and blocks can look like markers, chromosomes and positions."""
    found = find_map(table, None, options)
    return found is not None and (found.headed or not any(map(part_named_by, table.row(0))))


def _own_contents(source: Draft | Table, parts: list[Part], maps: list[Table]) -> Contents:
    """A part that is the only one of its kind serves all families. Of several, each takes the one with its name."""
    kinds = Counter(type(part) for part in parts)
    own_parts = [part for part in parts if kinds[type(part)] == 1 or _stem(part) == _stem(source)]
    own_maps = [table for table in maps if len(maps) == 1 or _stem(table) == _stem(source)]
    if isinstance(source, Draft):
        return Contents(parts=[source, *own_parts], tables=own_maps)
    return Contents(parts=own_parts, tables=[source, *own_maps])


def _stem(source: Part | Table) -> str:
    """A file's name without its ending. A worksheet keeps its whole name."""
    if isinstance(source, Part):
        return PurePath(source.name).stem
    return source.sheet.name if source.sheet.worksheet else PurePath(source.sheet.name).stem


def assemble_families(
    drafts: list[Draft], options: ReadOptions, findings: Findings, name: str, *, trial: bool
) -> Run[Study]:
    stated = stated_families(options)
    warnings: Remarks = []
    shared = {part.name: part for draft in drafts for part in draft.traits if part.individuals is not None}
    _cut_traits(drafts, options, findings, warnings)
    of_the_whole = options
    options = replace(options, families=(), family_by=None, layout=(), entries=(), wide="traits")
    yield from _describe_families(drafts, stated, options, findings)
    studies = []
    for draft in drafts:
        family = entry(draft.name, findings.families[draft.name])
        own_options = replace(options, family_by="file", families=(family,))
        study = yield from labelled(assemble(draft, own_options, Findings(), trial=trial), draft.name)
        studies.append(study)
    study = combined(studies, name)
    warnings += filter(_is_not_about_plots, _remarks_of_all(studies))
    tables = [_whose_rows(part, study, options) for part in shared.values()]
    # A table of one family's plots would pass for the whole trial.
    tables = [rows for rows in tables if _covers_all_families(rows, study)]
    study = with_book(study, tables, of_the_whole, findings, warnings)
    return with_remarks(study, warnings)


def _is_not_about_plots(remark: Remark) -> bool:
    """The field book is read once more, for all families together."""
    return isinstance(remark, str) or remark.option not in ("layout", "entries")


def _whose_rows(part: TraitDraft, study: Study, options: ReadOptions) -> Rows:
    ids = part.individuals or []
    owners = match_names(ids, study.individuals, options, [])
    parents = ParentRows(study.population.founders, {}).parent_by_row(ids, (owners < 0).tolist())
    return Rows(part=part, ids=ids, owners=owners, individuals=study.individuals, parents=parents)


def _covers_all_families(rows: Rows, study: Study) -> bool:
    return len(study.population.groups(np.unique(rows.owners[rows.owners >= 0]))) == study.population.family_count


def _describe_families(
    drafts: list[Draft], stated: dict[str, Mating], options: ReadOptions, findings: Findings
) -> Run[None]:
    """Fill in `findings.families` as the user states them or, if none is stated, as each file shows."""
    findings.family_by = "file"
    findings.families = {draft.name: () for draft in drafts}
    for draft in drafts:
        if mating := next((mating for key, mating in stated.items() if is_file(key, draft)), None):
            findings.families[draft.name] = (mating.kind, *mating.parents)
        elif not stated:
            alone = yield from labelled(assemble(draft, options, Findings(), trial=True), draft.name)
            kind = backcrossed_to(alone.population.cross_of(0), second_parent=False).name
            findings.families[draft.name] = (kind, *_named_parents(alone, draft))
    if unknown := [key for key, fields in findings.families.items() if len(fields) < 3]:
        raise ask_for_families(
            f"Several files hold genotypes. To map them jointly, name the parents in {listing(unknown)}."
        )


def _named_parents(study: Study, draft: Draft) -> tuple[str, ...]:
    """As a `Mating` takes them, if the file has their rows or states their names."""
    parents = study.population.founders
    cross = study.population.cross_of(0)
    are_named = draft.parents is not None or set(parents) <= set(draft.individuals or ())
    if not study.can(Capability.ONE_CROSS) or not cross.is_biallelic or not are_named:
        return ()
    if not cross.has_recurrent_parent:
        return parents
    recurrent = parents[1] if cross.is_to_second_parent else parents[0]
    return (*parents, recurrent)


def _remarks_of_all(studies: list[Study]) -> Remarks:
    """Those that all have in common once, and then each one's own under its name."""
    remarks = {study: remarks_of(study) for study in studies}
    common = [remark for remark in remarks[studies[0]] if all(remark in own for own in remarks.values())]
    particular = [about(study.name, remark) for study, own in remarks.items() for remark in own if remark not in common]
    return [*common, *particular]


def _cut_traits(drafts: list[Draft], options: ReadOptions, findings: Findings, warnings: Remarks) -> None:
    """Each draft keeps its own rows of a shared table."""
    # By the table's name: its IDs, and how many families have each.
    ids_in: dict[str, list[str]] = {}
    takers: dict[str, Ints] = {}
    for draft in drafts:
        for k, part in enumerate(draft.traits):
            ids = part.individuals
            if ids is None:
                continue
            rows = np.flatnonzero(match_names(ids, draft.individuals or [], options, []) >= 0)
            ids_in[part.name] = ids
            takers.setdefault(part.name, np.zeros(len(ids), np.intp))[rows] += 1
            draft.traits[k] = replace(part, values=part.values.cut(rows), individuals=[ids[row] for row in rows])
    for name, ids in ids_in.items():
        if np.mean(takers[name] > 1) > _MOST_IN_SEVERAL:
            raise InputError(f"The IDs in {name} occur in several families. Give every individual an ID of its own.")
        strays = [ids[row] for row in np.flatnonzero(takers[name] == 0)]
        report_unmatched(strays, "individual", f"in {name} without genotypes, left out", findings, warnings)
