"""Marker cofactors for composite interval mapping: forward selection, and the window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.data.study import Chromosome
from qtldesk.engine.genetics.maps import TIED, interval_of
from qtldesk.engine.models.linear import orthonormalise, quadratic_form
from qtldesk.engine.models.normal.regression import Columns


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
    individuals), without the mean. Of markers that do equally well the first is taken, so that the choice does not
    hang on rounding. Where no marker adds anything, the entry is -1.
    """
    (markers, width, n), sets = codes.shape, len(y)
    flat = codes.reshape(-1, n)
    gram = np.repeat((codes @ codes.transpose(0, 2, 1)).transpose(1, 2, 0)[..., None], sets, axis=3)
    added = np.concatenate([np.ones((sets, 1, n)), covariates - covariates.mean(axis=2, keepdims=True)], axis=1)
    added = orthonormalise(added, 1e-14 * (added**2).sum(axis=2) + 1e-300)
    basis, residual, chosen = added, y - y.mean(axis=1, keepdims=True), np.full((sets, count), -1)
    for step in range(count):
        residual = residual - ((added @ residual[..., None]) * added).sum(axis=1)
        along = (flat @ added.reshape(-1, n).T).reshape(markers, width, sets, -1)
        gram -= np.einsum("misc,mjsc->ijms", along, along)
        products = (flat @ residual.T).reshape(markers, width, sets).transpose(1, 0, 2)
        gain = quadratic_form(gram.copy(), products, 1e-5 * n)
        best, useful = (
            np.argmax(gain >= gain.max(axis=0) * (1 - 1e-9), axis=0),
            gain.max(axis=0) > 1e-12 * (residual**2).sum(axis=1),
        )
        chosen[useful, step] = best[useful]
        added = codes[best] * useful[:, None, None]
        added = orthonormalise(added - added @ basis.transpose(0, 2, 1) @ basis, 1e-14 * n)
        basis = np.concatenate([basis, added], axis=1)
    return chosen
