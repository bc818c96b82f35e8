"""Recombinant inbred lines by selfing.

Two loci end up recombinant with probability 2r / (1 + 2r) (Haldane and Waddington 1931).
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.genetics.crosses.cross import (
    R,
    two_states,
)
from qtldesk.engine.genetics.crosses.doubled_haploid import DOUBLED_HAPLOID
from qtldesk.engine.genetics.crosses.scheme import Ending, Scheme
from qtldesk.engine.genetics.meiosis import Breeder, Individuals

# Enough to leave under 0.01% of loci heterozygous.
_GENERATIONS = 14


def _breed(breeder: Breeder) -> Ints:
    return selfed_to_fixation(breeder, breeder.f1())


def selfed_to_fixation(breeder: Breeder, plant: Individuals) -> Ints:
    for _ in range(_GENERATIONS):
        plant = breeder.mate(plant, plant)
    return breeder.gamete(plant).astype(np.intp)


SELFED_RIL = replace(
    DOUBLED_HAPLOID,
    key="riself",
    title="selfed recombinant inbred lines",
    scheme=Scheme(ending=Ending.FIXED),
    steps=two_states(stay=R**0, switch=2 * R),
    breed=_breed,
)
