"""The types of cross, a file each.

`cross_by` makes any generation from its `Scheme`, and `cross_named` from a user's name for it. `CROSSES` lists the
first generations.
"""

from qtldesk.engine.genetics.crosses.backcross import BACKCROSS, BACKCROSS_TO_B, THREE_WAY
from qtldesk.engine.genetics.crosses.calls import AA, AB, BB, CALL_VALUES, MISSING, NOT_AA, NOT_BB
from qtldesk.engine.genetics.crosses.cross import Cross
from qtldesk.engine.genetics.crosses.doubled_haploid import DOUBLED_HAPLOID
from qtldesk.engine.genetics.crosses.f2 import F2
from qtldesk.engine.genetics.crosses.four_way import FOUR_WAY, FOUR_WAY_NUMBERS
from qtldesk.engine.genetics.crosses.naming import (
    CROSSES,
    F3,
    backcrossed_to,
    cross_by,
    cross_named,
    is_cross_name,
    listed_crosses,
)
from qtldesk.engine.genetics.crosses.scheme import Ending, Scheme
from qtldesk.engine.genetics.crosses.selfed_ril import SELFED_RIL
from qtldesk.engine.genetics.crosses.sib_ril import SIB_RIL

__all__ = [
    "AA",
    "AB",
    "BACKCROSS",
    "BACKCROSS_TO_B",
    "BB",
    "CALL_VALUES",
    "CROSSES",
    "DOUBLED_HAPLOID",
    "F2",
    "F3",
    "FOUR_WAY",
    "FOUR_WAY_NUMBERS",
    "MISSING",
    "NOT_AA",
    "NOT_BB",
    "SELFED_RIL",
    "SIB_RIL",
    "THREE_WAY",
    "Cross",
    "Ending",
    "Scheme",
    "backcrossed_to",
    "cross_by",
    "cross_named",
    "is_cross_name",
    "listed_crosses",
]
