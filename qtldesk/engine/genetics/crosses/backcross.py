"""The backcross: an F1 mated to an inbred line. Each individual shows one gamete of the F1."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.meaning import A
from qtldesk.engine.genetics.crosses.calls import AA, AB, BB
from qtldesk.engine.genetics.crosses.cross import (
    FEMALE,
    MALE,
    Cross,
    R,
    S,
    XGroup,
    two_states,
)
from qtldesk.engine.genetics.crosses.scheme import Scheme
from qtldesk.engine.genetics.meiosis import Breeder


def one_gamete(breeder: Breeder) -> Ints:
    return breeder.gamete(breeder.f1()).astype(np.intp)


#: The chain of one gamete. On X, every group of a backcross or an F2 follows one of these three.
GAMETE_WITH_A = Cross(
    key="bc",
    title="backcross",
    genotypes=("AA", "AB"),
    bits=(AA, AB),
    start=np.array([0.5, 0.5]),
    steps=two_states(stay=S, switch=R),
    effects=(A,),
    design=np.array([[0.5], [-0.5]]),
    breed=one_gamete,
    parent_count=3,
)
GAMETE_WITH_B = replace(GAMETE_WITH_A, genotypes=("AB", "BB"), bits=(AB, BB))
GAMETE_WITH_Y = replace(GAMETE_WITH_A, genotypes=("AY", "BY"), bits=(AA, BB))

MALES = XGroup(MALE, None, GAMETE_WITH_Y)

BACKCROSS = replace(GAMETE_WITH_A, scheme=Scheme(backcrosses=1), x_groups=(XGroup(FEMALE, None, GAMETE_WITH_A), MALES))
BACKCROSS_TO_B = replace(
    GAMETE_WITH_B,
    scheme=Scheme(backcrosses=1, to_second_parent=True),
    x_groups=(XGroup(FEMALE, None, GAMETE_WITH_B), MALES),
)

_GAMETE_WITH_C = replace(GAMETE_WITH_A, genotypes=("AC", "BC"), bits=(AA, BB))
#: The F1 is mated to a third line, C. A call gives the F1's gamete, as A or B.
THREE_WAY = replace(_GAMETE_WITH_C, title="three-way cross", x_groups=(XGroup(FEMALE, None, _GAMETE_WITH_C), MALES))
