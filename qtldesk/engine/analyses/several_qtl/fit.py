"""The fit of a model with several QTL: positions, estimates and standard errors, and then tests and intervals."""

from dataclasses import replace
from functools import partial

import numpy as np

from qtldesk.engine.analyses.estimates.line_effects import allele_models, effect_tests, with_line_effects
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.interacting.effects import Fitted, with_dependence
from qtldesk.engine.analyses.scan.peaks import peak_around
from qtldesk.engine.analyses.several_qtl.doubts import about_a_higher_top, about_several_maxima
from qtldesk.engine.analyses.several_qtl.drop_tests import lrt_lost
from qtldesk.engine.analyses.several_qtl.estimates import estimates_of
from qtldesk.engine.analyses.several_qtl.profiles import profile
from qtldesk.engine.analyses.several_qtl.refine import refine
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.core.threads import in_order
from qtldesk.engine.data.study import Study

# A smaller model may gain this much LRT by rounding alone.
_NO_GAIN = 0.01


def run_model(study: Study, settings: FitSettings) -> Run[FitResult]:
    """Yields the result as soon as it has its estimates, before the tests and intervals are added."""
    yield Progress(0, "Fitting the model")
    state = first_state(study, settings)
    settled = True
    if not settings.fixed:
        state, settled = yield from labelled(refine(state), "Fitting the model")

    yield Progress(0.5, "Finding standard errors")
    result = estimates_of(state, settings, settled=settled)
    fitted = Fitted(state.mixture, state.prior, state.parameters, state.loglik)
    result = with_dependence(result, state.model.genome, state.model.chromosomes, fitted)
    alleles = allele_models(state.model.groups)
    if alleles:
        result = with_line_effects(result, alleles)

    yield Progress(0.6, "Testing each term", result)
    result, about_the_tests = yield from _with_tests(result, state)
    result, about_the_intervals = yield from _with_intervals(result, state)
    result = replace(result, warnings=(*about_the_tests, *about_the_intervals, *result.warnings))
    if alleles:
        result = yield from effect_tests(result, alleles, state.mixture, state.prior, state.loglik)
    return result


def _with_tests(result: FitResult, state: State) -> Run[tuple[FitResult, list[str]]]:
    """Drop each term, and each QTL with all its terms."""
    terms = state.model.terms
    predictors = state.mixture.predictor_count
    each_term = np.eye(len(result.terms), len(terms) * predictors, dtype=bool)
    each_qtl = [np.tile(terms.involving(qtl), predictors) for qtl in range(len(result.qtl))]
    lost = yield from lrt_lost(state, np.vstack([each_term, each_qtl]))

    # If a smaller model fits better, the two are at different maxima, and their ratio tests nothing.
    tests = [None if state.is_exact and loss < -_NO_GAIN else max(loss, 0.0) for loss in lost.tolist()]
    of_terms = tests[: len(result.terms)]
    of_qtl = tests[len(result.terms) :]
    tested = replace(
        result,
        terms=tuple(replace(term, lrt=lrt) for term, lrt in zip(result.terms, of_terms, strict=True)),
        qtl=tuple(replace(qtl, lrt=lrt) for qtl, lrt in zip(result.qtl, of_qtl, strict=True)),
    )
    return tested, [about_several_maxima(result.settings.model)] if None in tests else []


def _with_intervals(result: FitResult, state: State) -> Run[tuple[FitResult, list[str]]]:
    """From each QTL's profile."""
    count = len(result.qtl)
    curves = in_order((partial(profile, state, qtl, result.settings.step) for qtl in range(count)), None)
    located = []
    notes = []
    for qtl, curve in enumerate(curves):
        yield Progress(0.7 + 0.3 * qtl / count, f"Finding the interval of Q{qtl + 1}")
        position = state.positions[qtl]
        index = int(np.argmin(np.abs(curve.positions - position)))
        peak = peak_around(state.model.chromosomes[qtl], curve.positions, curve.lod, index)
        located.append(replace(result.qtl[qtl], support=peak.support, credible=peak.credible))
        notes += about_a_higher_top(qtl, position, curve)
    return replace(result, qtl=tuple(located)), notes
