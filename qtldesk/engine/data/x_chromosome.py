"""Who can have which genotypes on the X chromosome.

In a backcross or F2 one meiosis is informative, so each individual has two possible genotypes: males AY or BY, and
females AB or the homozygote of their father's X. An F2's direction, `pgm`, is 0 if the father came from A x B and so
has A's X, and 1 if from B x A.
"""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.study import DIRECTION, SEX, Study
from qtldesk.engine.genetics.crosses import (
    AA,
    AB,
    BACKCROSS,
    BACKCROSS_TO_B,
    BB,
    CALL_VALUES,
    MALE_X,
    SIB_RIL_X,
    SIB_RIL_X_REVERSED,
    Cross,
)

Group = tuple[str, Cross, Ints]

_SEXES = {"0": 0, "f": 0, "female": 0, "1": 1, "m": 1, "male": 1}
_DIRECTIONS = {"0": 0, "1": 1}
# A kind of call with less than this share of a group's calls is taken for errors.
_FEW = 0.05


def x_groups(study: Study, rows: Ints) -> tuple[list[Group], list[str]]:
    """The name, chain and members of each group among `rows`, and what had to be assumed."""
    if study.cross.key in ("f3", "4way"):
        raise InputError(f"The X chromosome is not modelled for this cross ({study.cross.title}).")
    notes: list[str] = []
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes if chromosome.is_x])

    def shares(members: Ints) -> Floats:
        counts = np.bincount(calls[:, members].ravel(), minlength=CALL_VALUES)
        return counts / max(counts[1:].sum(), 1)

    direction = _coded(study, DIRECTION, _DIRECTIONS, "0 or 1") if study.cross.key != "bc" else None
    if study.cross.key == "risib":
        if direction is None:
            notes.append(f"There is no pgm column, so on X the lines' first mother was taken to be {study.parents[0]}.")
        turned = np.zeros(len(study.individuals)) if direction is None else direction
        groups = [("", SIB_RIL_X, rows[turned[rows] == 0]), ("", SIB_RIL_X_REVERSED, rows[turned[rows] == 1])]
    else:
        sex = _coded(study, SEX, _SEXES, "female and male, f and m, or 0 and 1")
        if sex is None:
            everyone = shares(np.arange(len(study.individuals)))
            males = everyone[AB] < _FEW < min(everyone[AA], everyone[BB])
            notes.append(
                "There is no sex column, so on X all individuals were taken to be "
                + ("male, since none is heterozygous." if males else "female.")
            )
            sex = np.full(len(study.individuals), float(males))
        females = rows[sex[rows] == 0]
        if direction is None:
            groups = [("female", study.cross if study.cross.key == "bc" else BACKCROSS, females)]
            if study.cross.key == "f2" and len(females):
                notes.append("There is no pgm column, so on X one direction of the cross was assumed.")
        else:
            parts = [females[direction[females] == k] for k in (0, 1)]
            names = ("female forward", "female reverse") if all(map(len, parts)) else ("female", "female")
            groups = [(names[0], BACKCROSS, parts[0]), (names[1], BACKCROSS_TO_B, parts[1])]
        groups.append(("male", MALE_X, rows[sex[rows] == 1]))

    groups = [_as_coded(group, shares(group[2]), notes) for group in groups if len(group[2])]
    if not groups:
        raise InputError("No individual has a known sex and direction of cross.")
    if unknown := len(rows) - sum(len(members) for _, _, members in groups):
        notes.append(f"On X, left out {counted(unknown, 'individual')} of unknown sex or direction.")
    impossible = sum(
        int(((calls[:, members] > 0) & (calls[:, members] & sum(cross.bits) == 0)).sum())
        for _, cross, members in groups
    )
    if impossible:
        notes.append(
            f"On X, {counted(impossible, 'call')} that the individual's sex and direction rule out had no part in "
            "the analysis. If they are many, check the sex and pgm columns."
        )
    return groups, notes


def _as_coded(group: Group, shares: Floats, notes: list[str]) -> Group:
    """Files often write a group's two genotypes with other codes. Where the calls leave no doubt, follow them."""
    name, cross, members = group
    first, second = (shares[bit] > _FEW for bit in cross.bits)
    (spare,) = {AA, AB, BB} - set(cross.bits)
    if cross.key != "bc" or first == second or shares[spare] <= 5 * _FEW:
        return group
    if cross is MALE_X:
        notes.append("On X, males are coded with heterozygous calls. These were read as the other parent's allele.")
        return name, replace(cross, bits=(AA, AB) if first else (AB, BB)), members
    if spare != AB and shares[AB] > _FEW:
        notes.append(f"On X, the calls of the {name} group show the other direction of cross, which was followed.")
        return name, BACKCROSS_TO_B if cross is BACKCROSS else BACKCROSS, members
    return group


def _coded(study: Study, role: str, meanings: dict[str, int], allowed: str) -> Floats | None:
    """The sex or the direction as 0 and 1, and NaN where it is unknown."""
    trait = study.column_for(role)
    if trait is None or not trait.known.any():
        return None
    if trait.coded_as is not None:
        return np.select([trait.values == code for code in trait.coded_as], [0.0, 1.0], np.nan)
    texts = [trait.text(k).casefold() for k in range(len(trait.values))]
    for text in texts:
        if text and text not in meanings and text not in ("u", "unknown"):
            raise InputError(f"The column “{trait.name}” holds “{text}”, but must hold {allowed}.")
    return np.array([meanings.get(text, np.nan) for text in texts], dtype=float)
