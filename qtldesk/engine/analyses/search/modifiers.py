"""Where a new QTL would best interact with one of a model's, by Haley-Knott regression.

It only proposes places, for every partner at once and in a fraction of EM's time. EM then judges them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import least_gap

_BLOCK_CELLS = 300_000


@dataclass(frozen=True)
class Modifier:
    locus: Locus
    #: The number of the QTL with which it interacts.
    partner: int
    #: What it would add to the sum of squares explained.
    gain: float


class Modifiers:
    def __init__(self, genome: GenomeModel, step: float) -> None:
        self._genome, self._step = genome, step
        self._chains = {chromosome: genome.probabilities(chromosome) for chromosome in genome.study.chromosomes}

    def best(self, model: FitSettings) -> Run[list[Modifier]]:
        """The best place on each chromosome for each partner, the most promising first."""
        genome, sample = self._genome, self._genome.sample
        own = [self._codes(genome.study.chromosome(q.chromosome), np.array([q.position])) for q in model.qtl]
        pairs = [_products(*(own[number - 1] for number in one.qtl)) for one in model.epistasis]
        columns = [
            np.ones((len(sample.rows), 1)),
            sample.covariates.values[sample.rows],
            *(c[0].T for c in own + pairs),
        ]
        basis = orthonormal_basis(np.hstack(columns))[0]
        residual = sample.y[sample.rows] - basis @ (basis.T @ sample.y[sample.rows])
        found: dict[tuple[str, int], Modifier] = {}
        for chromosome, positions in self._blocks(model):
            yield Progress(0, f"Looking for an interacting QTL on chromosome {chromosome.name}")
            codes = self._codes(chromosome, positions)
            for partner, theirs in enumerate(own, 1):
                gains = _gains(np.hstack([codes, _products(codes, theirs)]), basis, residual)
                one = Modifier(Locus(chromosome.name, float(positions[gains.argmax()])), partner, float(gains.max()))
                before = found.get((chromosome.name, partner), one)
                found[chromosome.name, partner] = max(before, one, key=lambda modifier: modifier.gain)
        return sorted(found.values(), key=lambda modifier: -modifier.gain)

    def _blocks(self, model: FitSettings) -> Iterator[tuple[Chromosome, Floats]]:
        n = len(self._genome.sample.rows)
        for chromosome in self._genome.study.chromosomes:
            first, last = chromosome.positions[[0, -1]]
            grid = np.linspace(first, last, 1 + round((last - first) / self._step))
            for locus in model.qtl:
                if locus.chromosome == chromosome.name:
                    grid = grid[np.abs(grid - locus.position) >= least_gap(n)]
            size = max(_BLOCK_CELLS // n // 4, 1)
            yield from ((chromosome, grid[start : start + size]) for start in range(0, len(grid), size))

    def _codes(self, chromosome: Chromosome, positions: Floats) -> Floats:
        """(positions, effects, the sample's individuals)."""
        groups = self._genome.groups(chromosome)
        codes = np.zeros((len(positions), len(groups.effects), len(self._genome.study.individuals)))
        codes[:, :, groups.rows] = groups.expected_codes(self._chains[chromosome].at(positions))
        return codes[:, :, self._genome.sample.rows]


def _products(codes: Floats, others: Floats) -> Floats:
    return (codes[:, :, None] * others[:, None]).reshape(len(codes), -1, codes.shape[-1])


def _gains(codes: Floats, basis: Floats, residual: Floats) -> Floats:
    codes = codes - codes @ basis @ basis.T
    gram = codes @ codes.transpose(0, 2, 1) + 1e-9 * len(residual) * np.eye(codes.shape[1])
    products = codes @ residual
    return (products * np.linalg.solve(gram, products[..., None])[..., 0]).sum(axis=1)
