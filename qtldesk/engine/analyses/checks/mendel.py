"""Calls in outbred families that break Mendel's laws.

A family's calls at a marker are impossible if their likelihood is zero under every inheritance vector. Each call is
named whose removal would mend that; if no single one would, all of the family's are.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from qtldesk.engine.analyses.checks.finding import MENDEL, Evidence, Finding, Findings
from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import SET_CALLS
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.engine.genetics.inheritance import Shape, vectors_of
from qtldesk.engine.genetics.pedigree import Pedigree
from qtldesk.engine.genetics.sharing import Relatives


def mendelian_errors(study: Study) -> Findings:
    pedigree = study.population_as(OutbredFamilies).pedigree
    is_typed = np.any([chromosome.calls.any(axis=0) for chromosome in study.chromosomes], axis=0)
    relatives = Relatives(pedigree, np.flatnonzero(is_typed), is_typed)
    rows = []
    for chromosome in study.chromosomes:
        # By family and marker: the suspects in each part of the family that is impossible.
        faults: dict[tuple[str, int], list[set[int]]] = defaultdict(list)
        for batch in relatives.batches.values():
            for people, _ in batch.parts(len(chromosome.markers)):
                yield None
                for marker, suspects in _impossible(pedigree, batch.shape, people, chromosome):
                    faults[pedigree.families[suspects[0]], marker].append(set(suspects))
        for (_, marker), parts in faults.items():
            # A large family is checked pair by pair, and one wrong call spoils every pair that it is in.
            culprits = set.intersection(*parts) or set.union(*parts)
            rows += [_evidence(study, pedigree, chromosome, marker, person) for person in sorted(culprits)]
    if rows:
        yield _finding(rows)


def _impossible(
    pedigree: Pedigree, shape: Shape, people: Ints, chromosome: Chromosome
) -> Iterator[tuple[int, list[int]]]:
    """Each marker at which one of these families is impossible, with its suspects. `people` is (families, members)."""
    calls = chromosome.calls[:, people]
    for marker, family in np.argwhere(~_is_possible(pedigree, shape, calls)).tolist():
        own_calls = calls[marker, family]
        without_each = np.where(np.eye(len(own_calls), dtype=bool), MISSING, own_calls)
        mends = _is_possible(pedigree, shape, without_each[None])[0]
        is_suspect = mends if mends.any() else own_calls != MISSING
        yield marker, people[family, is_suspect].tolist()


def _is_possible(pedigree: Pedigree, shape: Shape, calls: Calls) -> Bools:
    """(markers, families), from calls of (markers, families, members)."""
    # Only whether a likelihood is zero matters, so any allele frequencies will do.
    frequencies = np.ones((len(calls), len(pedigree.alleles) + 1))
    return np.any(vectors_of(shape).likelihoods(calls, frequencies), axis=2)


def _evidence(study: Study, pedigree: Pedigree, chromosome: Chromosome, k: int, person: int) -> Evidence:
    marker = chromosome.markers[k]
    cells = (pedigree.families[person], pedigree.people[person], marker, study.call_text(chromosome.calls[k, person]))
    return Evidence(cells, individual=study.individuals[person], marker=marker)


def _finding(rows: list[Evidence]) -> Finding:
    family, person, marker, _ = rows[0].cells
    return Finding(
        key=MENDEL,
        title=f"{counted(len(rows), 'call')} that may break Mendel's laws",
        advice=f"The first is person {person} of family {family} at {marker}. Until they are blanked, such a marker is "
        "left out for the whole family. Many in one family suggest a wrong parent or a mixed-up sample.",
        columns=("Family", "Person", "Marker", "Call"),
        rows=tuple(rows),
        remedies=(SET_CALLS,),
    )
