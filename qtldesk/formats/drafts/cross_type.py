"""Which cross the calls come from, and what becomes of calls that it cannot have."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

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
    F2,
    F3,
    NOT_AA,
    NOT_BB,
    SELFED_RIL,
    Cross,
    backcrossed_to,
    cross_named,
    is_cross_name,
)
from qtldesk.engine.genetics.genotype_shares import GenotypeShares
from qtldesk.formats.common.options import Question
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.cross_questions import (
    INBRED,
    ask_about_lines,
    ask_for_cross,
    inbred_choices,
    is_backcrossed,
    shares_found,
    which_cross,
)
from qtldesk.formats.drafts.draft import Findings
from qtldesk.formats.drafts.generation import about_generation, about_other_parent, with_other_parent
from qtldesk.formats.drafts.genetic_map import Placed, autosomal_markers
from qtldesk.formats.drafts.many_founders import many_founder_design
from qtldesk.formats.text.table import Table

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

    def directed(self, cross: Cross, *, keeps_parent: bool = False) -> Cross:
        """Unless it is stated, the recurrent parent is the one whose homozygote is commoner."""
        if keeps_parent or cross.is_to_second_parent:
            return cross
        return backcrossed_to(cross, second_parent=self.bb > self.aa)


def modelled(cross: str, name: str, population: str) -> str:
    """`cross` is our name for the `population` that the file declares, unless there is no such cross."""
    if not is_cross_name(cross):
        raise unmodelled(name, population)
    return cross_named(cross).name


def unmodelled(name: str, population: str, *, can_be_overruled: bool = True) -> InputError:
    """For a file that declares a type of population in its format's own word."""
    if design := many_founder_design(population):
        return InputError(
            f"{name} holds {design} (type “{population}”). That design has more than two founders, and is not "
            "modelled here. R/qtl2 analyses it."
        )
    text = (
        f"{name} holds a population of type “{population}”, which is not modelled. QTL Desk analyses backcrosses, "
        "F2, their later generations, advanced intercrosses, doubled haploids, two-parent recombinant inbred lines and "
        "phase-known four-way crosses."
    )
    if not can_be_overruled:
        return InputError(text)
    text += " If it is really one of those, a stated cross overrides the file's."
    return ask_for_cross(text, (F2, F3, BACKCROSS, *INBRED))


def cross_from_x(
    calls: Calls, stated: Cross | None, name: str, *, has_direction: bool, keeps_parent: bool
) -> Cross | None:
    """With calls on X alone, and from both sexes, the males' would pass for homozygotes. None in any other case."""
    if stated is not None and not (stated.has_hemizygous_males and stated.is_biallelic):
        return None
    shares = _Shares.of(np.bincount(calls.ravel(), minlength=CALL_VALUES))
    if stated is not None and stated.has_rare_genotypes:  # its shares are too small for the test below
        return shares.directed(stated, keeps_parent=keeps_parent)
    if not shares.has_both_homozygotes or not _LEAST_ON_X < shares.ab < _LEAST_IN_F2:
        return None
    if stated is None and not has_direction:
        text = f"{name} has markers on X alone, where a backcross looks like an F2. Which is this?"
        raise ask_for_cross(text, (F2, BACKCROSS))
    return shares.directed(stated or F2, keeps_parent=keeps_parent)


def settle_cross(
    calls: Calls,
    placed: Sequence[Placed],
    stated: Cross | None,
    cells: Table,
    findings: Findings,
    warnings: Remarks,
    *,
    inbred: bool = False,
    keeps_parent: bool = False,
) -> Cross:
    """The stated cross, or else the one that the calls show. Autosomal calls that it cannot have are blanked in place.

    `calls` and their `cells` are (markers, individuals). With `inbred`, the file says that these are inbred lines.
    With `keeps_parent`, the stated cross has its recurrent parent whatever the calls show.
    """
    if stated is not None and not stated.is_biallelic:
        return stated
    name = cells.sheet.name
    autosomal = autosomal_markers(placed)
    counts = np.array([np.bincount(calls[marker], minlength=CALL_VALUES) for marker in autosomal])  # (markers, calls)
    if not counts[:, 1:].any():
        raise InputError(f"{name} holds no genotypes: every call is missing.")
    has_only_homozygotes = counts[:, AA].any() and counts[:, BB].any() and not counts[:, AB].any()
    if stated is not None and stated.is_backcross and has_only_homozygotes:
        # After more than one backcross, the recurrent parent's code is plainly the commoner.
        is_second_commoner = stated.start[0] != stated.start[1] and counts[:, BB].sum() > counts[:, AA].sum()
        is_to_second = stated.is_to_second_parent or (is_second_commoner and not keeps_parent)
        donor, ordinal = (AA, "first") if is_to_second else (BB, "second")
        warnings.append(f"This backcross has no heterozygous code, so the {ordinal} parent's code was taken as that.")
        calls[autosomal] = np.where(calls[autosomal] == donor, AB, calls[autosomal])
        counts[:, [AB, donor]] = counts[:, [donor, AB]]

    # A dominant marker shows only one homozygote, so the shares are those of the others, if any have calls.
    codominant = counts[counts[:, NOT_AA] + counts[:, NOT_BB] == 0].sum(axis=0)
    totals = counts.sum(axis=0)
    shares = _Shares.of(codominant if codominant[1:].any() else totals)
    evidence = findings.shares = shares_on_autosomes(calls, placed)
    if stated is None and inbred and shares.ab <= _MOST_RESIDUAL_HETEROZYGOTES:
        raise ask_for_cross(f"{name} says that these are inbred lines. How were they made?", inbred_choices(evidence))
    cross = shares.directed(stated or _guess(shares, totals, evidence, name), keeps_parent=keeps_parent)

    allowed = np.arange(CALL_VALUES, dtype=np.uint8) & np.uint8(sum(cross.bits))  # by call: what is left of it
    if impossible := [call for call in range(1, CALL_VALUES) if totals[call] and not allowed[call]]:
        first = _first_cell(impossible, calls, autosomal, cells)
        _report_impossible(impossible, totals, first, cross, evidence, warnings)
    warnings += about_generation(evidence, cross, is_stated=stated is not None)
    _doubt_absent_genotypes(cross, totals, len(autosomal), warnings)
    for marker in autosomal:
        calls[marker] = allowed[calls[marker]]
    return cross


def shares_on_autosomes(calls: Calls, placed: Sequence[Placed]) -> GenotypeShares:
    """A male's one X passes for a homozygote, so X is never counted."""
    return GenotypeShares.of(calls, [chromosome.markers for chromosome in placed if not chromosome.is_x])


def is_evident(cross: Cross, calls: Calls) -> bool:
    """Whether these autosomal calls would be taken for this cross without a question."""
    if not cross.is_biallelic:
        return True  # it has codes of its own
    totals = np.sum([np.bincount(marker, minlength=CALL_VALUES) for marker in calls], axis=0)
    try:
        return _guess(_Shares.of(totals), totals, GenotypeShares.of(calls, []), "").key == cross.key
    except Question:
        return False


def _guess(shares: _Shares, totals: Ints, evidence: GenotypeShares, name: str) -> Cross:
    """Only an F2 and a first backcross are taken unasked. Their neighbours differ too little to be sure of."""
    is_mostly_dominant = totals[NOT_AA] + totals[NOT_BB] > totals[1:].sum() / 2
    if shares.ab == 0 and is_mostly_dominant:
        return F2
    if shares.ab > _LEAST_IN_BACKCROSS and not shares.has_both_homozygotes:
        return BACKCROSS
    if shares.ab >= _LEAST_IN_F2:
        return F2
    if evidence.seen is None and evidence.measured:
        raise which_cross(f"Most markers in {name} are dominant.", evidence, (F2, F3, SELFED_RIL))
    if shares.ab >= _LEAST_IN_F3:
        if is_backcrossed(evidence):
            raise which_cross(
                shares_found(astuple(shares), name), evidence, [F2 if shares.has_both_homozygotes else BACKCROSS]
            )
        finding = f"{shares.ab:.0%} of the calls in {name} are heterozygous, where an F2 has 50% and an F3 25%."
        raise which_cross(finding, evidence, (F3, F2, SELFED_RIL))
    raise ask_about_lines(astuple(shares), evidence, name)


def _first_cell(wanted: list[int], calls: Calls, markers: Ints, cells: Table) -> Table:
    marker = next(int(marker) for marker in markers if np.isin(calls[marker], wanted).any())
    individual = int(np.argmax(np.isin(calls[marker], wanted)))
    return cells.cut([marker], [individual])


def _report_impossible(
    impossible: list[int], totals: Ints, first: Table, cross: Cross, evidence: GenotypeShares, warnings: Remarks
) -> None:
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
        if other := with_other_parent(evidence, cross):
            finding = f"{finding} {about_other_parent(other)}"
            raise ask_for_cross(f"{finding} Which cross is this?", (other, F2, F3, SELFED_RIL), finding)
        tried = backcrossed_to(cross, second_parent=False)
        raise which_cross(finding, evidence, (F2, F3, BACKCROSS, SELFED_RIL), tried)
    warnings.append(f"{finding} Such calls were read as missing.")


def _doubt_absent_genotypes(cross: Cross, totals: Ints, markers: int, warnings: Remarks) -> None:
    # A rare genotype may be absent by chance, unless some are expected at each marker.
    is_expected = (cross.start * totals[1:].sum() / markers >= 1) | (not cross.has_rare_genotypes)
    genotypes = zip(cross.genotypes, cross.bits, is_expected, strict=True)
    absent = [genotype for genotype, call, expected in genotypes if expected and not totals[call]]
    if absent and not totals[NOT_AA] and not totals[NOT_BB]:
        text = f"No call is {' or '.join(absent)}, though this cross ({cross.title}) should have such calls."
        warnings.append(doubt(text, "cross"))
