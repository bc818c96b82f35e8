"""Where a new QTL would best interact with one of a model's, by Haley-Knott regression.

It only proposes places, for every partner at once and in a fraction of EM's time. The trait model then judges them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.columns import orthonormal_basis
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.map_estimation import families_on
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import least_gap

# Positions times columns times individuals that are regressed at once.
_BLOCK_CELLS = 300_000
# For each individual. It keeps the equations solvable where a column repeats others.
_RIDGE = 1e-9


class Modifier(NamedTuple):
    locus: Locus
    #: The number of the QTL with which it interacts.
    partner: int
    #: What it would add to the sum of squares explained.
    gain: float


class Modifiers:
    """`step` is in cM. Expected codes are (positions, effects, the sample's individuals) throughout."""

    def __init__(self, genome: GenomeModel, step: float) -> None:
        self._genome = genome
        self._step = step
        modelled = [chromosome for chromosome in genome.study.chromosomes if families_on(genome.study, chromosome)]
        self._probabilities = {chromosome: genome.probabilities(chromosome) for chromosome in modelled}

    def best(self, model: FitSettings) -> Run[list[Modifier]]:
        """The best place on each chromosome for each partner, the most promising first."""
        study = self._genome.study
        partners = [self._codes(study.chromosome(one.chromosome), np.array([one.position])) for one in model.qtl]
        basis = self._basis(model, partners)
        y = self._genome.sample.y[self._genome.sample.rows]
        residual = y - basis @ (basis.T @ y)

        best: dict[tuple[Chromosome, int], Modifier] = {}
        for chromosome, positions in self._blocks(model):
            yield Progress(0, f"Looking for an interacting QTL on chromosome {chromosome.name}")
            codes = self._codes(chromosome, positions)
            for number, partner in enumerate(partners, 1):
                gains = _gains(np.hstack([codes, _products(codes, partner)]), basis, residual)
                top = int(gains.argmax())
                found = Modifier(Locus(chromosome.name, float(positions[top])), number, float(gains[top]))
                key = (chromosome, number)
                if key not in best or found.gain > best[key].gain:
                    best[key] = found
        return sorted(best.values(), key=lambda modifier: -modifier.gain)

    def _basis(self, model: FitSettings, codes: list[Floats]) -> Floats:
        """(individuals, columns), orthonormal: the mean, the covariates, and the terms of QTL with these codes."""
        sample = self._genome.sample
        terms = list(codes)
        for interaction in model.epistasis:
            first, second = interaction.qtl
            terms.append(_products(codes[first - 1], codes[second - 1]))
        mean = np.ones((len(sample.rows), 1))
        columns = np.hstack([mean, sample.covariates.values[sample.rows], *(term[0].T for term in terms)])
        return orthonormal_basis(columns)[0]

    def _blocks(self, model: FitSettings) -> Iterator[tuple[Chromosome, Floats]]:
        """An even grid on each chromosome, less the positions that are too near to the model's QTL."""
        individuals = len(self._genome.sample.rows)
        for chromosome in self._probabilities:
            first, last = chromosome.positions[[0, -1]]
            grid = np.linspace(first, last, 1 + round((last - first) / self._step))
            for locus in model.qtl:
                if locus.chromosome == chromosome.name:
                    grid = grid[np.abs(grid - locus.position) >= least_gap(individuals)]
            effects = len(self._genome.groups(chromosome).effects)
            size = max(_BLOCK_CELLS // (individuals * (effects + effects**2)), 1)
            for start in range(0, len(grid), size):
                yield chromosome, grid[start : start + size]

    def _codes(self, chromosome: Chromosome, positions: Floats) -> Floats:
        """They are zero for those who belong to no group on X."""
        groups = self._genome.groups(chromosome)
        codes = np.zeros((len(positions), len(groups.effects), len(self._genome.study.individuals)))
        codes[:, :, groups.rows] = groups.expected_codes(self._probabilities[chromosome].at(positions))
        return codes[:, :, self._genome.sample.rows]


def _products(codes: Floats, partner: Floats) -> Floats:
    """Of each effect with each of the partner's, which has one position."""
    positions, _, individuals = codes.shape
    return (codes[:, :, None] * partner[:, None]).reshape(positions, -1, individuals)


def _gains(codes: Floats, basis: Floats, residual: Floats) -> Floats:
    """By position, the sum of squares r' C (C' C)^-1 C' r, where C is what the basis leaves of the codes."""
    codes = codes - codes @ basis @ basis.T
    gram = codes @ codes.swapaxes(1, 2) + _RIDGE * len(residual) * np.eye(codes.shape[1])
    with_residual = codes @ residual
    slopes = np.linalg.solve(gram, with_residual[..., None])[..., 0]
    return (with_residual * slopes).sum(axis=1)
