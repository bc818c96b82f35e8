"""The covariance matrix of a model with several QTL, with every position in it that can be."""

from itertools import pairwise

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.uncertainty import invert, undetermined_directions
from qtldesk.engine.analyses.several_qtl.components import Components, genotypes_in
from qtldesk.engine.analyses.several_qtl.joint import COARSE, FINE, LEAST_GAP, JointModel
from qtldesk.engine.analyses.several_qtl.refine import State, climb_one
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import listing
from qtldesk.engine.models.mixture.information import PositionTerms, louis_information
from qtldesk.engine.models.mixture.model import Parameters


def position_terms(model: JointModel, positions: Floats, components: Components) -> PositionTerms:
    """The derivatives of log Q, which is the sum of the links' logarithms less that of their total."""
    count, owners, prior = len(positions), components.owners, components.probabilities
    slopes = np.zeros((count, len(owners)))
    bends: list[tuple[int, int, Floats]] = []
    for run in model.linked(positions):
        for left, right in pairwise([None, *run, None]):
            link = model.probabilities(run[0]).link_derivatives(
                *(None if q is None else float(positions[q]) for q in (left, right))
            )
            ratios = np.divide(link, link[0, 0], out=np.zeros_like(link), where=link[0, 0] > 1e-150).reshape(3, 3, -1)
            cells = (
                genotypes_in(components.codes, left) * link.shape[3] + genotypes_in(components.codes, right)
            ) * link.shape[4] + owners
            for qtl, first, second in ((left, ratios[1, 0], ratios[2, 0]), (right, ratios[0, 1], ratios[0, 2])):
                if qtl is not None:
                    slopes[qtl] += first[cells]
                    bends.append((qtl, qtl, (second - first**2)[cells]))
            if left is not None and right is not None:
                mixed = (ratios[1, 1] - ratios[1, 0] * ratios[0, 1])[cells]
                bends += [(left, right, mixed), (right, left, mixed)]
    for slope in slopes:
        slope -= np.bincount(owners, prior * slope)[owners]

    def expected_curvature(posterior: Floats) -> Floats:
        total = -(slopes * prior) @ slopes.T
        for i, j, bend in bends:
            total[i, j] += bend @ (posterior - prior)
        return total

    return PositionTerms(slopes, expected_curvature)


def _information(model: JointModel, positions: Floats, parameters: Parameters, state: State | None) -> Floats:
    components = state.components if state else model.components(positions, FINE)
    mixture = state.mixture if state else model.mixture(components.owners, components.codes)
    terms = position_terms(model, positions, components)
    return louis_information(mixture, components.probabilities, parameters, terms).observed


def _inverted(information: Floats, wanted: list[int], count: int, undetermined: Floats) -> Floats | None:
    """Over all parameters, NaN for positions that are not wanted or at which the curve is flat."""
    rest = list(range(count, len(information)))

    def attempt(positions: list[int]) -> Floats | None:
        kept = [*positions, *rest]
        inverse = invert(information[np.ix_(kept, kept)], np.pad(undetermined, ((len(positions), 0), (0, 0))))
        if inverse is None:
            return None
        whole = np.full_like(information, np.nan)
        whole[np.ix_(kept, kept)] = inverse
        return whole

    found, usable = attempt(wanted), list[int]()
    if found is None:
        found = attempt([])
        for qtl in wanted:
            if (wider := attempt([*usable, qtl])) is not None:
                found, usable = wider, [*usable, qtl]
    return found


def joint_covariance(state: State, fixed: bool) -> tuple[Floats | None, Floats, list[str]]:
    """In the mixture's units, positions first and NaN where there is no number; the undetermined directions; notes."""
    model, positions, count = state.model, state.positions, len(state.positions)
    undetermined = np.pad(
        undetermined_directions(state.mixture, state.prior, state.parameters),
        ((0, state.parameters.variances.shape[1]), (0, 0)),
    )
    if not state.converged:
        return None, undetermined, []
    under = [np.abs(c.positions - x) <= ON_MARKER for c, x in zip(model.chromosomes, positions, strict=True)]
    at_end = [qtl for qtl in range(count) if under[qtl][0] or under[qtl][-1]]
    pairs = [pair for run in model.linked(positions) for pair in pairwise(run)]
    pressed = sorted(
        {q for a, b in pairs if positions[b] - positions[a] <= LEAST_GAP + ON_MARKER for q in (a, b)} - set(at_end)
    )
    on_marker = [qtl for qtl in range(count) if under[qtl].any() and qtl not in (*at_end, *pressed)]
    smooth = [] if fixed else [qtl for qtl in range(count) if qtl not in (*at_end, *pressed, *on_marker)]
    covariance = _inverted(_information(model, positions, state.parameters, state), smooth, count, undetermined)
    if fixed or covariance is None:
        return covariance, undetermined, []
    if on_marker:
        _borrow(state, covariance, under, on_marker, smooth, undetermined)
    flat = [qtl for qtl in (*smooth, *on_marker) if np.isnan(covariance[qtl, qtl])]
    reasons = (
        (
            [q for q in on_marker if q not in flat],
            "On a marker the curve has a kink, so the position's standard error is taken with that marker left "
            "out, as Kao and Zeng advise",
        ),
        (at_end, "At the end of a chromosome's map, a position has no standard error"),
        (pressed, "QTL that have run together are probably one, and their positions have no standard errors"),
        (flat, "Where the curve is flat, a position has no standard error; use the 1.5-LOD interval"),
    )
    return (
        covariance,
        undetermined,
        [f"{text}: {listing((f'Q{q + 1}' for q in which), most=24)}." for which, text in reasons if which],
    )


def _borrow(
    state: State, covariance: Floats, under: list[Bools], on_marker: list[int], smooth: list[int], undetermined: Floats
) -> None:
    """Fill in the rows of positions on markers, from mapping them again without those markers."""
    model, positions = state.model, state.positions.copy()
    gone = {
        c: np.any([under[q] & (q in on_marker) for q, own in enumerate(model.chromosomes) if own is c], axis=0)
        for c in model.chromosomes
    }
    thinner = {c: c.only(np.flatnonzero(~markers)) if markers.any() else c for c, markers in gone.items()}
    reduced = JointModel(model.genome, [thinner[c] for c in model.chromosomes], model.interactions, dict(model.chains))
    for qtl in on_marker:
        markers = reduced.chromosomes[qtl].positions
        index = int(np.searchsorted(markers, positions[qtl]))
        interval = markers[index - 1 : index + 1]
        found = climb_one(reduced, positions, qtl, state.parameters, FINE if state.is_exact else COARSE, interval)[0]
        if np.abs(interval - found).min() > ON_MARKER:
            positions[qtl] = found
    source = _inverted(
        _information(reduced, positions, state.parameters, None), [*smooth, *on_marker], len(positions), undetermined
    )
    if source is None:
        return
    spread = np.diag(covariance).copy()
    spread[on_marker] = np.diag(source)[on_marker]
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.nan_to_num(np.sqrt(spread / np.diag(source)), nan=0.0, posinf=0.0)
    borrowed = source * np.outer(scale, scale)
    covariance[on_marker], covariance[:, on_marker] = borrowed[on_marker], borrowed[:, on_marker]
