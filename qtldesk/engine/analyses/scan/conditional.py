"""The curve for one more QTL on a chromosome, given others there, by Haley-Knott regression.

A trait's mean is linear in the expected codes of its QTL whatever its distribution, so this test is not misled by a
spike or by two values, as a mixture would be. It is also quick enough to run on every peak of thousands of traits.
Codes are (positions, effects, individuals).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct, least_gap
from qtldesk.engine.models.least_squares import regression_lrt, solved

# Numbers in the codes of one block of positions.
_BLOCK_CELLS = 1_000_000
# A chromosome of no more blocks than this is kept in memory.
_KEPT_BLOCKS = 8
_MOST_GRID_POINTS = 400


def _times(values: Floats, matrix: Floats) -> Floats:
    """`values @ matrix` as one product, which is far quicker than one for each position."""
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:-1], matrix.shape[1])


class ChromosomeCodes:
    """What the traits of one sample share. Of any cofactors, those on other chromosomes are kept."""

    def __init__(self, model: GenomeModel, chromosome: Chromosome) -> None:
        self.groups = model.groups(chromosome)
        self.responses = model.settings.responses
        rows = self.groups.rows
        # Its own grid, since a QTL that lies between two points of a coarse scan would look like one at each.
        step = max(1.0, float(np.ptp(chromosome.positions)) / _MOST_GRID_POINTS)
        self.positions = distinct(model.grid(chromosome, step)[0])
        self.root = np.ones(len(rows)) if model.weights is None else np.sqrt(model.weights[rows])
        elsewhere = [one.columns.values[rows] for one in model.cofactors if one.chromosome != chromosome.name]
        columns = np.hstack([self.groups.means.values, model.sample.covariates.values[rows], *elsewhere])
        self.basis = orthonormal_basis(columns * self.root[:, None])[0]
        self._individuals = len(model.study.individuals)
        self._probabilities = model.probabilities(chromosome)
        self._block = max(1, _BLOCK_CELLS // (len(self.groups.effects) * len(rows)))
        self._kept: list[tuple[Floats, Floats]] | None = None
        if len(self.positions) <= _KEPT_BLOCKS * self._block:
            self._kept = list(self.blocks())

    @property
    def size(self) -> int:
        """How many numbers its codes are."""
        return len(self.positions) * len(self.groups.effects) * len(self.root)

    def blocks(self) -> Iterator[tuple[Floats, Floats]]:
        """The codes, and at each position their sums of squares and products."""
        if self._kept is not None:
            yield from self._kept
            return
        for start in range(0, len(self.positions), self._block):
            codes = self._codes(self.positions[start : start + self._block])
            yield codes, codes @ codes.transpose(0, 2, 1)

    def at(self, places: Sequence[int]) -> Floats:
        """(individuals, columns): the codes of some positions, by their indices."""
        if self._kept is None:
            codes = self._codes(self.positions[list(places)])
        else:
            codes = np.stack([self._kept[place // self._block][0][place % self._block] for place in places])
        return codes.reshape(-1, len(self.root)).T

    def as_covariates(self, position: float) -> Floats:
        """(the study's individuals, effects): a QTL's codes, for the curve of another chromosome."""
        columns = np.zeros((self._individuals, len(self.groups.effects)))
        columns[self.groups.rows] = (self._codes(np.array([position]))[0] / self.root).T
        return columns

    def beyond_covariates(self, values: Floats) -> Floats:
        values = values * self.root
        return values - _times(_times(values, self.basis), self.basis.T)

    def _codes(self, positions: Floats) -> Floats:
        return self.beyond_covariates(self.groups.expected_codes(self._probabilities.at(positions)))


class RegressionCurves:
    """For one trait, whose `values` cover the whole study. A QTL is given by its index among `positions`.

    `elsewhere` holds the QTL of other chromosomes, from `as_covariates`. They are given in every curve.
    """

    def __init__(self, codes: ChromosomeCodes, values: Floats, elsewhere: Floats | None = None) -> None:
        own = values[codes.groups.rows]
        given: Floats = np.empty((len(own), 0))
        if elsewhere is not None:
            given = codes.beyond_covariates(elsewhere[codes.groups.rows].T).T
        self._responses = [_Response(codes, response, given) for response in codes.responses(own)]
        self.positions = codes.positions
        self.least_gap = least_gap(len(own))

    def given(self, others: Sequence[int]) -> Floats:
        """The LOD at each position. The parts of a trait that has several are independent, so their LODs add."""
        return np.sum([response.given(others) for response in self._responses], axis=0)

    def inflation(self, place: int, others: Sequence[int]) -> float:
        """By what factor that LOD is too high, at least 1."""
        factors = np.array([response.inflation(place, others) for response in self._responses])
        if len(factors) == 1:
            return float(factors[0])
        lods = np.array([response.given(others)[place] for response in self._responses])
        return float(lods.sum() / (lods / factors).sum()) if lods.any() else 1.0


class _Response:
    """One regression. Those whose value is NaN have no part in it, and stand as zeros in all its arrays."""

    def __init__(self, codes: ChromosomeCodes, values: Floats, elsewhere: Floats) -> None:
        self._codes = codes
        self._members = ~np.isnan(values)
        self._count = int(self._members.sum())
        self._is_everyone = self._count == len(values)
        self._y = codes.beyond_covariates(np.nan_to_num(values)) * self._members
        # What is beyond the covariates in the whole sample is not so in a part of it.
        self._elsewhere = elsewhere if self._is_everyone else np.hstack([codes.basis, elsewhere])

    def given(self, others: Sequence[int]) -> Floats:
        basis, residual = self._without(others)
        shares = []
        for codes, squares in self._blocks():
            overlap = _times(codes, basis)
            gram = squares - overlap @ overlap.transpose(0, 2, 1)
            products = codes @ residual
            shares.append((products * solved(gram, products, self._count)).sum(axis=1))
        share = np.concatenate(shares) / max(float(residual @ residual), 1e-300)
        return regression_lrt(share, self._count) / LRT_PER_LOD

    def _blocks(self) -> Iterator[tuple[Floats, Floats]]:
        for codes, squares in self._codes.blocks():
            if self._is_everyone:
                yield codes, squares
            else:
                own = codes * self._members
                yield own, own @ own.transpose(0, 2, 1)

    def inflation(self, place: int, others: Sequence[int]) -> float:
        """Regression assumes one residual variance. Where the individuals that inform the test vary more than the rest,
        as under selective genotyping, the sandwich estimate sum(h e^2) / (sum(h) mean(e^2)) says by what factor the LOD
        is too high; h is each one's leverage on the effects tested.
        """
        basis, residual = self._without(others)
        own = self._codes.at([place]) * self._members[:, None]
        own = orthonormal_basis(own - basis @ (basis.T @ own))[0]
        squares = (residual - own @ (own.T @ residual)) ** 2
        if not own.size or not squares.any():
            return 1.0
        leverage = (own**2).sum(axis=1)
        return max(1.0, float(leverage @ squares / (leverage.sum() * squares[self._members].mean())))

    def _without(self, others: Sequence[int]) -> tuple[Floats, Floats]:
        """An orthonormal basis of their codes, and the residuals that they leave."""
        given = np.hstack([self._elsewhere, self._codes.at(others)]) if others else self._elsewhere
        basis = orthonormal_basis(given * self._members[:, None])[0] if given.size else given
        return basis, self._y - basis @ (basis.T @ self._y)
