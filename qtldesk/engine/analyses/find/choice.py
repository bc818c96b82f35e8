"""A method for each trait: the one that was chosen, unless it assumes a normal trait and this is far from one."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.shapes import shape_of
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.interacting import interacting_in
from qtldesk.engine.models.rank_scan import RankScan
from qtldesk.engine.models.registry import made_for, models_for
from qtldesk.engine.models.trait_model import TraitModel


def model_for(study: Study, chosen: TraitModel, trait: str) -> tuple[TraitModel, str]:
    """With what is unusual about the trait, if that has led to another model."""
    model = replace(chosen, trait=trait).as_used_on(study)
    peculiarity = _peculiarity_as_mapped(study, model) if model.assumes_normal else ""
    if not peculiarity:
        return model, ""
    possible = models_for(study, trait)
    best_first: list[type[TraitModel]] = [*made_for(study, trait), RankScan, HaleyKnott]
    for kind in best_first:
        keeps_the_covariates = not model.covariates or "covariates" in kind.option_names()
        keeps_the_interaction = interacting_in(model) is None or "interacting" in kind.option_names()
        if kind in possible and keeps_the_covariates and keeps_the_interaction:
            return model.converted(kind).fitted_to(study).as_used_on(study), peculiarity
    return model, ""


def _peculiarity_as_mapped(study: Study, model: TraitModel) -> str:
    """Skew and outliers are judged in the adjusted means, if those are mapped: the field can make or hide them.

    Adjusting only blurs two values or a spike, so those are looked for in the plain averages.
    """
    plain = study.trait(model.trait)
    values = plain.values[plain.known]
    if len(np.unique(values)) == 2 or shape_of(values).spike is not None:
        return peculiarity_of(plain)
    try:
        measured, _ = model.measured_in(study)
    except InputError:
        return ""  # the scan says what is wrong
    return peculiarity_of(measured.trait(model.trait))


def peculiarity_of(trait: Trait) -> str:
    """Empty if it could be normal."""
    values = trait.values[trait.known]
    shape = shape_of(values)
    if len(np.unique(values)) == 2:
        return "has two values"
    if shape.spike is not None:
        return "has a spike"
    if shape.skew is not None:
        return "is strongly skewed"
    return "has outliers" if len(shape.outliers) else ""
