"""Dividing a cross's individuals into the groups that its X chromosome needs, by their sex and direction.

Each type of cross lists its groups. This module finds their members, and says what it had to assume.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.trait import DIRECTION, SEX, Trait, column_for
from qtldesk.engine.genetics.crosses import AA, AB, BB, CALL_VALUES, Cross
from qtldesk.engine.genetics.crosses.backcross import GAMETE_WITH_A, GAMETE_WITH_B
from qtldesk.engine.genetics.crosses.cross import FEMALE, FORWARD, MALE, RECIPROCAL, REVERSE, XGroup
from qtldesk.engine.genetics.crosses.four_way import WITH_C, WITH_D

_SEXES = {"0": FEMALE, "f": FEMALE, "female": FEMALE, "1": MALE, "m": MALE, "male": MALE}
_DIRECTION_NAMES = {FORWARD: "forward", REVERSE: "reverse", RECIPROCAL: "reciprocal"}
_UNKNOWN = ("", "u", "unknown")
# These two are for genotypes that are expected in equal numbers, and `_evenness` scales them for others.
# A kind of call with less than this share of a group's calls is taken for errors.
_FEW = 0.05
# With more than this share, it is taken for one of the group's two genotypes.
_MANY = 0.25
# Wrong calls can make this share of a four-way cross seem to have a recombinant X from the father.
_MOST_WITH_BOTH = 0.15

ONE_DIRECTION = "There is no pgm column, so on X one direction of the cross was assumed."


class XMembers(NamedTuple):
    """Groups with one name share their mean and effects."""

    name: str
    cross: Cross
    rows: Ints
    #: None where both sexes are alike, as in inbred lines.
    sex: int | None


def is_sex_known(traits: Mapping[str, Trait], rows: Ints) -> bool:
    """Whether a column gives it for any of these individuals."""
    column = column_for(SEX, traits)
    if column is None:
        return False
    return any(column.text(row).casefold() not in _UNKNOWN for row in rows.tolist())


def x_groups(
    cross: Cross, rows: Ints, traits: Mapping[str, Trait], calls: Calls, *, first_parent: str
) -> tuple[list[XMembers], list[str]]:
    """The groups that have members among `rows`, and what had to be assumed. `calls` are everyone's on X."""
    if not cross.x_groups:
        raise InputError(
            f"The X chromosome is not modelled for this cross ({cross.title}), since selfing does not say how a sex "
            "chromosome is inherited. A population that was bred by mating is an advanced intercross."
        )
    if not cross.is_biallelic:
        _require_one_x_in_the_father(calls)
    notes = [cross.x_assumption] if cross.x_assumption else []
    members = _members(cross, rows, traits, calls, first_parent, notes)
    if not members:
        raise InputError("No individual has a known sex and direction of cross.")

    groups = []
    for group, own in members.items():
        name = _name(group, list(members))
        chain = _as_coded(group, name, _call_shares(calls[:, own]), notes)
        groups.append(XMembers(name, chain, own, group.sex))

    unknown = len(rows) - sum(len(group.rows) for group in groups)
    if unknown:
        notes.append(f"On X, left out {counted(unknown, 'individual')} of unknown sex or direction.")
    impossible = sum(int(_impossible(calls[:, group.rows], group.cross).sum()) for group in groups)
    if impossible:
        notes.append(
            f"On X, {counted(impossible, 'call')} that the individual's sex and direction rule out had no part in "
            "the analysis. If they are many, check the sex and pgm columns."
        )
    return groups, notes


def _members(
    cross: Cross, rows: Ints, traits: Mapping[str, Trait], calls: Calls, first_parent: str, notes: list[str]
) -> dict[XGroup, Ints]:
    by_sex = any(group.sex is not None for group in cross.x_groups)
    # The first is assumed where no column gives the direction.
    directions = list(dict.fromkeys(group.direction for group in cross.x_groups if group.direction is not None))
    codes = {str(direction): direction for direction in sorted(directions)}
    direction = _coded(column_for(DIRECTION, traits), codes, listing(codes, last="or")) if codes else None
    sex = _sexes(cross, traits, calls, notes) if by_sex else None

    members = {}
    for group in cross.x_groups:
        own = rows
        if sex is not None and group.sex is not None:
            own = own[sex[own] == group.sex]
        if direction is not None and group.direction is not None:
            own = own[direction[own] == group.direction]
        is_assumed_away = direction is None and group.direction in directions[1:]
        if len(own) and not is_assumed_away:
            members[group] = own

    if direction is None and any(group.direction is not None for group in members):
        if directions[0] == RECIPROCAL:
            notes.append("There is no pgm column, so on X the founders were taken to have been crossed both ways.")
        elif by_sex:
            notes.append(ONE_DIRECTION)
        else:
            notes.append(f"There is no pgm column, so on X the lines' first mother was taken to be {first_parent}.")
    return members


def _sexes(cross: Cross, traits: Mapping[str, Trait], calls: Calls, notes: list[str]) -> Floats:
    stated = _coded(column_for(SEX, traits), _SEXES, "female and male, f and m, or 0 and 1")
    if stated is not None:
        return stated
    if not cross.is_biallelic:
        return _sexes_by_fathers_allele(calls, notes)
    shares = _call_shares(calls)
    if shares[AB] < _FEW * _evenness(cross) < min(shares[AA], shares[BB]):
        notes.append(
            "There is no sex column, so on X all individuals were taken to be male, since none is heterozygous."
        )
        return np.full(calls.shape[1], float(MALE))
    notes.append("There is no sex column, so on X all individuals were taken to be female.")
    return np.full(calls.shape[1], float(FEMALE))


def _fathers_alleles(calls: Calls) -> tuple[Ints, Ints]:
    """By individual of a four-way cross: its calls that show the father's C, and those that show his D."""
    with_c, with_d = (((calls > 0) & (calls | allowed == allowed)).sum(axis=0) for allowed in (WITH_C, WITH_D))
    return with_c, with_d


def _require_one_x_in_the_father(calls: Calls) -> None:
    with_c, with_d = _fathers_alleles(calls)
    has_both = np.minimum(with_c, with_d) > _FEW * (with_c + with_d)
    if has_both.mean() > _MOST_WITH_BOTH:
        raise InputError(
            f"The X chromosome is not modelled here, since {has_both.mean():.0%} of the individuals have both of the "
            "father's alleles on it, C and D. If it is an autosome, give it another name."
        )


def _sexes_by_fathers_allele(calls: Calls, notes: list[str]) -> Floats:
    """In a four-way cross. Those whose calls show neither of his alleles are taken as female."""
    with_c, with_d = _fathers_alleles(calls)
    notes.append(
        "There is no sex column, so on X those with the father's D were taken to be male, and the rest female."
    )
    return np.where(with_d > with_c, float(MALE), float(FEMALE))


def _evenness(cross: Cross) -> float:
    """1, or for a repeated backcross its rarer genotype's share of the one half that a first backcross has."""
    return 2 * float(cross.start.min()) if cross.is_backcross else 1.0


def _name(group: XGroup, present: list[XGroup]) -> str:
    """Groups with one name share their mean and effect. The direction is named only where it divides a sex."""
    if group.sex is None:
        return ""
    sex = "male" if group.sex == MALE else "female"
    if group.direction is None or sum(other.sex == group.sex for other in present) == 1:
        return sex
    return f"{sex} {_DIRECTION_NAMES[group.direction]}"


def _call_shares(calls: Calls) -> Floats:
    """By call value, among the calls that are not missing."""
    counts = np.bincount(calls.ravel(), minlength=CALL_VALUES)
    return counts / max(counts[1:].sum(), 1)


def _impossible(calls: Calls, cross: Cross) -> Bools:
    return (calls > 0) & (calls & sum(cross.bits) == 0)


def _as_coded(group: XGroup, name: str, shares: Floats, notes: list[str]) -> Cross:
    """Files often write a group's two genotypes with other codes. Where the calls leave no doubt, follow them."""
    cross = group.cross
    if len(cross.bits) != 2 or not set(cross.bits) < {AA, AB, BB}:
        return cross
    has_first, has_second = (shares[bit] > _FEW * _evenness(cross) for bit in cross.bits)
    (spare,) = {AA, AB, BB} - set(cross.bits)
    spare_replaces_one = has_first != has_second and shares[spare] > _MANY * _evenness(cross)
    if group.sex == MALE and spare_replaces_one:
        notes.append("On X, males are coded with heterozygous calls. These were read as the other parent's allele.")
        return replace(cross, bits=(AA, AB) if has_first else (AB, BB))
    is_one_gamete = cross in (GAMETE_WITH_A, GAMETE_WITH_B)
    if group.sex == FEMALE and is_one_gamete and spare_replaces_one and shares[AB] > _FEW:
        notes.append(f"On X, the calls of the {name} group show the other direction of cross, which was followed.")
        return GAMETE_WITH_B if spare == BB else GAMETE_WITH_A
    return cross


def _coded(column: Trait | None, meanings: dict[str, int], allowed: str) -> Floats | None:
    """The sex or the direction as 0 and 1, and NaN where it is unknown. None if no one's is known."""
    if column is None or not column.known.any():
        return None
    if column.coded_as is not None:
        return np.select([column.values == code for code in column.coded_as], [0.0, 1.0], np.nan)
    texts = [column.text(k).casefold() for k in range(len(column.values))]
    for text in texts:
        if text not in meanings and text not in _UNKNOWN:
            raise InputError(f"The column “{column.name}” holds “{text}”, but must hold {allowed}.")
    return np.array([meanings.get(text, np.nan) for text in texts], dtype=float)
