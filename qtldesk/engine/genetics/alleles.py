"""Which allele effects a set of families can estimate, and the D that fits exactly those (Liu and Zeng 2000).

Genotype ij has the value (a_i + a_j) / 2 + d_ij. Each family has its own mean, so only differences within a family
are seen. Of all effects that give the same differences, the smallest dominance is taken, and then the smallest additive
effects. That makes the a_i sum to zero within each connected set of lines, and gives a lone four-way cross the
paper's three contrasts.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, A, D, Effect
from qtldesk.engine.core.prose import listing

# The codes are halves and ones, so anything smaller than this is rounding.
_ZERO = 1e-9
# Of a four-way family's genotypes AC, AD, BC and BD.
_INTERACTION = np.array([1, -1, -1, 1]) / 4


@dataclass(frozen=True)
class Descent:
    """Which lines' alleles the members of one family can have."""

    name: str
    #: The two lines behind each genotype.
    genotypes: Sequence[tuple[str, str]]
    #: Of each F1 whose gametes segregate.
    f1_parents: Sequence[tuple[str, str]]
    #: As in `Cross`.
    dominance_seen: float = 1.0

    @property
    def is_four_way(self) -> bool:
        return len(self.genotypes) == len(_INTERACTION)


@dataclass(frozen=True, eq=False)
class AlleleModel:
    #: The free effects, and each family's D in them.
    effects: tuple[Effect, ...]
    designs: tuple[Floats, ...]
    #: What is reported: each effect's row in the free effects, or None if the design cannot estimate it.
    reported: dict[Effect, Floats | None]
    #: The lines whose alleles can be compared with each other.
    sets: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]
    #: Whether each line has an effect in each sex, as on X.
    is_by_sex: bool = False


@dataclass(frozen=True)
class _AllEffects:
    """An a for each of the lines, and then a d for each of the heterozygous pairs."""

    lines: list[str]
    pairs: list[tuple[str, ...]]

    @classmethod
    def of(cls, families: Sequence[Descent], choice: str, without: Collection[tuple[str, ...]]) -> "_AllEffects":
        lines = {line for family in families for genotype in family.genotypes for line in genotype}
        pairs = {tuple(sorted((i, j))) for family in families for i, j in family.genotypes if i != j}
        pairs -= set(without)
        return cls(sorted(lines) if A.is_among(choice) else [], sorted(pairs) if D.is_among(choice) else [])

    @property
    def effects(self) -> list[Effect]:
        additive = [Effect(ADDITIVE, line) for line in self.lines]
        return additive + [Effect(DOMINANCE, ",".join(pair)) for pair in self.pairs]

    def codes(self, family: Descent) -> Floats:
        """(genotypes, effects)."""
        rows = []
        for genotype in family.genotypes:
            additive = [genotype.count(line) / 2 for line in self.lines]
            dominance = [family.dominance_seen if tuple(sorted(genotype)) == pair else 0.0 for pair in self.pairs]
            rows.append(additive + dominance)
        return np.array(rows)


def allele_model(families: Sequence[Descent], effects: str, without: Collection[tuple[str, ...]] = ()) -> AlleleModel:
    """`effects` is "full", "additive" or "dominance". The sorted pairs of lines in `without` get no dominance."""
    everything = _AllEffects.of(families, effects, without)
    all_effects = everything.effects
    line_count = len(everything.lines)
    codes = [everything.codes(family) for family in families]
    seen = np.vstack([table[1:] - table[0] for table in codes])
    if not seen.any():
        enough = "enough " if without else ""
        raise InputError(
            f"Dominance cannot be estimated, since no family has {enough}heterozygotes. Use the full model."
        )
    hidden = null_space(seen)
    free, basis = _free_effects(seen, _allowed(seen, hidden, line_count), line_count)

    # An a is known relative to the others of its set. A d is known if no hidden change moves it.
    sets = _connected(families) if line_count else ()
    compared = {line for group in sets for line in group}
    estimable: Bools = np.abs(hidden).max(axis=1, initial=0) < _ZERO
    estimable[:line_count] = [line in compared for line in everything.lines]
    reported = {effect: basis[k] if estimable[k] else None for k, effect in enumerate(all_effects)}
    lost = line_count + np.flatnonzero(~estimable[line_count:])
    for family, table in zip(families, codes, strict=True):
        if family.is_four_way and table[:, lost].any():
            reported[Effect(DOMINANCE, family.name)] = _INTERACTION @ table @ basis

    testers = sorted(set(everything.lines) - compared)
    notes = _notes(families, sets, testers, [all_effects[k] for k in lost])
    if D.is_among(effects) and not everything.pairs and not without:
        notes.append("No family has heterozygotes, so only additive effects are fitted.")
    return AlleleModel(
        effects=tuple(all_effects[k] for k in free),
        designs=tuple(table @ basis for table in codes),
        reported=reported,
        sets=sets,
        notes=tuple(notes),
    )


def null_space(matrix: Floats) -> Floats:
    """(columns, directions): an orthonormal basis of what the matrix sends to zero."""
    from scipy import linalg  # slow to load, so it waits for the worker thread

    return linalg.null_space(matrix, rcond=_ZERO)


def _allowed(seen: Floats, hidden: Floats, line_count: int) -> Floats:
    """(effects, directions): a basis of the effects that are the smallest to give their differences.

    Effects have the smallest dominance if that is orthogonal to the dominance of every `hidden` change. They then have
    the smallest additive part if that is orthogonal to every hidden change of the additive effects alone.
    """
    if not hidden.size:
        return np.eye(len(hidden))
    hidden_dominance = hidden.copy()
    hidden_dominance[:line_count] = 0
    hidden_levels = null_space(seen[:, :line_count]) if line_count else np.empty((0, 0))
    hidden_levels = np.pad(hidden_levels, ((0, len(hidden) - line_count), (0, 0)))
    return null_space(np.hstack([hidden_dominance, hidden_levels]).T)


def _free_effects(seen: Floats, allowed: Floats, line_count: int) -> tuple[list[int], Floats]:
    """Which effects are fitted, and (effects, free effects): every effect in terms of those.

    The first that are independent are taken. The line with the fewest families comes last among the lines, and so
    follows from the others, which keeps D sparse.
    """
    lines = np.argsort(-np.count_nonzero(seen[:, :line_count], axis=0), kind="stable")
    order = np.concatenate([lines, np.arange(line_count, len(allowed))])
    without_rounding = np.where(np.abs(allowed) > _ZERO, allowed, 0)
    _, independent = orthonormal_basis(without_rounding[order].T)
    free = sorted(order[independent].tolist())
    basis = allowed @ np.linalg.inv(allowed[free])
    return free, basis.round(12) + 0.0  # adding zero turns -0 into 0


def _connected(families: Sequence[Descent]) -> tuple[tuple[str, ...], ...]:
    """Two lines are compared where they are an F1's parents, and so are all that such pairs join."""
    from scipy.sparse.csgraph import connected_components  # slow to load, so it waits for the worker thread

    f1s = [pair for family in families for pair in family.f1_parents]
    lines = sorted({line for pair in f1s for line in pair})
    crossed = np.zeros((len(lines), len(lines)))
    for first, second in f1s:
        crossed[lines.index(first), lines.index(second)] = 1
    count, labels = connected_components(crossed, directed=False)
    return tuple(sorted(tuple(lines[k] for k in np.flatnonzero(labels == label)) for label in range(count)))


def _notes(
    families: Sequence[Descent], sets: Sequence[Sequence[str]], testers: list[str], lost: list[Effect]
) -> list[str]:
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
        note = (
            f"These crosses cannot separate {listing(effect.name for effect in lost)} from the other effects, so the "
            "additive effects include any such dominance."
        )
        if any(family.is_four_way for family in families):
            note += " A four-way family's interaction contrast is given in their place."
        notes.append(note)
    return notes
