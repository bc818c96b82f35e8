"""Each individual's likely combinations of genotypes at several QTL."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.settings import MOST_QTL
from qtldesk.engine.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Components:
    """Sorted by individual. Each individual's probabilities add up to 1, after `dropped` of it was left out."""

    owners: Ints
    #: Two bits hold each QTL's genotype, and the family lies above them.
    codes: Ints
    probabilities: Floats
    dropped: Floats


def genotypes_in(codes: Ints, qtl: int | None) -> Ints:
    """Of one QTL. A chromosome's end, None, has genotype 0."""
    return np.zeros_like(codes) if qtl is None else codes >> 2 * qtl & 3


def families_in(codes: Ints) -> Ints:
    return codes >> 2 * MOST_QTL


def conditionals(links: Sequence[Floats]) -> list[Floats]:
    """From a chromosome's links, each QTL's probabilities given the one before: (before, own, individuals)."""
    beyond, found = links[-1][:, 0], []
    for link in reversed(links[:-1]):
        joint = link * beyond
        beyond = joint.sum(axis=1)
        found.append(np.divide(joint, beyond[:, None], out=np.zeros_like(joint), where=beyond[:, None] > 0))
        beyond = beyond / beyond.sum(axis=0)
    return found[::-1]


def likeliest(steps: Sequence[tuple[int, int | None, Floats]], family: Ints, budget: int) -> Components:
    """The `budget` likeliest components of all individuals together, and at least each one's likeliest.

    A step is a QTL, the one before it on its chromosome, and its conditional. A combination is never likelier than
    its beginning, so pruning after every step loses none of the likeliest.
    """
    n = len(family)
    owners, codes, probabilities = np.arange(n), family.astype(np.int64) << 2 * MOST_QTL, np.ones(n)
    for qtl, before, conditional in steps:
        count = conditional.shape[1]
        table = conditional.transpose(2, 0, 1).reshape(-1, count)
        grown = (
            table.take(owners * len(conditional) + genotypes_in(codes, before), axis=0) * probabilities[:, None]
        ).ravel()
        keep = grown > 0
        if len(grown) > budget:
            firsts = count * np.searchsorted(owners, np.arange(n))
            cuts = np.minimum(np.maximum.reduceat(grown, firsts), np.partition(grown, -budget)[-budget])
            keep &= grown >= np.repeat(cuts, np.diff(firsts, append=len(grown)))
        kept = np.flatnonzero(keep)
        parents, genotypes = np.divmod(kept, count)
        owners, codes, probabilities = owners[parents], codes[parents] | genotypes << 2 * qtl, grown[kept]
    mass = np.bincount(owners, probabilities, n)
    return Components(owners, codes, probabilities / mass[owners], np.where(mass > 1 - 1e-12, 0, 1 - mass))
