"""The covariance matrix of a model with several QTL: the inverse of Louis's observed information over all parameters
together (Kao and Zeng 1997, section 7.2). A position is among them only where the likelihood is smooth around it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.uncertainty import invert, undetermined_directions
from qtldesk.engine.analyses.several_qtl.components import COARSE, FINE, Components
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP, JointModel
from qtldesk.engine.analyses.several_qtl.position_derivatives import position_terms
from qtldesk.engine.analyses.several_qtl.refine import climb_one
from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import listing
from qtldesk.engine.models.mixture.information import louis_information
from qtldesk.engine.models.mixture.model import Mixture, Parameters


class Uncertainty(NamedTuple):
    """In the mixture's units."""

    #: The positions, and then the mixture's parameters. NaN where there is no number, and None if there is none at all.
    covariance: Floats | None
    #: (the mixture's parameters, directions): the changes that the data cannot see.
    undetermined: Floats
    notes: tuple[str, ...] = ()


class _Placement(NamedTuple):
    """Each QTL is in the first of these lists that fits it."""

    at_an_end: list[int]
    #: As near to a neighbour as it may come.
    pressed: list[int]
    on_a_marker: list[int]
    smooth: list[int]


def uncertainty_of(state: State, *, fixed: bool) -> Uncertainty:
    """With `fixed`, the positions are known constants."""
    variance_count = state.parameters.variances.shape[1]
    of_coefficients = undetermined_directions(state.mixture, state.prior, state.parameters)
    undetermined = np.pad(of_coefficients, ((0, variance_count), (0, 0)))
    if not state.converged:
        return Uncertainty(None, undetermined)

    placement = _placement(state)
    information = _information(state.model, state.positions, state.components, state.mixture, state.parameters)
    covariance = _inverted(information, [] if fixed else placement.smooth, undetermined)
    if fixed or covariance is None:
        return Uncertainty(covariance, undetermined)

    if placement.on_a_marker:
        remapped = _without_the_markers(state, placement, undetermined)
        if remapped is not None:
            _copy_rows(remapped, covariance, placement.on_a_marker)
    return Uncertainty(covariance, undetermined, _notes(placement, covariance))


def _markers_under(state: State, qtl: int) -> Bools:
    return np.abs(state.model.chromosomes[qtl].positions - state.positions[qtl]) <= ON_MARKER


def _placement(state: State) -> _Placement:
    positions = state.positions
    pressed = set()
    for left, right in state.model.neighbours(positions):
        if positions[right] - positions[left] <= LEAST_GAP + ON_MARKER:
            pressed |= {left, right}

    placement = _Placement([], [], [], [])
    for qtl in range(len(positions)):
        under = _markers_under(state, qtl)
        if under[0] or under[-1]:
            placement.at_an_end.append(qtl)
        elif qtl in pressed:
            placement.pressed.append(qtl)
        elif under.any():
            placement.on_a_marker.append(qtl)
        else:
            placement.smooth.append(qtl)
    return placement


def _information(
    model: JointModel, positions: Floats, components: Components, mixture: Mixture, parameters: Parameters
) -> Floats:
    terms = position_terms(model, positions, components)
    return louis_information(mixture, components.probabilities, parameters, terms).observed


def _inverted(information: Floats, wanted: Sequence[int], undetermined: Floats) -> Floats | None:
    """With the positions of as many of the `wanted` QTL as can be had. One where the curve is flat cannot."""
    covariance = _inverted_with(information, wanted, undetermined)
    if covariance is not None:
        return covariance
    usable: list[int] = []
    covariance = _inverted_with(information, usable, undetermined)
    for qtl in wanted:
        wider = _inverted_with(information, [*usable, qtl], undetermined)
        if wider is not None:
            usable.append(qtl)
            covariance = wider
    return covariance


def _inverted_with(information: Floats, free: Sequence[int], undetermined: Floats) -> Floats | None:
    """With the positions of just the `free` QTL as parameters. The other positions get NaN."""
    qtl_count = len(information) - len(undetermined)
    kept = [*free, *range(qtl_count, len(information))]
    inverse = invert(information[np.ix_(kept, kept)], np.pad(undetermined, ((len(free), 0), (0, 0))))
    if inverse is None:
        return None
    covariance = np.full_like(information, np.nan)
    covariance[np.ix_(kept, kept)] = inverse
    return covariance


def _without_the_markers(state: State, placement: _Placement, undetermined: Floats) -> Floats | None:
    """The covariance when QTL on markers are mapped again without those markers (Kao and Zeng 1997, section 9)."""
    thinned = _thinned(state, placement.on_a_marker)
    detail = FINE if state.is_exact else COARSE
    positions = state.positions.copy()
    for qtl in placement.on_a_marker:
        markers = thinned.chromosomes[qtl].positions
        index = int(np.searchsorted(markers, positions[qtl]))
        low, high = markers[index - 1 : index + 1]
        top, _ = climb_one(thinned, positions, qtl, state.parameters, detail, within=(low, high))
        is_on_another_kink = min(abs(top - low), abs(top - high)) <= ON_MARKER
        if not is_on_another_kink:
            positions[qtl] = top
    components = thinned.components(positions, FINE)
    information = _information(thinned, positions, components, thinned.mixture(components), state.parameters)
    return _inverted(information, [*placement.smooth, *placement.on_a_marker], undetermined)


def _thinned(state: State, on_a_marker: Sequence[int]) -> JointModel:
    """The same model, on chromosomes that lack the markers under these QTL."""
    model = state.model
    thinner = {}
    for chromosome in {model.chromosomes[qtl] for qtl in on_a_marker}:
        under = [_markers_under(state, qtl) for qtl in on_a_marker if model.chromosomes[qtl] is chromosome]
        thinner[chromosome] = chromosome.only(np.flatnonzero(~np.any(under, axis=0)))
    chromosomes = [thinner.get(chromosome, chromosome) for chromosome in model.chromosomes]
    return JointModel(model.genome, chromosomes, model.interactions, dict(model.chains))


def _copy_rows(source: Floats, covariance: Floats, rows: list[int]) -> None:
    """These parameters get the source's variances and its correlations with the rest, which keep their variances."""
    variances = np.diag(covariance).copy()
    variances[rows] = np.diag(source)[rows]
    with np.errstate(invalid="ignore", divide="ignore"):
        scale = np.nan_to_num(np.sqrt(variances / np.diag(source)), nan=0.0, posinf=0.0)
    rescaled = source * np.outer(scale, scale)
    covariance[rows, :] = rescaled[rows, :]
    covariance[:, rows] = rescaled[:, rows]


def _notes(placement: _Placement, covariance: Floats) -> tuple[str, ...]:
    flat = [qtl for qtl in (*placement.smooth, *placement.on_a_marker) if np.isnan(covariance[qtl, qtl])]
    remapped = [qtl for qtl in placement.on_a_marker if qtl not in flat]
    kink = (
        "On a marker the curve has a kink, so the position's standard error is taken with that marker left out, as "
        "Kao and Zeng advise"
    )
    concerned = {
        kink: remapped,
        "At the end of a chromosome's map, a position has no standard error": placement.at_an_end,
        "QTL that have run together are probably one, and their positions have no standard errors": placement.pressed,
        "Where the curve is flat, a position has no standard error; use the 1.5-LOD interval": flat,
    }
    return tuple(
        f"{reason}: {listing((f'Q{qtl + 1}' for qtl in which), most=24)}."
        for reason, which in concerned.items()
        if which
    )
