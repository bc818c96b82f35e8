"""A draft becomes a study. Numbers, codes, the cross, the map and the joins are treated alike in every format."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.analysis import Progress, Run
from qtldesk.engine.errors import InputError, unknown_name
from qtldesk.engine.genotypes.crosses import SEVERAL, Cross
from qtldesk.engine.study.matings import COLUMNS
from qtldesk.engine.study.study import Chromosome, Study
from qtldesk.formats.cross_type import settle_cross
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.families.assignment import assign_families
from qtldesk.formats.families.calls import read_families
from qtldesk.formats.genetic_map import Placed, place_markers, with_distances
from qtldesk.formats.genotypes import Genotypes, read_genotypes
from qtldesk.formats.joins import join_traits
from qtldesk.formats.names import made_unique
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.traits import read_traits


def assemble(draft: Draft, options: ReadOptions, findings: Findings) -> Run[Study]:
    yield Progress(0.85, f"Reading the genotypes of {draft.name}")
    warnings = list(dict.fromkeys(warning for part in draft.parts for warning in part.warnings))
    _require_something(draft, options)
    placed = place_markers(draft, options, findings, warnings)
    if not any(len(p.markers) for p in placed):
        raise InputError(f"No marker of {draft.name} is left.")
    if assigned := assign_families(draft, options, findings, warnings):
        genotypes, matings = read_families(draft, assigned, placed, options, warnings)
    else:
        genotypes, matings = read_genotypes(draft, placed, options, findings, warnings), None
    placed = [kept for p in placed if (kept := _only(p, genotypes.usable[p.markers].tolist()))]
    if not placed or len(genotypes.offspring) < 2:
        raise InputError(f"{draft.name} has too few individuals, or no marker on the map that can be used.")
    cross = SEVERAL if matings else _cross(draft, genotypes, placed, options, warnings)

    yield Progress(0.95, f"Reading the traits of {draft.name}")
    everyone = [name or str(k + 1) for k, name in enumerate(draft.individuals or [""] * draft.calls.shape[1])]
    individuals = [everyone[k] for k in genotypes.offspring]
    traits = []
    for part in draft.traits:
        if matings:
            others = [k for k, name in enumerate(part.names) if name.casefold() not in COLUMNS]
            part = replace(part, names=[part.names[k] for k in others], values=part.values.cut(columns=others))
        if part.individuals is None and part.values.shape[0] == len(everyone):
            part = replace(part, values=part.values.cut(genotypes.offspring))
        traits += join_traits(part, read_traits(part, options, warnings), individuals, findings, warnings)
    if not traits:
        warnings.append("There are no traits. Open the genotypes together with a table of traits.")
    names = made_unique([trait.name for trait in traits], "column", warnings)
    markers = made_unique(draft.markers, "marker", warnings)
    has_sexes = bool(({m.kind for m in matings.families} if matings else {cross.key}) - {"riself", "dh"})
    chromosomes = tuple(
        Chromosome(
            p.name,
            tuple(markers[k] for k in p.markers),
            10.0 * np.arange(len(p.markers)) if p.positions is None else p.positions,
            genotypes.calls[p.markers],
            p.is_x and has_sexes,
        )
        for p in placed
    )
    first, second = (not matings and (options.parents or genotypes.parents)) or ("A", "B")
    study = Study(
        name=draft.name,
        cross=cross,
        individuals=tuple(made_unique(individuals, "individual", warnings)),
        chromosomes=chromosomes,
        traits={name: replace(trait, name=name) for name, trait in zip(names, traits, strict=True)},
        parents=(first, second),
        map_function=options.map_function or (draft.map and draft.map.function) or "haldane",
        format=draft.format,
        warnings=tuple(warnings),
        matings=matings,
    )
    return (yield from with_distances(study, placed, options))


def _cross(
    draft: Draft, genotypes: Genotypes, placed: list[Placed], options: ReadOptions, warnings: list[str]
) -> Cross:
    key = options.cross or ("4way" if genotypes.four_way else draft.cross)
    if (key == "4way") != genotypes.four_way:
        raise InputError("A four-way cross, and no other, has R/qtl's numbers 1 to 14 as its genotype codes.")
    autosomal = np.concatenate([p.markers for p in [p for p in placed if not p.is_x] or placed])
    return settle_cross(genotypes.calls, autosomal, key, draft.calls.cut(columns=genotypes.offspring), warnings)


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
