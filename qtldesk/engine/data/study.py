"""One experiment: its individuals, their marker calls and their traits."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import F2, Cross
from qtldesk.engine.genetics.matings import Mating, Matings
from qtldesk.engine.genetics.pedigree import Pedigree

T = TypeVar("T")

UNLINKED = 2000.0
#: Columns that describe the cross, in lower case.
SEX, DIRECTION = "sex", "pgm"


@dataclass(frozen=True, eq=False)
class Chromosome:
    """Markers in map order. `calls` is (markers, individuals); see `genotypes.crosses` for its values."""

    name: str
    markers: tuple[str, ...]
    positions: Floats
    calls: Calls
    is_x: bool = False

    def only(self, markers: Ints) -> "Chromosome":
        names = tuple(self.markers[k] for k in markers)
        return replace(self, markers=names, positions=self.positions[markers], calls=self.calls[markers])


@dataclass(frozen=True, eq=False)
class Trait:
    """A column of measurements, NaN where missing. A category's values are indices into `levels`."""

    name: str
    values: Floats
    levels: tuple[str, ...] | None = None
    #: Where each value is a mean of repeated measurements: how many, and their variance within individuals.
    counts: Floats | None = None
    within_variance: float | None = None
    #: `SEX` or `DIRECTION`, for a column that holds one of them under another name or in other codes; and its two
    #: values for female and male, or for the forward and the reverse direction.
    stands_for: str | None = None
    coded_as: tuple[float, float] | None = None

    @property
    def describes_the_cross(self) -> bool:
        return self.stands_for is not None or self.name.casefold() in (SEX, DIRECTION)

    @property
    def is_two_valued_text(self) -> bool:
        """Such as R and S. Its values are 0 and 1 already, so it can be scanned."""
        return self.levels is not None and len(self.levels) == 2

    @property
    def is_numeric(self) -> bool:
        return self.levels is None

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.values)

    def text(self, individual: int) -> str:
        value = self.values[individual]
        if np.isnan(value):
            return ""
        return f"{value:.10g}" if self.levels is None else self.levels[int(value)]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A cross with its map and traits. It is never changed in place."""

    name: str
    cross: Cross
    individuals: tuple[str, ...]
    chromosomes: tuple[Chromosome, ...]
    traits: Mapping[str, Trait]
    #: Names of the first and second parent.
    parents: tuple[str, str] = ("A", "B")
    map_function: str = "haldane"
    #: False if the markers have no linkage groups. They then lie on one chromosome, `UNLINKED` cM apart.
    mapped: bool = True
    format: str = "simulated"
    description: str = ""
    #: What was assumed, dropped or retyped while reading.
    warnings: tuple[str, ...] = ()
    #: With several lines. A call then gives parental origin within the individual's family.
    matings: Matings | None = None
    #: For outbred families, whose calls are pairs of alleles.
    pedigree: Pedigree | None = None
    decisions: tuple[Decision, ...] = ()

    def __repr__(self) -> str:
        return f"<Study {self.name}: {self.cross.key}, {len(self.individuals)} x {self.marker_count}>"

    @property
    def marker_count(self) -> int:
        return sum(len(chromosome.markers) for chromosome in self.chromosomes)

    @property
    def numeric_traits(self) -> list[str]:
        """Those that describe the cross come last."""
        numeric = [name for name, trait in self.traits.items() if trait.is_numeric]
        return sorted(numeric, key=lambda name: self.traits[name].describes_the_cross)

    @property
    def scannable_traits(self) -> list[str]:
        """The numeric traits, then columns of two-valued text, and last the numbers that describe the cross."""
        texts = [name for name, t in self.traits.items() if t.is_two_valued_text and not t.describes_the_cross]
        return sorted([*self.numeric_traits, *texts], key=lambda name: self.traits[name].describes_the_cross)

    def column_for(self, role: str) -> Trait | None:
        """The column of `SEX` or of `DIRECTION`."""
        found = [trait for trait in self.traits.values() if trait.stands_for == role]
        named = [trait for name, trait in self.traits.items() if name.casefold() == role]
        return next(iter(found + named), None)

    @cached_property
    def marker_index(self) -> dict[str, tuple[Chromosome, int]]:
        return {name: (c, index) for c in self.chromosomes for index, name in enumerate(c.markers)}

    @cached_property
    def typed_share(self) -> float:
        typed = sum(int(np.count_nonzero(c.calls)) for c in self.chromosomes)
        return typed / (len(self.individuals) * self.marker_count)

    def trait(self, name: str) -> Trait:
        return _look_up("trait", name, self.traits)

    def chromosome(self, name: str) -> Chromosome:
        known = {c.name: c for c in self.chromosomes}
        bare = [c for c in self.chromosomes if _bare(c.name) == _bare(name)]
        return bare[0] if name not in known and len(bare) == 1 else _look_up("chromosome", name, known)

    def require_map(self) -> None:
        if not self.mapped:
            raise InputError(
                "These markers have no linkage groups, so there is no genome to scan. Build a map in a "
                "linkage-mapping program, and open it together with the genotypes."
            )

    def marker(self, name: str) -> tuple[Chromosome, int]:
        return _look_up("marker", name, self.marker_index)

    def with_parents(self, genotype: str) -> str:
        """A genotype such as AB, or a call such as “not AA”, spelled with the parents' names."""
        names = dict(zip("AB", self.parents, strict=True))
        joiner = "" if max(map(len, self.parents)) == 1 else "/"
        return re.sub(r"\b[AB][ABY]\b", lambda pair: joiner.join(names.get(a, a) for a in pair[0]), genotype)

    def cross_of(self, individual: int) -> Cross:
        return self.matings.families[self.matings.member[individual]].cross if self.matings else self.cross

    def only(self, rows: Ints) -> "Study":
        traits = {
            name: replace(t, values=t.values[rows], counts=None if t.counts is None else t.counts[rows])
            for name, t in self.traits.items()
        }
        return replace(
            self,
            individuals=tuple(self.individuals[k] for k in rows),
            chromosomes=tuple(replace(c, calls=c.calls[:, rows]) for c in self.chromosomes),
            traits=traits,
            matings=self.matings and self.matings.only(rows),
        )

    def by_family(self) -> list[tuple[Mating, "Study"]]:
        """Each family as a cross of its own, without X."""
        autosomal = replace(self, chromosomes=tuple(c for c in self.chromosomes if not c.is_x), matings=None)
        return [
            (
                family,
                replace(autosomal.only(rows), cross=family.plain_cross, parents=(family.parents[0], family.parents[1])),
            )
            for family, rows in (self.matings.groups() if self.matings and autosomal.chromosomes else ())
        ]

    def call_text(self, call: int, individual: int | None = None) -> str:
        """A call as it is shown; empty if it is missing. Any cross's X chromosome can have an F2's three calls."""
        if self.pedigree is not None:
            return self.pedigree.call_text(int(call))
        if self.matings is not None and individual is not None:
            return self.cross_of(individual).call_name(int(call))
        return self.with_parents((self.cross if len(self.cross.bits) > 3 else F2).call_name(int(call)))

    def to_dict(self) -> dict[str, Any]:
        """The summary that `qtldesk info --json` prints."""
        return {
            "format": self.format,
            "cross": self.cross.key,
            "individuals": len(self.individuals),
            "markers": self.marker_count,
            "chromosomes": [chromosome.name for chromosome in self.chromosomes],
            "traits": list(self.traits),
            "parents": self.matings.lines if self.matings else [] if self.pedigree else list(self.parents),
            "families": [
                {"name": family.name, "cross": family.kind, "parents": list(family.parents), "individuals": len(rows)}
                for family, rows in (self.matings.groups() if self.matings else ())
            ],
            "map_function": self.map_function,
            "warnings": list(self.warnings),
        }


def _bare(chromosome: str) -> str:
    return chromosome.casefold().removeprefix("chr")


def _look_up(kind: str, name: str, known: Mapping[str, T]) -> T:
    """By the exact name, or else by the only one that differs just in case."""
    if name in known:
        return known[name]
    wanted = unicodedata.normalize("NFC", name).strip().casefold()
    alike = [other for other in known if other.casefold() == wanted]
    if len(alike) != 1:
        raise unknown_name(kind, name, known)
    return known[alike[0]]
