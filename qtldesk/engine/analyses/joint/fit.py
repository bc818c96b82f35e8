"""The fit of one or several QTL to all environments or traits together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import qtl_at
from qtldesk.engine.analyses.estimates.climb import Profile
from qtldesk.engine.analyses.estimates.places import (
    apart_from,
    between_neighbours,
    climbed,
    position_error,
    starting_places,
    with_positions,
)
from qtldesk.engine.analyses.estimates.qtl import JointEffects, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.joint import sentences
from qtldesk.engine.analyses.joint.chance import with_bayes_interval
from qtldesk.engine.analyses.joint.estimates import JointEstimates
from qtldesk.engine.analyses.joint.genome import JointGenome, Place
from qtldesk.engine.analyses.joint.linked import JointCurves, joint_peaks
from qtldesk.engine.analyses.joint.scan import curve_pieces, usual_bar
from qtldesk.engine.analyses.joint.stability import run_stability
from qtldesk.engine.analyses.scan.peaks import Peak, highest_peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.joint.likelihood import FIT_TOLERANCE


def run_joint_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the scan of a lone QTL's chromosome, where the caller has it already."""
    if settings.epistasis:
        raise InputError(f"Epistasis is not modelled in {settings.model.in_prose}.", setting="epistasis")
    yield Progress(0, "Fitting")
    genome = JointGenome(study, settings.model)
    places = _starts(genome, settings)
    if not settings.fixed:
        places = yield from climbed(partial(_profile, genome), places)
    estimates = JointEstimates(genome, places)
    shares = estimates.shares()

    qtl = []
    errors = []
    doubts = sentences.about_the_fit(genome, estimates)
    for k, (chromosome, position) in enumerate(places):
        others = [*places[:k], *places[k + 1 :]]
        errors.append(None if settings.fixed else position_error(_profile(genome, places[k], others), places[k]))
        if others:
            peak = _peak_given(genome, places[k], others)
        else:
            scanned = scanned or _scanned(genome, places[k], settings.step)
            peak = _peak_of_the_scan(genome, places[k], scanned)
            doubts += sentences.about_the_peak(peak, scanned, position)
        bare = qtl_at(chromosome, position, errors[k], peak)
        qtl.append((yield from _with_effects(genome, bare, k + 1, estimates, shares[k], others)))

    table = estimates.table() if settings.fixed else with_positions(estimates.table(), places, errors)
    return FitResult(
        settings=settings,
        n=estimates.likelihood.lines,
        loglik=estimates.loglik,
        lrt=max(float(2 * (estimates.fit.loglik[0] - estimates.likelihood.null.loglik[0])), 0.0),
        r2=float(estimates.explained().mean()),
        converged=bool(estimates.fit.converged[0]),
        parameters=tuple(table.parameters),
        covariance=table.covariance,
        qtl=tuple(qtl),
        warnings=tuple(dict.fromkeys([*doubts, *genome.warnings])),
    )


def _starts(genome: JointGenome, settings: FitSettings) -> list[Place]:
    places = starting_places(genome.study, settings)
    effects = sum(len(genome.groups(chromosome).effects) for chromosome, _ in places)
    for chromosome, _ in places:
        genome.require_room(chromosome, effects)
    return places


def _profile(genome: JointGenome, place: Place, others: Sequence[Place]) -> Profile:
    """The LRT of a QTL along its chromosome, given the others."""
    chromosome, _ = place
    likelihood = genome.likelihood(chromosome, others)

    def lrt(positions: Floats) -> Floats:
        return likelihood.lrt(genome.codes(chromosome, positions), tolerance=FIT_TOLERANCE)[0]

    return apart_from(others, chromosome, lrt)


def _scanned(genome: JointGenome, place: Place, step: float) -> Scanned:
    curve = Curve.join(list(curve_pieces(genome, place[0], step)))
    return Scanned(curve, tuple(joint_peaks(genome, curve, usual_bar(genome, place[0]))))


def _peak_of_the_scan(genome: JointGenome, place: Place, scanned: Scanned) -> Peak:
    chromosome, position = place
    peak = scanned.peak_at(chromosome, position)
    if peak in scanned.peaks:
        return peak
    effects = len(genome.groups(chromosome).effects)
    return with_bayes_interval(peak, genome.likelihood(chromosome), effects, scanned.curve.positions, scanned.curve.lod)


def _peak_given(genome: JointGenome, place: Place, others: Sequence[Place]) -> Peak:
    """Of a QTL's curve given the others, between its neighbours on the chromosome."""
    chromosome, _ = place
    curves = JointCurves(genome, chromosome, others)
    is_between = between_neighbours(curves.positions, place, others)
    positions = curves.positions[is_between]
    lod = curves.given([])[is_between]
    effects = len(genome.groups(chromosome).effects)
    return with_bayes_interval(highest_peak(chromosome, positions, lod), curves.likelihood([]), effects, positions, lod)


def _with_effects(
    genome: JointGenome, qtl: Qtl, number: int, estimates: JointEstimates, shares: Floats, others: Sequence[Place]
) -> Run[Qtl]:
    chromosome = genome.study.chromosome(qtl.chromosome)
    likelihood = genome.likelihood(chromosome, others)
    spreads = estimates.spreads(number)
    stability = None
    if genome.model.has_one_unit:
        stability = yield from run_stability(genome, likelihood, chromosome, qtl.position, spreads)
    counts = tuple(estimates.likelihood.known.sum(axis=0).tolist())
    joint = JointEffects(genome.values.noun, spreads, counts, tuple(shares.tolist()), stability)
    lrt = None
    if others:
        lrt = float(likelihood.lrt(genome.codes(chromosome, np.array([qtl.position])))[0][0])
    sentence = sentences.about_the_qtl(genome.study, genome.model.trait, joint, among_others=bool(others))
    return replace(qtl, joint=joint, lrt=lrt, sentence=sentence)
