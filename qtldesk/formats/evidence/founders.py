"""The rows of the parents and the F1, which have one genotype throughout.

On a short map some offspring do too, so such a row is set aside only if its name or its place marks it out, or if
chance could hardly have made it.
"""

import re
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.genetic_map import Placed

FOUNDERS = {AA: "the first parent", BB: "the second parent", AB: "the F1"}

_NAMES = re.compile(r"p[ _]?[12ab]|f[ _]?1|.*(parent|hybrid).*|mother|father|female|male", re.IGNORECASE)
#: The chance that a file of offspring alone loses a row. It may be larger for two founders side by side at its end.
_FALSE_ALARM = 0.001
_FALSE_PAIR = 0.005
#: The share of a founder's calls that may be errors, if it is named like one and if not.
_ERRORS_IF_NAMED = 0.1
_ERRORS = 0.03
_LEAST_INDIVIDUALS = 8
_LEAST_CALLS = 6
_MOST_MARKERS = 2000
#: With more uniform rows than this, one genotype throughout is usual.
_MOST_CANDIDATES = 40


def find_founders(calls: Calls, placed: Sequence[Placed], names: Sequence[str]) -> dict[int, int]:
    """By individual: AA, AB or BB. `calls` is (markers, individuals)."""
    sample = thinned(sum(len(p.markers) for p in placed), _MOST_MARKERS)
    chromosomes = [calls[p.markers[sample]] for p in placed if not p.is_x]
    count = calls.shape[1]
    if not chromosomes or count < _LEAST_INDIVIDUALS:
        return {}
    named, unnamed = _uniform_rows(np.concatenate(chromosomes), names)
    if len(unnamed) > _MOST_CANDIDATES:
        return named
    uniform = named | unnamed
    chances = {row: _chance(chromosomes, row, genotype, list(uniform)) for row, genotype in unnamed.items()}
    # Each chance is multiplied by the number of ways in which it could have come about, as Bonferroni's bound has it.
    found = named | {row: unnamed[row] for row in unnamed if chances[row] * count * len(FOUNDERS) < _FALSE_ALARM}
    from_each_end = (range(count), range(count - 1, -1, -1))
    for rows in from_each_end:
        run = _founders_at_start(rows, uniform)
        chance = np.prod([chances.get(row, 1.0) for row in run]) * len(from_each_end) * len(FOUNDERS)
        if chance < (_FALSE_PAIR if len(run) > 1 else _FALSE_ALARM):
            found |= {row: uniform[row] for row in run}
    return found if len(found) <= count / 2 else {}


def is_named_like_a_founder(name: str) -> bool:
    return bool(_NAMES.fullmatch(name))


def _misfits(calls: Calls, genotype: int) -> Ints:
    """By individual: how many of its calls rule this genotype out."""
    return ((calls > 0) & ((calls & genotype) == 0)).sum(axis=0)


def _uniform_rows(genome: Calls, names: Sequence[str]) -> tuple[dict[int, int], dict[int, int]]:
    """The genotype of each row that has one throughout: of those that are named apart, and of the others."""
    typed = np.count_nonzero(genome, axis=0)
    misfits = {genotype: _misfits(genome, genotype) for genotype in FOUNDERS}
    fits = {genotype: misfits[genotype] <= _ERRORS_IF_NAMED * typed for genotype in FOUNDERS}
    is_named_apart = _named_apart(names, np.any(list(fits.values()), axis=0))
    has_no_full_call = ~np.isin(genome, list(FOUNDERS)).any(axis=0)
    named = {}
    unnamed = {}
    for genotype in FOUNDERS:
        # Dominant calls fit two founders, so a row that has full calls goes to the one whose call it has.
        may_be = (genome == genotype).any(axis=0) | has_no_full_call
        for row in np.flatnonzero(may_be & fits[genotype] & (typed >= _LEAST_CALLS)).tolist():
            if is_named_apart[row]:
                named[row] = genotype
            elif misfits[genotype][row] <= _ERRORS * typed[row]:
                unnamed[row] = genotype
    return named, unnamed


def _named_apart(names: Sequence[str], is_uniform: Bools) -> list[bool]:
    """From the rows that are plainly offspring. A parent's many replicates would otherwise make a pattern too."""
    offspring = [name for name, uniform in zip(names, is_uniform, strict=True) if not uniform]
    if odd := odd_names(names, offspring if len(offspring) > len(names) / 2 else names):
        return odd
    return [is_named_like_a_founder(name) for name in names]


def _founders_at_start(rows: range, uniform: dict[int, int]) -> list[int]:
    """The uniform rows up to the first that repeats a genotype, as the rows of a table sorted by genotype would."""
    row_with: dict[int, int] = {}
    for row in rows:
        if row not in uniform or uniform[row] in row_with:
            break
        row_with[uniform[row]] = row
    return list(row_with.values())


def _chance(chromosomes: list[Calls], row: int, genotype: int, candidates: list[int]) -> float:
    """That an offspring is as uniform as this row: the product over chromosomes of the share of others that are."""
    chance = 1.0
    for calls in chromosomes:
        seen = calls[calls[:, row] > 0]
        if not len(seen):
            continue
        misfits = _misfits(seen, genotype)
        typed = np.count_nonzero(seen, axis=0)
        others: Bools = typed > 0
        others[row] = False
        alike = others & (misfits <= np.maximum(misfits[row], _ERRORS * typed))
        if len(chromosomes) == 1 and len(seen) >= 50:
            # Without linkage groups there is no product. A whole genome is far from uniform in every offspring.
            others[candidates] = False
            if others.any() and (misfits[others] > 0.2 * typed[others]).all():
                return 0.0
        chance *= (alike.sum() + 1) / (others.sum() + 1)  # the row counts too, so that this is never 0
    return chance
