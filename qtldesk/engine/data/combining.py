"""Joining the studies of several crosses into one."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.crosses import MISSING

# In cM. Files that round one map to different numbers of decimals still agree.
_SAME_PLACE = 0.051


@dataclass(frozen=True)
class _Place:
    """Where a marker lies, according to the first study that has it."""

    chromosome: str
    position: float
    study: str

    def __str__(self) -> str:
        return f"{self.chromosome}@{self.position:g} in {self.study}"

    def agrees_with(self, other: "_Place") -> bool:
        return self.chromosome == other.chromosome and abs(self.position - other.position) <= _SAME_PLACE


def combined(studies: list[Study], name: str) -> Study:
    """Each study names its families. Markers and traits are matched by name. What a cross lacks is missing there."""
    for study in studies:
        study.require(Capability.MAP)
    if len({study.map_function for study in studies}) > 1:
        raise InputError("These crosses have different map functions. State one.", setting="map_function")
    populations = [study.population_as(LineFamilies) for study in studies]
    family_by_individual = [population.families[k] for population in populations for k in population.member]
    places = _places(studies)
    chromosome_names = dict.fromkeys(chromosome.name for study in studies for chromosome in study.chromosomes)
    trait_names = dict.fromkeys(trait for study in studies for trait in study.traits)
    return Study(
        name=name,
        population=LineFamilies.of(family_by_individual),
        individuals=_individuals(studies),
        chromosomes=tuple(_chromosome(chromosome, places, studies) for chromosome in chromosome_names),
        traits={trait: _trait(trait, studies) for trait in trait_names},
        map_function=studies[0].map_function,
        format=listing(dict.fromkeys(study.format for study in studies)),
    )


def _individuals(studies: list[Study]) -> tuple[str, ...]:
    """If any name occurs twice, all get the number of their cross before them."""
    names = [name for study in studies for name in study.individuals]
    if len(set(names)) == len(names):
        return tuple(names)
    return tuple(f"{number}-{name}" for number, study in enumerate(studies, 1) for name in study.individuals)


def _places(studies: list[Study]) -> dict[str, _Place]:
    places: dict[str, _Place] = {}
    for study in studies:
        for marker, (chromosome, k) in study.marker_index.items():
            here = _Place(chromosome.name, chromosome.positions[k], study.name)
            first = places.setdefault(marker, here)
            if not first.agrees_with(here):
                raise InputError(
                    f"{marker} is at {first} but at {here}. Crosses are combined on one map: open it with them."
                )
    return places


def _chromosome(name: str, places: dict[str, _Place], studies: list[Study]) -> Chromosome:
    positions = {marker: place.position for marker, place in places.items() if place.chromosome == name}
    markers = sorted(positions, key=lambda marker: positions[marker])
    row_of = {marker: row for row, marker in enumerate(markers)}
    blocks = []
    is_x = False
    for study in studies:
        calls = np.full((len(markers), len(study.individuals)), MISSING, np.uint8)
        for own in study.chromosomes:
            if own.name == name:
                calls[[row_of[marker] for marker in own.markers]] = own.calls
                is_x |= own.is_x
        blocks.append(calls)
    return Chromosome(
        name=name,
        markers=tuple(markers),
        positions=np.array([positions[marker] for marker in markers]),
        calls=np.hstack(blocks),
        is_x=is_x,
    )


def _trait(name: str, studies: list[Study]) -> Trait:
    parts = [study.traits.get(name) or Trait(name, np.full(len(study.individuals), np.nan)) for study in studies]
    if any(part.levels for part in parts):
        joined = _joined_categories(name, parts)
    elif any(part.counts is not None for part in parts):
        joined = _joined_means(name, parts)
    else:
        joined = Trait(name, np.concatenate([part.values for part in parts]))
    return replace(joined, parents=_parent_values(joined, parts, studies))


def _parent_values(joined: Trait, parts: list[Trait], studies: list[Study]) -> tuple[tuple[str, float], ...]:
    """A line that was measured with several crosses gets its mean. Another name, such as F1, is each cross's own."""
    values = defaultdict(list)
    for part, study in zip(parts, studies, strict=True):
        if part.levels != joined.levels:
            continue
        lines = study.population.founders
        for parent, value in part.parents:
            values[parent if parent in lines else f"{parent} ({' × '.join(lines)})"].append(value)
    return tuple((parent, float(np.mean(measured))) for parent, measured in values.items())


def _joined_categories(name: str, parts: list[Trait]) -> Trait:
    if any(part.is_numeric and part.known.any() for part in parts):
        raise InputError(f"“{name}” holds numbers in one cross and categories in another. Make them agree.")
    levels = sorted({level for part in parts for level in part.levels or ()}, key=str.casefold)
    value_of = {level: float(k) for k, level in enumerate(levels)}
    texts = [part.text(k) for part in parts for k in range(len(part.values))]
    return Trait(name, np.array([value_of.get(text, np.nan) for text in texts]), tuple(levels))


def _joined_means(name: str, parts: list[Trait]) -> Trait:
    """Means of repeated measurements. The variances within individuals are pooled by their degrees of freedom."""
    counts = []
    freedom = 0.0
    squares = 0.0
    for part in parts:
        own_counts = part.known.astype(float) if part.counts is None else part.counts
        own_freedom = float(np.maximum(own_counts - 1, 0).sum())
        counts.append(own_counts)
        freedom += own_freedom
        squares += own_freedom * (part.within_variance or 0)
    return Trait(
        name=name,
        values=np.concatenate([part.values for part in parts]),
        counts=np.concatenate(counts),
        within_variance=squares / freedom if freedom else None,
    )
