"""Who the individuals are, once founders are set aside and replicates joined, and what their traits are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.assembly.field_book import ReadTable
from qtldesk.formats.assembly.parent_values import ParentRows, with_parent_values
from qtldesk.formats.calls.genotypes import Genotypes
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.draft import Draft, Findings, TraitDraft
from qtldesk.formats.drafts.genetic_map import Placed
from qtldesk.formats.drafts.joins import owners_by_id
from qtldesk.formats.drafts.replicates import by_individual
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.evidence.founders import FOUNDERS, find_founders
from qtldesk.formats.evidence.non_individuals import set_aside
from qtldesk.formats.evidence.repeats import Individuals, each_row_apart, join_repeats
from qtldesk.formats.fieldbook.book import Rows

#: So many first columns of traits are tried as the names of lines.
_NAMING_COLUMNS = 8
#: For a founder whose row has only a number.
_UNNAMED_FOUNDERS = {AA: "A", BB: "B", AB: "F1"}


def without_founders(
    draft: Draft,
    genotypes: Genotypes,
    placed: list[Placed],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Genotypes:
    """The rows of the parents also give their names, if nothing else has."""
    everyone = draft.names
    names = [everyone[row] for row in genotypes.offspring]
    founders = find_founders(genotypes.calls, placed, names)
    founders = {row: genotype for row, genotype in founders.items() if names[row] not in options.keep}
    if not founders:
        return genotypes
    name_of = {}
    for genotype, title in FOUNDERS.items():
        if rows := sorted(row for row in founders if founders[row] == genotype):
            reason = f"one genotype throughout, that of {title}"
            set_aside(draft, genotypes.offspring[rows].tolist(), reason, findings, warnings)
            name_of[genotype] = names[rows[0]]
            founder = _UNNAMED_FOUNDERS[genotype] if name_of[genotype].isdigit() else name_of[genotype]
            findings.founders |= {names[row]: founder for row in rows}
    kept = np.setdiff1d(np.arange(len(names)), list(founders))
    return replace(
        genotypes,
        calls=genotypes.calls[:, kept],
        offspring=genotypes.offspring[kept],
        parents=genotypes.parents or _parents_names(name_of.get(AA), name_of.get(BB)),
    )


def _parents_names(first: str | None, second: str | None) -> tuple[str, str] | None:
    """A row's number is no name."""
    if first is None or second is None or first == second or first.isdigit() or second.isdigit():
        return None
    return first, second


def individuals_of(
    draft: Draft, calls: Calls, population: Population, placed: list[Placed], options: ReadOptions, warnings: Remarks
) -> Individuals:
    """The draft, the columns of `calls` and the population all have the same rows, some of which may be replicates."""
    names = draft.names
    if options.repeats == "separate":
        return each_row_apart(calls, names)
    families = population.strata(np.arange(len(names))).tolist()
    chromosomes = [chromosome.markers for chromosome in placed]
    return join_repeats(calls, chromosomes, names, families, _naming_columns(draft), warnings)


def _naming_columns(draft: Draft) -> Iterator[list[str]]:
    for part in filter(draft.is_beside, draft.traits):
        for k in range(min(len(part.names), _NAMING_COLUMNS)):
            cells = part.values.column(k)
            if not any("." in cell for cell in cells):  # a line's own measurement would pass for its name
                yield cells


def traits_of(
    draft: Draft,
    whole: Draft,
    individuals: Individuals,
    population: Population,
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> list[ReadTable]:
    """From all of the draft's tables of traits, with a value for each individual.

    `draft` holds the offspring alone, and `whole` also the rows that were set aside.
    """
    parent_rows = ParentRows(population.founders, findings.founders)
    tables = []
    for part, whole_part in zip(draft.traits, whole.traits, strict=True):
        owners = _owners(part, draft, individuals, options, findings, warnings)
        # Rows of nobody's, such as units and totals, must have no say in what a column is.
        rows = np.flatnonzero(owners >= 0)
        columns = read_traits(replace(part, values=part.values.cut(rows)), options, warnings)
        own = by_individual(part.name, columns, owners[rows], len(individuals.names), warnings)

        names = part.individuals
        if names is None:
            names = findings.row_names or whole.names
            owners = _of_all_rows(names, draft.names, owners)
        parent_by_row = parent_rows.parent_by_row(names, (owners < 0).tolist())
        ids = [
            name if row in parent_by_row or owners[row] >= 0 or part.individuals else ""
            for row, name in enumerate(names)
        ]
        whose = Rows(part=whole_part, ids=ids, owners=owners, individuals=individuals.names, parents=parent_by_row)
        tables.append(ReadTable(whose, with_parent_values(own, whole_part, owners, parent_by_row, options)))
    if not any(table.traits for table in tables):
        warnings.append("There are no traits. Open the genotypes together with a table of traits.")
    return tables


def _of_all_rows(names: list[str], offspring: list[str], owners: Ints) -> Ints:
    """`owners` are those of the `offspring`. Rows of one name may be different individuals, so each has its turn."""
    waiting = defaultdict(list)
    for name, owner in zip(offspring, owners.tolist(), strict=True):
        waiting[name].append(owner)
    return np.array([waiting[name].pop(0) if waiting[name] else -1 for name in names])


def _owners(
    part: TraitDraft,
    draft: Draft,
    individuals: Individuals,
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Ints:
    """By row of a table of traits: its individual, or -1."""
    if draft.is_beside(part):
        return individuals.owners
    if part.individuals is None:
        raise InputError(
            f"{part.name} has {part.values.shape[0]:,} individuals and the genotypes {len(draft.names):,}, and "
            "there are no IDs to match them by."
        )
    # The table may name the lines, or each of their replicates as the genotypes do.
    ids = set(part.individuals)
    if len(ids & set(draft.names)) <= len(ids & set(individuals.names)):
        return owners_by_id(part, individuals.names, options, findings, warnings)
    rows = owners_by_id(part, draft.names, options, findings, warnings)
    return np.where(rows >= 0, individuals.owners[rows], -1)
