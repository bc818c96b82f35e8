"""Q, the probability of each QTL genotype given the markers, for all families of a study together."""

from itertools import groupby

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
from qtldesk.engine.genetics import links
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.engine.genetics.flanking import Flanking
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.segregation import Segregation, side_by_side

# In cM. A point of the grid that is this close to a marker is left out, as in R/qtl2.
_BESIDE_A_MARKER = 0.01


class GenotypeProbabilities:
    """Along one chromosome: (positions, genotypes, individuals). `source` is "multipoint" or "flanking"."""

    def __init__(
        self,
        chromosome: Chromosome,
        groups: Segregation,
        source: str,
        error_prob: float,
        map_function: str,
        chain_step: float | None = None,
    ) -> None:
        """`chain_step` takes the place of the cross's own."""
        self._chains: list[Multipoint | Flanking] = []
        # Neighbouring families of one cross share a chain, since an interacting number can make hundreds of them.
        for _, run in groupby(groups.families, lambda family: id(family.cross)):
            families = list(run)
            cross = families[0].cross
            calls = chromosome.calls[:, np.concatenate([family.rows for family in families])]
            if source == "flanking":
                self._chains.append(Flanking(cross, chromosome.positions, calls, map_function))
            else:
                loci, calls = _with_grid(chromosome.positions, calls, chain_step or cross.chain_step)
                self._chains.append(Multipoint(cross, loci, calls, error_prob, map_function))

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


def _with_grid(markers: Floats, calls: Calls, step: float | None) -> tuple[Floats, Calls]:
    """With an untyped marker at every `step` cM from the first, if there is a step."""
    if step is None:
        return markers, calls
    grid = np.arange(markers[0], markers[-1], step)[1:]
    after = np.searchsorted(markers, grid).clip(max=len(markers) - 1)
    is_apart = np.minimum(markers[after] - grid, grid - markers[after - 1]) > _BESIDE_A_MARKER
    places = after[is_apart]
    return np.insert(markers, places, grid[is_apart]), np.insert(calls, places, MISSING, axis=0)
