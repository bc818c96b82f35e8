"""The positions of a scan in blocks, in the form that a statistic takes. They are made once where memory allows."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.scan.cofactors import window_edges
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.models.statistic import Statistic

#: Positions times individuals in one block.
BLOCK_CELLS = 600_000
# A statistic with more numbers than this for each position and individual gets smaller blocks.
_USUAL_WIDTH = 6
_LEAST_POSITIONS = 4
# Changing Q by this much moves a permutation's LOD by far less than 0.001.
_SAME_PROBABILITY = 1e-7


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

    def keep_blocks(self, most_numbers: int) -> Run[None]:
        """Unless they turn out to hold more numbers than that."""
        pieces: deque[Block] = deque()
        numbers = 0
        for piece in self._pieces():
            numbers += piece.values.size
            if numbers > most_numbers:
                return
            pieces.append(piece)
            yield Progress(0, "Preparing the permutations")
        # Each piece is let go once it is in a block, so that the memory is not needed twice.
        self.kept = list(self._in_blocks(pieces.popleft() for _ in range(len(pieces))))

    def blocks(self) -> Iterable[Block]:
        return self._in_blocks(self._pieces()) if self.kept is None else self.kept

    @property
    def _most_positions(self) -> int:
        """In one block."""
        widths = math.ceil(self.statistic.width / _USUAL_WIDTH)
        return max(BLOCK_CELLS // len(self.genome.sample.rows) // widths, _LEAST_POSITIONS)

    def _in_blocks(self, pieces: Iterable[Block]) -> Iterator[Block]:
        waiting: list[Block] = []
        for piece in pieces:
            if sum(len(one.values) for one in waiting) + len(piece.values) > self._most_positions:
                yield _joined(waiting)
                waiting = []
            waiting.append(piece)
        yield _joined(waiting)

    def _pieces(self) -> Iterator[Block]:
        """Each of one chromosome, and no larger than a block. A position that repeats the one before is left out."""
        choice = self.genome.settings.cofactor_choice
        has_cofactors = bool(choice.markers or choice.to_select)
        for chromosome in self.chromosomes:
            probabilities = self.genome.probabilities(chromosome)
            number = self.genome.study.chromosomes.index(chromosome)
            everywhere = np.unique(self.genome.grid(chromosome, self.step)[0])
            for positions in np.array_split(everywhere, math.ceil(len(everywhere) / self._most_positions)):
                prior = probabilities.at(positions)
                # With cofactors, positions that have the same Q can still differ in their windows.
                if not has_cofactors:
                    is_new = _differs_from_the_last(prior)
                    prior = prior[is_new]
                    positions = positions[is_new]
                low, high = window_edges(chromosome, positions, choice.window)
                yield Block(self.statistic.block(prior), np.full(len(positions), number), low, high)


def _differs_from_the_last(prior: Floats) -> Bools:
    """By position. Q stays the same along a run of markers between which nobody recombines, and so does the LRT."""
    rounded = np.rint(prior / _SAME_PROBABILITY)
    return np.append(True, (rounded[1:] != rounded[:-1]).any(axis=(1, 2)))


def _joined(pieces: list[Block]) -> Block:
    return Block(*(np.concatenate(arrays) for arrays in zip(*pieces, strict=True)))
