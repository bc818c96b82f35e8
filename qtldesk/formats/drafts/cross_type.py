"""Which cross the calls come from, and what becomes of calls that it cannot have."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.genetics.crosses import (
    AA,
    AB,
    BACKCROSS,
    BACKCROSS_TO_B,
    BB,
    CALL_VALUES,
    CROSSES,
    F2,
    FOUR_WAY,
    NOT_AA,
    NOT_BB,
    Cross,
)
from qtldesk.formats.common.options import Question
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.text.table import Table

INBRED = ("riself", "risib", "dh")

#: The largest share of impossible calls that is put down to the material, and blanked.
_MOST_RESIDUAL_HETEROZYGOTES = 0.2
_MOST_STRAY_CALLS = 0.03


def unmodelled(name: str, population: str, *, can_be_overruled: bool = True) -> InputError:
    text = (
        f"{name} holds a population of type “{population}”, which is not modelled. QTL Desk analyses backcrosses, "
        "F2, F3, doubled haploids, recombinant inbred lines and phase-known four-way crosses."
    )
    if not can_be_overruled:
        return InputError(text)
    return _ask(
        f"{text} If it is really one of those, a stated cross overrides the file's.", ("f2", "f3", "bc", *INBRED)
    )


def cross_from_x(calls: Calls, key: str | None, has_direction: bool, name: str) -> Cross | None:
    """With calls on X alone, and from both sexes, the males' would pass for homozygotes. None in any other case."""
    counts = np.bincount(calls.ravel(), minlength=CALL_VALUES)[[AA, AB, BB]]
    aa, ab, bb = counts / max(counts.sum(), 1)
    if key not in (None, "bc", "f2") or min(aa, bb) <= _MOST_STRAY_CALLS or not 0.1 < ab < 0.36:
        return None
    if key is None and not has_direction:
        raise _ask(f"{name} has markers on X alone, where a backcross looks like an F2. Which is this?", ("f2", "bc"))
    return F2 if key != "bc" else BACKCROSS if aa >= bb else BACKCROSS_TO_B


def settle_cross(
    calls: Calls, autosomal: Ints, key: str | None, cells: Table, warnings: Remarks, *, inbred: bool = False
) -> Cross:
    """The cross, which is `key` if that has been stated. Autosomal calls that it cannot have are blanked in place.

    With `inbred`, the file says that these are inbred lines.
    """
    if key == "4way":
        return FOUR_WAY
    counts = np.array([np.bincount(calls[marker], minlength=CALL_VALUES) for marker in autosomal])
    if not counts[:, 1:].any():
        raise InputError(f"{cells.sheet.name} holds no genotypes: every call is missing.")
    if key == "bc" and not counts[:, AB].any() and counts[:, AA].any() and counts[:, BB].any():
        warnings.append("This backcross has no heterozygous code, so the second parent's code was taken as that.")
        calls[autosomal] = np.where(calls[autosomal] == BB, AB, calls[autosomal])
        counts[:, [AB, BB]] = counts[:, [BB, AB]]
    dominant = counts[:, NOT_AA] + counts[:, NOT_BB]
    full = counts[dominant == 0].sum(axis=0) if counts[dominant == 0, 1:].any() else counts.sum(axis=0)
    aa, ab, bb = full[[AA, AB, BB]] / max(full[[AA, AB, BB]].sum(), 1)
    if key is None and inbred and ab <= _MOST_RESIDUAL_HETEROZYGOTES:
        raise _ask(f"{cells.sheet.name} says that these are inbred lines. How were they made?", INBRED)
    if key is None:
        key = "f2" if ab == 0 and dominant.sum() > counts[:, 1:].sum() / 2 else _guess(aa, ab, bb, cells.sheet.name)
    cross = (BACKCROSS if aa >= bb else BACKCROSS_TO_B) if key == "bc" else CROSSES[key]
    _blank_impossible(cells, calls, autosomal, counts.sum(axis=0), cross, warnings)
    return cross


def _guess(aa: float, ab: float, bb: float, name: str) -> str:
    if ab > 0.3 and min(aa, bb) <= _MOST_STRAY_CALLS:
        return "bc"
    if ab >= 0.36:
        return "f2"
    if ab < 0.17:
        few = f"Only {ab:.1%} of the calls" if ab else "None of the calls"
        question = _ask(f"{few} in {name} are heterozygous. What kind of lines are these?", INBRED)
        # A backcross is often written with the two parents' letters, one of them for the heterozygote.
        backcross = [] if ab else [("bc", "a backcross, with its heterozygote written as a parent")]
        raise Question(question.text, "cross", [*question.choices, *backcross])
    text = f"{ab:.0%} of the calls in {name} are heterozygous, where an F2 has 50% and an F3 25%. Which cross is this?"
    raise _ask(text, ("f3", "f2", "riself"))


def _ask(text: str, keys: Sequence[str]) -> Question:
    return Question(text, "cross", [(key, CROSSES[key].title) for key in keys])


def _blank_impossible(
    cells: Table, calls: Calls, autosomal: Ints, counts: Ints, cross: Cross, warnings: Remarks
) -> None:
    possible = np.arange(CALL_VALUES, dtype=np.uint8) & np.uint8(sum(cross.bits))
    impossible = [int(value) for value in np.flatnonzero(counts) if value and not possible[value]]
    if impossible:
        number = int(counts[impossible].sum())
        share = number / counts[1:].sum()
        marker = next(int(m) for m in autosomal if np.isin(calls[m], impossible).any())
        individual = int(np.argmax(np.isin(calls[marker], impossible)))
        found = (
            f"{counted(number, 'call')} ({share:.1%}) {'is' if number == 1 else 'are'} "
            f"{'heterozygous' if impossible == [AB] else F2.call_name(impossible[0])}, which does not fit "
            f"the cross ({cross.title}); the first is “{cells.text(marker, individual)}” in "
            f"{cells.where(marker, individual)}."
        )
        if share > (_MOST_RESIDUAL_HETEROZYGOTES if cross.key in INBRED else _MOST_STRAY_CALLS):
            raise _ask(f"{found} Which cross is this?", [k for k in ("f2", "f3", "bc", "riself") if k != cross.key])
        warnings.append(f"{found} Such calls were read as missing.")
    absent = [name for name, bit in zip(cross.genotypes, cross.bits, strict=True) if not counts[bit]]
    if absent and not counts[NOT_AA] and not counts[NOT_BB]:
        text = f"No call is {' or '.join(absent)}, though this cross ({cross.title}) should have such calls."
        warnings.append(doubt(text, "cross"))
    for marker in autosomal:
        calls[marker] = possible[calls[marker]]
