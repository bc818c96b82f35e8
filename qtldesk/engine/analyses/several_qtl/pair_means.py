"""The trait's mean for each combination of two QTL's genotypes, which shows what their interaction does."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import Estimates, or_common_value, to_natural
from qtldesk.engine.analyses.several_qtl.standard_errors import uncertainty_of
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import Cross


@dataclass(frozen=True)
class PairMeans:
    """`means[i][j]` is for genotype i of the first QTL and j of the second. Each genotype is a name and a call."""

    first: tuple[tuple[str, int], ...]
    second: tuple[tuple[str, int], ...]
    means: tuple[tuple[Estimate, ...], ...]
    #: The group that they are for, if there are several: the largest.
    group: str


def run_pair_means(study: Study, settings: FitSettings, pair: tuple[int, int]) -> Run[PairMeans]:
    """With all of the pair's epistasis in the model, and the other QTL's codes and the covariates at their averages."""
    yield Progress(0, "Estimating the means of the pair's genotypes")
    state = first_state(study, settings.with_interaction(pair, ()))
    model = state.model
    regression = model.regression
    estimates = _estimates(state)
    first, second = (number - 1 for number in pair)

    family = int(np.argmax(model.layout.sizes))
    covariates = regression.columns.values[model.family == family][:, regression.kept].mean(axis=0)
    # The combinations of the other QTL in that family, and how common each is.
    all_combinations = state.components.combinations
    is_member = all_combinations.family == family
    members = all_combinations.only(is_member)
    others, places = members.with_genotype(first, 0).with_genotype(second, 0).distinct()
    frequencies = np.bincount(places, state.prior[is_member]) / state.prior[is_member].sum()

    def mean(at_first: int, at_second: int) -> Estimate:
        combinations = others.with_genotype(first, at_first).with_genotype(second, at_second)
        codes = frequencies @ model.terms.design(combinations)
        contrast = np.concatenate([codes, covariates])
        is_in_cell = is_member & (all_combinations.at(first) == at_first) & (all_combinations.at(second) == at_second)
        chances = np.bincount(state.components.owners, state.prior * is_in_cell)
        return or_common_value(estimates.mean_of("", contrast, regression), regression.y[chances > 0.5])

    rows = _genotypes(study, model.groups[first].families[family].cross)
    columns = _genotypes(study, model.groups[second].families[family].cross)
    means = tuple(tuple(mean(i, j) for j in range(len(columns))) for i in range(len(rows)))
    return PairMeans(rows, columns, means, model.layout.families[family].name)


def _estimates(state: State) -> Estimates:
    """Of all parameters but the positions."""
    regression = state.model.regression
    count = len(state.positions)
    covariance, undetermined, _ = uncertainty_of(state, fixed=True)
    if covariance is not None:
        covariance = covariance[count:, count:]
    return to_natural(regression.natural(state.parameters)[0], covariance, undetermined, regression.jacobian)


def _genotypes(study: Study, cross: Cross) -> tuple[tuple[str, int], ...]:
    return tuple((study.with_parents(name), call) for name, call in zip(cross.genotypes, cross.bits, strict=True))
