"""What a fitted model expects of each individual, measured or not, from its markers alone:

    prediction_i = sum over combinations c of  Q[i, c] h(baseline of i's family + D[c] E).

The trait model's h gives the trait's mean. For a normal trait it changes nothing, and this is the genotypic value. For
a binary trait it turns log odds into a probability, and must come before the sum.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.uncertainty import undetermined_directions
from qtldesk.engine.analyses.several_qtl.components import FINE
from qtldesk.engine.analyses.several_qtl.genotypes import JointGenotypes
from qtldesk.engine.analyses.several_qtl.joint import JointModel
from qtldesk.engine.analyses.several_qtl.state import State, first_state
from qtldesk.engine.analyses.several_qtl.terms import Terms
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Meaning
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.interacting import refuse_interacting


@dataclass(frozen=True, eq=False)
class Predictions:
    """By individual of the study, NaN where there is none. The trait model's `prediction` says what they are."""

    #: At the averages of the covariates in the individual's family.
    values: Floats
    #: The standard deviation that comes from not knowing its QTL genotypes.
    spread: Floats
    observed: Floats


def run_predictions(study: Study, fit: FitResult) -> Run[Predictions]:
    refuse_interacting(fit.settings.model, "A prediction")
    message = f"Predicting each individual's {fit.settings.model.prediction}"
    yield Progress(0, message)
    state = first_state(study, fit.as_fixed())
    if undetermined_directions(state.mixture, state.prior, state.parameters).size:
        raise InputError("Some effects of this model cannot be estimated, so it cannot predict. Simplify it.")

    yield Progress(0.5, message)
    everyone = _with_the_unmeasured(state.model)
    terms = Terms(everyone.groups, state.model.interactions)
    components = everyone.components(state.positions, FINE)
    combinations = components.combinations
    design = terms.design(combinations)
    predictors = []
    for predictor in range(state.mixture.predictor_count):
        effects, baselines = _estimates(state, predictor)
        coefficients = np.array([effects.get(term.meaning, 0.0) for term in terms.all])
        by_family = np.array([baselines.get(family.name, np.nan) for family in everyone.layout.families])
        predictors.append(by_family[combinations.family] + design @ coefficients)
    by_component = state.model.regression.predicted(np.array(predictors), state.parameters)
    means = components.expectation(by_component)
    variances = components.expectation((by_component - means[components.owners]) ** 2)

    values = np.full(len(study.individuals), np.nan)
    spread = np.full(len(study.individuals), np.nan)
    values[everyone.layout.rows] = means
    spread[everyone.layout.rows] = np.sqrt(variances)
    measured, _ = fit.settings.model.measured_in(study)
    return Predictions(values, spread, measured.trait(fit.settings.model.trait).values)


def _estimates(state: State, predictor: int) -> tuple[dict[Meaning, float], dict[str, float]]:
    """In natural units: each term's effect, and the mean of X beta in each family, by its name."""
    model = state.model
    regression = model.regression
    term_count = len(model.terms)
    natural = regression.natural(state.parameters)[0, predictor * (term_count + len(regression.kept)) :]
    effects = {term.meaning: effect for term, effect in zip(model.terms.all, natural[:term_count], strict=True)}

    beta = natural[term_count : term_count + len(regression.kept)]
    fitted = regression.columns.values[:, regression.kept] @ beta
    names = np.array([family.name for family in model.layout.families])[model.family]
    baselines = {name: float(fitted[names == name].mean()) for name in set(names)}
    return effects, baselines


def _with_the_unmeasured(model: JointModel) -> JointGenotypes:
    """The model's QTL, in everyone for whom it has estimates."""
    genome = model.genome
    rows = _predictable(model)

    @cache
    def groups(on_x: bool) -> Segregation:
        return genome.segregation(rows, genome.settings.effects, on_x=on_x)

    return JointGenotypes(model.genome, model.chromosomes, lambda chromosome: groups(chromosome.is_x))


def _predictable(model: JointModel) -> Ints:
    """A family, or a group on X, in which no one was measured has no mean, and may have other effects."""
    study = model.genome.study
    measured = model.layout.rows
    family = study.population.strata(study.all_rows)
    rows = np.flatnonzero(np.isin(family, family[measured]))
    if not model.has_x:
        return rows
    on_x = study.segregation(rows, model.genome.settings.effects, on_x=True)
    groups = [on_x.rows[part] for part in on_x.mean_slices()]
    return np.sort(np.concatenate([members for members in groups if np.isin(members, measured).any()]))
