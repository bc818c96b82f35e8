"""Marker cofactors for composite interval mapping: forward selection, and the window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Bools, Floats
from qtldesk.engine.mixture.regression import Columns, orthonormal_basis
from qtldesk.engine.study.maps import TIED, interval_of
from qtldesk.engine.study.study import Chromosome


@dataclass(frozen=True)
class Cofactor:
    marker: str
    chromosome: str
    position: float
    #: Its expected codes, for every individual of the study.
    columns: Columns


def cofactors_in_use(cofactors: Sequence[Cofactor], chromosome: Chromosome, positions: Floats, window: float) -> Bools:
    """(positions, cofactors): false within `window` cM of the two markers that flank the position."""
    left, right = interval_of(chromosome.positions, positions)
    place = np.array([c.position for c in cofactors])
    linked = np.array([c.chromosome == chromosome.name for c in cofactors], dtype=bool)
    near = (place >= chromosome.positions[left, None] - window - TIED) & (
        place <= chromosome.positions[right, None] + window + TIED
    )
    return ~(linked & near)


def forward_selection(codes: Floats, y: Floats, covariates: Floats, count: int) -> list[int]:
    """Up to `count` markers, each the one that lowers the residual sum of squares most.

    `codes` is (markers, codes of a marker, individuals), and `covariates` includes the mean. Of markers that
    do equally well the first is taken, so the choice does not hang on rounding.
    """
    markers, width, n = codes.shape
    flat = codes.reshape(-1, n)
    gram = codes @ codes.transpose(0, 2, 1)
    # A ridge this small only keeps a marker that adds nothing from dividing zero by zero.
    ridge = 1e-9 * n * np.eye(width)
    basis = added = orthonormal_basis(covariates)[0]
    chosen: list[int] = []
    for _ in range(count):
        along = (flat @ added).reshape(markers, width, -1)
        gram = gram - along @ along.transpose(0, 2, 1)
        residual = y - basis @ (basis.T @ y)
        products = (flat @ residual).reshape(markers, width, 1)
        gain = (products * np.linalg.solve(gram + ridge, products)).sum(axis=(1, 2))
        gain[np.trace(gram, axis1=1, axis2=2) < 1e-5 * n] = 0
        if gain.max() <= 1e-12 * (residual @ residual):
            break
        best = int(np.argmax(gain >= gain.max() * (1 - 1e-9)))
        chosen.append(best)
        wider = orthonormal_basis(np.column_stack([basis, codes[best].T]))[0]
        basis, added = wider, wider[:, basis.shape[1] :]
    return chosen
