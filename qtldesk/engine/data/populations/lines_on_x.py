"""The X chromosome in families of several lines.

Each family divides into the groups that its type of cross has on X, each with a mean of its own. The lines' alleles
are shared between families within each sex. A female ij has the value (a_i + a_j) / 2 + d_ij, as on an autosome, and a
male with the X of line i has a_i. The sexes share no effect, so nothing is assumed about dosage compensation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Effect
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.populations.x_chromosome import ONE_DIRECTION, is_sex_known, x_groups
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.alleles import AlleleModel, Descent, allele_model
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.crosses.cross import FEMALE, MALE
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.segregation import Family, Segregation, with_spare_rows

#: What follows a line's name in the name of its effect. Sib-mated lines are not told apart by sex.
_CARRIERS = {FEMALE: "in females", MALE: "in males", None: "on X"}
_BY_ORDER = (
    "Without a value of pgm, the direction on X was taken from the order of the parents: the first as the mother of "
    "the F1 males."
)
_MOST_NAMES = 4


@dataclass(frozen=True, eq=False)
class _Group:
    name: str
    mating: Mating
    #: With its genotypes named after the lines.
    cross: Cross
    rows: Ints
    sex: int | None
    #: The one or two behind each genotype.
    lines: tuple[tuple[str, ...], ...]

    @property
    def descent(self) -> Descent:
        """A male counts as a homozygote. Of two F1 parents, only the mother has two X to recombine."""
        return Descent(self.name, [(lines[0], lines[-1]) for lines in self.lines], self.mating.f1_parents[:1])


def why_without_x(mating: Mating, traits: Mapping[str, Trait], members: Ints) -> str | None:
    """A clause; None if the family's X can be modelled. No sex is guessed, since a wrong one gives a false peak."""
    cross = mating.plain_cross
    if not cross.x_groups:
        return "selfing or doubling does not say how a sex chromosome is inherited"
    if cross.has_hemizygous_males and not is_sex_known(traits, members):
        return "no column “sex” gives the individuals' sex"
    return None


def lines_on_x(
    families: list[tuple[Mating, Ints]],
    rows: Ints,
    effects: str,
    traits: Mapping[str, Trait],
    calls: Calls,
    *,
    separate: bool,
) -> Segregation:
    """Among the individuals `rows`. `families` have all their members, and `calls` are everyone's on X."""
    if effects == DOMINANCE:
        raise InputError("The X chromosome has no dominance effect to test by itself.")
    groups, notes = _divided(families, rows, traits, calls)
    if separate:
        own_effects, designs = _separate_effects(groups, effects)
        return Segregation(_families(groups, designs), own_effects, tuple(notes))
    shared = _shared_effects(groups, effects)
    return Segregation(_families(groups, list(shared.designs)), shared.effects, (*notes, *shared.notes), shared)


def _divided(
    families: list[tuple[Mating, Ints]], rows: Ints, traits: Mapping[str, Trait], calls: Calls
) -> tuple[list[_Group], list[str]]:
    """The groups, and the notes. What holds for several families is said once."""
    groups: list[_Group] = []
    noted: dict[str, list[str]] = {}
    left_out: dict[str, list[str]] = {}
    for mating, members in families:
        if not np.isin(members, rows).any():
            continue
        try:
            own, notes = _of_one_family(mating, members, rows, traits, calls)
        except InputError as reason:
            left_out.setdefault(str(reason), []).append(mating.name)
            continue
        groups += own
        for note in notes:
            noted.setdefault(_BY_ORDER if note == ONE_DIRECTION else note, []).append(mating.name)
    if not groups:
        raise InputError(" ".join(f"{_named(names)}: {reason}" for reason, names in left_out.items()))
    sentences = [
        f"{_named(names)} had no part in any model with a QTL on X. {reason}" for reason, names in left_out.items()
    ]
    return groups, sentences + [f"{_named(names)}: {note}" for note, names in noted.items()]


def _named(families: list[str]) -> str:
    return f"{'Family' if len(families) == 1 else 'Families'} {listing(families, most=_MOST_NAMES)}"


def _of_one_family(
    mating: Mating, members: Ints, rows: Ints, traits: Mapping[str, Trait], calls: Calls
) -> tuple[list[_Group], list[str]]:
    """As a cross by itself, so that a column which is empty for this family counts as absent."""
    if reason := why_without_x(mating, traits, members):
        raise InputError(f"X is not modelled, since {reason}.")
    if not calls[:, members].any():
        raise InputError("No marker on X was typed, or differs between the parents.")
    columns = {name: trait.only(members) for name, trait in traits.items() if trait.describes_the_cross}
    wanted = np.flatnonzero(np.isin(members, rows))
    found, notes = x_groups(mating.plain_cross, wanted, columns, calls[:, members], first_parent=mating.parents[0])
    line = dict(zip("ABCD", mating.parents, strict=False))
    groups = []
    for one in found:
        lines = tuple(tuple(line[letter] for letter in genotype.removesuffix("Y")) for genotype in one.cross.genotypes)
        spelled = tuple("/".join(line.get(letter, letter) for letter in genotype) for genotype in one.cross.genotypes)
        name = f"{mating.name}, {one.name}" if one.name else mating.name
        groups.append(_Group(name, mating, replace(one.cross, genotypes=spelled), members[one.rows], one.sex, lines))
    return groups, notes


def _separate_effects(groups: list[_Group], effects: str) -> tuple[tuple[Effect, ...], list[Floats]]:
    """Each group's own, as in a single cross."""
    chosen = [{k: one.kind for k, one in enumerate(group.cross.effects) if one.is_among(effects)} for group in groups]
    owned = (Effect(kind, group.name) for group, kinds in zip(groups, chosen, strict=True) for kind in kinds.values())
    all_effects = tuple(dict.fromkeys(owned))
    designs: list[Floats] = []
    for group, kinds in zip(groups, chosen, strict=True):
        design = np.zeros((len(group.lines), len(all_effects)))
        for k, kind in kinds.items():
            design[:, all_effects.index(Effect(kind, group.name))] = group.cross.design[:, k]
        designs.append(design)
    return all_effects, designs


def _shared_effects(groups: list[_Group], effects: str) -> AlleleModel:
    """One model of the alleles for each sex, side by side. An effect that cannot be estimated is not reported."""
    by_sex = {sex: own for sex in _CARRIERS if (own := [group for group in groups if group.sex == sex])}
    models = {
        sex: allele_model([group.descent for group in own], effects if sex == FEMALE else ADDITIVE)
        for sex, own in by_sex.items()
    }
    width = sum(len(model.effects) for model in models.values())
    free: list[Effect] = []
    designs: dict[_Group, Floats] = {}
    reported: dict[Effect, Floats | None] = {}
    sets: list[tuple[str, ...]] = []
    notes: list[str] = []
    for sex, model in models.items():
        carriers = _CARRIERS[sex]
        to_all = np.eye(len(model.effects), width, k=len(free))
        free += [_carried(effect, carriers) for effect in model.effects]
        designs |= {group: design @ to_all for group, design in zip(by_sex[sex], model.designs, strict=True)}
        reported |= {_carried(one, carriers): row @ to_all for one, row in model.reported.items() if row is not None}
        sets += [tuple(f"{line} {carriers}" for line in lines) for lines in model.sets]
        notes += [f"On X{'' if sex is None else f', {carriers}'}: {note}" for note in model.notes]
    in_order = tuple(designs[group] for group in groups)
    return AlleleModel(tuple(free), in_order, reported, tuple(sets), tuple(notes), is_by_sex=True)


def _carried(effect: Effect, carriers: str) -> Effect:
    return replace(effect, of=f"{effect.of} {carriers}")


def _families(groups: list[_Group], designs: list[Floats]) -> tuple[Family, ...]:
    padded = zip(groups, with_spare_rows(designs), strict=True)
    return tuple(Family(group.name, group.cross, group.rows, design, group.lines) for group, design in padded)
