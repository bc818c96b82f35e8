"""A draft becomes a study. Numbers, codes, the cross, the map and the joins are treated alike in every format."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import AA, BB, Cross
from qtldesk.engine.genetics.matings import COLUMNS
from qtldesk.formats.assembly.distances import with_distances
from qtldesk.formats.calls.families import read_families
from qtldesk.formats.calls.family_assignment import assign_families
from qtldesk.formats.calls.one_cross import Genotypes, read_genotypes
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, with_remarks
from qtldesk.formats.drafts.cross_type import cross_from_x, settle_cross
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, place_markers
from qtldesk.formats.drafts.joins import owners_by_id, report_unmatched
from qtldesk.formats.drafts.replicates import by_individual
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.evidence.founders import FOUNDERS, find_founders
from qtldesk.formats.evidence.map_fit import distances_by_linkage, doubt_unlinked_neighbours, inbred_kind_by_linkage
from qtldesk.formats.evidence.non_individuals import set_aside, without_non_individuals
from qtldesk.formats.evidence.repeats import Individuals, each_row_apart, join_repeats
from qtldesk.formats.evidence.sex import with_sexes
from qtldesk.formats.evidence.unnamed_x import with_unnamed_x


def assemble(draft: Draft, options: ReadOptions, findings: Findings, *, trial: bool = False) -> Run[Study]:
    """A `trial` only shows whether the draft opens, so it estimates no distances."""
    yield Progress(0.85, f"Reading the genotypes of {draft.name}")
    warnings: Remarks = [warning for part in draft.parts for warning in part.warnings]
    _require_something(draft, options)
    draft = without_non_individuals(draft, options, findings, warnings)

    # The codes are judged by the map, and then the map by the calls, so the markers are placed twice.
    placed = place_markers(draft, options, Findings(), [])
    if not any(len(p.markers) for p in placed):
        raise InputError(f"No marker of {draft.name} is left.")
    if assigned := assign_families(draft, options, findings, warnings):
        genotypes, matings = read_families(draft, assigned, placed, options, warnings)
    else:
        draft = with_unnamed_x(draft, placed, options, warnings)
        placed = [replace(p, is_x=p.is_x or p.name == draft.x_chromosome) for p in placed]
        genotypes, matings = read_genotypes(draft, placed, options, findings, warnings), None
    if options.distances is None:
        options = replace(options, distances=distances_by_linkage(draft, genotypes.calls, options, warnings))
    placed = place_markers(draft, options, findings, warnings)
    placed = [kept for p in placed if (kept := _only(p, genotypes.usable[p.markers].tolist()))]
    placed = _without_stray_rows(draft, genotypes, placed, findings, warnings)
    if not placed or len(genotypes.offspring) < 2:
        raise InputError(f"{draft.name} has too few individuals, or no marker on the map that can be used.")
    if matings is None and not genotypes.four_way:
        genotypes = _without_founders(draft, genotypes, placed, options, findings, warnings)
    cross = None if matings else _cross(draft, genotypes, placed, options, warnings)

    yield Progress(0.95, f"Reading the traits of {draft.name}")
    draft = draft.only(genotypes.offspring)
    individuals = _individuals(draft, genotypes, matings, placed, options, warnings)
    traits = _traits(draft, individuals, matings, options, findings, warnings)
    names = made_unique([trait.name for trait in traits], "column", warnings)
    markers = made_unique(draft.markers, "marker", warnings)
    population: Population
    if matings is None:
        assert cross is not None
        first, second = options.parents or genotypes.parents or UNNAMED
        population = OneCross(cross, (first, second))
    else:
        population = matings.only(individuals.first_rows)
    has_sexes = any(group.cross.has_sexes for group in population.crosses(np.arange(len(individuals.names))))
    chromosomes = tuple(
        Chromosome(
            p.name,
            tuple(markers[k] for k in p.markers),
            10.0 * np.arange(len(p.markers)) if p.positions is None else p.positions,
            individuals.calls[p.markers],
            p.is_x and has_sexes,
        )
        for p in placed
    )
    study = Study(
        name=draft.name,
        population=population,
        individuals=tuple(made_unique(individuals.names, "individual", warnings)),
        chromosomes=chromosomes,
        traits={name: replace(trait, name=name) for name, trait in zip(names, traits, strict=True)},
        map_function=options.map_function or (draft.map and draft.map.function) or "haldane",
        format=draft.format,
    )
    study = with_sexes(study, options, warnings)
    study = yield from with_distances(study, cross, placed, options, warnings, estimate=not trial)
    doubt_unlinked_neighbours(study, warnings)
    return with_remarks(study, warnings)


def _without_stray_rows(
    draft: Draft, genotypes: Genotypes, placed: list[Placed], findings: Findings, warnings: Remarks
) -> list[Placed]:
    """A total below a table of markers looks like a marker that has no calls and a chromosome to itself."""
    strays = [p for p in placed if len(p.markers) == 1 and not genotypes.calls[p.markers].any()]
    names = [draft.markers[p.markers[0]] for p in strays]
    report_unmatched(names, "marker", "with no calls and no neighbour, left out", findings, warnings)
    return [p for p in placed if all(p is not stray for stray in strays)]


def _without_founders(
    draft: Draft,
    genotypes: Genotypes,
    placed: list[Placed],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Genotypes:
    everyone = draft.names
    names = [everyone[row] for row in genotypes.offspring]
    found = {
        k: kind for k, kind in find_founders(genotypes.calls, placed, names).items() if names[k] not in options.keep
    }
    if not found:
        return genotypes
    named = {}
    for kind, title in FOUNDERS.items():
        if rows := sorted(k for k in found if found[k] == kind):
            reason = f"one genotype throughout, that of {title}"
            set_aside(draft, genotypes.offspring[rows].tolist(), reason, findings, warnings)
            named[kind] = names[rows[0]]
    parents = genotypes.parents
    if parents is None and all(not named.get(kind, "0").isdigit() for kind in (AA, BB)) and named[AA] != named[BB]:
        parents = named[AA], named[BB]
    kept = np.setdiff1d(np.arange(len(names)), list(found))
    return replace(genotypes, calls=genotypes.calls[:, kept], offspring=genotypes.offspring[kept], parents=parents)


def _cross(draft: Draft, genotypes: Genotypes, placed: list[Placed], options: ReadOptions, warnings: Remarks) -> Cross:
    key = options.cross or ("4way" if genotypes.four_way else draft.cross)
    if (key == "4way") != genotypes.four_way:
        raise InputError("A four-way cross, and no other, has R/qtl's numbers 1 to 14 as its genotype codes.")
    autosomes = [p for p in placed if not p.is_x]
    markers = np.concatenate([p.markers for p in autosomes or placed])
    if not autosomes:
        has_direction = any(name.casefold() == DIRECTION for part in draft.traits for name in part.names)
        if cross := cross_from_x(genotypes.calls[markers], key, has_direction, draft.name):
            return cross
    if key is None and draft.inbred:
        key = inbred_kind_by_linkage(genotypes.calls, placed, draft.name, warnings)
    cells = draft.calls.cut(columns=genotypes.offspring)
    return settle_cross(genotypes.calls, markers, key, cells, warnings, inbred=draft.inbred)


def _individuals(
    draft: Draft,
    genotypes: Genotypes,
    matings: LineFamilies | None,
    placed: list[Placed],
    options: ReadOptions,
    warnings: Remarks,
) -> Individuals:
    if options.repeats == "separate":
        return each_row_apart(genotypes.calls, draft.names)

    def first_columns() -> Iterator[list[str]]:
        for part in filter(draft.is_beside, draft.traits):
            for k in range(min(len(part.names), 8)):
                cells = part.values.column(k)
                if not any("." in cell for cell in cells):  # a line's own measurement would pass for its name
                    yield cells

    families = matings.member.tolist() if matings else [0] * len(draft.names)
    chromosomes = [p.markers for p in placed]
    return join_repeats(genotypes.calls, chromosomes, draft.names, families, first_columns(), warnings)


def _traits(
    draft: Draft,
    individuals: Individuals,
    matings: LineFamilies | None,
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> list[Trait]:
    traits = []
    for part in draft.traits:
        if matings:
            others = [k for k, name in enumerate(part.names) if name.casefold() not in COLUMNS]
            part = replace(part, names=[part.names[k] for k in others], values=part.values.cut(columns=others))
        if draft.is_beside(part):
            owners = individuals.owners
        elif part.individuals is None:
            raise InputError(
                f"{part.name} has {part.values.shape[0]:,} individuals and the genotypes {len(draft.names):,}, and "
                "there are no IDs to match them by."
            )
        else:
            # The table may name the lines, or each of their replicates as the genotypes do.
            by_row = len(set(part.individuals) & set(draft.names)) > len(set(part.individuals) & set(individuals.names))
            owners = owners_by_id(part, draft.names if by_row else individuals.names, options, findings, warnings)
            owners = np.where(owners >= 0, individuals.owners[owners], -1) if by_row else owners
        # Rows of nobody's, such as units and totals, must have no say in what a column is.
        rows = np.flatnonzero(owners >= 0)
        columns = read_traits(replace(part, values=part.values.cut(rows)), options, warnings)
        traits += by_individual(part.name, columns, owners[rows], len(individuals.names), warnings)
    if not traits:
        warnings.append("There are no traits. Open the genotypes together with a table of traits.")
    return traits


def _require_something(draft: Draft, options: ReadOptions) -> None:
    markers, individuals = draft.calls.shape
    if individuals < 2 or markers < 1:
        lack = "no markers" if individuals > 1 else "only one individual" if individuals else "no individuals"
        raise InputError(f"{draft.name} has {lack}.")
    if options.columns:
        known = {name for part in draft.parts if part.header is not None for name in part.header.row(0)}
        known |= {*draft.markers, *(name for part in draft.traits for name in part.names)}
        for name in options.roles.keys() - known:
            raise unknown_name("column", name, known - {""})


def _only(placed: Placed, keep: list[bool]) -> Placed | None:
    positions = None if placed.positions is None else placed.positions[keep]
    return replace(placed, markers=placed.markers[keep], positions=positions) if any(keep) else None
