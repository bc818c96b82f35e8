"""Calls in outbred families that break Mendel's laws."""

import numpy as np

from qtldesk.engine.analyses.checks.finding import Check, Evidence, Finding
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.inheritance import vectors_of
from qtldesk.engine.genetics.sharing import Relatives


def mendelian_errors(study: Study) -> Check:
    """Each call is named whose removal would mend its family; if no single one would, all of the family's are."""
    pedigree = study.population_as(OutbredFamilies).pedigree
    typed = np.any([c.calls.any(axis=0) for c in study.chromosomes], axis=0)
    relatives, rows = Relatives(pedigree, np.flatnonzero(typed), typed), []
    for chromosome in study.chromosomes:
        anything = np.ones((len(chromosome.markers), len(pedigree.alleles) + 1))
        faults: dict[tuple[str, int], list[set[int]]] = {}
        for batch in relatives.batches.values():
            vectors = vectors_of(batch.shape)
            for people, _ in batch.parts(len(chromosome.markers)):
                yield None
                calls = chromosome.calls[:, people]
                for marker, k in np.argwhere(~vectors.likelihoods(calls, anything).any(axis=2)).tolist():
                    without_each = np.where(np.eye(people.shape[1], dtype=bool), 0, calls[marker, k])
                    mends = vectors.likelihoods(without_each[None], anything)[0].any(axis=1)
                    suspects = people[k, mends if mends.any() else calls[marker, k] > 0]
                    faults.setdefault((pedigree.families[people[k, 0]], marker), []).append(set(suspects.tolist()))
        for (family, marker), parts in faults.items():
            # A large family is checked pair by pair, and one wrong call spoils every pair that it is in.
            for person in sorted(set.intersection(*parts) or set.union(*parts)):
                name = chromosome.markers[marker]
                cells = family, pedigree.people[person], name, study.call_text(chromosome.calls[marker, person])
                rows.append(Evidence(cells, study.individuals[person], name))
    if rows:
        first = rows[0].cells
        yield Finding(
            "mendel",
            f"{counted(len(rows), 'call')} that may break Mendel's laws",
            f"The first is person {first[1]} of family {first[0]} at {first[2]}. Until they are blanked, such a "
            "marker is left "
            "out for the whole family. Many in one family suggest a wrong parent or a mixed-up sample.",
            ("Family", "Person", "Marker", "Call"),
            tuple(rows),
            ("set calls",),
        )
