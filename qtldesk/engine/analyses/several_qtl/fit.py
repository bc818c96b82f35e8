"""Estimates, standard errors, tests and intervals for a model with several QTL."""

from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, zip_longest

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import (
    fit_result,
    parameter_table,
    position_on_map,
    qtl_at,
)
from qtldesk.engine.analyses.estimates.climb import ON_MARKER
from qtldesk.engine.analyses.estimates.line_effects import effect_tests, with_line_effects
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult, TermTest
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import to_natural
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.joint import COARSE, FINE, LEAST_GAP, JointModel
from qtldesk.engine.analyses.several_qtl.profiles import profile, profile_peak, scan_for_another
from qtldesk.engine.analyses.several_qtl.refine import State, refine, state_at
from qtldesk.engine.analyses.several_qtl.standard_errors import joint_covariance
from qtldesk.engine.analyses.several_qtl.terms import KINDS, Term
from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.prose import listing, significant
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.maps import interval_of
from qtldesk.engine.models.mixture.em import maximise

#: A smaller model may gain this much LRT by rounding alone.
_NO_GAIN = 0.01
_SEVERAL_MAXIMA = (
    "The likelihood has several maxima: without some of these terms EM reaches a higher one, so they have no test. Do "
    "not rely on this model. The cause is usually a trait that is far from normal."
)


def first_state(study: Study, settings: FitSettings, genome: GenomeModel | None = None) -> State:
    """The best effects at the positions given."""
    study.require_map()
    if not settings.qtl:
        raise InputError("Give at least one QTL.")
    if settings.model.is_composite:
        raise InputError("A model with several QTL takes no cofactors: its QTL do their job. Leave them out.")
    chromosomes = [study.chromosome(locus.chromosome) for locus in settings.qtl]
    positions = np.array([position_on_map(c, locus) for c, locus in zip(chromosomes, settings.qtl, strict=True)])
    for a, b in combinations(range(len(positions)), 2):
        if chromosomes[a] is chromosomes[b] and abs(positions[a] - positions[b]) < LEAST_GAP - 1e-6:
            raise InputError(
                f"Q{a + 1} and Q{b + 1} are within {LEAST_GAP} cM of each other, so they cannot be told apart."
            )
    return state_at(
        JointModel(genome or GenomeModel(study, settings.model), chromosomes, settings.epistasis), positions, FINE
    )


def run_model(study: Study, settings: FitSettings) -> Run[FitResult]:
    """Yields the result as soon as it has its estimates, before the tests and intervals are added."""
    yield Progress(0, "Fitting the model")
    state, settled = first_state(study, settings), True
    if not settings.fixed:
        state, settled = yield from labelled(refine(state), "Fitting the model")
    yield Progress(0.5, "Finding standard errors")
    result = estimates_of(state, settings, settled)
    alleles = state.model.layout.alleles
    result = with_line_effects(result, alleles) if alleles else result
    yield Progress(0.6, "Testing each term", result)

    terms, count = result.terms, len(state.positions)
    each = np.eye(len(terms), len(state.model.terms.all), dtype=bool)
    held = np.vstack([each, [state.model.held_without(qtl) for qtl in range(count)]])
    losses = yield from _losses(state, held)
    drops = [None if state.is_exact and loss < -_NO_GAIN else max(float(loss), 0.0) for loss in losses]
    qtl, notes = [], [_SEVERAL_MAXIMA] * (None in drops)
    peaks = in_order((partial(_interval, state, number, settings.step) for number in range(count)), None)
    for number, (one, (peak, note)) in enumerate(zip(result.qtl, peaks, strict=True)):
        yield Progress(0.7 + 0.3 * number / count, f"Finding the interval of Q{number + 1}")
        notes += note
        qtl.append(replace(one, support=peak.support, credible=peak.credible, lrt=drops[len(terms) + number]))
    tests = tuple(replace(test, lrt=drop) for test, drop in zip(result.terms, drops, strict=False))
    result = replace(result, qtl=tuple(qtl), terms=tests, warnings=(*notes, *result.warnings))
    if alleles:
        result = yield from effect_tests(result, alleles, state.mixture, state.prior, state.loglik)
    return result


def _interval(state: State, qtl: int, step: float) -> tuple[Peak, list[str]]:
    *_, curve = profile(state, qtl, step, whole=False)
    peak, top = profile_peak(state, qtl, curve), int(curve.lrt.argmax())
    gain = curve.lod[top] - np.interp(state.positions[qtl], curve.positions, curve.lod)
    higher = f"Q{qtl + 1}'s profile is {gain:.2f} LOD higher at {curve.positions[top]:.1f} cM. Try it there."
    return peak, [higher] * bool(gain > 0.05)


def drop_tests(state: State, held: Bools) -> Run[Floats]:
    """The LRT lost when each row's terms are held at zero. The positions stay."""
    return np.maximum((yield from _losses(state, held)), 0)


def _losses(state: State, held: Bools) -> Run[Floats]:
    if not state.is_exact:
        state = state_at(state.model, state.positions, COARSE, state.parameters)
    lost, block = [], max(1, 100_000 // len(state.prior))
    for start in range(0, len(held), block):
        yield Progress(0.6, "Testing each term")
        part = held[start : start + block]
        prior = np.broadcast_to(state.prior, (len(part), len(state.prior)))
        tolerance = 1e-6 if state.is_exact else 1e-3
        lost.append(2 * (state.loglik - maximise(state.mixture, prior, held=part, tolerance=tolerance).loglik))
    return np.concatenate(lost)


def estimates_of(state: State, settings: FitSettings, settled: bool = True) -> FitResult:
    """Without the drop-one tests, and with each position as its own interval."""
    model, regression, count = state.model, state.model.regression, len(state.positions)
    covariance, undetermined, notes = joint_covariance(state, settings.fixed)
    jacobian = np.eye(count + len(regression.jacobian))
    jacobian[count:, count:] = regression.jacobian
    values = np.concatenate([state.positions, regression.natural(state.parameters)[0]])
    estimates = to_natural(values, covariance, np.pad(undetermined, ((count, 0), (0, 0))), jacobian)
    terms, first = model.terms.all, count + len(model.terms.all)
    meanings = [*(Meaning.position(qtl + 1) for qtl in range(count)), *(term.meaning for term in terms)]
    table = parameter_table(meanings, regression, regression.variances, estimates)
    parameters = table.parameters
    # Each QTL's position goes before its effects.
    owner = [*range(count), *(term.qtl[0] if len(term.qtl) == 1 else count for term in terms)]
    order = sorted(range(count * settings.fixed, len(parameters)), key=lambda k: owner[k] if k < first else count)

    # At the maximum, the fall in residual variance is the sum of each effect times its covariance with the trait.
    owners, classes = state.mixture.components()
    posterior = state.mixture.posterior(state.prior[None], state.parameters)[0][0]
    weighted_trait = posterior * (state.mixture.weights * regression.null_residuals)[owners]
    by_class = np.bincount(classes, weighted_trait, len(state.mixture.stacked_design))
    shares = state.parameters.coefficients[0, : len(terms)] * (by_class @ state.mixture.stacked_design)
    r2 = regression.explained(state.mixture, state.prior, state.parameters)
    shares *= r2 / shares.sum() if shares.sum() > 1e-12 else 0
    bound = _pruning_bound(state)
    result = fit_result(
        settings,
        regression,
        state.loglik,
        table.reordered(order),
        r2=r2,
        converged=state.converged and settled,
        qtl=[qtl_at(model.chromosomes[k], float(state.positions[k]), parameters[k].se) for k in range(count)],
        warnings=(
            *_doubts(state, settled, covariance is not None, parameters[count:first], bound),
            *regression.doubts(state.mixture, state.prior, state.parameters),
            *_about_the_shares(terms, shares, r2),
            *notes,
            *model.genome.warnings,
        ),
    )
    return replace(
        result,
        terms=tuple(TermTest(term.meaning, float(share)) for term, share in zip(terms, shares, strict=True)),
        heritability={
            kind: float(sum(s for t, s in zip(terms, shares, strict=True) if t.kind == kind)) for kind in KINDS
        },
        pruning_bound=bound,
    )


def _about_the_shares(terms: list[Term], shares: Floats, together: float) -> list[str]:
    negative = [term.name for term, share in zip(terms, shares, strict=True) if share < -0.005]
    if not negative:
        return []
    return [
        f"The share of the variance is negative for {listing(negative)}, as happens when linked QTL oppose each "
        f"other. The separate shares then mean little: together the QTL explain {together:.1%}."
    ]


def _pruning_bound(state: State) -> float:
    """The most that pruning can have moved the LOD at these estimates: if each dropped component fitted exactly."""
    dropped = state.components.dropped
    kept = (1 - dropped) * np.bincount(
        state.components.owners, state.mixture.densities(state.parameters)[0] * state.prior
    )
    return float(2 * np.log1p(dropped / kept).sum() / LRT_PER_LOD)


def _doubts(state: State, settled: bool, has_covariance: bool, effects: list[Estimate], bound: float) -> list[str]:
    model, doubts = state.model, []
    if not state.converged:
        doubts.append(
            "The fit did not converge, or fits the trait exactly, so it has no standard errors. Simplify the model."
        )
    elif not has_covariance:
        doubts.append(
            "The likelihood is flat in some direction, so there are no standard errors. Remove a QTL or interaction."
        )
    if not settled:
        doubts.append("The positions had not settled when the refinement ended. Two of the QTL may be one.")
    if lost := [effect.name for effect in effects if effect.estimate is None]:
        doubts.append(
            f"{listing(lost)} cannot be estimated: a combination of genotypes does not occur, or a covariate "
            "repeats it. Remove an interaction, or one of two close QTL."
        )
    for a, b in (pair for run in model.linked(state.positions) for pair in pairwise(run)):
        markers = model.chromosomes[a].positions
        if (
            len(set(interval_of(markers, state.positions[[a, b]] - [0, 2 * ON_MARKER])[0])) == 1
            and state.positions[b] - state.positions[a] < 20
        ):
            doubts.append(f"No marker lies between Q{a + 1} and Q{b + 1}, so their effects are hard to tell apart.")
    for a, b in model.inseparable(state.positions):
        doubts.append(
            f"Too few individuals differ between Q{a + 1} and Q{b + 1} to separate them. If their effects are large "
            "and opposed, they are one QTL and a few outliers."
        )
    if bound > 0.005:
        doubts.append(
            f"Unlikely combinations of genotypes were pruned, {significant(100 * state.components.dropped.mean(), 1)}% "
            f"of the probability. At worst this moves the LOD by {bound:.2f}; it is usually far less."
        )
    return doubts


def interaction_tests(study: Study, settings: FitSettings) -> Run[dict[tuple[int, int], float]]:
    """For each pair of QTL, by their numbers, the LRT of all its epistasis given the rest of the model."""
    tests, genome = {}, GenomeModel(study, settings.model)
    pairs = list(combinations(range(1, len(settings.qtl) + 1), 2))
    for done, pair in enumerate(pairs):
        yield Progress(done / len(pairs), f"Testing Q{pair[0]} × Q{pair[1]}")
        try:
            state = first_state(study, settings.with_interaction(pair, ()), genome)
        except InputError:
            continue
        held = np.array([[set(term.qtl) == {pair[0] - 1, pair[1] - 1} for term in state.model.terms.all]])
        tests[pair] = float((yield from drop_tests(state, held))[0])
    return tests


def run_profiles(study: Study, settings: FitSettings) -> Run[None]:
    """Yields each QTL's number with its profile so far, all growing together."""
    yield Progress(0, "Drawing the profiles")
    state = first_state(study, settings)
    growing = [profile(state, qtl, settings.step, whole=True) for qtl in range(len(settings.qtl))]
    for turn, curves in enumerate(zip_longest(*growing), 1):
        for number, curve in enumerate(curves, 1):
            if curve is not None:
                yield Progress(1 - 0.8**turn, "Drawing the profiles", (number, curve))


def run_another(study: Study, settings: FitSettings, partner: int | None) -> Run[list[Curve]]:
    yield Progress(0, "Looking for another QTL")
    return (yield from scan_for_another(first_state(study, settings), max(settings.step, 2.0), partner))
