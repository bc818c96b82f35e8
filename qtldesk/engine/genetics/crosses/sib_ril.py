"""Recombinant inbred lines by sib mating.

Two autosomal loci end up recombinant with probability 4r / (1 + 6r) (Haldane and Waddington 1931).
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.genetics.crosses.cross import (
    FORWARD,
    REVERSE,
    R,
    XGroup,
    transition_table,
    two_states,
)
from qtldesk.engine.genetics.crosses.doubled_haploid import DOUBLED_HAPLOID
from qtldesk.engine.genetics.meiosis import Breeder

# Enough to leave under 0.01% of loci heterozygous.
_GENERATIONS = 44


def _breed(breeder: Breeder) -> Ints:
    mother = father = breeder.f1()
    for _ in range(_GENERATIONS):
        daughter = breeder.mate(mother, father)
        son = breeder.mate(mother, father)
        mother = daughter
        father = son
    return breeder.gamete(mother).astype(np.intp)


_AUTOSOME = replace(
    DOUBLED_HAPLOID,
    key="risib",
    title="sib-mated recombinant inbred lines",
    scheme=None,
    steps=two_states(stay=1 + 2 * R, switch=4 * R),
    breed=_breed,
    has_sexes=True,
)

# On X, sib mating starts from two copies of the first mother's chromosome and one of the first father's.
SIB_RIL_X = replace(
    _AUTOSOME,
    start=np.array([2 / 3, 1 / 3]),
    steps=transition_table([[3 + 8 * R, 4 * R], [8 * R, 3 + 4 * R]]),
)
SIB_RIL_X_REVERSED = replace(SIB_RIL_X, start=SIB_RIL_X.start[::-1], steps=SIB_RIL_X.steps[:, ::-1, ::-1])

SIB_RIL = replace(_AUTOSOME, x_groups=(XGroup(None, FORWARD, SIB_RIL_X), XGroup(None, REVERSE, SIB_RIL_X_REVERSED)))
