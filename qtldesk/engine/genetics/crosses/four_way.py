"""The four-way cross: a mother AB and a father CD, each an F1, with their phases known."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.meaning import ADDITIVE, D, Effect
from qtldesk.engine.genetics.crosses.backcross import GAMETE_WITH_A
from qtldesk.engine.genetics.crosses.cross import (
    FEMALE,
    MALE,
    Cross,
    R,
    S,
    XGroup,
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


# On X only the mother's gamete segregates: the father gives C to his daughters, and to his sons the Y, which R/qtl
# writes as D. So a call counts there for its A or its B alone.
_DAUGHTERS = replace(GAMETE_WITH_A, genotypes=("AC", "BC"), bits=(1 | 2, 4 | 8))
_SONS = replace(_DAUGHTERS, genotypes=("AY", "BY"))
#: The calls that allow only the father's C, and only his D.
WITH_C = 1 | 4
WITH_D = 2 | 8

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
    x_groups=(XGroup(FEMALE, None, _DAUGHTERS), XGroup(MALE, None, _SONS)),
)

_CALLS_BY_NUMBER = (1, 4, 2, 8, 3, 12, 5, 10, 9, 6, 14, 11, 13, 7)
#: The call that each of R/qtl's numbers, 1 to 14, stands for.
FOUR_WAY_NUMBERS = {str(number): call for number, call in enumerate(_CALLS_BY_NUMBER, 1)}
