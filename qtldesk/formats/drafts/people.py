"""The columns of family, person, parents and sex become a pedigree, checked and put in order."""

import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, UNKNOWN_SEX, Pedigree
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.numbers import MISSING_WORDS
from qtldesk.formats.text.table import Table

#: In capitals: no parent, an unknown sex, or a missing allele.
NOBODY = MISSING_WORDS | {"0", "X", "UNKNOWN"}
_SEXES = dict.fromkeys(("1", "M", "MALE"), MALE) | dict.fromkeys(("2", "F", "FEMALE"), FEMALE)
_LARGEST_FAMILY = 2000
#: Columns of the table.
_PERSON = 1
_FATHER = 2
_MOTHER = 3
_SEX = 4


class _Id(NamedTuple):
    """Each family numbers its own people."""

    family: str
    person: str

    def __str__(self) -> str:
        return f"{self.person} of family {self.family}"


@dataclass(frozen=True)
class _Member:
    sex: int
    #: The father and the mother, or neither.
    parents: tuple[_Id, ...] = ()
    #: In the table; -1 for a parent who has none.
    row: int = -1


def read_pedigree(table: Table, warnings: Remarks) -> tuple[Pedigree, Ints]:
    """With each member's row of the table, or -1 for one who was added. Parents come before their children."""
    members, unnamed = _listed_members(table)
    added = _parents_without_rows(members, table)
    if unnamed:
        children = listing(f"person {child}" for child in unnamed.values())
        warnings.append(f"Only one parent is named for {children}. Each was given an unrelated, unknown second parent.")
    if named := sorted(str(parent) for parent in added if parent not in unnamed):
        warnings.append(f"{counted(len(named), 'parent')} had no row, and became untyped founders: {listing(named)}.")
    members |= added

    order = _in_order(members, table)
    place = {who: k for k, who in enumerate(order)}
    pedigree = Pedigree(
        families=tuple(who.family for who in order),
        people=tuple(who.person for who in order),
        parents=np.array([[place[parent] for parent in members[who].parents] or [-1, -1] for who in order]),
        sex=np.array([members[who].sex for who in order]),
        alleles=(),
    )
    if large := [family for family, rows in pedigree.members.items() if len(rows) > _LARGEST_FAMILY]:
        raise InputError(
            f"Family {listing(large)} has over {_LARGEST_FAMILY:,} members, too many. Divide it into smaller ones."
        )
    return pedigree, np.array([members[who].row for who in order])


def _listed_members(table: Table) -> tuple[dict[_Id, _Member], dict[_Id, _Id]]:
    """Also each parent who had to be made up because only the other is named, with the child."""
    members: dict[_Id, _Member] = {}
    unnamed: dict[_Id, _Id] = {}
    columns = [table.column(k) for k in range(table.shape[1])]
    for row, cells in enumerate(zip(*columns, strict=True)):
        # Some programs write every whole number with a point, and 0.0 must still mean no parent.
        family, person, father, mother, *rest = (re.sub(r"^(\d+)\.0+$", r"\1", cell) for cell in cells)
        sex = rest[0] if rest else ""
        who = _Id(family, person)
        if who in members:
            raise InputError(f"{table.where(row, _PERSON)}: person {who} occurs twice.")
        if not family or person in ("", "0", "."):
            raise InputError(f"{table.where(row, _PERSON)}: a family and a person are needed.")
        if sex.upper() not in _SEXES and sex.upper() not in NOBODY:
            raise InputError(
                f"{table.where(row, _SEX)}: “{sex}” is not a sex. Use 1 or M, 2 or F, or 0 if it is unknown."
            )

        parents = []
        if father.upper() not in NOBODY or mother.upper() not in NOBODY:
            for role, name in (("father", father), ("mother", mother)):
                if name.upper() in NOBODY:
                    name = f"{role}-of-{person}"
                    unnamed[_Id(family, name)] = who
                parents.append(_Id(family, name))
        members[who] = _Member(_SEXES.get(sex.upper(), UNKNOWN_SEX), tuple(parents), row)
    return members, unnamed


def _parents_without_rows(members: dict[_Id, _Member], table: Table) -> dict[_Id, _Member]:
    """They become founders. Those who have a row must be of the right sex."""
    added: dict[_Id, _Member] = {}
    for child, member in members.items():
        if not member.parents:
            continue
        father, mother = member.parents
        if father == mother and father not in members:
            raise InputError(
                f"{table.where(member.row, _FATHER)}: “{father.person}” is both parents and has no row. "
                "For no parent, write 0."
            )
        if father not in members:
            added.setdefault(father, _Member(MALE))
        elif members[father].sex == FEMALE:
            raise _wrong_sex(table.where(member.row, _FATHER), father, f"the father of {child.person} but is female")
        if mother not in members:
            added.setdefault(mother, _Member(FEMALE))
        elif members[mother].sex == MALE:
            raise _wrong_sex(table.where(member.row, _MOTHER), mother, f"the mother of {child.person} but is male")
    return added


def _wrong_sex(where: str, parent: _Id, conflict: str) -> InputError:
    return InputError(
        f"{where}: in family {parent.family}, person {parent.person} is {conflict}. Correct the sex or the parents."
    )


def _in_order(members: dict[_Id, _Member], table: Table) -> list[_Id]:
    """Family by family as in the file, and generation by generation within each."""
    parents = {who: member.parents for who, member in members.items()}
    generation: dict[_Id, int] = {}
    try:
        for who in TopologicalSorter(parents).static_order():
            generation[who] = 1 + max((generation[parent] for parent in parents[who]), default=0)
    except CycleError as cycle:
        who = cycle.args[1][0]
        raise InputError(f"{table.where(members[who].row, _PERSON)}: person {who} is their own ancestor.") from None
    place_of_family = {family: k for k, family in enumerate(dict.fromkeys(who.family for who in members))}
    return sorted(members, key=lambda who: (place_of_family[who.family], generation[who]))
