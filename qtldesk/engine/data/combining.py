"""Joining the studies of several crosses into one."""

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome

_SAME_PLACE = 0.051


def combined(studies: list[Study], name: str) -> Study:
    """Each study names its families. Markers and traits are matched by name. What a cross lacks is missing there."""
    for study in studies:
        study.require_map()
    if len({study.map_function for study in studies}) > 1:
        raise InputError("These crosses have different map functions. State one.", setting="map_function")
    everyone = [one for study in studies for one in study.individuals]
    if len(set(everyone)) < len(everyone):
        everyone = [f"{k}-{one}" for k, study in enumerate(studies, 1) for one in study.individuals]
    populations = [study.population_as(LineFamilies) for study in studies]
    return Study(
        name=name,
        population=LineFamilies.of([p.families[k] for p in populations for k in p.member]),
        individuals=tuple(everyone),
        chromosomes=_chromosomes(studies),
        traits={title: _trait(title, studies) for title in dict.fromkeys(t for study in studies for t in study.traits)},
        map_function=studies[0].map_function,
        format=listing(dict.fromkeys(study.format for study in studies)),
    )


def _chromosomes(studies: list[Study]) -> tuple[Chromosome, ...]:
    places: dict[str, tuple[str, float, str]] = {}
    for study in studies:
        for marker, (chromosome, k) in study.marker_index.items():
            name, position, source = places.setdefault(marker, (chromosome.name, chromosome.positions[k], study.name))
            if name != chromosome.name or abs(position - chromosome.positions[k]) > _SAME_PLACE:
                raise InputError(
                    f"{marker} is at {name}@{position:g} in {source} but at {chromosome.name}@"
                    f"{chromosome.positions[k]:g} in {study.name}. Crosses are combined on one map: open it with them."
                )
    starts, found = np.cumsum([0, *(len(study.individuals) for study in studies)]), []
    for name in dict.fromkeys(c.name for study in studies for c in study.chromosomes):
        markers = sorted((m for m, place in places.items() if place[0] == name), key=lambda m: places[m][1])
        row, calls, is_x = {m: k for k, m in enumerate(markers)}, np.zeros((len(markers), starts[-1]), np.uint8), False
        for start, study in zip(starts, studies, strict=False):
            for own in (c for c in study.chromosomes if c.name == name):
                calls[[row[m] for m in own.markers], start : start + len(study.individuals)] = own.calls
                is_x |= own.is_x
        found.append(Chromosome(name, tuple(markers), np.array([places[m][1] for m in markers]), calls, is_x))
    return tuple(found)


def _trait(name: str, studies: list[Study]) -> Trait:
    parts = [s.traits.get(name) or Trait(name, np.full(len(s.individuals), np.nan)) for s in studies]
    if any(part.levels for part in parts):
        if any(part.is_numeric and part.known.any() for part in parts):
            raise InputError(f"“{name}” holds numbers in one cross and categories in another. Make them agree.")
        levels = sorted({level for part in parts for level in part.levels or ()}, key=str.casefold)
        number = {level: float(k) for k, level in enumerate(levels)}
        texts = [part.text(k) for part in parts for k in range(len(part.values))]
        return Trait(name, np.array([number.get(text, np.nan) for text in texts]), tuple(levels))
    values = np.concatenate([part.values for part in parts])
    if all(part.counts is None for part in parts):
        return Trait(name, values)
    counts = [part.known.astype(float) if part.counts is None else part.counts for part in parts]
    freedom = [np.maximum(count - 1, 0).sum() for count in counts]
    squares = sum(f * (part.within_variance or 0) for f, part in zip(freedom, parts, strict=True))
    return Trait(name, values, None, np.concatenate(counts), float(squares / sum(freedom)) if sum(freedom) else None)
