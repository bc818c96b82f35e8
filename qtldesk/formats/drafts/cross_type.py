"""Which cross the calls come from, and what becomes of calls that it cannot have."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.genetics.crosses import (
    AA,
    AB,
    BACKCROSS,
    BB,
    CALL_VALUES,
    DOUBLED_HAPLOID,
    F2,
    F3,
    NOT_AA,
    NOT_BB,
    SELFED_RIL,
    SIB_RIL,
    Cross,
    backcrossed_to,
)
from qtldesk.formats.common.options import Question
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.text.table import Table

#: In the order in which they are offered.
INBRED = (SELFED_RIL, SIB_RIL, DOUBLED_HAPLOID)

#: A column of this name that holds the name of one cross throughout states the cross.
CROSS_COLUMN = "cross_type"

#: The largest share of impossible calls that is put down to the material, and blanked.
_MOST_RESIDUAL_HETEROZYGOTES = 0.2
_MOST_STRAY_CALLS = 0.03
#: Shares of heterozygous calls. A backcross and an F2 expect 1/2, an F3 1/4, and an F4 1/8.
_LEAST_IN_BACKCROSS = 0.3
_LEAST_IN_F2 = 0.36
_LEAST_IN_F3 = 0.17
#: On X only the females can be heterozygous.
_LEAST_ON_X = 0.1


@dataclass(frozen=True)
class _Shares:
    """Of the full calls."""

    aa: float
    ab: float
    bb: float

    @classmethod
    def of(cls, counts: Ints) -> "_Shares":
        """`counts` is by call."""
        full = counts[[AA, AB, BB]]
        return cls(*(full / max(full.sum(), 1)))

    @property
    def has_both_homozygotes(self) -> bool:
        return min(self.aa, self.bb) > _MOST_STRAY_CALLS

    def directed(self, cross: Cross) -> Cross:
        """Unless it is stated to be the second, the recurrent parent is the one whose homozygote is commoner."""
        return backcrossed_to(cross, second_parent=cross.is_to_second_parent or self.bb > self.aa)


def ask_for_cross(text: str, crosses: Iterable[Cross], finding: str = "") -> Question:
    return Question(text, "cross", _choices(crosses), finding=finding)


def _choices(crosses: Iterable[Cross]) -> list[tuple[str, str]]:
    return [(cross.name, cross.title) for cross in crosses]


def _which_cross(finding: str, crosses: Iterable[Cross]) -> Question:
    return ask_for_cross(f"{finding} Which cross is this?", crosses, finding)


def unmodelled(name: str, population: str, *, can_be_overruled: bool = True) -> InputError:
    """For a file that declares a type of population in its format's own word."""
    text = (
        f"{name} holds a population of type “{population}”, which is not modelled. QTL Desk analyses backcrosses, "
        "F2, their later generations, advanced intercrosses, doubled haploids, recombinant inbred lines and "
        "phase-known four-way crosses."
    )
    if not can_be_overruled:
        return InputError(text)
    text += " If it is really one of those, a stated cross overrides the file's."
    return ask_for_cross(text, (F2, F3, BACKCROSS, *INBRED))


def cross_from_x(calls: Calls, stated: Cross | None, name: str, *, has_direction: bool) -> Cross | None:
    """With calls on X alone, and from both sexes, the males' would pass for homozygotes. None in any other case."""
    if stated is not None and not (stated.has_hemizygous_males and stated.is_biallelic):
        return None
    shares = _Shares.of(np.bincount(calls.ravel(), minlength=CALL_VALUES))
    if stated is not None and stated.has_rare_genotypes:  # its shares are too small for the test below
        return shares.directed(stated)
    if not shares.has_both_homozygotes or not _LEAST_ON_X < shares.ab < _LEAST_IN_F2:
        return None
    if stated is None and not has_direction:
        text = f"{name} has markers on X alone, where a backcross looks like an F2. Which is this?"
        raise ask_for_cross(text, (F2, BACKCROSS))
    return shares.directed(stated or F2)


def settle_cross(
    calls: Calls, autosomal: Ints, stated: Cross | None, cells: Table, warnings: Remarks, *, inbred: bool = False
) -> Cross:
    """The stated cross, or else the one that the calls show. Autosomal calls that it cannot have are blanked in place.

    `calls` and their `cells` are (markers, individuals). With `inbred`, the file says that these are inbred lines.
    """
    if stated is not None and not stated.is_biallelic:
        return stated
    name = cells.sheet.name
    counts = np.array([np.bincount(calls[marker], minlength=CALL_VALUES) for marker in autosomal])  # (markers, calls)
    if not counts[:, 1:].any():
        raise InputError(f"{name} holds no genotypes: every call is missing.")
    has_only_homozygotes = counts[:, AA].any() and counts[:, BB].any() and not counts[:, AB].any()
    if stated is not None and stated.is_backcross and has_only_homozygotes:
        # After more than one backcross, the recurrent parent's code is plainly the commoner.
        is_second_commoner = stated.start[0] != stated.start[1] and counts[:, BB].sum() > counts[:, AA].sum()
        donor, ordinal = (AA, "first") if stated.is_to_second_parent or is_second_commoner else (BB, "second")
        warnings.append(f"This backcross has no heterozygous code, so the {ordinal} parent's code was taken as that.")
        calls[autosomal] = np.where(calls[autosomal] == donor, AB, calls[autosomal])
        counts[:, [AB, donor]] = counts[:, [donor, AB]]

    # A dominant marker shows only one homozygote, so the shares are those of the others, if any have calls.
    codominant = counts[counts[:, NOT_AA] + counts[:, NOT_BB] == 0].sum(axis=0)
    totals = counts.sum(axis=0)
    shares = _Shares.of(codominant if codominant[1:].any() else totals)
    if stated is None and inbred and shares.ab <= _MOST_RESIDUAL_HETEROZYGOTES:
        raise ask_for_cross(f"{name} says that these are inbred lines. How were they made?", INBRED)
    cross = shares.directed(stated or _guess(shares, totals, name))

    allowed = np.arange(CALL_VALUES, dtype=np.uint8) & np.uint8(sum(cross.bits))  # by call: what is left of it
    if impossible := [call for call in range(1, CALL_VALUES) if totals[call] and not allowed[call]]:
        _report_impossible(impossible, totals, _first_cell(impossible, calls, autosomal, cells), cross, warnings)
    _doubt_absent_genotypes(cross, totals, len(autosomal), warnings)
    for marker in autosomal:
        calls[marker] = allowed[calls[marker]]
    return cross


def is_evident(cross: Cross, calls: Calls) -> bool:
    """Whether these autosomal calls would be taken for this cross without a question."""
    if not cross.is_biallelic:
        return True  # it has codes of its own
    totals = np.sum([np.bincount(marker, minlength=CALL_VALUES) for marker in calls], axis=0)
    try:
        return _guess(_Shares.of(totals), totals, "").key == cross.key
    except Question:
        return False


def _guess(shares: _Shares, totals: Ints, name: str) -> Cross:
    is_mostly_dominant = totals[NOT_AA] + totals[NOT_BB] > totals[1:].sum() / 2
    if shares.ab == 0 and is_mostly_dominant:
        return F2
    if shares.ab > _LEAST_IN_BACKCROSS and not shares.has_both_homozygotes:
        return BACKCROSS
    if shares.ab >= _LEAST_IN_F2:
        return F2
    if shares.ab >= _LEAST_IN_F3:
        finding = f"{shares.ab:.0%} of the calls in {name} are heterozygous, where an F2 has 50% and an F3 25%."
        raise _which_cross(finding, (F3, F2, SELFED_RIL))
    choices = _choices(INBRED)
    if shares.ab > 0:
        few = f"Only {shares.ab:.1%} of the calls"
    else:
        few = "None of the calls"
        # A backcross is often written with the two parents' letters, one of them for the heterozygote.
        choices.append((BACKCROSS.key, "a backcross, with its heterozygote written as a parent"))
    raise Question(f"{few} in {name} are heterozygous. What kind of lines are these?", "cross", choices)


def _first_cell(wanted: list[int], calls: Calls, markers: Ints, cells: Table) -> Table:
    marker = next(int(marker) for marker in markers if np.isin(calls[marker], wanted).any())
    individual = int(np.argmax(np.isin(calls[marker], wanted)))
    return cells.cut([marker], [individual])


def _report_impossible(impossible: list[int], totals: Ints, first: Table, cross: Cross, warnings: Remarks) -> None:
    """A few are put down to errors or to the material. More mean that this is another cross."""
    number = int(totals[impossible].sum())
    share = number / totals[1:].sum()
    verb = "is" if number == 1 else "are"
    kind = "heterozygous" if impossible == [AB] else F2.call_name(impossible[0])
    finding = (
        f"{counted(number, 'call')} ({share:.1%}) {verb} {kind}, which does not fit the cross ({cross.title}); "
        f"the first is “{first.text(0, 0)}” in {first.where(0, 0)}."
    )
    if share > (_MOST_STRAY_CALLS if cross.has_heterozygotes else _MOST_RESIDUAL_HETEROZYGOTES):
        tried = backcrossed_to(cross, second_parent=False)
        others = [other for other in (F2, F3, BACKCROSS, SELFED_RIL) if other is not tried]
        raise _which_cross(finding, others)
    warnings.append(f"{finding} Such calls were read as missing.")


def _doubt_absent_genotypes(cross: Cross, totals: Ints, markers: int, warnings: Remarks) -> None:
    # A rare genotype may be absent by chance, unless some are expected at each marker.
    is_expected = (cross.start * totals[1:].sum() / markers >= 1) | (not cross.has_rare_genotypes)
    genotypes = zip(cross.genotypes, cross.bits, is_expected, strict=True)
    absent = [genotype for genotype, call, expected in genotypes if expected and not totals[call]]
    if absent and not totals[NOT_AA] and not totals[NOT_BB]:
        text = f"No call is {' or '.join(absent)}, though this cross ({cross.title}) should have such calls."
        warnings.append(doubt(text, "cross"))
