"""The four-way cross: a mother AB and a father CD, each an F1, with their phases known."""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.meaning import ADDITIVE, D, Effect
from qtldesk.engine.genetics.crosses.cross import (
    Cross,
    R,
    S,
    transition_table,
)
from qtldesk.engine.genetics.meiosis import Breeder


def _steps() -> Floats:
    """A genotype's index has one bit for each parent's gamete, and each bit that changes is a recombination."""
    by_recombinations = (S**2, R * S, R**2)
    return transition_table([[by_recombinations[(i ^ j).bit_count()] for j in range(4)] for i in range(4)])


def _breed(breeder: Breeder) -> Ints:
    maternal, paternal = breeder.mate(breeder.f1(), breeder.f1())
    return (2 * maternal + paternal).astype(np.intp)


FOUR_WAY = Cross(
    key="4way",
    title="four-way cross",
    genotypes=("AC", "AD", "BC", "BD"),
    bits=(1, 2, 4, 8),
    start=np.full(4, 0.25),
    steps=_steps(),
    # The three contrasts of Liu and Zeng's (2000) discussion.
    effects=(Effect(ADDITIVE, "mother"), Effect(ADDITIVE, "father"), D),
    design=np.array([[0.5, 0.5, 1], [0.5, -0.5, -1], [-0.5, 0.5, -1], [-0.5, -0.5, 1]]),
    breed=_breed,
    parent_count=4,
)

_CALLS_BY_NUMBER = (1, 4, 2, 8, 3, 12, 5, 10, 9, 6, 14, 11, 13, 7)
#: The call that each of R/qtl's numbers, 1 to 14, stands for.
FOUR_WAY_NUMBERS = {str(number): call for number, call in enumerate(_CALLS_BY_NUMBER, 1)}
