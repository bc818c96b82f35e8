"""Which cross the calls come from, and what becomes of calls that it cannot have."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.arrays import Calls, Ints
from qtldesk.engine.genotypes.crosses import (
    AA,
    AB,
    BACKCROSS,
    BACKCROSS_TO_B,
    BB,
    CALL_VALUES,
    CROSSES,
    NOT_AA,
    NOT_BB,
    Cross,
)
from qtldesk.formats.options import Question

INBRED = ("riself", "risib", "dh")

#: The largest share of impossible calls that is put down to the material, and blanked.
MOST_RESIDUAL_HETEROZYGOTES = 0.2
MOST_STRAY_CALLS = 0.03


def call_counts(calls: Calls) -> Ints:
    """(markers, call values)."""
    counts = np.zeros((len(calls), CALL_VALUES), dtype=np.intp)
    for marker, row in enumerate(calls):
        counts[marker] = np.bincount(row, minlength=CALL_VALUES)
    return counts


def choose_cross(counts: Ints, key: str | None, name: str) -> Cross:
    """`counts` are the autosomes' `call_counts`, and `key` the cross if it has been stated."""
    dominant = counts[:, NOT_AA] + counts[:, NOT_BB]
    full = counts[dominant == 0].sum(axis=0) if (dominant == 0).any() else counts.sum(axis=0)
    aa, ab, bb = full[[AA, AB, BB]] / max(full[[AA, AB, BB]].sum(), 1)
    if key is None:
        key = _guess(aa, ab, bb, dominant.sum() / max(counts[:, 1:].sum(), 1), name)
    if key == "bc":
        return BACKCROSS if aa >= bb else BACKCROSS_TO_B
    return CROSSES[key]


def _guess(aa: float, ab: float, bb: float, dominant: float, name: str) -> str:
    if dominant > 0.5 and ab == 0:
        return "f2"
    if ab > 0.3 and min(aa, bb) <= MOST_STRAY_CALLS:
        return "bc"
    if ab >= 0.36:
        return "f2"
    if ab < 0.17:
        few = f"Only {ab:.1%} of the calls" if ab else "None of the calls"
        raise ask_cross(f"{few} in {name} are heterozygous. What kind of lines are these?", INBRED)
    raise ask_cross(
        f"{ab:.0%} of the calls in {name} are heterozygous, where an F2 has 50%. What kind of cross is this?",
        list(CROSSES),
    )


def ask_cross(text: str, keys: Sequence[str]) -> Question:
    return Question(text, "cross", [(key, CROSSES[key].title) for key in keys])


def possible_calls(cross: Cross) -> Calls:
    """By call value: what the call says in this cross. It is 0 if the cross cannot have it."""
    return np.arange(CALL_VALUES, dtype=np.uint8) & np.uint8(sum(cross.bits))
