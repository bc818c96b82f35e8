"""The mixture for a set of QTL, at any positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import Components, conditionals, likeliest
from qtldesk.engine.analyses.several_qtl.terms import Terms
from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import least_gap
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.mixture.model import Mixture

#: Two QTL come no nearer than this, in cM.
LEAST_GAP = 0.5
_MOST_COMPONENTS = 1_500_000
#: Between two QTL, as far as the markers show them.
_LEAST_RECOMBINANTS = 4


@dataclass(frozen=True)
class Detail:
    """How far to prune: the components to try for each individual, and the mean share of Q that may be dropped."""

    each: int
    dropped: float


#: For the estimates themselves; and for curves and comparisons, in which the pruning's error mostly cancels.
FINE, COARSE = Detail(150, 3e-3), Detail(10, 0.03)


class JointModel:
    """QTL on these chromosomes, with these interactions. `chains` may be shared between models of one `genome`."""

    def __init__(
        self,
        genome: GenomeModel,
        chromosomes: Sequence[Chromosome],
        interactions: Sequence[Interaction],
        chains: dict[tuple[Chromosome, bool], GenotypeProbabilities] | None = None,
    ) -> None:
        self.genome, self.chromosomes, self.interactions = genome, list(chromosomes), tuple(interactions)
        if interactions:
            genome.study.require(Capability.EPISTASIS)
        self.chains = {} if chains is None else chains
        # With a QTL on X, its groups divide the individuals for every QTL.
        x = next((chromosome for chromosome in chromosomes if chromosome.is_x), None)
        self.layout = genome.groups(x or chromosomes[0])
        self._has_x = x is not None
        self.groups = [self._divided(chromosome) for chromosome in chromosomes]
        self.terms = Terms(self.groups, interactions)
        sample, rows, k = genome.sample, self.layout.rows, len(self.terms.all)
        columns = self.layout.means + sample.covariates.only(rows)
        size = len(chromosomes) + k + len(columns.names) + 1
        if size > len(rows) / 2:
            raise InputError(
                f"This model has {size} parameters, which {len(rows)} individuals cannot support: it takes at least "
                "two for each. Remove QTL or interactions."
            )
        blank = np.zeros((len(self.layout.families), 1, k))
        self.regression = genome.null_model(self.layout, columns, blank, self._has_x)
        # While one QTL moves, the other chromosomes stay as they are.
        self._conditionals = lru_cache(64)(self._chain)
        self.family: Ints = np.repeat(np.arange(len(self.layout.families)), self.layout.sizes)

    def _divided(self, chromosome: Chromosome) -> Segregation:
        own = self.genome.groups(chromosome)
        if own is self.layout:
            return own
        (whole,) = own.families
        return replace(own, families=tuple(replace(whole, name=f.name, rows=f.rows) for f in self.layout.families))

    def probabilities(self, qtl: int) -> GenotypeProbabilities:
        key = self.chromosomes[qtl], self._has_x
        if key not in self.chains:
            self.chains[key] = self.genome.probabilities(key[0], self.groups[qtl])
        return self.chains[key]

    def linked(self, positions: Floats, without: int | None = None) -> list[list[int]]:
        """The QTL of each chromosome, in order along it."""
        runs: dict[Chromosome, list[int]] = {}
        for qtl in np.argsort(positions, kind="stable").tolist():
            if qtl != without:
                runs.setdefault(self.chromosomes[qtl], []).append(qtl)
        return sorted(runs.values(), key=min)

    def inseparable(self, positions: Floats) -> list[tuple[int, int]]:
        """Neighbouring QTL that so few individuals tell apart that a few outliers can pass for two opposed effects."""
        found, n = [], len(self.family)
        for a, b in (pair for run in self.linked(positions) for pair in pairwise(run)):
            first, second = self.groups[a].centred(self.probabilities(a).at(positions[[a, b]]))
            correlation = (first * second).sum() / max(np.sqrt((first**2).sum() * (second**2).sum()), 1e-300)
            if positions[b] - positions[a] < least_gap(n) or n * (1 - correlation) / 2 < _LEAST_RECOMBINANTS:
                found.append((a, b))
        return found

    def _chain(self, qtl: int, places: tuple[float, ...]) -> list[Floats]:
        return conditionals([self.probabilities(qtl).link(*ends) for ends in pairwise([None, *places, None])])

    def components(self, positions: Floats, detail: Detail, without: int | None = None) -> Components:
        steps: list[tuple[int, int | None, Floats]] = []
        for run in self.linked(positions, without):
            steps += zip(run, [None, *run], self._conditionals(run[0], tuple(positions[run].tolist())), strict=False)
        budget = min(detail.each * max(len(self.family), 300), _MOST_COMPONENTS)
        while True:
            found = likeliest(steps, self.family, budget)
            if found.dropped.mean() <= detail.dropped and found.dropped.max() <= min(60 * detail.dropped, 0.9):
                return found
            if budget == _MOST_COMPONENTS:
                if found.dropped.mean() <= 0.1:
                    return found
                raise InputError(
                    f"The markers say too little about the genotypes at these {len(positions)} QTL: each individual "
                    "has too many possible combinations. Use fewer QTL."
                )
            budget = min(3 * budget, _MOST_COMPONENTS)

    def mixture(self, owners: Ints, codes: Ints) -> Mixture:
        distinct, classes = np.unique(codes, return_inverse=True)
        return self.regression.mixture.over_components(self.terms.design(distinct), owners, classes)

    def held_without(self, qtl: int) -> Bools:
        """The terms that go when this QTL does."""
        return np.array([qtl in term.qtl for term in self.terms.all])
