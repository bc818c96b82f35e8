"""The covariance matrix with the position in it, including the places where the likelihood is not smooth."""

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.one_qtl.locus import LocusLikelihood, Point
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.prose import listing

_USE_SUPPORT = "Use the 1.5-LOD interval."


def covariance_with_position(likelihood: LocusLikelihood, point: Point) -> tuple[Floats | None, Floats, list[str]]:
    """The other parameters' covariance in the mixture's units, the position's row, and any explanations.

    The row starts with the position's variance, and is NaN if it has none.
    """
    chromosome = likelihood.chromosome
    under = np.abs(chromosome.positions - point.position) <= ON_MARKER
    if not under.any():
        whole = likelihood.covariance(point, with_position=True)
        if whole is not None:
            return whole[1:, 1:], whole[0], []

    known = likelihood.covariance(point, with_position=False)
    absent = np.full(len(point.regression.jacobian) + 1, np.nan)
    names = listing((chromosome.markers[k] for k in np.flatnonzero(under)), most=3)
    if known is None:
        return None, absent, []
    if under.all():
        reason = f"Chromosome {chromosome.name} has markers at one place only, so it cannot locate a QTL."
        return known, absent, [f"{reason} The position has no standard error."]
    if under[0] or under[-1]:
        reason = (
            f"The peak is at the end of the chromosome's map, on marker {names}, and the QTL may lie beyond "
            "it. The position has no standard error there; markers further out would settle it."
        )
        return known, absent, [reason]
    if not under.any():
        return (known, absent, [f"The curve is flat here, so the position has no standard error. {_USE_SUPPORT}"])

    kink = f"The peak is on marker {names}, where the curve has a kink."
    without = _without_marker(likelihood, point)
    if without is None:
        reason = f"{kink} Without that marker it has no peak here, so the position has no standard error."
        return known, absent, [f"{reason} {_USE_SUPPORT}"]
    note = (
        f"{kink} The position's standard error is taken with that marker left out, as Kao and Zeng advise; "
        "the others treat the position as known."
    )
    return known, _borrowed_row(without, known, point.regression.jacobian), [note]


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
    spread, target = (np.diag(jacobian @ matrix @ jacobian.T) for matrix in (source[1:, 1:], known))
    ratio = np.sqrt(np.divide(target, spread, out=np.zeros_like(target), where=spread > 0).clip(min=0))
    row = np.linalg.solve(jacobian, (jacobian @ source[0, 1:]) * ratio)
    if row @ np.linalg.pinv(known) @ row >= source[0, 0]:
        row = np.full_like(row, np.nan)  # these correlations cannot all hold at once
    return np.concatenate([source[0, :1], row])
