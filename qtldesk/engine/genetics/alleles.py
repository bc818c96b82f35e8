"""Which allele effects a set of families can estimate, and the D that fits exactly those.

Genotype ij has the value (a_i + a_j) / 2 + d_ij. Each family has its own mean, so only differences within a family
are seen. Of all effects that give the same differences, the smallest dominance is taken, and then the smallest additive
effects. That makes the a_i sum to zero within each connected set of lines, and gives a lone four-way cross the
paper's three contrasts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.matings import Mating

_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class AlleleModel:
    #: The free effects, and each family's D in them.
    effects: tuple[Effect, ...]
    designs: tuple[Floats, ...]
    #: What is reported: each name's row in the free effects, or None if the design cannot estimate it.
    reported: dict[Effect, Floats | None]
    #: The lines whose alleles can be compared with each other.
    sets: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]


def allele_model(families: Sequence[Mating], effects: str) -> AlleleModel:
    lines = sorted({line for family in families for line in family.parents}) if effects != "dominance" else []
    pairs = sorted({tuple(sorted(g)) for family in families for g in family.genotypes if g[0] != g[1]})
    pairs = pairs if effects != "additive" else []
    names = [*(Effect(ADDITIVE, line) for line in lines), *(Effect(DOMINANCE, f"{i},{j}") for i, j in pairs)]
    codes = [
        np.array(
            [[*(g.count(k) / 2 for k in lines), *(tuple(sorted(g)) == p for p in pairs)] for g in f.genotypes], float
        )
        for f in families
    ]
    seen = np.vstack([table[1:] - table[0] for table in codes])
    if not seen.any():
        raise InputError("Dominance cannot be estimated, since no family has heterozygotes. Use the full model.")
    allowed, hidden = _smallest(seen, len(lines))
    known = np.abs(hidden).max(axis=1, initial=0) < _ZERO

    # The line with the fewest families follows from the others, which keeps D sparse.
    order = np.argsort(
        [-int(np.count_nonzero(seen[:, k])) if k < len(lines) else k for k in range(len(names))], kind="stable"
    )
    free = np.sort(order[orthonormal_basis(np.where(np.abs(allowed) > _ZERO, allowed, 0)[order].T)[1]])
    basis = (allowed @ np.linalg.inv(allowed[free])).round(12) + 0.0
    sets = _connected(families) if lines else ()
    compared = {line for group in sets for line in group}
    reported: dict[Effect, Floats | None] = {
        name: basis[k] if (lines[k] in compared if k < len(lines) else known[k]) else None
        for k, name in enumerate(names)
    }
    for family, table in zip(families, codes, strict=True):
        if not family.cross.is_biallelic and not known[len(lines) :][table[:, len(lines) :].any(axis=0)].all():
            reported[Effect(DOMINANCE, family.name)] = np.array([1, -1, -1, 1]) @ table @ basis / 4
    notes = _notes(
        sets, sorted(set(lines) - compared), [n.name for n in names[len(lines) :] if reported[n] is None], families
    )
    if not pairs and effects == "full":
        notes.append("No family has heterozygotes, so only additive effects are fitted.")
    return AlleleModel(tuple(names[k] for k in free), tuple(t @ basis for t in codes), reported, sets, tuple(notes))


def null_space(matrix: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(matrix)
    return directions[int((sizes > _ZERO).sum()) :].T


def _smallest(seen: Floats, additive: int) -> tuple[Floats, Floats]:
    """Bases of the effects that obey the constraints, and of those that change nothing that is seen."""
    hidden = null_space(seen)
    dominance, levels = hidden.copy(), null_space(seen[:, :additive]) if additive else np.empty((0, 0))
    dominance[:additive] = 0
    constraints = np.hstack([dominance, np.pad(levels, ((0, seen.shape[1] - additive), (0, 0)))])
    return (null_space(constraints.T) if constraints.size else np.eye(seen.shape[1])), hidden


def _connected(families: Sequence[Mating]) -> tuple[tuple[str, ...], ...]:
    """Two lines are compared where they are an F1's parents."""
    sets: list[set[str]] = []
    for family in families:
        for pair in family.f1_parents:
            joined = set(pair).union(*(s for s in sets if s & set(pair)))
            sets = [*(s for s in sets if not s & joined), joined]
    return tuple(sorted(tuple(sorted(s)) for s in sets))


def _notes(sets: Sequence[Sequence[str]], testers: list[str], lost: list[str], families: Sequence[Mating]) -> list[str]:
    notes = []
    if len(sets) > 1:
        groups = listing((f"({', '.join(group)})" for group in sets), most=6)
        notes.append(
            f"No F1 joins these sets of lines: {groups}. Additive effects sum to zero within each set, and cannot be "
            "compared between sets."
        )
    if testers:
        notes.append(
            f"The allele of {listing(testers)} segregates in no family, so it has no additive effect to estimate."
        )
    if lost:
        four_way = " A four-way family's interaction contrast is given in their place." * any(
            not f.cross.is_biallelic for f in families
        )
        notes.append(
            f"These crosses cannot separate {listing(lost)} from the other effects, so the additive effects include "
            f"any such dominance.{four_way}"
        )
    return notes
