"""Q, the probability of each QTL genotype given the markers, for all families of a study together."""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics import links
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.segregation import Segregation, side_by_side


class GenotypeProbabilities:
    """Along one chromosome: (positions, genotypes, individuals). `source` is "multipoint" or "flanking"."""

    def __init__(
        self, chromosome: Chromosome, groups: Segregation, source: str, error_prob: float, map_function: str
    ) -> None:
        self._chains: list[Multipoint | Flanking] = []
        for family in groups.families:
            calls = chromosome.calls[:, family.rows]
            if source == "flanking":
                self._chains.append(Flanking(family.cross, chromosome.positions, calls, map_function))
            else:
                self._chains.append(Multipoint(family.cross, chromosome.positions, calls, error_prob, map_function))

    def at(self, positions: Floats) -> Floats:
        return side_by_side([chain.at(positions) for chain in self._chains])

    def derivatives(self, position: float) -> Floats:
        """Q and its first two derivatives by position, along the first axis."""
        return side_by_side([chain.derivatives(position) for chain in self._chains])

    # The rest serves linked QTL. The module `links` explains it.

    def links_from(self, anchor: float | None, *, rightwards: bool) -> links.Links:
        parts = [links.links_from(chain, anchor, rightwards=rightwards) for chain in self._chains]
        return lambda positions: side_by_side([part(positions) for part in parts])

    def link(self, left: float | None, right: float | None) -> Floats:
        if right is None:
            return self.links_from(None, rightwards=False)(np.array([left]))[0]
        return self.links_from(left, rightwards=True)(np.array([right]))[0]

    def link_derivatives(self, left: float | None, right: float | None) -> Floats:
        return side_by_side([links.link_derivatives(chain, left, right) for chain in self._chains])
