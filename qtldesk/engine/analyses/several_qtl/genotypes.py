"""Q for several QTL: the joint probabilities of their genotypes, given the markers. No trait enters it.

Chromosomes are independent. Along one, Q is the exact product of links that `genetics.links` describes.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import Components, Detail, Factor, conditionals, likeliest
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import least_gap
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation

#: By chromosome, and by whether the groups of X divide the individuals.
Chains = dict[tuple[Chromosome, bool], GenotypeProbabilities]

_MOST_COMPONENTS = 1_500_000
# A smaller sample gets the budget of one this large, since that costs little.
_LEAST_SAMPLE = 300
# One individual may lose this many times the mean share of Q that may be dropped, but never nearly all of it.
_WORST_OVER_MEAN = 60
_WORST_EVER = 0.9
# The mean share that may be dropped once the budget can grow no more.
_TOLERABLE = 0.1
# Between two QTL, as far as the markers show them.
_LEAST_RECOMBINANTS = 4


class JointGenotypes:
    """One QTL on each of `chromosomes`, at any positions, in the individuals whom `groups_of` a chromosome holds.

    `chains` may be shared with other sets of QTL in the same individuals.
    """

    def __init__(
        self,
        genome: GenomeModel,
        chromosomes: Sequence[Chromosome],
        groups_of: Callable[[Chromosome], Segregation],
        chains: Chains | None = None,
    ) -> None:
        self.genome = genome
        self.chromosomes = list(chromosomes)
        self.chains = {} if chains is None else chains
        on_x = [chromosome for chromosome in chromosomes if chromosome.is_x]
        self.has_x = bool(on_x)
        #: The families and the order of the individuals. With a QTL on X, its groups divide them for every QTL.
        self.layout = groups_of(on_x[0] if on_x else chromosomes[0])
        #: Each QTL's segregation, over those families.
        self.groups = [self._in_the_layout(groups_of(chromosome)) for chromosome in chromosomes]
        #: Each individual's family.
        self.family: Ints = np.repeat(np.arange(len(self.layout.families)), self.layout.sizes)
        # While one QTL moves, the other chromosomes stay as they are.
        self._cached_conditionals = lru_cache(64)(self._conditionals)

    def _in_the_layout(self, own: Segregation) -> Segregation:
        if own is self.layout:
            return own
        # Each group on X lies within one of these families.
        family_of = {row: family for family in own.families for row in family.rows.tolist()}
        families = tuple(
            replace(family_of[group.rows[0]], name=group.name, rows=group.rows) for group in self.layout.families
        )
        return replace(own, families=families)

    def probabilities(self, qtl: int) -> GenotypeProbabilities:
        chromosome = self.chromosomes[qtl]
        key = (chromosome, self.has_x)
        if key not in self.chains:
            self.chains[key] = self.genome.probabilities(chromosome, self.groups[qtl])
        return self.chains[key]

    def linked(self, positions: Floats, without: int | None = None) -> list[list[int]]:
        """The QTL of each chromosome, in order along it."""
        by_chromosome: dict[Chromosome, list[int]] = {}
        for qtl in np.argsort(positions, kind="stable").tolist():
            if qtl != without:
                by_chromosome.setdefault(self.chromosomes[qtl], []).append(qtl)
        return sorted(by_chromosome.values(), key=min)

    def neighbours(self, positions: Floats) -> list[tuple[int, int]]:
        """Each QTL with the next one on its chromosome."""
        return [pair for linked in self.linked(positions) for pair in pairwise(linked)]

    def inseparable(self, positions: Floats) -> list[tuple[int, int]]:
        """Neighbours that so few individuals tell apart that a few outliers can pass for two opposed effects."""
        gap = least_gap(len(self.family))
        return [
            (left, right)
            for left, right in self.neighbours(positions)
            if positions[right] - positions[left] < gap
            or self._recombinants(left, positions[[left, right]]) < _LEAST_RECOMBINANTS
        ]

    def _recombinants(self, qtl: int, ends: Floats) -> float:
        """Between two positions on this QTL's chromosome. In a backcross their Q has the correlation 1 - 2 r."""
        first, second = self.groups[qtl].centred(self.probabilities(qtl).at(ends))
        lengths = np.linalg.norm(first) * np.linalg.norm(second)
        correlation = np.vdot(first, second) / lengths if lengths else 0.0
        return float(len(self.family) * (1 - correlation) / 2)

    def components(self, positions: Floats, detail: Detail, without: int | None = None) -> Components:
        """As few as `detail` allows. The QTL `without` is left out, and has genotype 0 throughout."""
        factors = self._factors(positions, without)
        budget = min(detail.each * max(len(self.family), _LEAST_SAMPLE), _MOST_COMPONENTS)
        worst = min(_WORST_OVER_MEAN * detail.dropped, _WORST_EVER)
        while True:
            found = likeliest(factors, len(positions), self.family, budget)
            if found.dropped.mean() <= detail.dropped and found.dropped.max() <= worst:
                return found
            if budget == _MOST_COMPONENTS:
                break
            budget = min(3 * budget, _MOST_COMPONENTS)
        if found.dropped.mean() > _TOLERABLE:
            raise InputError(
                f"The markers say too little about the genotypes at these {len(positions)} QTL: each individual "
                "has too many possible combinations. Use fewer QTL."
            )
        return found

    def _factors(self, positions: Floats, without: int | None) -> list[Factor]:
        factors = []
        for linked in self.linked(positions, without):
            first = linked[0]
            tables = self._cached_conditionals(first, tuple(positions[linked].tolist()))
            factors += [Factor(qtl, qtl != first, table) for qtl, table in zip(linked, tables, strict=True)]
        return factors

    def _conditionals(self, qtl: int, positions: tuple[float, ...]) -> list[Floats]:
        """For sorted positions on this QTL's chromosome."""
        probabilities = self.probabilities(qtl)
        return conditionals([probabilities.link(left, right) for left, right in pairwise([None, *positions, None])])
