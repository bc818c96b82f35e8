"""The moment solution for a given recombination fraction (Luo and Woolliams 1993, equations 3 to 5)."""

import numpy as np

from qtldesk.engine.core.arrays import Floats


def moment_solution(
    table: Floats, means: Floats, variances: Floats, counts: Floats, unequal: bool
) -> tuple[Floats, Floats]:
    """The QTL genotypes' means, (fractions, genotypes), and their variances, which may come out negative.

    `table` is (fractions, marker genotype, QTL genotype); the rest describe the marker classes.
    """
    genotype_means = np.linalg.solve(table, np.broadcast_to(means[:, None], (*table.shape[:2], 1)))[..., 0]
    within = variances - (table * (genotype_means[:, None, :] - means[:, None]) ** 2).sum(axis=2)
    if unequal:
        return genotype_means, np.linalg.solve(table, within[..., None])[..., 0]
    return genotype_means, within @ counts[:, None] / counts.sum()
