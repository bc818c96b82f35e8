"""An advanced intercross has the shares of an F2. Only its crossovers, against a map from elsewhere, give it away."""

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import F2, Cross, Scheme, cross_by
from qtldesk.engine.genetics.maps import recombination
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.common.sampling import thinned

#: Maps of one species differ, so the crossovers must be more than this many times too frequent, or too rare.
_TOLERATED = 1.75
#: Those that are tried. Below 2 they stand for a map that is too long even for an F2.
_GENERATIONS = np.geomspace(0.5, 60, 100)
#: What wrong calls may leave of the correlation of two markers at one place.
_LEAST_AT_ONE_PLACE = 0.8
#: Markers are compared at about these distances, in cM.
_DISTANCES = (2, 5, 10, 20, 30)
_FARTHEST = 40
_MOST_MARKERS = 30
_MOST_INDIVIDUALS = 500
_LEAST_INDIVIDUALS = 30
#: The evidence needed: the cM that are covered by markers, times the individuals.
_LEAST_MEIOSES = 10_000
_LEAST_PAIRS = 15
#: If the fit explains less of the squared correlations, the map is wrong in some other way.
_LEAST_EXPLAINED = 0.7


def doubt_generations_of_mating(study: Study, cross: Cross, warnings: Remarks) -> None:
    """For an F2 or an advanced intercross whose map came with it."""
    scheme = cross.scheme
    if scheme is None or not (cross is F2 or scheme.intercrosses):
        return
    if any(not isinstance(one, str) and one.doubtful and one.option == "cross" for one in warnings):
        return  # it may not be an intercross at all
    found = generations_by_linkage(study)
    if found is None:
        return
    times = found / scheme.generation
    if times > _TOLERATED:
        how_often = f"about {times:.1f} times as often as"
        cause = "the map's positions are not cM, or are too short"
    elif times < 1 / _TOLERATED and scheme.intercrosses:
        how_often = f"only {times:.1f} times as often as"
        cause = "the map was estimated from these individuals as if they were an F2"
    else:
        return
    other = cross_by(Scheme.intercross(max(2, round(found))))
    text = (
        f"The markers recombine {how_often} the map implies for this cross ({cross.title}). "
        f"Either it is another generation (the best fit is {other.title}), or {cause}."
    )
    warnings.append(Decision("cross", "", text, ((other.name, other.title),), doubtful=True))


def generations_by_linkage(study: Study) -> float | None:
    """By least squares on the correlations of markers. None if there is too little to judge by.

    In generation n the correlation is c (1 - 2r) (1 - r)^(n - 2) (Darvasi and Soller 1995). Wrong calls lower c alone,
    whereas they would swell a plain count of crossovers.
    """
    covered = sum(np.minimum(np.diff(c.positions), _FARTHEST).sum() for c in study.chromosomes if not c.is_x)
    if not study.mapped or covered * len(study.individuals) < _LEAST_MEIOSES:
        return None
    distances, seen = _correlations(study)
    if len(seen) < _LEAST_PAIRS or not seen.any():
        return None
    r = recombination(distances, study.map_function)
    curves = (1 - 2 * r) * (1 - r) ** (_GENERATIONS[:, None] - 2)
    at_one_place = np.clip(curves @ seen / (curves**2).sum(axis=1), _LEAST_AT_ONE_PLACE, 1)
    misfits = ((seen - at_one_place[:, None] * curves) ** 2).sum(axis=1)
    if misfits.min() > (1 - _LEAST_EXPLAINED) * (seen @ seen):
        return None
    return float(_GENERATIONS[misfits.argmin()])


def _correlations(study: Study) -> tuple[Floats, Floats]:
    """For some pairs of autosomal markers: their distance, and the correlation of their numbers of B alleles."""
    distances = []
    correlations = []
    rows = thinned(len(study.individuals), _MOST_INDIVIDUALS)
    for chromosome in study.chromosomes:
        if chromosome.is_x:
            continue
        positions = chromosome.positions
        starts = np.arange(len(positions))[thinned(len(positions), _MOST_MARKERS)]
        ends = np.searchsorted(positions, positions[starts, None] + np.array(_DISTANCES))
        pairs = np.unique(np.column_stack([np.repeat(starts, len(_DISTANCES)), ends.ravel()]), axis=0)
        left, right = pairs[pairs[:, 1] < len(positions)].T
        x = F2.states[chromosome.calls[left][:, rows]]
        y = F2.states[chromosome.calls[right][:, rows]]
        both = (x >= 0) & (y >= 0)
        count = both.sum(axis=1, keepdims=True)
        dx = both * (x - (x * both).sum(axis=1, keepdims=True) / np.maximum(count, 1))
        dy = both * (y - (y * both).sum(axis=1, keepdims=True) / np.maximum(count, 1))
        scale = np.sqrt((dx**2).sum(axis=1) * (dy**2).sum(axis=1))
        apart = positions[right] - positions[left]
        usable = (count[:, 0] >= _LEAST_INDIVIDUALS) & (scale > 0) & (apart <= _FARTHEST)
        distances += apart[usable].tolist()
        correlations += ((dx * dy).sum(axis=1)[usable] / scale[usable]).tolist()
    return np.array(distances), np.array(correlations)
