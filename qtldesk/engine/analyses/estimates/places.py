"""The positions of QTL in a model that is a regression on their expected codes: climbing to them, and their errors."""

from collections.abc import Callable, Sequence

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, position_on_map
from qtldesk.engine.analyses.estimates.climb import ON_MARKER, Profile, climb
from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.chromosome import Chromosome

#: A chromosome, and a position on it.
Place = tuple[Chromosome, float]

_MOST_ROUNDS = 10
# In cM: a QTL that moves less has settled; two that are nearer are one; and the step for the curve's bend.
_SETTLED = 0.05
_APART = 1.0
_NUDGE = 0.2


def starting_places(study: Study, settings: FitSettings) -> list[Place]:
    if not settings.qtl:
        raise InputError("Give at least one QTL to fit.")
    places: list[Place] = []
    for locus in settings.qtl:
        chromosome = study.chromosome(locus.chromosome)
        position = position_on_map(chromosome, locus)
        if any(other is chromosome and abs(position - at) < _APART for other, at in places):
            raise InputError(f"Two QTL at {locus} are too near to be told apart. Leave one of them out.")
        places.append((chromosome, position))
    return places


def apart_from(others: Sequence[Place], chromosome: Chromosome, profile: Profile) -> Profile:
    """The profile, but zero where it would come too near to one of the others."""
    taken = np.array([position for other, position in others if other is chromosome])
    return lambda positions: profile(positions) * (np.abs(positions[:, None] - taken) >= _APART).all(axis=1)


def climbed(profile_of: Callable[[Place, Sequence[Place]], Profile], starts: Sequence[Place]) -> Run[list[Place]]:
    """Each goes to its nearest maximum given the others, by turns."""
    places = list(starts)
    for _ in range(_MOST_ROUNDS):
        farthest = 0.0
        for k, (chromosome, start) in enumerate(places):
            yield Progress(0.2, "Refining the positions")
            position = climb(profile_of(places[k], [*places[:k], *places[k + 1 :]]), start, chromosome.positions)
            places[k] = (chromosome, position)
            farthest = max(farthest, abs(position - start))
        if len(places) == 1 or farthest < _SETTLED:
            break
    return places


def position_error(profile: Profile, place: Place) -> float | None:
    """From the bend of the LRT's profile. On a marker it has a kink, and no bend."""
    chromosome, position = place
    to_marker = float(np.abs(chromosome.positions - position).min())
    if to_marker <= ON_MARKER:
        return None
    step = min(_NUDGE, to_marker)
    before, top, after = profile(position + np.array([-step, 0, step]))
    information = (2 * top - before - after) / (2 * step**2)
    return float(information**-0.5) if information > 0 and before > 0 and after > 0 else None


def between_neighbours(positions: Floats, place: Place, others: Sequence[Place]) -> Bools:
    """Which of the positions on a QTL's chromosome no other QTL parts from it."""
    chromosome, position = place
    linked = [at for other, at in others if other is chromosome]
    low = max((at for at in linked if at < position), default=-np.inf)
    high = min((at for at in linked if at > position), default=np.inf)
    is_between = (low < positions) & (positions < high)
    is_between[np.abs(positions - position).argmin()] = True
    return is_between


def with_positions(table: ParameterTable, places: Sequence[Place], errors: Sequence[float | None]) -> ParameterTable:
    """They come first. Their errors are from the profiles, so their covariances with the rest are unknown."""
    covariance = np.pad(table.covariance, (len(places), 0), constant_values=np.nan)
    positions = []
    for k, ((_, position), error) in enumerate(zip(places, errors, strict=True)):
        meaning = Meaning.position(k + 1)
        positions.append(Estimate(meaning.name, position, error, meaning))
        covariance[k, k] = np.nan if error is None else error**2
    return ParameterTable([*positions, *table.parameters], covariance)
