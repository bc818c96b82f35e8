"""One experiment: its individuals, their marker calls and their traits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError, look_up
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.plots import Plots
from qtldesk.engine.data.populations.lines_on_x import why_without_x
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.data.trait import Trait, column_for
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.segregation import Segregation

P = TypeVar("P", bound=Population)

#: The distance in cM at which markers without a map are put from each other.
UNLINKED = 2000.0

#: Why an analysis cannot be done without each capability. The braces take the population's title.
_WITHOUT = {
    Capability.MAP: (
        "These markers have no linkage groups, so there is no genome to scan. Build a map in a linkage-mapping "
        "program, and open it together with the genotypes."
    ),
    Capability.GENOTYPES: "This analysis is for crosses of inbred lines, and the data holds {}.",
    Capability.ONE_CROSS: "This analysis is for one cross, and the data holds {}.",
    Capability.EPISTASIS: "Epistasis is not modelled in {}.",
    Capability.LINES: "This analysis is for crosses among several lines, which this data ({}) is not.",
    Capability.RELATIVES: "This analysis is for outbred families, which this data ({}) is not.",
    Capability.DOMINANCE: "Dominance cannot be estimated from this data ({}).",
    Capability.SEVERAL_TRAITS: "This analysis needs at least two numeric traits.",
    Capability.PLOTS: "This analysis needs a field book, with several plots or environments for each line.",
    Capability.ENVIRONMENTS: "This analysis needs a field book that says in which environment each value was measured.",
}
#: What a field book can offer without markers.
_OF_THE_TRAITS = frozenset({Capability.SEVERAL_TRAITS, Capability.PLOTS, Capability.ENVIRONMENTS})
ADD_GENOTYPES = "There are no genotypes in it. To map QTL, open it together with the file of genotypes."


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """It is never changed in place. An edit makes a new one, which shares whatever stayed the same."""

    name: str
    population: Population
    individuals: tuple[str, ...]
    chromosomes: tuple[Chromosome, ...]
    traits: Mapping[str, Trait]
    map_function: str = "haldane"
    #: False if the markers have no linkage groups. They then lie on one chromosome, `UNLINKED` cM apart.
    mapped: bool = True
    format: str = "simulated"
    description: str = ""
    #: What was assumed, dropped or retyped while reading.
    warnings: tuple[str, ...] = ()
    decisions: tuple[Decision, ...] = ()
    #: The field book, where the traits came with several rows or columns for each line.
    plots: Plots | None = None

    def __repr__(self) -> str:
        return f"<Study {self.name}: {self.population.key}, {len(self.individuals)} x {self.marker_count}>"

    @cached_property
    def capabilities(self) -> frozenset[Capability]:
        offered = set(self.population.capabilities)
        if self.mapped:
            offered.add(Capability.MAP)
        if len(self.numeric_traits) > 1:
            offered.add(Capability.SEVERAL_TRAITS)
        if self.plots is not None:
            offered.add(Capability.PLOTS)
            if self.plots.layout.environment is not None:
                offered.add(Capability.ENVIRONMENTS)
        return frozenset(offered)

    def can(self, *needs: Capability) -> bool:
        return self.capabilities.issuperset(needs)

    def require(self, *needs: Capability) -> None:
        if not self.chromosomes and not _OF_THE_TRAITS.issuperset(needs):
            raise InputError(f"{self.name} is a field book alone. {ADD_GENOTYPES}")
        for capability, reason in _WITHOUT.items():
            if capability in needs and capability not in self.capabilities:
                raise InputError(reason.format(self.population.title))

    def require_map(self) -> None:
        self.require(Capability.MAP)

    def population_as(self, kind: type[P]) -> P:
        """For code that is written for one kind of population, and is offered only where the study has it."""
        if not isinstance(self.population, kind):
            raise InputError(f"This does not apply to the data ({self.population.title}).")
        return self.population

    @property
    def marker_count(self) -> int:
        return sum(len(chromosome.markers) for chromosome in self.chromosomes)

    @property
    def all_rows(self) -> Ints:
        return np.arange(len(self.individuals))

    @property
    def numeric_traits(self) -> list[str]:
        """Those that describe the cross come last."""
        numeric = [name for name, trait in self.traits.items() if trait.is_numeric]
        return sorted(numeric, key=self.is_bookkeeping)

    @property
    def scannable_traits(self) -> list[str]:
        """The numeric traits, then columns of two-valued text, and last the numbers that describe the cross."""
        texts = [name for name, t in self.traits.items() if t.is_two_valued_text and not t.describes_the_cross]
        return sorted([*self.numeric_traits, *texts], key=self.is_bookkeeping)

    def is_bookkeeping(self, name: str) -> bool:
        """Whether the trait describes the cross or the field, and so is mapped only if it is asked for by name."""
        return self.traits[name].describes_the_cross or (self.plots is not None and name in self.plots.bookkeeping)

    @cached_property
    def marker_index(self) -> dict[str, tuple[Chromosome, int]]:
        return {name: (c, index) for c in self.chromosomes for index, name in enumerate(c.markers)}

    @cached_property
    def _chromosomes_by_name(self) -> dict[str, Chromosome]:
        return {chromosome.name: chromosome for chromosome in self.chromosomes}

    @cached_property
    def typed_share(self) -> float:
        typed = sum(int(np.count_nonzero(chromosome.calls)) for chromosome in self.chromosomes)
        return typed / max(len(self.individuals) * self.marker_count, 1)

    def column_for(self, role: str) -> Trait | None:
        """The column of `SEX` or of `DIRECTION`."""
        return column_for(role, self.traits)

    def trait(self, name: str) -> Trait:
        return look_up("trait", name, self.traits)

    def chromosome(self, name: str) -> Chromosome:
        """By its name, with or without "chr" before it."""
        known = self._chromosomes_by_name
        if name in known:
            return known[name]
        alike = [chromosome for chromosome in self.chromosomes if _bare(chromosome.name) == _bare(name)]
        if len(alike) == 1:
            return alike[0]
        return look_up("chromosome", name, known)

    def chromosomes_named(self, names: tuple[str, ...] | None) -> list[Chromosome]:
        """In the study's order. None stands for all."""
        if names is None:
            return list(self.chromosomes)
        wanted = [self.chromosome(name) for name in names]
        return [chromosome for chromosome in self.chromosomes if chromosome in wanted]

    def marker(self, name: str) -> tuple[Chromosome, int]:
        return look_up("marker", name, self.marker_index)

    def segregation(
        self, rows: Ints, effects: str = "full", *, on_x: bool = False, separate: bool = False, trait: str | None = None
    ) -> Segregation:
        """The families among the individuals `rows`, with the chosen columns of D, on the scale of this trait."""
        self.require(Capability.GENOTYPES)
        if not on_x:
            selfings = None if trait is None else self.trait(trait).progeny_selfings
            return self.population.segregation(rows, effects, separate=separate, progeny_selfings=selfings)
        calls = np.concatenate([chromosome.calls for chromosome in self.chromosomes if chromosome.is_x])
        return self.population.x_segregation(rows, effects, self.traits, calls, separate=separate)

    def with_parents(self, genotype: str) -> str:
        """A genotype such as AB, or a call such as “not AA”, spelled with the parents' names."""
        return self.population.spelled(genotype)

    def call_text(self, call: int, individual: int | None = None) -> str:
        """A call as it is shown; empty if it is missing."""
        return self.population.call_text(int(call), individual)

    def only(self, rows: Ints) -> "Study":
        """The other individuals lose their plots too. Parents, checks and untyped lines keep theirs."""
        individuals = tuple(self.individuals[k] for k in rows)
        return replace(
            self,
            population=self.population.only(rows),
            individuals=individuals,
            plots=self.plots and self.plots.without(set(self.individuals) - set(individuals)),
            chromosomes=tuple(replace(c, calls=c.calls[:, rows]) for c in self.chromosomes),
            traits={name: trait.only(rows) for name, trait in self.traits.items()},
        )

    def by_family(self) -> list[tuple[Mating, "Study"]]:
        """Each family of a study with several lines as a cross of its own, without an X that it cannot model."""
        autosomes = tuple(chromosome for chromosome in self.chromosomes if not chromosome.is_x)
        parts = []
        for family, rows in self.population.groups():
            alone = OneCross(family.plain_cross, family.f1_parents[0])
            chromosomes = autosomes if why_without_x(family, self.traits, rows) else self.chromosomes
            if chromosomes:
                parts.append((family, replace(self, population=alone, chromosomes=chromosomes).only(rows)))
        return parts

    def check_consistency(self) -> None:
        """Raise ValueError if its parts disagree, as in a damaged project."""
        n = len(self.individuals)
        if not n or not (self.chromosomes or self.plots) or self.map_function not in MAP_FUNCTIONS:
            raise ValueError("it has no individuals, chromosomes or map function")
        for chromosome in self.chromosomes:
            if not chromosome.is_consistent(n):
                raise ValueError(f"the markers, positions and calls of chromosome {chromosome.name} disagree")
        for name, trait in self.traits.items():
            if name != trait.name or not trait.is_consistent(n):
                raise ValueError(f"the values of {name} do not fit the individuals")
            if trait.derivation is not None and trait.derivation.original not in self.traits:
                raise ValueError(f"the trait from which {name} was made is missing")
        if self.plots is not None and not self.plots.is_consistent():
            raise ValueError("the plots do not fit their entries or their layout")
        if not self.population.is_consistent(n, [chromosome.calls for chromosome in self.chromosomes]):
            raise ValueError("the population does not fit the individuals or their calls")

    def to_dict(self) -> dict[str, Any]:
        """The summary that `qtldesk info --json` prints."""
        return {
            "format": self.format,
            "cross": self.population.key,
            "individuals": len(self.individuals),
            "markers": self.marker_count,
            "chromosomes": [chromosome.name for chromosome in self.chromosomes],
            "traits": list(self.traits),
            "parents": list(self.population.founders),
            "families": [
                {"name": family.name, "cross": family.kind, "parents": list(family.parents), "individuals": len(rows)}
                for family, rows in self.population.groups()
            ],
            "map_function": self.map_function,
            "warnings": list(self.warnings),
        }


def _bare(chromosome: str) -> str:
    return chromosome.casefold().removeprefix("chr")
