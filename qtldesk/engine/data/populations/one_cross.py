"""One cross between inbred lines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, D, Effect
from qtldesk.engine.data.populations.dominance import lacks_a_genotype, note_on_leaving_out, why_too_few
from qtldesk.engine.data.populations.population import CrossGroup, Population, are_calls_of, calls_in
from qtldesk.engine.data.populations.x_chromosome import x_groups
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.crosses import F2, Cross
from qtldesk.engine.genetics.crosses.later import measured_on
from qtldesk.engine.genetics.segregation import Family, Segregation, with_spare_rows

#: The parents' names where the files give none.
UNNAMED = ("A", "B")


@dataclass(frozen=True, eq=False)
class OneCross(Population):
    cross: Cross
    #: The names of the first parent, A, and the second, B.
    parents: tuple[str, str] = UNNAMED

    @property
    def key(self) -> str:
        return self.cross.key

    @property
    def title(self) -> str:
        return self.cross.title

    @property
    def summary(self) -> str:
        if self.parents == UNNAMED:
            return self.title
        return f"{self.title}, {' × '.join(self.parents)}"

    @property
    def capabilities(self) -> frozenset[Capability]:
        offered = {Capability.GENOTYPES, Capability.ONE_CROSS, Capability.EPISTASIS}
        if D in self.cross.effects:
            offered.add(Capability.DOMINANCE)
        return frozenset(offered)

    @property
    def founders(self) -> tuple[str, ...]:
        return self.parents

    def crosses(self, rows: Ints) -> list[CrossGroup]:
        return [CrossGroup("", self.cross, rows)]

    def cross_of(self, individual: int) -> Cross:
        return self.cross

    def segregation(self, rows: Ints, effects: str, *, separate: bool, progeny_selfings: int | None) -> Segregation:
        cross = measured_on(self.cross, progeny_selfings)
        self._require_effects(effects)
        notes: tuple[str, ...] = ()
        if D.is_among(effects) and lacks_a_genotype(cross, len(rows)):
            if effects == DOMINANCE:
                raise InputError(f"Dominance cannot be estimated: {why_too_few(cross, len(rows))}. Use the full model.")
            effects = ADDITIVE
            notes = (note_on_leaving_out(cross, len(rows)),)
        kept = [k for k, effect in enumerate(cross.effects) if effect.is_among(effects)]
        family = Family("", cross, rows, cross.design[:, kept])
        return Segregation((family,), tuple(cross.effects[k] for k in kept), notes)

    def x_segregation(
        self, rows: Ints, effects: str, traits: Mapping[str, Trait], calls: Calls, *, separate: bool
    ) -> Segregation:
        """Each named group has a mean and effects of its own. Sib-mated lines share both."""
        self._require_effects(effects)
        if effects == DOMINANCE:
            raise InputError("The X chromosome has no dominance effect to test by itself.")
        groups, notes = x_groups(self.cross, rows, traits, calls, first_parent=self.parents[0])
        if len({group.name for group in groups}) == 1:
            groups = [group._replace(name="") for group in groups]
        kinds = {group.name: [e.kind for e in group.cross.effects if e.is_among(effects)] for group in groups}
        all_effects = [Effect(kind, name) for name, own in kinds.items() for kind in own]
        designs = []
        for name, cross, *_ in groups:
            design = np.zeros((len(cross.genotypes), len(all_effects)))
            for column, kind in enumerate(kinds[name]):  # a comes before d
                design[:, all_effects.index(Effect(kind, name))] = cross.design[:, column]
            designs.append(design)
        padded = zip(groups, with_spare_rows(designs), strict=True)
        families = tuple(Family(group.name, group.cross, group.rows, design) for group, design in padded)
        return Segregation(families, tuple(all_effects), tuple(notes))

    def _require_effects(self, effects: str) -> None:
        if effects == DOMINANCE and D not in self.cross.effects:
            raise InputError(f"Dominance cannot be estimated from this cross ({self.title}). Use the full model.")

    def spelled(self, genotype: str) -> str:
        names = dict(zip("AB", self.parents, strict=True))
        joiner = "" if max(map(len, self.parents)) == 1 else "/"

        def with_names(pair: re.Match[str]) -> str:
            return joiner.join(names.get(allele, allele) for allele in pair[0])

        return re.sub(r"\b[AB][ABY]\b", with_names, genotype)

    def call_text(self, call: int, individual: int | None = None) -> str:
        # On X any cross of two lines can show an F2's three calls.
        cross = F2 if self.cross.is_biallelic else self.cross
        return self.spelled(cross.call_name(call))

    def possible_calls(self, individual: int, *, on_x: bool) -> list[int]:
        return calls_in(self.cross, on_x=on_x)

    def only(self, rows: Ints) -> "OneCross":
        return self

    def same_as(self, other: Population) -> bool:
        return isinstance(other, OneCross) and other.cross is self.cross

    def is_consistent(self, individuals: int, calls: list[Calls]) -> bool:
        return len(self.parents) == 2 and are_calls_of(self.cross, calls)
