"""The individuals that an analysis can use, and their covariates as regressors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.doubts import doubts_about, shape_doubt
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait

_MOST_LEVELS = 200


@dataclass(frozen=True)
class Sample:
    """`y` and `covariates` cover the whole study; `rows` are the individuals with all of them known."""

    rows: Ints
    y: Floats
    covariates: Columns
    warnings: tuple[str, ...]


def select_sample(
    study: Study, trait_name: str, covariate_names: tuple[str, ...], model_doubts: Sequence[str] | None = None
) -> Sample:
    """`model_doubts` say how the trait's shape suits the model. By default they are those of a normal model."""
    trait = _scannable(study, trait_name)
    covariates = list(dict.fromkeys(study.trait(name) for name in covariate_names))
    if trait in covariates:
        raise InputError(f"“{trait_name}” cannot be both the trait and a covariate.")
    used = [trait, *covariates]
    rows = np.flatnonzero(np.all([column.known for column in used], axis=0))
    lacking = listing((f"“{column.name}”" for column in used if not column.known.all()), last="or")
    if len(rows) == 0:
        empty = {column.name for column in used if not column.known.any()}
        causes = [decision.text for decision in study.decisions if empty & set(decision.traits)]
        raise InputError(" ".join([f"No individual can be used: each lacks a value of {lacking}.", *causes]))
    if np.ptp(trait.values[rows]) == 0:
        raise InputError(f"“{trait_name}” is {trait.text(rows[0])} in every individual, so it has no QTL.")

    warnings: list[str] = [doubt.text for column in used for doubt in doubts_about(study, column)]
    warnings += filter(None, [shape_doubt(study, trait)]) if model_doubts is None else model_doubts
    if trait.levels is not None:
        warnings.append(f"“{trait.name}” was taken as 0 for {trait.levels[0]} and 1 for {trait.levels[1]}.")
    if len(rows) < len(trait.values):
        left_out = counted(len(trait.values) - len(rows), "individual")
        sentence = f"Left out {left_out} with no value of {lacking}; {len(rows):,} remain."
        warnings.append(Notice(sentence, Code.LEFT_OUT, remaining=len(rows)))

    columns = Columns((), np.empty((len(trait.values), 0)))
    for covariate in covariates:
        columns += _regressors(covariate, rows)
    return Sample(rows, trait.values, columns, tuple(warnings))


def without_covariate(sample: Sample, covariate: Trait) -> Sample:
    """The same individuals, for a model in which something else takes the place of this covariate's columns."""
    own = _regressors(covariate, sample.rows).meanings
    kept = [k for k, meaning in enumerate(sample.covariates.meanings) if meaning not in own]
    meanings = tuple(sample.covariates.meanings[k] for k in kept)
    return replace(sample, covariates=Columns(meanings, sample.covariates.values[:, kept]))


def _scannable(study: Study, name: str) -> Trait:
    trait = study.trait(name)
    if trait.levels is not None and not trait.is_two_valued_text:
        why = "".join(f" {decision.text}" for decision in study.decisions if trait.name in decision.traits)
        raise InputError(
            f"“{name}” holds categories ({listing(trait.levels, most=3)}), not numbers. "
            f"It can be a covariate but not the trait.{why}"
        )
    return trait


def _regressors(covariate: Trait, rows: Ints) -> Columns:
    """A number as it is; a category as its differences from the first level present."""
    if covariate.levels is None:
        return Columns.of_covariates([covariate.name], covariate.values[:, None])
    present = np.unique(covariate.values[rows]).astype(int)
    if len(present) == 1:
        return Columns.of_covariates([covariate.name], np.ones((len(covariate.values), 1)))
    if len(present) > min(_MOST_LEVELS, len(rows) // 2):
        raise InputError(
            f"The covariate “{covariate.name}” has {len(present):,} categories among {len(rows):,} "
            "individuals, too many to estimate. Group them, or leave it out."
        )
    names = [f"{covariate.name}[{covariate.levels[level]}]" for level in present[1:]]
    return Columns.of_covariates(names, (covariate.values[:, None] == present[1:]).astype(float))
