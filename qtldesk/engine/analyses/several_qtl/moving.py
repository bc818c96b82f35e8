"""One QTL's position, with the others staying where they are."""

import math
from collections.abc import Callable

import numpy as np

from qtldesk.engine.analyses.several_qtl.components import genotypes_in
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP, Detail, JointModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.em import Solution, maximise
from qtldesk.engine.models.mixture.model import Parameters

_BLOCK_CELLS = 150_000


class Gap:
    """The stretch between two neighbouring QTL, or a chromosome's end, in which the moving QTL may lie."""

    def __init__(self, moving: "MovingQtl", left: int | None, right: int | None) -> None:
        chains, markers = moving.model.probabilities(moving.qtl), moving.chromosome.positions
        ends = [None if qtl is None else float(moving.positions[qtl]) for qtl in (left, right)]
        self.low = float(markers[0]) if ends[0] is None else ends[0] + LEAST_GAP
        self.high = float(markers[-1]) if ends[1] is None else ends[1] - LEAST_GAP
        self._from_left, self._from_right = (
            chains.links_from(ends[0], rightwards=True),
            chains.links_from(ends[1], rightwards=False),
        )
        others, n = moving.others, len(moving.model.family)
        direct = np.ones((1, 1, n)) if left is None and right is None else chains.link(*ends)
        self._shape = direct.shape
        # The others' probabilities without the link that this QTL replaces.
        self._cells = (
            genotypes_in(others.codes, left) * direct.shape[1] + genotypes_in(others.codes, right)
        ) * n + others.owners
        self._weights = others.probabilities / direct.ravel()[self._cells]
        self._totals = self._gathered(self._weights)

    def _gathered(self, values: Floats) -> Floats:
        return np.bincount(self._cells, values, math.prod(self._shape)).astype(float, copy=False).reshape(self._shape)

    def _bridges(self, positions: Floats) -> Floats:
        """(positions, own genotype, left, right, individuals), scaled so that each individual's Q adds up to 1."""
        bridges = (
            self._from_left(positions).transpose(0, 2, 1, 3)[:, :, :, None] * self._from_right(positions)[:, :, None]
        )
        bridges /= np.einsum("pglrn,lrn->pn", bridges, self._totals)[:, None, None, None]
        return bridges

    def prior(self, positions: Floats) -> Floats:
        """(positions, the mixture's components)."""
        bridges = self._bridges(positions)
        by_cell = bridges.reshape(*bridges.shape[:2], -1).transpose(0, 2, 1)
        return (by_cell[:, self._cells] * self._weights[:, None]).reshape(len(positions), -1)

    def with_effects_held(self, densities: Floats) -> Callable[[Floats], Floats]:
        """The log likelihood by position, less a constant, for the mixture's `densities` at fixed estimates."""
        table = np.stack(
            [self._gathered(self._weights * column) for column in densities.reshape(len(self._cells), -1).T]
        )
        return lambda positions: np.log(np.einsum("pglrn,glrn->pn", self._bridges(positions), table)).sum(axis=1)


class MovingQtl:
    """Every likely combination of the other QTL, with each genotype of this one."""

    def __init__(self, model: JointModel, positions: Floats, qtl: int, detail: Detail) -> None:
        self.model, self.positions, self.qtl, self.chromosome = model, positions, qtl, model.chromosomes[qtl]
        self.others = model.components(positions, detail, without=qtl)
        self._neighbours = next(
            (run for run in model.linked(positions, qtl) if model.chromosomes[run[0]] is self.chromosome), []
        )
        self.genotypes = model.groups[qtl].design.shape[1]
        codes = (self.others.codes[:, None] | np.arange(self.genotypes) << 2 * qtl).ravel()
        self.mixture = model.mixture(np.repeat(self.others.owners, self.genotypes), codes)

    def gap_at(self, position: float) -> Gap:
        index = int(np.searchsorted(self.positions[self._neighbours], position))
        return Gap(self, *[None, *self._neighbours, None][index : index + 2])

    def gaps(self) -> list[Gap]:
        ends = [None, *self._neighbours, None]
        return [Gap(self, *ends[k : k + 2]) for k in range(len(ends) - 1)]

    @property
    def block(self) -> int:
        """How many positions to fit at once."""
        return max(1, _BLOCK_CELLS // len(self.mixture.components()[0]))

    def fit(self, gap: Gap, positions: Floats, start: Parameters | None, tolerance: float = 1e-4) -> Solution:
        """All estimates anew at each position."""
        start = None if start is None else start[np.zeros(len(positions), dtype=np.intp)]
        algorithm = self.model.genome.settings.algorithm
        return maximise(
            self.mixture,
            gap.prior(positions),
            algorithm=algorithm,
            start=start,
            tolerance=tolerance,
            max_iterations=500,
        )

    def loglik_without(self, gap: Gap) -> float:
        """Of the model that lacks this QTL."""
        prior, held = gap.prior(np.array([(gap.low + gap.high) / 2])), self.model.held_without(self.qtl)
        return float(maximise(self.mixture, prior, held=held[None]).loglik[0])
