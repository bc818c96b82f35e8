"""The rows of the parents and the F1, which have one genotype throughout.

On a short map some offspring do too, so such a row is set aside only if its name or its place marks it out, or if
chance could hardly have made it.
"""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.drafts.genetic_map import Placed

FOUNDERS = {AA: "the first parent", BB: "the second parent", AB: "the F1"}

_NAMES = re.compile(r"p[ _]?[12ab]|f[ _]?1|.*(parent|hybrid).*|mother|father|female|male", re.IGNORECASE)
#: The chance that a file of offspring alone loses a row. It may be larger for two founders side by side at its end.
_FALSE_ALARM, _FALSE_PAIR = 0.001, 0.005
#: The share of a founder's calls that may be errors, if it is named like one and if not.
_ERRORS_IF_NAMED, _ERRORS = 0.1, 0.03
_MOST_MARKERS = 2000
_MOST_CANDIDATES = 40


def find_founders(calls: Calls, placed: Sequence[Placed], names: Sequence[str]) -> dict[int, int]:
    """By individual: AA, AB or BB. `calls` is (markers, individuals)."""
    stride = 1 + sum(len(p.markers) for p in placed) // _MOST_MARKERS
    chromosomes = [calls[p.markers[::stride]] for p in placed if not p.is_x]
    count = calls.shape[1]
    if not chromosomes or count < 8:
        return {}
    genome = np.concatenate(chromosomes)
    typed = np.count_nonzero(genome, axis=0)
    misfits_by_kind = {kind: ((genome > 0) & (genome & kind == 0)).sum(axis=0) for kind in FOUNDERS}
    odd = _named_apart(names, np.min(list(misfits_by_kind.values()), axis=0) <= _ERRORS_IF_NAMED * typed)

    named, unnamed = {}, {}
    for genotype, misfits in misfits_by_kind.items():
        # Dominant calls fit two founders, so a row goes to the one whose full call it has, or else the first.
        own = (genome == genotype).any(axis=0) | ~np.isin(genome, list(FOUNDERS)).any(axis=0)
        for row in np.flatnonzero(own & (typed >= 6) & (misfits <= _ERRORS_IF_NAMED * typed)).tolist():
            if odd[row]:
                named[row] = genotype
            elif misfits[row] <= _ERRORS * typed[row]:
                unnamed[row] = genotype
    if len(unnamed) > _MOST_CANDIDATES:
        return named  # one genotype throughout is usual here
    founders = named | unnamed
    chances = {row: _chance(chromosomes, row, genotype, list(founders)) for row, genotype in unnamed.items()}
    found = named | {row: unnamed[row] for row in unnamed if chances[row] * count * len(FOUNDERS) < _FALSE_ALARM}
    for way in (range(count), range(count - 1, -1, -1)):
        run = _of_different_kinds(list(takewhile(founders.__contains__, way)), founders)
        chance = np.prod([chances.get(row, 1.0) for row in run]) * 2 * len(FOUNDERS)
        if run and chance < (_FALSE_PAIR if len(run) > 1 else _FALSE_ALARM):
            found |= {row: founders[row] for row in run}
    return found if len(found) <= count / 2 else {}


def _named_apart(names: Sequence[str], is_uniform: Bools) -> list[bool]:
    """From the rows that are plainly offspring. A parent's many replicates would otherwise make a pattern too."""
    offspring = [name for name, uniform in zip(names, is_uniform, strict=True) if not uniform]
    if odd := odd_names(names, offspring if len(offspring) > len(names) / 2 else names):
        return odd
    return [bool(_NAMES.fullmatch(name)) for name in names]


def _of_different_kinds(rows: list[int], founders: dict[int, int]) -> list[int]:
    """Up to the first that repeats a genotype, as the rows of a table sorted by genotype would."""
    seen: list[int] = []
    for row in rows:
        if founders[row] in (founders[other] for other in seen):
            break
        seen.append(row)
    return seen


def _chance(chromosomes: list[Calls], row: int, genotype: int, candidates: list[int]) -> float:
    """That an offspring is as uniform as this row: the product over chromosomes of the share of others that are."""
    chance = 1.0
    for calls in chromosomes:
        seen = calls[calls[:, row] > 0]
        if not len(seen):
            continue
        misfits = ((seen > 0) & (seen & genotype == 0)).sum(axis=0)
        typed = np.count_nonzero(seen, axis=0)
        others: Bools = typed > 0
        others[row] = False
        alike = others & (misfits <= np.maximum(misfits[row], _ERRORS * typed))
        if len(chromosomes) == 1 and len(seen) >= 50:
            # Without linkage groups there is no product. A whole genome is far from uniform in every offspring.
            others[candidates] = False
            if others.any() and (misfits[others] > 0.2 * typed[others]).all():
                return 0.0
        chance *= (alike.sum() + 1) / (others.sum() + 1)
    return chance
