"""The derivatives of ln Q by the positions of several QTL: Kao and Zeng's (1997, section 7.2) P(1) and P(2).

Q is a product of links over its total Z (see `genetics.links`), and a link depends only on the positions at its ends.
With u = ln of that product, and E the mean under Q,

    d ln Q / dx     = du/dx - E[du/dx]
    d2 ln Q / dx dz = d2u/dx dz - E[d2u/dx dz] - E[(d ln Q / dx) (d ln Q / dz)].
"""

from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.several_qtl.components import Components
from qtldesk.engine.analyses.several_qtl.genotypes import JointGenotypes
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.information import PositionTerms

# A link below this is taken for impossible, and has no derivatives.
_IMPOSSIBLE = 1e-150


def position_terms(model: JointGenotypes, positions: Floats, components: Components) -> PositionTerms:
    prior = components.probabilities
    slopes = np.zeros((len(positions), len(prior)))
    # The parts of d2u/dx dz: two QTL, and a value for each component.
    bends: list[tuple[int, int, Floats]] = []
    for linked in model.linked(positions):
        for left, right in pairwise([None, *linked, None]):
            ends = [None if qtl is None else float(positions[qtl]) for qtl in (left, right)]
            # [p, q] is the link's derivative, p times by its left end and q times by its right.
            link = model.probabilities(linked[0]).link_derivatives(*ends)
            cells = components.link_cells(left, right, link.shape[2:])
            relative = np.divide(link, link[0, 0], out=np.zeros_like(link), where=link[0, 0] > _IMPOSSIBLE)
            relative = relative.reshape(3, 3, -1)

            # (ln L)' = L' / L and (ln L)'' = L'' / L - (L' / L)^2.
            for qtl, (_, first, second) in ((left, relative[:, 0]), (right, relative[0, :])):
                if qtl is not None:
                    slopes[qtl] += first[cells]
                    bends.append((qtl, qtl, (second - first**2)[cells]))
            if left is not None and right is not None:
                mixed = (relative[1, 1] - relative[1, 0] * relative[0, 1])[cells]
                bends += [(left, right, mixed), (right, left, mixed)]

    for slope in slopes:
        slope -= components.expectation(slope)[components.owners]

    def expected_curvature(posterior: Floats) -> Floats:
        total = -(slopes * prior) @ slopes.T
        for row, column, bend in bends:
            total[row, column] += bend @ (posterior - prior)
        return total

    return PositionTerms(slopes, expected_curvature)
