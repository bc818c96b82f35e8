"""Asking which cross this is, with those first that the calls suggest."""

from collections.abc import Iterable

from qtldesk.engine.genetics.crosses import (
    BACKCROSS,
    DOUBLED_HAPLOID,
    SELFED_RIL,
    SIB_RIL,
    Cross,
    Scheme,
    cross_by,
)
from qtldesk.engine.genetics.genotype_shares import GenotypeShares
from qtldesk.formats.common.options import Question
from qtldesk.formats.drafts.generation import as_percentages, suggested_crosses, what_fits

#: In the order in which they are offered.
INBRED = (SELFED_RIL, SIB_RIL, DOUBLED_HAPLOID)


def ask_for_cross(text: str, crosses: Iterable[Cross], finding: str = "") -> Question:
    return Question(text, "cross", _choices(crosses), finding=finding)


def _choices(crosses: Iterable[Cross]) -> list[tuple[str, str]]:
    return [(cross.name, cross.title) for cross in crosses]


def which_cross(finding: str, evidence: GenotypeShares, usual: Iterable[Cross], tried: Cross | None = None) -> Question:
    """Offers those that the calls suggest, and then the `usual` ones."""
    suggested = [cross for cross in suggested_crosses(evidence) if cross is not tried]
    if evidence.measured:
        finding = f"{finding} {what_fits(suggested)}"
    crosses = [cross for cross in dict.fromkeys([*suggested, *usual]) if cross is not tried]
    return ask_for_cross(f"{finding} Which cross is this?", crosses, finding)


def ask_about_lines(shares: tuple[float, float, float], evidence: GenotypeShares, name: str) -> Question:
    """For calls with few heterozygotes or none. `shares` are of AA, AB and BB."""
    _, heterozygous, _ = shares
    crosses = inbred_choices(evidence)
    choices = _choices(crosses)
    few = f"Only {heterozygous:.1%} of the calls" if heterozygous else "None of the calls"
    text = f"{few} in {name} are heterozygous."
    if is_backcrossed(evidence):
        text = shares_found(shares, name)
    if crosses[0] not in INBRED:
        text += f" {what_fits(suggested_crosses(evidence))}"
        if heterozygous:
            text += " In inbred lines, heterozygous calls are read as missing."
    if not heterozygous:
        # A backcross is often written with the two parents' letters, one of them for the heterozygote.
        choices.append(_written_as_parents(crosses[0]))
    return Question(f"{text} What kind of lines are these?", "cross", choices)


def _written_as_parents(lines: Cross) -> tuple[str, str]:
    """The backcross whose two classes have the shares of these lines."""
    if lines.scheme is None or not lines.scheme.backcrosses or lines.has_heterozygotes:
        return BACKCROSS.key, "a backcross, with its heterozygote written as a parent"
    scheme = Scheme(backcrosses=lines.scheme.backcrosses + 1)
    return cross_by(scheme).name, f"a {scheme.label}, with its heterozygote written as a parent"


def inbred_choices(evidence: GenotypeShares) -> list[Cross]:
    """Lines from the F1 are always among them, since selection can give those any shares."""
    suggested = suggested_crosses(evidence)
    has_heterozygotes = evidence.seen is not None and evidence.seen[1] > 0
    possible = [cross for cross in suggested if has_heterozygotes or not cross.has_heterozygotes]
    if not possible or possible[0] is SELFED_RIL:
        return [*INBRED, *(cross for cross in possible[:2] if cross.has_heterozygotes)]
    is_plainly_backcrossed = all(cross.has_recurrent_parent for cross in suggested)
    usual = (SELFED_RIL, DOUBLED_HAPLOID) if is_plainly_backcrossed else INBRED
    # With the two likeliest, the usual ones still fit among the window's buttons.
    return list(dict.fromkeys([*possible[:2], *usual, *possible]))


def is_backcrossed(evidence: GenotypeShares) -> bool:
    return any(cross.has_recurrent_parent for cross in suggested_crosses(evidence)[:1])


def shares_found(shares: tuple[float, float, float], name: str) -> str:
    return f"The calls in {name} are {as_percentages(shares)}."
