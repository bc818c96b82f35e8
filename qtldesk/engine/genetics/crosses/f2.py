"""The F2 intercross: two F1 mated, or one selfed. Each individual shows two independent gametes."""

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.meaning import A, D
from qtldesk.engine.genetics.crosses.backcross import GAMETE_WITH_A, GAMETE_WITH_B, MALES
from qtldesk.engine.genetics.crosses.calls import AA, AB, BB
from qtldesk.engine.genetics.crosses.cross import FEMALE, FORWARD, REVERSE, Cross, R, S, XGroup, transition_table
from qtldesk.engine.genetics.crosses.scheme import Scheme
from qtldesk.engine.genetics.meiosis import Breeder


def _breed(breeder: Breeder) -> Ints:
    first, second = breeder.mate(breeder.f1(), breeder.f1())
    return np.add(first, second, dtype=np.intp)


F2 = Cross(
    key="f2",
    title="F2 intercross",
    scheme=Scheme(selfings=1),
    genotypes=("AA", "AB", "BB"),
    bits=(AA, AB, BB),
    start=np.array([0.25, 0.5, 0.25]),
    steps=transition_table(
        [
            [S**2, 2 * R * S, R**2],
            [R * S, S**2 + R**2, R * S],
            [R**2, 2 * R * S, S**2],
        ]
    ),
    # Cockerham's orthogonal codes, as in Kao and Zeng (1997).
    effects=(A, D),
    design=np.array([[1.0, -0.5], [0.0, 0.5], [-1.0, -0.5]]),
    breed=_breed,
    # Only the mother's X recombines. A daughter's other X is her father's: A's if he came from A x B.
    x_groups=(XGroup(FEMALE, FORWARD, GAMETE_WITH_A), XGroup(FEMALE, REVERSE, GAMETE_WITH_B), MALES),
)
