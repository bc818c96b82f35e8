"""Each individual's likely combinations of genotypes at several QTL.

With g genotypes, m QTL have g^m combinations, and the markers rule out most of them for any one individual. So Q is
kept as a list of components, each an individual with a combination, and the least likely are pruned.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.several_qtl.combinations import GENOTYPE, Combinations
from qtldesk.engine.core.arrays import Floats, Ints

# An individual whose components add up to this has lost nothing but rounding.
_WHOLE = 1 - 1e-12


@dataclass(frozen=True)
class Detail:
    """How far to prune."""

    #: The number of components to try first, for each individual.
    each: int
    #: The mean share of Q that may be dropped.
    dropped: float


#: For the estimates themselves.
FINE = Detail(each=150, dropped=3e-3)
#: For curves and comparisons, in which the pruning's error mostly cancels.
COARSE = Detail(each=10, dropped=0.03)


@dataclass(frozen=True)
class Components:
    """Sorted by individual."""

    #: Each component's individual.
    owners: Ints
    combinations: Combinations
    #: Scaled so that each individual's add up to 1.
    probabilities: Floats
    #: By individual: the probability of the combinations that were pruned.
    dropped: Floats

    def expectation(self, values: Floats) -> Floats:
        """From a value for each component to each individual's mean."""
        return np.bincount(self.owners, self.probabilities * values).astype(float, copy=False)

    def link_cells(self, left: int | None, right: int | None, shape: Sequence[int]) -> Ints:
        """Each component's place in the flattened link between two QTL. `shape` is (left, right, individuals)."""
        _, on_right, individuals = shape
        pair = self.combinations.at(left) * on_right + self.combinations.at(right)
        return pair * individuals + self.owners


class Factor(NamedTuple):
    """One QTL's part of the joint Q."""

    qtl: int
    #: Whether the factor before it is its left neighbour on the chromosome.
    is_linked: bool
    #: (that neighbour's genotypes or 1, its own, individuals): its probabilities given the neighbour and the markers.
    conditional: Floats


def conditionals(links: Sequence[Floats]) -> list[Floats]:
    """From the m + 1 links of a chromosome with m QTL to each QTL's `Factor.conditional`.

    The genotypes form a Markov chain. With B_k(g) the probability of the calls beyond QTL k given its genotype,

        P(g_k | g_k-1, calls) = link_k(g_k-1, g_k) B_k(g_k) / B_k-1(g_k-1),

    where the denominator is the numerator's sum over g_k.
    """
    beyond = links[-1][:, 0]
    found = []
    for link in reversed(links[:-1]):
        joint = link * beyond
        totals = joint.sum(axis=1, keepdims=True)
        found.append(np.divide(joint, totals, out=np.zeros_like(joint), where=totals > 0))
        beyond = totals[:, 0] / totals[:, 0].sum(axis=0)  # scaled, so that nothing underflows
    return found[::-1]


def likeliest(factors: Sequence[Factor], qtl_count: int, family: Ints, budget: int) -> Components:
    """The `budget` likeliest components of all individuals together, and at least each one's likeliest.

    They grow by one QTL at a time. A combination is never likelier than its beginning, so pruning after each QTL
    loses none of the likeliest. `family` is by individual. A QTL without a factor gets genotype 0.
    """
    individuals = len(family)
    owners = np.arange(individuals)
    probabilities = np.ones(individuals)
    # For each factor, by component: the shorter component from which it grew, and the genotype that it added.
    growth: list[tuple[Ints, Ints]] = []
    for factor in factors:
        neighbour_count, count, _ = factor.conditional.shape
        table = factor.conditional.transpose(2, 0, 1).reshape(-1, count)
        rows = owners * neighbour_count
        if factor.is_linked:
            _, neighbours = growth[-1]
            rows += neighbours
        grown = table.take(rows, axis=0)
        grown *= probabilities[:, None]

        kept = _within_budget(grown, owners, individuals, budget)
        parents, added = np.divmod(kept, count)
        growth.append((parents, added.astype(GENOTYPE)))
        owners = owners[parents]
        probabilities = grown.take(kept)

    genotypes = np.zeros((qtl_count, len(owners)), dtype=GENOTYPE)
    ancestors = np.arange(len(owners))
    for factor, (parents, added) in zip(reversed(factors), reversed(growth), strict=True):
        genotypes[factor.qtl] = added[ancestors]
        ancestors = parents[ancestors]

    totals = np.bincount(owners, probabilities, individuals)
    dropped = np.where(totals > _WHOLE, 0, 1 - totals)
    return Components(owners, Combinations(family[owners], genotypes), probabilities / totals[owners], dropped)


def _within_budget(grown: Floats, owners: Ints, individuals: int, budget: int) -> Ints:
    """The flat places to keep of `grown`, the probabilities of (components, genotypes of one more QTL)."""
    flat = grown.ravel()
    keep = flat > 0
    if len(flat) > budget:
        firsts = grown.shape[1] * np.searchsorted(owners, np.arange(individuals))
        own_best = np.maximum.reduceat(flat, firsts)
        last_affordable = np.partition(flat, -budget)[-budget]
        least = np.minimum(own_best, last_affordable)
        keep &= flat >= np.repeat(least, np.diff(firsts, append=len(flat)))
    return np.flatnonzero(keep)
