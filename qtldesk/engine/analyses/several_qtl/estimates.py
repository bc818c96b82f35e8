"""From a model's best state to its table of estimates and its shares of the variance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.analyses.estimates.assembly import ParameterTable, fit_result, parameter_table, qtl_at
from qtldesk.engine.analyses.estimates.chance_words import about_separation
from qtldesk.engine.analyses.estimates.chances import gives_chances
from qtldesk.engine.analyses.estimates.result import FitResult, TermTest
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, to_natural
from qtldesk.engine.analyses.several_qtl import doubts
from qtldesk.engine.analyses.several_qtl.chances import with_its_chances
from qtldesk.engine.analyses.several_qtl.orthogonal import parts_of_variance
from qtldesk.engine.analyses.several_qtl.standard_errors import Uncertainty, uncertainty_of
from qtldesk.engine.analyses.several_qtl.state import State
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.core.meaning import ADDITIVE, DOMINANCE, Meaning, Role

#: The values of `TermTest.kind`, by which the heritability is split.
_KINDS = (ADDITIVE, DOMINANCE, "epistatic")
# Covariances that add up to less than this are only rounding.
_NOTHING_EXPLAINED = 1e-12


def estimates_of(state: State, settings: FitSettings, *, settled: bool) -> FitResult:
    """Without the drop-one tests, and with each position as its own interval."""
    model = state.model
    count = len(state.positions)
    uncertainty = uncertainty_of(state, fixed=settings.fixed)
    estimates = _estimates(state, uncertainty)
    table = _table(state, estimates)
    position_errors = [parameter.se for parameter in table.parameters[:count]]
    effects = [one for one in table.parameters if one.meaning and one.meaning.role is Role.EFFECT]
    meanings = [term.meaning.within(name) for name in model.regression.predictors for term in model.terms.all]

    r2 = model.regression.explained(state.mixture, state.prior, state.parameters)
    own_doubts = model.regression.doubts(state.mixture, state.prior, state.parameters)
    # An effect that is on its way to infinity would take a share that depends only on where EM stopped.
    shares = [None] * len(meanings) if own_doubts else _shares(state, r2).tolist()
    terms = tuple(TermTest(meaning, share) for meaning, share in zip(meanings, shares, strict=True))

    qtl = list(map(qtl_at, model.chromosomes, state.positions.tolist(), position_errors))
    if gives_chances(model.regression):
        others = Estimates(
            estimates.values[count:], estimates.covariance[count:, count:], estimates.undetermined[count:]
        )
        qtl = [with_its_chances(one, index, state, others) for index, one in enumerate(qtl)]
        counted = [doubt for one in qtl for doubt in about_separation(one, f"{one.chromosome}@{one.position:.0f}")]
        own_doubts = counted or own_doubts

    bound = _pruning_bound(state)
    warnings = [
        *doubts.about_the_climb(state, settled=settled, has_covariance=uncertainty.covariance is not None),
        *(own_doubts or doubts.about_absent_estimates(effects)),
        *doubts.about_close_qtl(state),
        *doubts.about_progeny_means(state),
        *doubts.about_the_pruning(state, bound),
        *doubts.about_the_shares(terms, r2),
        *uncertainty.notes,
        *model.genome.warnings,
    ]
    result = fit_result(
        settings,
        model.regression,
        state.loglik,
        _in_printed_order(table, count, fixed=settings.fixed),
        r2=r2,
        converged=state.converged and settled,
        qtl=qtl,
        warnings=warnings,
    )
    return replace(result, terms=terms, heritability=shares_by_kind(terms), pruning_bound=bound)


def _estimates(state: State, uncertainty: Uncertainty) -> Estimates:
    """In natural units: the positions, the terms, the null model's columns and the variances."""
    regression = state.model.regression
    count = len(state.positions)
    # Positions are in cM already, and no undetermined direction moves them.
    jacobian = np.eye(count + len(regression.jacobian))
    jacobian[count:, count:] = regression.jacobian
    undetermined = np.pad(uncertainty.undetermined, ((count, 0), (0, 0)))
    values = np.concatenate([state.positions, regression.natural(state.parameters)[0]])
    return to_natural(values, uncertainty.covariance, undetermined, jacobian)


def _table(state: State, estimates: Estimates) -> ParameterTable:
    regression = state.model.regression
    meanings = [Meaning.position(qtl + 1) for qtl in range(len(state.positions))]
    meanings += [term.meaning for term in state.model.terms.all]
    return parameter_table(meanings, regression, regression.variances, estimates)


def _in_printed_order(table: ParameterTable, count: int, *, fixed: bool) -> ParameterTable:
    """Each QTL's position goes before its own effects. Fixed positions are no parameters."""
    meanings = [parameter.meaning or Meaning(Role.MEAN) for parameter in table.parameters]

    def section(place: int) -> int:
        numbers = meanings[place].qtl
        return numbers[0] if len(numbers) == 1 else count + 1

    places = range(count if fixed else 0, len(meanings))
    return table.reordered(sorted(places, key=section))


def _shares(state: State, r2: float) -> Floats:
    """Each term's share of the trait's variance.

    At a normal model's maximum, the fall in residual variance is sum_k E_k cov(D_k, y), with D_k weighted by the
    posterior. So these parts add up, also under linkage. Any other model's `r2` is split in the same proportions.
    """
    mixture = state.mixture
    owners, classes = mixture.components()
    posterior = mixture.posterior(state.prior[None], state.parameters)[0][0]
    residuals = mixture.weights * state.model.regression.null_residuals
    by_class = np.bincount(classes, posterior * residuals[owners], len(mixture.stacked_design))
    effects = state.model.regression.trait_effects(state.parameters)
    parts = parts_of_variance(state, posterior, effects, by_class @ mixture.stacked_design).ravel()
    if parts.sum() <= _NOTHING_EXPLAINED:
        return np.zeros_like(parts)
    return parts * (r2 / parts.sum())


def shares_by_kind(terms: Sequence[TermTest]) -> dict[str, float]:
    """The sums of the terms' shares. Empty if they have none."""
    sums = dict.fromkeys(_KINDS, 0.0)
    for term in terms:
        if term.share is None:
            return {}
        sums[term.kind] += term.share
    return sums


def _pruning_bound(state: State) -> float:
    """The most that pruning can have moved the LOD at these estimates.

    No scaled density exceeds 1. So an individual whose kept components give the likelihood k, and who lost the share d
    of Q, has a likelihood of at most k + d. The bound is the sum of log10(1 + d / k).
    """
    dropped = state.components.dropped
    kept = (1 - dropped) * state.components.expectation(state.mixture.densities(state.parameters)[0])
    return float(2 * np.log1p(dropped / kept).sum() / LRT_PER_LOD)
