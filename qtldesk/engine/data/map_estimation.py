"""Recombination fractions estimated from the calls: along a given order, and between all pairs of markers."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.correlation import swapped_markers, with_alleles_swapped
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.hmm import Multipoint
from qtldesk.engine.genetics.maps import map_distance, recombination
from qtldesk.engine.genetics.segregation import Family

#: Neighbours that look unlinked are put this far apart, as a recombination fraction.
LARGEST_FRACTION = 0.499
_MOST_ITERATIONS = 1000
_SETTLED_CM = 1e-4
#: Where calls are missing, two neighbouring intervals can trade length for ever at no gain in likelihood. After
#: this many iterations, such creeping counts as settled.
_PATIENCE, _CREEPING_CM = 50, 2e-3


def families_on(study: Study, chromosome: Chromosome) -> tuple[Family, ...]:
    """Over the whole study. There are none on an X chromosome that cannot be modelled."""
    try:
        return study.segregation(np.arange(len(study.individuals)), on_x=chromosome.is_x).families
    except InputError:
        return ()


def estimate_map(study: Study, error_prob: float = 1e-4) -> Run[Study]:
    """The study with maximum-likelihood distances for its order of markers. Each first marker stays in place."""
    study.require_map()
    if not study.can(Capability.GENOTYPES):
        raise InputError("A map cannot be estimated from outbred families.")
    chromosomes = []
    for number, chromosome in enumerate(study.chromosomes):
        families = families_on(study, chromosome)
        if families and len(chromosome.markers) > 1:
            r = recombination(np.diff(chromosome.positions), study.map_function).clip(0.005, 0.4)
            calls = _in_phase(study, chromosome)
            for iteration in range(_MOST_ITERATIONS):
                yield Progress(number / len(study.chromosomes), f"Estimating the map of chromosome {chromosome.name}")
                previous, r = r, _improved(r, calls, families, error_prob)
                moved = np.abs(map_distance(r, "haldane") - map_distance(previous, "haldane")).max()
                if moved < (_SETTLED_CM if iteration < _PATIENCE else _CREEPING_CM):
                    break
            distances = np.concatenate([[0], np.cumsum(map_distance(r, study.map_function))])
            chromosome = replace(chromosome, positions=(chromosome.positions[0] + distances).round(6))
        chromosomes.append(chromosome)
    return replace(study, chromosomes=tuple(chromosomes))


def swappable_cross(study: Study) -> Cross | None:
    """The study's cross, if it is one in which a marker's two alleles can change places."""
    if not study.can(Capability.ONE_CROSS):
        return None
    cross = study.population_as(OneCross).cross
    return cross if cross.is_biallelic else None


def _in_phase(study: Study, chromosome: Chromosome) -> Calls:
    """A marker with swapped alleles looks unlinked to both neighbours, and would add 600 cM to the map."""
    cross = swappable_cross(study)
    if cross is None or chromosome.is_x:
        return chromosome.calls
    calls = chromosome.calls.copy()
    swapped = swapped_markers(cross, calls)
    calls[swapped] = with_alleles_swapped(cross, calls[swapped])
    return calls


def _improved(r: Floats, calls: Calls, families: tuple[Family, ...], error_prob: float) -> Floats:
    """One step of the score over the complete-data information. In a backcross this is exactly EM's step."""
    positions = np.concatenate([[0], np.cumsum(map_distance(r, "haldane"))])
    score, information = np.zeros(len(r)), np.zeros(len(r))
    for family in families:
        cross = family.cross
        chain = Multipoint(cross, positions, calls[:, family.rows], error_prob, "haldane")
        table, slope, _ = cross.transition_derivatives(r)
        left, right = chain.forward[:-1], chain.backward[1:]
        score += ((left * (slope @ right)).sum(axis=1) / (left * (table @ right)).sum(axis=1)).sum(axis=1)
        information += len(family.rows) * ((slope**2 / table).sum(axis=2) @ cross.start)
    return np.clip(r + score / information, np.maximum(r / 10, 1e-9), LARGEST_FRACTION)


def neighbour_agreement(cross: Cross, chromosome: Chromosome) -> Floats:
    """For each marker and the next: 1 if their full calls always agree, and about 0 if they are unlinked."""
    states = cross.states[chromosome.calls]
    both = (states[1:] >= 0) & (states[:-1] >= 0)
    agreeing, by_chance = (both & (states[1:] == states[:-1])).sum(axis=1), cross.start @ cross.start
    # One made-up agreeing pair keeps neighbours that share no calls from counting as unlinked.
    return ((agreeing + 1) / (both.sum(axis=1) + 1) - by_chance) / (1 - by_chance)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Square matrices over the markers, in map order."""

    markers: tuple[str, ...]
    chromosomes: tuple[str, ...]
    #: Above one half where the alleles of one marker are swapped.
    fractions: Floats
    lod: Floats


def pairwise_fractions(study: Study, most: int = 400, keep: tuple[str, ...] = ()) -> Run[Pairs]:
    """Two-point estimates, to 0.01, for the autosomal markers: at most `most` of them, and those in `keep`."""
    places = [(c, k) for c in study.chromosomes if not c.is_x for k in range(len(c.markers))]
    if not places:
        raise InputError("There are no autosomal markers.")
    stride, wanted = -(-len(places) // most), set(keep[: most // 4])
    places = [(c, k) for n, (c, k) in enumerate(places) if n % stride == 0 or c.markers[k] in wanted]
    calls = np.stack([c.calls[k] for c, k in places])
    grid = np.concatenate([[0.5, 0.001], np.arange(1, 100) / 100])
    rows: dict[Cross, list[Ints]] = {}
    study.require(Capability.GENOTYPES)
    for group in study.population.crosses(study.all_rows):
        rows.setdefault(group.cross, []).append(group.rows)
    tables = []
    for cross, parts in rows.items():
        own = calls[:, np.concatenate(parts)]
        if kinds := [call for call in np.unique(own).tolist() if call]:
            emission = cross.emission(1e-4)[:, kinds]
            joint = emission.T @ (cross.start[:, None] * cross.transition(grid)) @ emission
            gains = np.log10(joint / joint[0]).reshape(len(grid), -1).T.astype(np.float32)
            tables.append((np.stack([own == call for call in kinds], axis=1).astype(np.float32), gains))
    fractions, lod = np.full((len(places),) * 2, 0.5), np.zeros((len(places),) * 2)
    for start in range(0, len(places), 40):
        yield Progress(start / len(places), "Comparing pairs of markers")
        part = slice(start, start + 40)
        heights = np.zeros((*lod[part].shape, len(grid)), np.float32)
        for indicators, gains in tables:
            counts = np.tensordot(indicators[part], indicators, axes=(2, 2)).transpose(0, 2, 1, 3)
            heights += counts.reshape(*counts.shape[:2], -1) @ gains
        fractions[part], lod[part] = grid[heights.argmax(axis=2)], heights.max(axis=2)
    return Pairs(tuple(c.markers[k] for c, k in places), tuple(c.name for c, _ in places), fractions, lod)
