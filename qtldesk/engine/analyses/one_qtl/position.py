"""The covariance matrix with the position in it, including the places where the likelihood is not smooth."""

from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import listing

_USE_SUPPORT = "Use the 1.5-LOD interval."


class Errors(NamedTuple):
    #: Of all parameters but the position, in the mixture's units. None if there is none.
    covariance: Floats | None
    #: The position's variance, and its covariance with each of the others. NaN where there is no number.
    position_row: Floats
    notes: list[str]

    @property
    def position_se(self) -> float | None:
        variance = self.position_row[0]
        return float(np.sqrt(variance)) if variance > 0 else None


def errors_at(likelihood: LocusLikelihood, point: Point, *, fixed: bool) -> Errors:
    """A `fixed` position is a known constant. So is one that can have no standard error, with a note that says why."""
    chromosome = likelihood.chromosome
    absent = np.full(len(point.regression.jacobian) + 1, np.nan)
    if point.maximum.collapsed or not point.maximum.converged:
        return Errors(None, absent, [])
    under = np.abs(chromosome.positions - point.position) <= ON_MARKER
    if not fixed and not under.any():
        whole = likelihood.covariance(point, with_position=True)
        if whole is not None:
            return Errors(whole[1:, 1:], whole[0], [])

    known = likelihood.covariance(point, with_position=False)
    if fixed or known is None:
        return Errors(known, absent, [])
    names = listing((chromosome.markers[k] for k in np.flatnonzero(under)), most=3)
    kink = f"The peak is on marker {names}, where the curve has a kink."
    if under.all():
        note = (
            f"Chromosome {chromosome.name} has markers at one place only, so it cannot locate a QTL. The position has "
            "no standard error."
        )
    elif under[0] or under[-1]:
        note = (
            f"The peak is at the end of the chromosome's map, on marker {names}, and the QTL may lie beyond "
            "it. The position has no standard error there; markers further out would settle it."
        )
    elif not under.any():
        note = f"The curve is flat here, so the position has no standard error. {_USE_SUPPORT}"
    elif (without := _without_marker(likelihood, point)) is None:
        note = f"{kink} Without that marker it has no peak here, so the position has no standard error. {_USE_SUPPORT}"
    else:
        note = (
            f"{kink} The position's standard error is taken with that marker left out, as Kao and Zeng advise; "
            "the others treat the position as known."
        )
        return Errors(known, _borrowed_row(without, known, point.regression.jacobian), [note])
    return Errors(known, absent, [note])


def _without_marker(likelihood: LocusLikelihood, point: Point) -> Floats | None:
    """Map again in the interval that the marker's neighbours form; failing a peak there, stay in place."""
    markers = likelihood.chromosome.positions
    under = np.abs(markers - point.position) <= ON_MARKER
    reduced = likelihood.without(under, point.regression)
    index = np.flatnonzero(under)
    interval = markers[[index[0] - 1, index[-1] + 1]]
    found = reduced.summit(point.position, interval)
    if np.abs(interval - found.position).min() <= ON_MARKER:
        found = reduced.point(point.position)
    return reduced.covariance(found, with_position=True)


def _borrowed_row(source: Floats, known: Floats, jacobian: Floats) -> Floats:
    """The position's variance from `source`, with covariances that keep its correlations."""
    spread = np.diag(jacobian @ source[1:, 1:] @ jacobian.T)
    target = np.diag(jacobian @ known @ jacobian.T)
    ratio = np.sqrt(np.divide(target, spread, out=np.zeros_like(target), where=spread > 0).clip(min=0))
    row = np.linalg.solve(jacobian, (jacobian @ source[0, 1:]) * ratio)
    if row @ np.linalg.pinv(known) @ row >= source[0, 0]:
        row = np.full_like(row, np.nan)  # these correlations cannot all hold at once
    return np.concatenate([source[0, :1], row])
