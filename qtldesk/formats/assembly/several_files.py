"""One family in each file, with any map and tables of traits that they share."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.run import Run, labelled
from qtldesk.engine.data.combining import combined
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import BACKCROSS_TO_B
from qtldesk.formats.assembly.assemble import assemble
from qtldesk.formats.assembly.combining import combine, rqtl_layouts
from qtldesk.formats.assembly.recognition import Contents
from qtldesk.formats.calls.family_assignment import ask_for_families, is_file
from qtldesk.formats.calls.stated_families import entry, stated_families
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, about, remarks_of, with_remarks
from qtldesk.formats.drafts.draft import Draft, Findings, Part, TraitDraft
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.tables.cells import likely_codes
from qtldesk.formats.tables.maps import find_map, is_map
from qtldesk.formats.tables.orientation import markers_are_rows
from qtldesk.formats.tables.traits import find_ids
from qtldesk.formats.text.table import Table


def genotype_sources(contents: Contents, options: ReadOptions) -> list[Draft | Table]:
    """Whatever holds genotypes. Plain tables count only if they share their markers with the largest."""
    tables = [table for table in contents.tables if not is_map(table, options)]
    found: list[Draft | Table] = [part for part in contents.parts if isinstance(part, Draft)]
    found += rqtl_layouts(contents.tables, options)
    scores = {} if found else {table: likely_codes(table).cells for table in tables}
    plain = [table for table, score in scores.items() if score]
    if len(plain) < 2:
        return found or list(plain)
    largest = max(plain, key=scores.__getitem__)
    edges = {table: (set(table.column(0)[1:]), set(table.row(0)[1:])) for table in plain}
    codes = likely_codes(largest).words
    alike = [
        table
        for table in plain
        if likely_codes(table).words & codes and any(a & b for a, b in zip(edges[table], edges[largest], strict=True))
    ]
    if len(alike) < 2:
        return [largest]
    by_marker = markers_are_rows(largest, [t for t in contents.tables if t not in alike], options)
    names = {table: edges[table][0 if by_marker else 1] for table in alike}
    return [table for table in alike if len(names[table] & names[largest]) > 0.3 * len(names[table])]


def family_drafts(contents: Contents, sources: list[Draft | Table], options: ReadOptions) -> list[Draft]:
    """Where each file has a part of its own kind, such as a map, they are paired by their names."""
    parts = [part for part in contents.parts if not isinstance(part, Draft)]
    tables = [table for table in contents.tables if not any(table is source for source in sources)]
    maps = [table for table in tables if find_map(table, None, options)]
    drafts, used = [], set(maps)
    for source in sources:
        stem = _stem(source.name if isinstance(source, Draft) else source.sheet.name)
        own: list[Part] = [p for p in parts if _stem(p.name) == stem or sum(type(q) is type(p) for q in parts) == 1]
        own_maps = [table for table in maps if len(maps) == 1 or _stem(table.sheet.name) == stem]
        alone = Contents([source, *own], own_maps) if isinstance(source, Draft) else Contents(own, [source, *own_maps])
        draft = combine(alone, options, stem)
        for table in (table for table in tables if table not in maps):
            ids = find_ids(table, draft.individuals, options) if draft.individuals else None
            if ids is not None and (ids.by_name or ids.fit > 0.3):
                draft.traits.append(ids.read(draft.names))
                used.add(table)
        drafts.append(draft)
    if strays := [table.sheet.name for table in tables if table not in used and min(table.shape) > 1]:
        raise InputError(f"{listing(strays)} shares no IDs or marker names with the genotypes.")
    return drafts


def _stem(name: str) -> str:
    return name if ", sheet " in name else PurePath(name).stem


def assemble_families(
    drafts: list[Draft], options: ReadOptions, findings: Findings, name: str, *, trial: bool
) -> Run[Study]:
    stated, warnings = stated_families(options), Remarks()
    _cut_traits(drafts, options, findings, warnings)
    findings.family_by, findings.families = "file", {draft.name: () for draft in drafts}
    plain = replace(options, families=(), family_by=None)
    for draft in drafts:
        if mating := next((m for key, m in stated.items() if is_file(key, draft.name)), None):
            findings.families[draft.name] = mating.kind, *mating.parents
        elif not stated:
            findings.families[draft.name] = _described(
                (yield from labelled(assemble(draft, plain, Findings(), trial=True), draft.name)), draft
            )
    if unknown := [key for key, fields in findings.families.items() if len(fields) < 3]:
        raise ask_for_families(
            f"Several files hold genotypes. To map them jointly, name the parents in {listing(unknown)}."
        )
    studies = []
    for draft in drafts:
        own = replace(plain, family_by="file", families=(entry(draft.name, findings.families[draft.name]),))
        studies.append((yield from labelled(assemble(draft, own, Findings(), trial=trial), draft.name)))
    remarks = {study: remarks_of(study) for study in studies}
    common = [remark for remark in remarks[studies[0]] if all(remark in own for own in remarks.values())]
    warnings += common
    warnings += [about(study.name, remark) for study, own in remarks.items() for remark in own if remark not in common]
    return with_remarks(combined(studies, name), warnings)


def _described(study: Study, draft: Draft) -> tuple[str, ...]:
    """The cross, and its parents if the file has their rows or states their names."""
    if study.cross.key == "4way" or not (draft.parents or set(study.parents) <= set(draft.individuals or ())):
        return (study.cross.key,)
    recurrent = [study.parents[study.cross is BACKCROSS_TO_B]] * (study.cross.key == "bc")
    return study.cross.key, *study.parents, *recurrent


def _cut_traits(drafts: list[Draft], options: ReadOptions, findings: Findings, warnings: Remarks) -> None:
    """Each draft keeps its own rows of a shared table."""
    takers: dict[str, np.ndarray] = {}
    parts: dict[str, TraitDraft] = {}
    for draft in drafts:
        for k, part in enumerate(draft.traits):
            if part.individuals is not None:
                rows = np.flatnonzero(match_names(part.individuals, draft.individuals or [], options, []) >= 0)
                takers.setdefault(part.name, np.zeros(len(part.individuals), np.intp))[rows] += 1
                parts[part.name] = part
                draft.traits[k] = replace(
                    part, values=part.values.cut(rows), individuals=[part.individuals[j] for j in rows]
                )
    for name, part in parts.items():
        if np.mean(takers[name] > 1) > 0.2:
            raise InputError(f"The IDs in {name} occur in several families. Give every individual an ID of its own.")
        strays = [one for one, times in zip(part.individuals or (), takers[name], strict=True) if not times]
        report_unmatched(strays, "individual", f"in {name} without genotypes, left out", findings, warnings)
