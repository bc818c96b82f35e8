"""The fit of one or several QTL to all environments or traits together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, position_on_map, qtl_at
from qtldesk.engine.analyses.estimates.climb import ON_MARKER, Profile, climb
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult, JointEffects, Qtl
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
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.joint.likelihood import FIT_TOLERANCE

_MOST_ROUNDS = 10
# In cM: a QTL that moves less has settled; two that are nearer are one; and the step for the curve's bend.
_SETTLED = 0.05
_APART = 1.0
_NUDGE = 0.2


def run_joint_fit(study: Study, settings: FitSettings, scanned: Scanned | None = None) -> Run[FitResult]:
    """`scanned` is the scan of a lone QTL's chromosome, where the caller has it already."""
    if settings.epistasis:
        raise InputError(f"Epistasis is not modelled in {settings.model.in_prose}.", setting="epistasis")
    yield Progress(0, "Fitting")
    genome = JointGenome(study, settings.model)
    places = _starts(genome, settings)
    if not settings.fixed:
        places = yield from _climbed(genome, places)
    estimates = JointEstimates(genome, places)
    shares = estimates.shares()

    qtl = []
    errors = []
    doubts = sentences.about_the_fit(genome, estimates)
    for k, (chromosome, position) in enumerate(places):
        others = [*places[:k], *places[k + 1 :]]
        errors.append(None if settings.fixed else _position_error(genome, places[k], others))
        if others:
            peak = _peak_given(genome, places[k], others)
        else:
            scanned = scanned or _scanned(genome, places[k], settings.step)
            peak = _peak_of_the_scan(genome, places[k], scanned)
            doubts += sentences.about_the_peak(peak, scanned, position)
        bare = qtl_at(chromosome, position, errors[k], peak)
        qtl.append((yield from _with_effects(genome, bare, k + 1, estimates, shares[k], others)))

    table = estimates.table() if settings.fixed else _with_positions(estimates.table(), places, errors)
    return FitResult(
        settings=settings,
        n=estimates.likelihood.lines,
        loglik=estimates.loglik,
        lrt=max(float(2 * (estimates.fit.loglik[0] - estimates.likelihood.null.loglik[0])), 0.0),
        r2=float(shares.sum(axis=0).mean()),
        converged=bool(estimates.fit.converged[0]),
        parameters=tuple(table.parameters),
        covariance=table.covariance,
        qtl=tuple(qtl),
        warnings=tuple(dict.fromkeys([*doubts, *genome.warnings])),
    )


def _starts(genome: JointGenome, settings: FitSettings) -> list[Place]:
    if not settings.qtl:
        raise InputError("Give at least one QTL to fit.")
    places: list[Place] = []
    for locus in settings.qtl:
        chromosome = genome.study.chromosome(locus.chromosome)
        position = position_on_map(chromosome, locus)
        if any(other is chromosome and abs(position - at) < _APART for other, at in places):
            raise InputError(f"Two QTL at {locus} are too near to be told apart. Leave one of them out.")
        places.append((chromosome, position))
    effects = sum(len(genome.groups(chromosome).effects) for chromosome, _ in places)
    for chromosome, _ in places:
        genome.require_room(chromosome, effects)
    return places


def _profile(genome: JointGenome, place: Place, others: Sequence[Place]) -> Profile:
    """The LRT of a QTL along its chromosome, given the others. It cannot come nearer than `_APART` to one."""
    chromosome, _ = place
    likelihood = genome.likelihood(chromosome, others)
    taken = np.array([position for other, position in others if other is chromosome])

    def lrt(positions: Floats) -> Floats:
        is_free = (np.abs(positions[:, None] - taken) >= _APART).all(axis=1)
        return likelihood.lrt(genome.codes(chromosome, positions), tolerance=FIT_TOLERANCE)[0] * is_free

    return lrt


def _climbed(genome: JointGenome, starts: list[Place]) -> Run[list[Place]]:
    """Each goes to its nearest maximum given the others, by turns."""
    places = list(starts)
    for _ in range(_MOST_ROUNDS):
        farthest = 0.0
        for k, (chromosome, start) in enumerate(places):
            yield Progress(0.2, "Refining the positions")
            position = climb(_profile(genome, places[k], [*places[:k], *places[k + 1 :]]), start, chromosome.positions)
            places[k] = (chromosome, position)
            farthest = max(farthest, abs(position - start))
        if len(places) == 1 or farthest < _SETTLED:
            break
    return places


def _position_error(genome: JointGenome, place: Place, others: Sequence[Place]) -> float | None:
    """From the bend of the profile. On a marker it has a kink, and no bend."""
    chromosome, position = place
    to_marker = float(np.abs(chromosome.positions - position).min())
    if to_marker <= ON_MARKER:
        return None
    step = min(_NUDGE, to_marker)
    before, top, after = _profile(genome, place, others)(position + np.array([-step, 0, step]))
    information = (2 * top - before - after) / (2 * step**2)
    return float(information**-0.5) if information > 0 and before > 0 and after > 0 else None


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
    chromosome, position = place
    curves = JointCurves(genome, chromosome, others)
    linked = [at for other, at in others if other is chromosome]
    low = max((at for at in linked if at < position), default=-np.inf)
    high = min((at for at in linked if at > position), default=np.inf)
    is_between = (low < curves.positions) & (curves.positions < high)
    is_between[np.abs(curves.positions - position).argmin()] = True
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
    return replace(qtl, joint=joint, lrt=lrt, sentence=sentences.about_the_qtl(genome, joint))


def _with_positions(table: ParameterTable, places: Sequence[Place], errors: Sequence[float | None]) -> ParameterTable:
    """They come first. Their errors are from the profiles, so their covariances with the rest are unknown."""
    covariance = np.pad(table.covariance, (len(places), 0), constant_values=np.nan)
    positions = []
    for k, ((_, position), error) in enumerate(zip(places, errors, strict=True)):
        meaning = Meaning.position(k + 1)
        positions.append(Estimate(meaning.name, position, error, meaning))
        covariance[k, k] = np.nan if error is None else error**2
    return ParameterTable([*positions, *table.parameters], covariance)
