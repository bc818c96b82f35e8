"""A model with a QTL on X has a mean for each sex and direction, so those that it is compared with must too."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.engine.genetics.segregation import Segregation
from qtldesk.engine.models.trait_model import TraitModel


def without_a_partial_x(study: Study, model: TraitModel) -> tuple[Study, list[str]]:
    """Models can be compared only in the same individuals, and among several lines some may have no group on X."""
    autosomes = tuple(chromosome for chromosome in study.chromosomes if not chromosome.is_x)
    if not study.can(Capability.LINES) or not autosomes:
        return study, []
    genome = GenomeModel(study, model)
    groups = _x_groups(genome)
    if groups is None:
        return study, []
    # Those of unknown sex leave every model, once the sex is a covariate.
    searched = GenomeModel(study, adjusted_for_x(study, model)[0]).sample.rows
    if np.isin(searched, groups.rows).all() and not genome.lacks_families_on_x():
        return study, []
    note = "X is left out of the search, since it is not modelled in all the individuals. A scan covers it."
    return replace(study, chromosomes=autosomes), [note]


def give_x_groups_means(genome: GenomeModel) -> list[str]:
    """Among several lines no column of the data tells the groups apart, since sex can act differently in each family.

    So each group's indicator joins the covariates of the `genome`, before any model is fitted with it.
    """
    groups = _x_groups(genome) if genome.study.can(Capability.LINES) else None
    if groups is None or len(groups.mean_slices()) == len(genome.study.population.groups(groups.rows)):
        return []
    indicators = np.zeros((len(genome.study.individuals), len(groups.means.names)))
    indicators[groups.rows] = groups.means.values
    columns = Columns.of_covariates(list(groups.means.names), indicators)
    genome.sample = replace(genome.sample, covariates=genome.sample.covariates + columns)
    return ["The steps of the search were scored with a mean for each sex and direction within each family."]


def _x_groups(genome: GenomeModel) -> Segregation | None:
    """None without an X that can be modelled."""
    x = next((chromosome for chromosome in genome.study.chromosomes if chromosome.is_x), None)
    try:
        return None if x is None else genome.groups(x)
    except InputError:
        return None


def adjusted_for_x(study: Study, model: TraitModel) -> tuple[TraitModel, list[str]]:
    """The model with the covariates that it lacks for this, and a sentence if there are any."""
    genome = GenomeModel(study, model)
    try:
        dividing = _dividing_columns(genome)
    except InputError as reason:  # X cannot be modelled in this population
        return model, [f"X is left out of the search. {reason}"]
    lacking = [name for name in dividing if name not in (model.trait, *model.covariates)]
    if not lacking:
        return model, []
    note = f"Every model of the search is adjusted for {listing(lacking)}, so that X is not credited with its effect."
    return replace(model, covariates=(*model.covariates, *lacking)), [note]


def _dividing_columns(genome: GenomeModel) -> list[str]:
    """Of the sex and the direction, those that it takes to tell apart the groups that have their own means on X."""
    x = next((chromosome for chromosome in genome.study.chromosomes if chromosome.is_x), None)
    if x is None:
        return []
    on_x = genome.groups(x)
    groups = [on_x.rows[part] for part in on_x.mean_slices()]
    family_of = genome.study.population.strata
    alike = [(one, other) for one, other in combinations(groups, 2) if family_of(one)[0] == family_of(other)[0]]
    names = []
    for role in (SEX, DIRECTION):
        column = genome.study.column_for(role)
        if column is None or not column.known.any():
            continue
        if role == DIRECTION and genome.study.can(Capability.LINES):
            continue  # some families have none, and would be lost; see `give_x_groups_means`
        still_alike = [(one, other) for one, other in alike if np.isin(column.values[one], column.values[other]).any()]
        if len(still_alike) < len(alike):
            names.append(column.name)
        alike = still_alike
    return names
