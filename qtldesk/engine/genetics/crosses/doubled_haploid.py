"""Doubled haploids: each line is one gamete of the F1, doubled."""

import numpy as np

from qtldesk.engine.core.meaning import A
from qtldesk.engine.genetics.crosses.backcross import one_gamete
from qtldesk.engine.genetics.crosses.calls import AA, BB
from qtldesk.engine.genetics.crosses.cross import Cross, R, S, two_states
from qtldesk.engine.genetics.crosses.scheme import Ending, Scheme

DOUBLED_HAPLOID = Cross(
    key="dh",
    title="doubled haploids",
    scheme=Scheme(ending=Ending.DOUBLED),
    genotypes=("AA", "BB"),
    bits=(AA, BB),
    start=np.array([0.5, 0.5]),
    steps=two_states(stay=S, switch=R),
    effects=(A,),
    design=np.array([[1.0], [-1.0]]),
    breed=one_gamete,
    has_sexes=False,
)
