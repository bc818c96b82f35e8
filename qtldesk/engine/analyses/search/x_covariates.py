"""A model with a QTL on X has a mean for each sex and direction, so those that it is compared with must too."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from qtldesk.engine.analyses.scan.genome import GenomeModel
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.engine.models.trait_model import TraitModel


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
    alike = list(combinations(groups, 2))
    names = []
    for role in (SEX, DIRECTION):
        column = genome.study.column_for(role)
        if column is None or not column.known.any():
            continue
        still_alike = [(one, other) for one, other in alike if np.isin(column.values[one], column.values[other]).any()]
        if len(still_alike) < len(alike):
            names.append(column.name)
        alike = still_alike
    return names
