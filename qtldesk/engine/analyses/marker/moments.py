"""The moment solution for a given recombination fraction (Luo and Woolliams 1993, equations 1 to 5).

Let P[i, j] be the probability of QTL genotype j given marker genotype i. Marker class i then has the mean and variance

    X_i = sum_j P[i, j] mu_j                                      (equations 1)
    S_i = sum_j P[i, j] (sigma_j^2 + (mu_j - X_i)^2)              (equations 2).

The paper writes out P's inverse for an F2. Solving with P itself gives the same there, and serves for every cross.
"""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats


def moment_solution(table: Floats, classes: Sequence[Floats], *, unequal: bool) -> tuple[Floats, Floats]:
    """The QTL genotypes' means, (fractions, genotypes), and their variances or one in common. Those may be negative.

    `table` is P, (fractions, marker genotype, QTL genotype), and `classes` has each marker genotype's trait values.
    """
    class_means = np.array([values.mean() for values in classes])
    class_variances = np.array([values.var(ddof=1) for values in classes])
    counts = np.array([len(values) for values in classes])

    means = _solved(table, class_means)  # equations 3
    between = (table * (means[:, None, :] - class_means[:, None]) ** 2).sum(axis=2)
    within = class_variances - between  # the paper's e
    if unequal:
        return means, _solved(table, within)  # equations 4
    return means, within @ counts[:, None] / counts.sum()  # equation 5


def _solved(table: Floats, right_side: Floats) -> Floats:
    return np.linalg.solve(table, np.broadcast_to(right_side, table.shape[:2])[..., None])[..., 0]
