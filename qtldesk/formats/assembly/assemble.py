"""A draft becomes a study. Numbers, codes, the cross, the map and the joins are treated alike in every format."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Calls
from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import UNNAMED, OneCross
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import CROSS_INFORMATION, DIRECTION, SEX, column_for
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import CROSSES, F2, FOUR_WAY, Cross
from qtldesk.engine.genetics.crosses.scheme import states_recurrent_parent
from qtldesk.engine.genetics.matings import COLUMNS
from qtldesk.formats.assembly.distances import with_distances
from qtldesk.formats.assembly.field_book import with_plots
from qtldesk.formats.assembly.individuals import individuals_of, traits_of, without_founders
from qtldesk.formats.calls.families import read_families
from qtldesk.formats.calls.family_assignment import assign_families
from qtldesk.formats.calls.genotypes import Genotypes
from qtldesk.formats.calls.one_cross import read_genotypes
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, with_remarks
from qtldesk.formats.drafts.cross_type import cross_from_x, settle_cross
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, autosomal_markers, place_markers
from qtldesk.formats.drafts.joins import report_unmatched
from qtldesk.formats.drafts.traits import by_unique_name
from qtldesk.formats.evidence.intercross import doubt_generations_of_mating
from qtldesk.formats.evidence.map_fit import distances_by_linkage, doubt_unlinked_neighbours, inbred_kind_by_linkage
from qtldesk.formats.evidence.non_individuals import without_non_individuals
from qtldesk.formats.evidence.sex import with_sexes
from qtldesk.formats.evidence.unnamed_x import with_unnamed_x

#: Between markers that have only an order, until their distances are estimated.
_PROVISIONAL_SPACING = 10.0  # cM


class _Typed(NamedTuple):
    """A draft whose codes have become calls."""

    draft: Draft
    genotypes: Genotypes
    #: None for a single cross.
    families: LineFamilies | None


def assemble(draft: Draft, options: ReadOptions, findings: Findings, *, trial: bool = False) -> Run[Study]:
    """A `trial` only shows whether the draft opens, so it estimates no distances."""
    yield Progress(0.85, f"Reading the genotypes of {draft.name}")
    warnings: Remarks = [warning for part in draft.parts for warning in part.warnings]
    _require_something(draft)
    _require_stated_columns(draft, options)
    whole = draft
    draft = without_non_individuals(draft, options, findings, warnings)

    # The codes are judged by the map, and then the map by the calls, so the markers are placed twice.
    draft, genotypes, families = _read_calls(draft, options, findings, warnings)
    placed = _final_map(draft, genotypes, options, findings, warnings)
    population: Population
    if families is None:
        if not genotypes.four_way:
            genotypes = without_founders(draft, genotypes, placed, options, findings, warnings)
        findings.parents = _parents(genotypes, options)
        cross = _cross(draft, genotypes, placed, options, findings, warnings)
        population = OneCross(cross, findings.parents)
    else:
        population = families
        cross = F2  # it has every call of two parents, so it serves to compare neighbouring markers in any family
        draft = _without_family_columns(draft)
        whole = _without_family_columns(whole)

    yield Progress(0.95, f"Reading the traits of {draft.name}")
    draft = draft.only(genotypes.offspring)
    study = _study(draft, whole, genotypes.calls, population, placed, options, findings, warnings)
    if families is None:
        study = with_sexes(study, cross, options, warnings)
    study = yield from with_distances(study, cross, placed, options, warnings, estimate=not trial)
    if families is None:
        if placed[0].positions is not None:
            doubt_generations_of_mating(study, cross, warnings)
        doubt_unlinked_neighbours(study, cross, warnings)
    return with_remarks(_with_cross_information(study, draft, options), warnings)


def _with_cross_information(study: Study, draft: Draft, options: ReadOptions) -> Study:
    """Such columns can still be covariates. One to which the user gave a role has that."""
    marked = {
        name: replace(trait, stands_for=CROSS_INFORMATION)
        for name, trait in study.traits.items()
        if name in draft.cross_information and name not in options.roles and not trait.describes_the_cross
    }
    return replace(study, traits={**study.traits, **marked}) if marked else study


def _require_something(draft: Draft) -> None:
    markers, individuals = draft.calls.shape
    if individuals == 0:
        raise InputError(f"{draft.name} has no individuals.")
    if individuals == 1:
        raise InputError(f"{draft.name} has only one individual.")
    if markers == 0:
        raise InputError(f"{draft.name} has no markers.")


def _require_stated_columns(draft: Draft, options: ReadOptions) -> None:
    if not options.roles:
        return
    known = {name for part in draft.parts if part.header is not None for name in part.header.row(0)}
    known |= {*draft.markers, *(name for part in draft.traits for name in part.names)}
    for name in options.roles:
        if name not in known:
            raise unknown_name("column", name, sorted(known - {""}))


def _read_calls(draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks) -> _Typed:
    placed = place_markers(draft, options, Findings(), [])  # what there is to say is said the second time
    if not any(len(chromosome.markers) for chromosome in placed):
        raise InputError(f"No marker of {draft.name} is left.")
    if assigned := assign_families(draft, options, findings, warnings):
        genotypes, families = read_families(draft, assigned, placed, options, warnings)
        return _Typed(draft, genotypes, families)
    draft = with_unnamed_x(draft, placed, options, warnings)
    placed = [replace(p, is_x=p.is_x or p.name == draft.x_chromosome) for p in placed]
    return _Typed(draft, read_genotypes(draft, placed, options, findings, warnings), None)


def _final_map(
    draft: Draft, genotypes: Genotypes, options: ReadOptions, findings: Findings, warnings: Remarks
) -> list[Placed]:
    """With the map's numbers read as the calls show, and only the markers that can be used."""
    if options.distances is None:
        options = replace(options, distances=distances_by_linkage(draft, genotypes.calls, options, warnings))
    placed = []
    strays = []
    for whole in place_markers(draft, options, findings, warnings):
        chromosome = whole.only(genotypes.usable[whole.markers])
        # A total below a table of markers looks like a marker that has no calls and a chromosome to itself.
        if len(chromosome.markers) == 1 and not genotypes.calls[chromosome.markers].any():
            strays.append(draft.markers[chromosome.markers[0]])
        elif len(chromosome.markers):
            placed.append(chromosome)
    report_unmatched(strays, "marker", "with no calls and no neighbour, left out", findings, warnings)
    if not placed or len(genotypes.offspring) < 2:
        raise InputError(f"{draft.name} has too few individuals, or no marker on the map that can be used.")
    return placed


def _cross(
    draft: Draft,
    genotypes: Genotypes,
    placed: list[Placed],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Cross:
    stated = draft.known_cross(options)
    if genotypes.four_way and options.cross is None:
        stated = FOUR_WAY
    is_four_way = stated is not None and not stated.is_biallelic
    if is_four_way != genotypes.four_way:
        raise InputError("A four-way cross, and no other, has R/qtl's numbers 1 to 14 as its genotype codes.")
    keeps_parent = states_recurrent_parent(options.cross or draft.cross)
    markers = autosomal_markers(placed)
    if all(chromosome.is_x for chromosome in placed):
        has_direction = any(name.casefold() == DIRECTION for part in draft.traits for name in part.names)
        on_x = genotypes.calls[markers]
        if cross := cross_from_x(on_x, stated, draft.name, has_direction=has_direction, keeps_parent=keeps_parent):
            return cross
    if stated is None and draft.inbred:
        stated = inbred_kind_by_linkage(genotypes.calls, placed, draft.name, warnings)
    cells = draft.calls.cut(columns=genotypes.offspring)
    cross = settle_cross(
        genotypes.calls, placed, stated, cells, findings, warnings, inbred=draft.inbred, keeps_parent=keeps_parent
    )
    if stated is not None and cross is not stated and cross.key not in CROSSES:
        warnings.append(
            "The second parent's homozygote is the commoner, so that parent was taken as the recurrent one."
        )
    return cross


def _parents(genotypes: Genotypes, options: ReadOptions) -> tuple[str, str]:
    first, second = options.parents or genotypes.parents or UNNAMED
    return first, second


def _without_family_columns(draft: Draft) -> Draft:
    traits = []
    for part in draft.traits:
        kept = [k for k, name in enumerate(part.names) if name.casefold() not in COLUMNS]
        traits.append(replace(part, names=[part.names[k] for k in kept], values=part.values.cut(columns=kept)))
    return replace(draft, traits=traits)


def _study(
    draft: Draft,
    whole: Draft,
    calls: Calls,
    population: Population,
    placed: list[Placed],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Study:
    """`draft` holds the offspring alone, and `whole` every row."""
    individuals = individuals_of(draft, calls, population, placed, options, warnings)
    tables = traits_of(draft, whole, individuals, population, options, findings, warnings)
    traits = by_unique_name([trait for table in tables for trait in table.traits], warnings)
    markers = made_unique(draft.markers, "marker", warnings)
    crosses = [group.cross for group in population.crosses(np.arange(calls.shape[1]))]
    # Selfed plants have no sex. If an "F5" has one, its X is no autosome, and must not be scanned as one.
    is_sex_given = column_for(SEX, traits) is not None
    has_sexes = any(cross.has_sexes or (is_sex_given and cross.has_heterozygotes) for cross in crosses)
    chromosomes = [
        Chromosome(
            name=p.name,
            markers=tuple(markers[k] for k in p.markers),
            positions=_PROVISIONAL_SPACING * np.arange(len(p.markers)) if p.positions is None else p.positions,
            calls=individuals.calls[p.markers],
            is_x=p.is_x and has_sexes,
        )
        for p in placed
    ]
    declared_function = None if draft.map is None else draft.map.function
    study = Study(
        name=draft.name,
        population=population.only(individuals.first_rows),
        individuals=tuple(made_unique(individuals.names, "individual", warnings)),
        chromosomes=tuple(chromosomes),
        traits=traits,
        map_function=options.map_function or declared_function or "haldane",
        format=draft.format,
    )
    return with_plots(study, tables, options, findings, warnings)
