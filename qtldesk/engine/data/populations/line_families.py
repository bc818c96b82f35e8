"""Families from crosses among several inbred lines (Liu and Zeng 2000).

A call gives parental origin within the individual's own family.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import D, Effect
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.populations.dominance import LEAST_EXPECTED, expected_of_rarest, lacks_a_genotype
from qtldesk.engine.data.populations.lines_on_x import lines_on_x
from qtldesk.engine.data.populations.population import CrossGroup, Population, are_calls_of, calls_in
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.alleles import allele_model
from qtldesk.engine.genetics.crosses import F2, Cross
from qtldesk.engine.genetics.crosses.later import measured_on
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.segregation import Family, Segregation, with_spare_rows


@dataclass(frozen=True, eq=False)
class LineFamilies(Population):
    families: tuple[Mating, ...]
    #: Each individual's family.
    member: Ints

    @classmethod
    def of(cls, by_individual: list[Mating]) -> "LineFamilies":
        number = {mating: k for k, mating in enumerate(dict.fromkeys(by_individual))}
        member = np.array([number[mating] for mating in by_individual], dtype=np.intp)
        return cls(tuple(number), member)

    @property
    def key(self) -> str:
        return "several"

    @property
    def title(self) -> str:
        return "crosses among several lines"

    @property
    def summary(self) -> str:
        return f"{counted(self.family_count, 'family', 'families')} from {len(self.founders)} lines"

    @property
    def capabilities(self) -> frozenset[Capability]:
        offered = {Capability.GENOTYPES, Capability.LINES}
        # Backcrosses to both parents show dominance between them, though neither does alone.
        if any(family.plain_cross.has_heterozygotes for family in self.families):
            offered.add(Capability.DOMINANCE)
        return frozenset(offered)

    @property
    def founders(self) -> tuple[str, ...]:
        return tuple(sorted({line for family in self.families for line in family.parents}))

    @property
    def family_count(self) -> int:
        return len(self.families)

    def strata(self, rows: Ints) -> Ints:
        return self.member[rows]

    def groups(self, rows: Ints | None = None) -> list[tuple[Mating, Ints]]:
        rows = np.arange(len(self.member)) if rows is None else rows
        found = [(family, rows[self.member[rows] == k]) for k, family in enumerate(self.families)]
        return [(family, members) for family, members in found if len(members)]

    def crosses(self, rows: Ints) -> list[CrossGroup]:
        return [CrossGroup(family.name, family.plain_cross, members) for family, members in self.groups(rows)]

    def cross_of(self, individual: int) -> Cross:
        return self.families[self.member[individual]].cross

    def segregation(self, rows: Ints, effects: str, *, separate: bool, progeny_selfings: int | None) -> Segregation:
        groups = self.groups(rows)
        crosses = {mating: measured_on(mating.cross, progeny_selfings) for mating, _ in groups}
        pairs = _scarce_pairs(groups)
        shared = allele_model([mating.descent(progeny_selfings) for mating in crosses], effects, without=pairs)
        if separate:
            scarce = [mating for mating, members in groups if lacks_a_genotype(mating.cross, len(members))]
            own_effects, designs = _separate_effects(crosses, effects, scarce)
            notes = _notes_on_scarcity([mating.name for mating in scarce], effects)
            return Segregation(_families(groups, crosses, designs), own_effects, notes)
        notes = shared.notes + _notes_on_scarcity([" x ".join(pair) for pair in pairs], effects)
        return Segregation(_families(groups, crosses, shared.designs), shared.effects, notes, shared)

    def x_segregation(
        self, rows: Ints, effects: str, traits: Mapping[str, Trait], calls: Calls, *, separate: bool
    ) -> Segregation:
        return lines_on_x(self.groups(), rows, effects, traits, calls, separate=separate)

    def class_name(self, genotype: str, family: str) -> str:
        return f"{genotype} in {family}"

    def call_text(self, call: int, individual: int | None = None) -> str:
        cross = F2 if individual is None else self.cross_of(individual)
        if individual is not None and cross.is_biallelic and not call & sum(cross.bits):
            # On X a backcross's son can have the allele that his sisters have only as heterozygotes.
            cross = Mating(F2.name, self.families[self.member[individual]].parents[:2]).cross
        return cross.call_name(call)

    def possible_calls(self, individual: int, *, on_x: bool) -> list[int]:
        return calls_in(self.cross_of(individual), on_x=on_x)

    def only(self, rows: Ints) -> "LineFamilies":
        return LineFamilies.of([self.families[k] for k in self.member[rows].tolist()])

    def same_as(self, other: Population) -> bool:
        if not isinstance(other, LineFamilies):
            return False
        return other.families == self.families and np.array_equal(other.member, self.member)

    def is_consistent(self, individuals: int, calls: list[Calls]) -> bool:
        if self.member.shape != (individuals,) or not np.isin(self.member, range(len(self.families))).all():
            return False
        widest = max((family.cross for family in self.families), key=lambda cross: len(cross.bits))
        return are_calls_of(widest, calls)


def _separate_effects(
    crosses: dict[Mating, Cross], effects: str, scarce: list[Mating]
) -> tuple[tuple[Effect, ...], tuple[Floats, ...]]:
    """Each family's own effects, and each family's D, which is zero for those of the others. The `scarce` have no d."""
    columns = [
        (mating, k, effect)
        for mating, cross in crosses.items()
        for k, effect in enumerate(cross.effects)
        if effect.is_among(effects) and not (effect == D and mating in scarce)
    ]
    if not columns:
        raise InputError("No family can estimate dominance by itself. Use the full model.")
    own_effects = []
    for mating, _, effect in columns:
        owner = f"{effect.of}, {mating.name}" if effect.of else mating.name
        own_effects.append(Effect(effect.kind, owner))
    designs = []
    for mating, cross in crosses.items():
        design = np.zeros((len(cross.genotypes), len(columns)))
        for column, (owning_family, k, _) in enumerate(columns):
            if owning_family is mating:
                design[:, column] = cross.design[:, k]
        designs.append(design)
    return tuple(own_effects), tuple(designs)


def _families(
    groups: list[tuple[Mating, Ints]], crosses: dict[Mating, Cross], designs: tuple[Floats, ...]
) -> tuple[Family, ...]:
    padded = zip(groups, with_spare_rows(designs), strict=True)
    return tuple(
        Family(mating.name, crosses[mating], rows, design, tuple(mating.genotypes)) for (mating, rows), design in padded
    )


def _scarce_pairs(groups: list[tuple[Mating, Ints]]) -> list[tuple[str, ...]]:
    """The sorted pairs of lines whose families, taken together, have too few of a genotype to show dominance."""
    expected: dict[tuple[str, ...], float] = defaultdict(float)
    for mating, rows in groups:
        for pair in {tuple(sorted(lines)) for lines in mating.genotypes if lines[0] != lines[1]}:
            expected[pair] += expected_of_rarest(mating.cross, len(rows))
    return [pair for pair, count in expected.items() if count < LEAST_EXPECTED]


def _notes_on_scarcity(names: list[str], effects: str) -> tuple[str, ...]:
    if not names or not D.is_among(effects):
        return ()
    reason = f"fewer than {LEAST_EXPECTED} individuals are expected to have the rarest genotype at a locus"
    return (f"Dominance was left out for {listing(names, most=6)}: {reason}.",)
