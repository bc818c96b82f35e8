"""Genotypic values under a model: of each individual, and of each combination of two QTL's genotypes."""

from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.analyses.estimates.result import Estimate, FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.estimates.uncertainty import to_natural, undetermined_directions
from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.analyses.several_qtl.components import families_in
from qtldesk.engine.analyses.several_qtl.fit import first_state
from qtldesk.engine.analyses.several_qtl.joint import FINE, JointModel
from qtldesk.engine.analyses.several_qtl.standard_errors import joint_covariance
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.models.haley_knott import HaleyKnott


@dataclass(frozen=True, eq=False)
class Predictions:
    """By individual of the study, NaN where there is none. They come from the markers alone."""

    #: The mean of the individual's family, at the covariates' averages, plus its expected QTL effects.
    values: Floats
    #: The standard deviation that comes from not knowing its QTL genotypes.
    spread: Floats
    observed: Floats


def run_predictions(study: Study, fit: FitResult) -> Run[Predictions]:
    yield Progress(0, "Predicting genotypic values")
    settings, size = fit.as_fixed(), len(study.individuals)
    state = first_state(study, settings)
    regression, terms = state.model.regression, state.model.terms.all
    if (
        np.abs(undetermined_directions(state.mixture, state.prior, state.parameters)[: len(terms)]).max(initial=0)
        > 1e-3
    ):
        raise InputError("Some effects of this model cannot be estimated, so it cannot predict. Simplify it.")
    natural = regression.natural(state.parameters)[0]
    effects, beta = natural[: len(terms)], natural[len(terms) : len(terms) + len(regression.kept)]
    fitted = regression.columns.values[:, regression.kept] @ beta
    names = np.array([family.name for family in state.model.layout.families])[state.model.family]
    baseline = {name: fitted[names == name].mean() for name in set(names)}

    # The same QTL over everyone, by way of a trait that nobody lacks.
    yield Progress(0.5, "Predicting genotypic values")
    trait = np.sin(np.arange(size) ** 2.0)
    # A family with no measurement has no mean, and may have other alleles.
    family = study.population.strata(study.all_rows)
    trait[~np.isin(family, family[state.model.layout.rows])] = np.nan
    stand_in = {settings.model.trait: Trait(settings.model.trait, trait)}
    plain = replace(settings.model.converted(HaleyKnott), covariates=(), counts=None, repeatability=None)
    everyone = GenomeModel(replace(study, traits={**study.traits, **stand_in}), plain)
    model = JointModel(everyone, state.model.chromosomes, settings.epistasis)
    components = model.components(state.positions, FINE)
    known = {term.name: effect for term, effect in zip(terms, effects, strict=True)}
    genetic = model.terms.design(components.codes) @ [known.get(term.name, 0.0) for term in model.terms.all]
    mean, square = (np.bincount(components.owners, components.probabilities * genetic**power) for power in (1, 2))
    offsets = np.array([baseline.get(family.name, np.nan) for family in model.layout.families])[model.family]
    values, spread = np.full(size, np.nan), np.full(size, np.nan)
    values[model.layout.rows], spread[model.layout.rows] = offsets + mean, np.sqrt(np.maximum(square - mean**2, 0))
    return Predictions(values, spread, study.trait(settings.model.trait).values)


@dataclass(frozen=True)
class PairMeans:
    """`means[i][j]` is for genotype i of the first QTL and j of the second. Each genotype is a name and a call."""

    first: tuple[tuple[str, int], ...]
    second: tuple[tuple[str, int], ...]
    means: tuple[tuple[Estimate, ...], ...]
    #: The group that they are for, if there are several: the largest.
    group: str


def run_pair_means(study: Study, settings: FitSettings, pair: tuple[int, int]) -> Run[PairMeans]:
    """With all of the pair's epistasis in the model, and everything else at its average."""
    yield Progress(0, "Estimating the means of the pair's genotypes")
    state = first_state(study, settings.with_interaction(pair, ()))
    model, regression, count = state.model, state.model.regression, len(state.positions)
    covariance, undetermined, _ = joint_covariance(state, fixed=True)
    estimates = to_natural(
        regression.natural(state.parameters)[0],
        None if covariance is None else covariance[count:, count:],
        undetermined,
        regression.jacobian,
    )
    family = int(np.argmax(model.layout.sizes))
    average = regression.columns.values[model.family == family][:, regression.kept].mean(axis=0)
    members = families_in(state.components.codes) == family
    codes, weights = state.components.codes[members], state.prior[members] / state.prior[members].sum()
    a, b = (number - 1 for number in pair)
    crosses = [model.groups[qtl].families[family].cross for qtl in (a, b)]
    cleared = codes & ~(3 << 2 * a | 3 << 2 * b)

    def mean(i: int, j: int) -> Estimate:
        design = weights @ model.terms.design(cleared | i << 2 * a | j << 2 * b)
        return estimates.mean_of("", np.concatenate([design, average, np.zeros(regression.variance_count)]), regression)

    first, second = (tuple(zip(map(study.with_parents, cross.genotypes), cross.bits, strict=True)) for cross in crosses)
    means = tuple(tuple(mean(i, j) for j in range(len(second))) for i in range(len(first)))
    return PairMeans(first, second, means, model.layout.families[family].name)
