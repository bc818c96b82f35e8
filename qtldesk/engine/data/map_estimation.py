"""The distances between neighbouring markers, estimated from the calls along a given order."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats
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

#: The rate of genotyping errors that is assumed where the user is not asked for one.
USUAL_ERROR_PROB = 1e-4

# Recombination fractions. The climb starts away from 0 and 1/2, which it would be slow to leave.
_START_RANGE = (0.005, 0.4)
_SMALLEST_FRACTION = 1e-9
# Neighbours that look unlinked are put this far apart.
_LARGEST_FRACTION = 0.499
# One step divides a fraction by at most this, so that it cannot overshoot to zero.
_MOST_SHRINKAGE = 10

_MOST_ITERATIONS = 1000
_SETTLED_CM = 1e-4
# Where calls are missing, two neighbouring intervals can trade length for ever at no gain in likelihood. After
# this many iterations, such creeping counts as settled.
_PATIENCE = 50
_CREEPING_CM = 2e-3


def families_on(study: Study, chromosome: Chromosome) -> tuple[Family, ...]:
    """Over the whole study. There are none on an X chromosome that cannot be modelled."""
    try:
        return study.segregation(study.all_rows, on_x=chromosome.is_x).families
    except InputError:
        return ()


def swappable_cross(study: Study) -> Cross | None:
    """The study's cross, if it is one in which a marker's two alleles can change places."""
    if not study.can(Capability.ONE_CROSS):
        return None
    cross = study.population_as(OneCross).cross
    return cross if cross.is_biallelic else None


def estimate_map(study: Study, error_prob: float = USUAL_ERROR_PROB) -> Run[Study]:
    """The study with maximum-likelihood distances for its order of markers. Each first marker stays in place."""
    study.require(Capability.MAP)
    if not study.can(Capability.GENOTYPES):
        raise InputError(f"A map cannot be estimated from {study.population.title}.")
    chromosomes = []
    for number, chromosome in enumerate(study.chromosomes):
        progress = Progress(number / len(study.chromosomes), f"Estimating the map of chromosome {chromosome.name}")
        estimated = yield from _estimate_chromosome(study, chromosome, error_prob, progress)
        chromosomes.append(estimated)
    return replace(study, chromosomes=tuple(chromosomes))


def _estimate_chromosome(
    study: Study, chromosome: Chromosome, error_prob: float, progress: Progress
) -> Run[Chromosome]:
    families = families_on(study, chromosome)
    if not families or len(chromosome.markers) < 2:
        return chromosome
    calls = _in_phase(study, chromosome)
    r = recombination(np.diff(chromosome.positions), study.map_function).clip(*_START_RANGE)
    for iteration in range(_MOST_ITERATIONS):
        yield progress
        previous = r
        r = _improved(previous, calls, families, error_prob)
        moved = np.abs(map_distance(r, "haldane") - map_distance(previous, "haldane")).max()
        if moved < (_SETTLED_CM if iteration < _PATIENCE else _CREEPING_CM):
            break
    positions = chromosome.positions[0] + _positions(r, study.map_function)
    return replace(chromosome, positions=positions.round(6))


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
    """One step, for each interval, of the score over the complete-data information.

    With f and b an individual's forward and backward messages at the interval's two markers, T the transition matrix
    and p the genotypes' frequencies,

        score = sum over individuals of (f' dT/dr b) / (f' T b)
        information = n * sum over genotypes g and h of p_g (dT_gh/dr)^2 / T_gh.

    In a backcross this is exactly EM's step.
    """
    # Any map function serves here, since the chain turns the distances back into fractions.
    positions = _positions(r, "haldane")
    score = np.zeros(len(r))
    information = np.zeros(len(r))
    for family in families:
        cross = family.cross
        chain = Multipoint(cross, positions, calls[:, family.rows], error_prob, "haldane")
        table, slope, _ = cross.transition_derivatives(r)
        left = chain.forward[:-1]
        right = chain.backward[1:]
        likelihoods = (left * (table @ right)).sum(axis=1)
        derivatives = (left * (slope @ right)).sum(axis=1)
        score += (derivatives / likelihoods).sum(axis=1)
        information += len(family.rows) * ((slope**2 / table).sum(axis=2) @ cross.start)
    least = np.maximum(r / _MOST_SHRINKAGE, _SMALLEST_FRACTION)
    return np.clip(r + score / information, least, _LARGEST_FRACTION)


def _positions(r: Floats, map_function: str) -> Floats:
    """In cM from the first marker, given the fraction between each marker and the next."""
    return np.concatenate([[0], np.cumsum(map_distance(r, map_function))])


def neighbour_agreement(cross: Cross, chromosome: Chromosome) -> Floats:
    """For each marker and the next: 1 if their full calls always agree, and about 0 if they are unlinked.

    It is Cohen's kappa, (seen - chance) / (1 - chance), with chance from the cross's genotype frequencies.
    """
    states = cross.states[chromosome.calls]
    both_full = (states[1:] >= 0) & (states[:-1] >= 0)
    agreeing = both_full & (states[1:] == states[:-1])
    # One made-up agreeing pair keeps neighbours that share no calls from counting as unlinked.
    seen = (agreeing.sum(axis=1) + 1) / (both_full.sum(axis=1) + 1)
    by_chance = cross.start @ cross.start
    return (seen - by_chance) / (1 - by_chance)
