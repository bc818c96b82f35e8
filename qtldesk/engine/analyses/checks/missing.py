"""Markers and individuals with many missing calls.

One is sparse if under half of its calls are there, or under three quarters of the usual share. The usual share is the
upper quartile, which stays high even if most are sparse.
"""

import numpy as np

from qtldesk.engine.analyses.checks.finding import (
    SPARSE_INDIVIDUALS,
    SPARSE_MARKERS,
    Finding,
    Findings,
    about_individual,
    about_marker,
)
from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import EXCLUDE_INDIVIDUALS, EXCLUDE_MARKERS
from qtldesk.engine.data.shapes import FALSE_ALARM
from qtldesk.engine.data.study import Study

_LEAST_SHARE = 0.5
_LEAST_OF_USUAL = 0.75
_LOWER_QUARTILE = 0.25
_UPPER_QUARTILE = 0.75
# With fewer markers, individuals' shares vary so much by chance that the upper quartile overstates what is usual.
_MANY_MARKERS = 30
# Even where most individuals are typed in full, a call can fail.
_MOST_USUAL_SHARE = 0.97

# If more than a third are sparse, it may be by design. That is not said of a handful of markers.
_BY_DESIGN_SHARE = 1 / 3
_LEAST_MARKERS_FOR_DESIGN = 10
_BY_DESIGN = (
    "So many are affected that it may be by design, as when only extreme individuals are typed. That is no fault."
)


def sparse_markers(study: Study) -> Findings:
    typed = np.concatenate([np.count_nonzero(chromosome.calls, axis=1) for chromosome in study.chromosomes])
    shares = typed / len(study.individuals)
    sparse = _worst_first(_is_sparse(shares), shares)
    if not len(sparse):
        return
    places = list(study.marker_index.values())
    by_design = len(shares) >= _LEAST_MARKERS_FOR_DESIGN and len(sparse) / len(shares) > _BY_DESIGN_SHARE
    yield Finding(
        key=SPARSE_MARKERS,
        title=f"{counted(len(sparse), 'marker')} with many missing calls",
        advice=_BY_DESIGN if by_design else "A marker that often fails is often wrong too.",
        columns=("Marker", "Place", "Missing"),
        rows=tuple(about_marker(study, *places[k], f"{1 - shares[k]:.0%}") for k in sparse),
        remedies=(EXCLUDE_MARKERS,),
    )


def sparse_individuals(study: Study) -> Findings:
    """With few markers, chance alone leaves some individuals short.

    So the number of calls must also lie in the lower tail of Binomial(markers, usual share), by Bonferroni's limit.
    """
    from scipy.special import bdtr

    typed = np.sum([np.count_nonzero(chromosome.calls, axis=0) for chromosome in study.chromosomes], axis=0)
    shares = typed / study.marker_count
    quartile = _UPPER_QUARTILE if study.marker_count >= _MANY_MARKERS else _LOWER_QUARTILE
    usual = min(float(np.quantile(shares, quartile)), _MOST_USUAL_SHARE)
    is_beyond_chance = bdtr(typed, study.marker_count, usual) < FALSE_ALARM / len(shares)
    sparse = _worst_first(_is_sparse(shares) & is_beyond_chance, shares)
    if not len(sparse):
        return
    by_design = len(sparse) / len(shares) > _BY_DESIGN_SHARE
    yield Finding(
        key=SPARSE_INDIVIDUALS,
        title=f"{counted(len(sparse), 'individual')} with many missing calls",
        advice=_BY_DESIGN if by_design else "Their DNA may be poor, and their other calls unreliable.",
        columns=("Individual", "Missing"),
        rows=tuple(about_individual(study, row, f"{1 - shares[row]:.0%}") for row in sparse),
        remedies=(EXCLUDE_INDIVIDUALS,),
    )


def _is_sparse(shares: Floats) -> Bools:
    usual = np.quantile(shares, _UPPER_QUARTILE)
    return (shares < _LEAST_SHARE) | (shares < _LEAST_OF_USUAL * usual)


def _worst_first(is_chosen: Bools, shares: Floats) -> Ints:
    chosen = np.flatnonzero(is_chosen)
    return chosen[np.argsort(shares[chosen], kind="stable")]
