"""The F3: each F2 individual selfed once."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.crosses.cross import (
    R,
    S,
    transition_table,
)
from qtldesk.engine.genetics.crosses.f2 import F2
from qtldesk.engine.genetics.meiosis import Breeder


def _steps() -> Floats:
    """The two-locus table, from the F2's by Haldane and Waddington's (1931) recursion."""
    # The frequency of one F2 genotype of each kind.
    parental = S**2 / 4  # AA at both loci
    recombinant = R**2 / 4  # AA and BB
    single = R * S / 2  # AA and AB
    coupling = S**2 / 2  # AB at both, from two parental gametes
    repulsion = R**2 / 2  # AB at both, from two recombinant gametes

    # The same after selfing.
    same = parental + single / 2 + (coupling * S**2 + repulsion * R**2) / 4
    opposite = recombinant + single / 2 + (coupling * R**2 + repulsion * S**2) / 4
    half = single / 2 + (coupling + repulsion) * R * S / 2
    double = (coupling + repulsion) * (S**2 + R**2) / 2

    # Each row is divided by its genotype's frequency, 3/8 or 1/4, and all are multiplied by 3.
    return transition_table(
        [
            [8 * same, 8 * half, 8 * opposite],
            [12 * half, 12 * double, 12 * half],
            [8 * opposite, 8 * half, 8 * same],
        ]
    )


def _breed(breeder: Breeder) -> Ints:
    f2 = breeder.mate(breeder.f1(), breeder.f1())
    first, second = breeder.mate(f2, f2)
    return np.add(first, second, dtype=np.intp)


F3 = replace(
    F2,
    key="f3",
    title="F3 by selfing",
    start=np.array([3, 2, 3]) / 8,
    steps=_steps(),
    breed=_breed,
    x_groups=(),
    has_flanking_tables=False,
)
