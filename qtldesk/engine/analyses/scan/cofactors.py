"""Marker cofactors for composite interval mapping: forward selection, and the window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import TIED, interval_of
from qtldesk.engine.models.least_squares import NOTHING, orthonormalise, quadratic_form

# A code whose variance, given the model so far, is below this only repeats a marker that was chosen.
_LEAST_NEW = 1e-5
# Of markers whose gains differ by less than this share the first is taken, so that rounding does not choose.
_AS_GOOD = 1e-9
_NO_GAIN = 1e-12


@dataclass(frozen=True)
class Cofactor:
    marker: str
    chromosome: str
    position: float
    #: Its expected codes, for every individual of the study.
    columns: Columns


def window_edges(chromosome: Chromosome, positions: Floats, window: float) -> tuple[Floats, Floats]:
    """The stretch in which cofactors are dropped: `window` cM outward from the markers that flank each position."""
    left, right = interval_of(chromosome.positions, positions)
    return chromosome.positions[left] - window - TIED, chromosome.positions[right] + window + TIED


def cofactors_in_use(cofactors: Sequence[Cofactor], chromosome: Chromosome, positions: Floats, window: float) -> Bools:
    """(positions, cofactors)."""
    low, high = window_edges(chromosome, positions, window)
    place = np.array([c.position for c in cofactors])
    linked = np.array([c.chromosome == chromosome.name for c in cofactors], dtype=bool)
    return ~(linked & (low[:, None] <= place) & (place <= high[:, None]))


def forward_selection(codes: Floats, y: Floats, covariates: Floats, count: int) -> Ints:
    """(sets, count): for each data set, the markers that in turn lower its residual sum of squares most.

    `codes` is (markers, codes of a marker, individuals), `y` (sets, individuals) and `covariates` (sets, c,
    individuals), without the mean. Where no marker adds anything, the entry is -1.

    A marker with codes C gains (C r)' G^-1 (C r), where r is the residual and G = C C' - (C B')(C B')' is what the
    model's orthonormal basis B leaves of their cross products. Each step updates r and G for the vectors that it adds.
    """
    markers, width, n = codes.shape
    sets = len(y)
    flat = codes.reshape(-1, n)
    own_products = (codes @ codes.transpose(0, 2, 1)).transpose(1, 2, 0)
    gram = np.repeat(own_products[..., None], sets, axis=3)

    added = np.concatenate([np.ones((sets, 1, n)), covariates - covariates.mean(axis=2, keepdims=True)], axis=1)
    added = orthonormalise(added, NOTHING * (added**2).sum(axis=2) + 1e-300)
    basis = added
    residual = y - y.mean(axis=1, keepdims=True)
    chosen = np.full((sets, count), -1)
    for step in range(count):
        residual = residual - ((added @ residual[..., None]) * added).sum(axis=1)
        overlap = (flat @ added.reshape(-1, n).T).reshape(markers, width, sets, -1)
        gram -= np.einsum("misc,mjsc->ijms", overlap, overlap)
        products = (flat @ residual.T).reshape(markers, width, sets).transpose(1, 0, 2)
        gain = quadratic_form(gram.copy(), products, least=_LEAST_NEW * n)

        highest = gain.max(axis=0)
        best = np.argmax(gain >= highest * (1 - _AS_GOOD), axis=0)
        is_useful = highest > _NO_GAIN * (residual**2).sum(axis=1)
        chosen[is_useful, step] = best[is_useful]
        added = codes[best] * is_useful[:, None, None]
        added = orthonormalise(added - added @ basis.transpose(0, 2, 1) @ basis, NOTHING * n)
        basis = np.concatenate([basis, added], axis=1)
    return chosen
