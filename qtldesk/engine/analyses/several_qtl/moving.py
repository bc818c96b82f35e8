"""One QTL's position, with the others staying where they are.

Put at x between its neighbours l and r, it replaces their link with a *bridge* of two links (see `genetics.links`):

    Q(others, g) = Q(others) / link(l, r) * link(l, x)[g] link(x, r)[g].

Only the bridge depends on x. So the others' components are pruned once, and one mixture serves every position.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.several_qtl.components import Detail
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP, JointModel
from qtldesk.engine.analyses.several_qtl.warm_start import maximise_from
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Mixture, Parameters

# Positions times components that are fitted at once.
_BLOCK_CELLS = 150_000
# A bridge grows with the cube of the number of genotypes. No more numbers than this are made at once.
_BRIDGE_CELLS = 5_000_000
_MOST_ITERATIONS = 500


class MovingQtl:
    """Its mixture has every likely combination of the other QTL, with each genotype of this one in turn."""

    def __init__(self, model: JointModel, positions: Floats, qtl: int, detail: Detail) -> None:
        self.model = model
        self.positions = positions
        self.qtl = qtl
        self.chromosome = model.chromosomes[qtl]
        self.genotype_count = model.groups[qtl].design.shape[1]
        self.others = model.components(positions, detail, without=qtl)
        self.mixture = self._mixture()
        #: How many positions to fit at once.
        self.block = max(1, _BLOCK_CELLS // (len(self.others.owners) * self.genotype_count))
        #: The other QTL on its chromosome, from left to right.
        self._linked = [
            other
            for linked in model.linked(positions, without=qtl)
            for other in linked
            if model.chromosomes[other] is self.chromosome
        ]

    def _mixture(self) -> Mixture:
        count = self.genotype_count
        distinct, places = self.others.combinations.distinct()
        design = self.model.terms.design(distinct.with_each_genotype(self.qtl, count))
        classes = (places[:, None] * count + np.arange(count)).ravel()
        return self.model.regression.mixture.over_components(design, self.others.owners.repeat(count), classes)

    def gaps(self) -> list["Gap"]:
        return [Gap(self, left, right) for left, right in pairwise([None, *self._linked, None])]

    def gap_at(self, position: float) -> "Gap":
        ends = [None, *self._linked, None]
        index = int(np.searchsorted(self.positions[self._linked], position))
        return Gap(self, ends[index], ends[index + 1])

    def fit(self, gap: "Gap", positions: Floats, start: Parameters | None, tolerance: float) -> Solution:
        """All estimates anew at each position. `start` is a block of one."""
        return maximise_from(
            start,
            self.mixture,
            gap.prior(positions),
            algorithm=self.model.genome.settings.algorithm,
            tolerance=tolerance,
            max_iterations=_MOST_ITERATIONS,
        )

    def loglik_without(self, gap: "Gap") -> float:
        """Of the model that lacks this QTL, with the same pruning. Without effects, its position does not matter."""
        prior = gap.prior(np.array([(gap.low + gap.high) / 2]))
        held = self.model.terms.involving(self.qtl)
        return float(maximise(self.mixture, prior, held=held[None]).loglik[0])


class Gap:
    """The stretch between two neighbouring QTL, in which the moving one may lie. None is the chromosome's end.

    A *cell* is an entry of the neighbours' link: a genotype of each, in one individual.
    """

    def __init__(self, moving: MovingQtl, left: int | None, right: int | None) -> None:
        markers = moving.chromosome.positions
        left_end = None if left is None else float(moving.positions[left])
        right_end = None if right is None else float(moving.positions[right])
        #: In cM.
        self.low = float(markers[0]) if left_end is None else left_end + LEAST_GAP
        self.high = float(markers[-1]) if right_end is None else right_end - LEAST_GAP

        probabilities = moving.model.probabilities(moving.qtl)
        self._from_left = probabilities.links_from(left_end, rightwards=True)
        self._from_right = probabilities.links_from(right_end, rightwards=False)
        if left is None and right is None:
            self._direct: Floats = np.ones((1, 1, len(moving.model.family)))
        else:
            self._direct = probabilities.link(left_end, right_end)
        self._at_once = max(1, _BRIDGE_CELLS // (moving.genotype_count * self._direct.size))

        #: By component of the other QTL: its cell, and Q(others) / link(l, r).
        self._cells = moving.others.link_cells(left, right, self._direct.shape)
        self._weights = moving.others.probabilities / self._direct.take(self._cells)
        self._cell_weights = self._by_cell(self._weights)

    def _by_cell(self, values: Floats) -> Floats:
        """Sums over the components of each cell: (left, right, individuals)."""
        sums = np.bincount(self._cells, values, self._direct.size)
        return sums.astype(float, copy=False).reshape(self._direct.shape)

    def _bridges(self, positions: Floats) -> Iterator[Floats]:
        """In parts: (positions, own genotype, left, right, individuals), so that each individual's Q adds up to 1."""
        for start in range(0, len(positions), self._at_once):
            part = positions[start : start + self._at_once]
            to_here = self._from_left(part).swapaxes(1, 2)
            from_here = self._from_right(part)
            bridges = to_here[:, :, :, None] * from_here[:, :, None]
            totals = np.einsum("pglrn,lrn->pn", bridges, self._cell_weights)
            bridges /= totals[:, None, None, None]
            yield bridges

    def prior(self, positions: Floats) -> Floats:
        """Q: (positions, the mixture's components)."""
        parts = []
        for bridges in self._bridges(positions):
            count, genotypes = bridges.shape[:2]
            by_cell = bridges.reshape(count, genotypes, -1).swapaxes(1, 2)
            prior = by_cell[:, self._cells] * self._weights[:, None]
            parts.append(prior.reshape(count, -1))
        return np.concatenate(parts)

    def with_effects_held(self, densities: Floats) -> Callable[[Floats], Floats]:
        """The log likelihood by position, less a constant, for the mixture's `densities` at fixed estimates.

        The other QTL are summed out beforehand, so that a position costs no more than its bridge.
        """
        by_genotype = densities.reshape(len(self._cells), -1).T
        summed = np.stack([self._by_cell(self._weights * own) for own in by_genotype])

        def loglik(positions: Floats) -> Floats:
            likelihoods = [np.einsum("pglrn,glrn->pn", bridges, summed) for bridges in self._bridges(positions)]
            return np.log(np.concatenate(likelihoods)).sum(axis=1)

        return loglik
