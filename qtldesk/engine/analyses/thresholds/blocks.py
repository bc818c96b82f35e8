"""The positions of a scan in blocks, in the form that a statistic takes. They are made once where memory allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import window_edges
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import scan_positions
from qtldesk.engine.models.statistic import Statistic

#: Positions times individuals in one block.
BLOCK_CELLS = 600_000
# A statistic with more numbers than this for each position and individual gets smaller blocks.
_USUAL_WIDTH = 6
_LEAST_POSITIONS = 4


class Block(NamedTuple):
    values: Floats
    #: For each position, its chromosome's number and the two ends of the cofactors' window around it.
    chromosomes: Ints
    low: Floats
    high: Floats


@dataclass
class Part:
    """Chromosomes that segregate alike."""

    genome: GenomeModel
    chromosomes: list[Chromosome]
    step: float
    statistic: Statistic
    kept: list[Block] | None = None

    def keep_blocks(self) -> Run[None]:
        kept = []
        for block in self.blocks():
            kept.append(block)
            yield Progress(0, "Preparing the permutations")
        self.kept = kept

    def blocks(self) -> Iterator[Block]:
        if self.kept is not None:
            yield from self.kept
            return
        widths = math.ceil(self.statistic.width / _USUAL_WIDTH)
        most = max(BLOCK_CELLS // len(self.genome.sample.rows) // widths, _LEAST_POSITIONS)
        pieces: list[Block] = []
        for piece in self._pieces(most):
            if sum(len(one.values) for one in pieces) + len(piece.values) > most:
                yield _joined(pieces)
                pieces = []
            pieces.append(piece)
        yield _joined(pieces)

    def _pieces(self, most: int) -> Iterator[Block]:
        """Each of one chromosome, with at most so many positions."""
        window = self.genome.settings.cofactor_choice.window
        for chromosome in self.chromosomes:
            probabilities = self.genome.probabilities(chromosome)
            number = self.genome.study.chromosomes.index(chromosome)
            everywhere, _ = scan_positions(chromosome.positions, self.step)
            for positions in np.array_split(everywhere, math.ceil(len(everywhere) / most)):
                low, high = window_edges(chromosome, positions, window)
                values = self.statistic.block(probabilities.at(positions))
                yield Block(values, np.full(len(positions), number), low, high)


def _joined(pieces: list[Block]) -> Block:
    return Block(*(np.concatenate(arrays) for arrays in zip(*pieces, strict=True)))
