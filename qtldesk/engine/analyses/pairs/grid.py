"""The positions that are scanned in pairs, and Q and D for two of them together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import A
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import distinct, scan_positions
from qtldesk.engine.genetics.probabilities import GenotypeProbabilities
from qtldesk.engine.genetics.segregation import Segregation

_MOST_POSITIONS = 2500
# With more markers than this, they would outnumber the grid's positions, and are not scanned unless there is no grid.
_MOST_MARKERS = 500


@dataclass(frozen=True, eq=False)
class Side:
    """One chromosome's stretch along a side of the square of all pairs."""

    chromosome: Chromosome
    groups: Segregation
    probabilities: GenotypeProbabilities
    #: In cM.
    positions: Floats
    #: Q: (positions, genotypes, individuals).
    prior: Floats
    #: Its places among all positions.
    places: slice


def sides_of(genome: GenomeModel, chromosomes: Sequence[Chromosome], step: float, *, markers: bool) -> list[Side]:
    """With `markers` the positions are a scan's, unless markers are too many. Otherwise they are evenly spaced."""
    at_markers = markers and (genome.study.marker_count <= _MOST_MARKERS or step == 0)
    sides = []
    start = 0
    for chromosome in chromosomes:
        positions = scan_positions(chromosome.positions, step)[0]
        if not at_markers:
            positions = np.linspace(positions[0], positions[-1], 1 + round(np.ptp(positions) / step))
        positions = distinct(positions)
        stop = start + len(positions)
        if stop > _MOST_POSITIONS:
            raise InputError(f"A two-dimensional scan takes at most {_MOST_POSITIONS:,} positions. Use a larger step.")
        probabilities = genome.probabilities(chromosome)
        prior = probabilities.at(positions)
        sides.append(Side(chromosome, genome.groups(chromosome), probabilities, positions, prior, slice(start, stop)))
        start = stop
    return sides


def pairs_between(first: Side, rows: Ints, second: Side) -> tuple[Ints, Ints]:
    """The pairs of the first side's positions `rows` with the second's, as places within each side."""
    is_pair = np.ones((len(rows), len(second.positions)), dtype=bool)
    if first is second:
        is_pair = first.positions[rows, None] + LEAST_GAP <= second.positions
    which, columns = np.nonzero(is_pair)
    return rows[which], columns


def joint_prior(first: Side, rows: Ints, second: Side, columns: Ints) -> Floats:
    """Q for `pairs_between` two sides: (pairs, the first's genotypes times the second's, individuals)."""
    if first is second:
        joint = np.concatenate([_linked_prior(first, row, columns[rows == row]) for row in np.unique(rows)])
    else:
        # Chromosomes are independent, and each row is paired with every column.
        joint = first.prior[np.unique(rows), None, :, None] * second.prior[:, None]
    return joint.reshape(len(rows), -1, joint.shape[-1])


def _linked_prior(side: Side, row: int, columns: Ints) -> Floats:
    """For x and each later z on its chromosome, exactly: link(None, x) link(x, z) link(z, None), over its sum."""
    here = float(side.positions[row])
    later = side.positions[columns]
    before = side.probabilities.link(None, here)[0]
    between = side.probabilities.links_from(here, rightwards=True)(later)
    after = side.probabilities.links_from(None, rightwards=False)(later)[:, :, 0]
    joint = before[:, None] * between
    joint *= after[:, None]
    return joint / joint.sum(axis=(1, 2), keepdims=True)


def joint_groups(first: Segregation, second: Segregation, *, epistasis: bool) -> Segregation:
    """The pair as one locus. With the Kronecker product x, D = [D_1 x 1, 1 x D_2], and epistasis adds D_1 x D_2.

    This is Kao and Zeng's (1997) equation 11 for two QTL.
    """
    families = []
    for one, other in zip(first.families, second.families, strict=True):
        parts = [
            np.kron(one.design, np.ones((len(other.design), 1))),
            np.kron(np.ones((len(one.design), 1)), other.design),
        ]
        if epistasis:
            parts.append(np.kron(one.design, other.design))
        families.append(replace(one, design=np.hstack(parts)))
    # The effects are only counted, and never reported.
    effect_count = families[0].design.shape[1]
    return Segregation(tuple(families), (A,) * effect_count)
