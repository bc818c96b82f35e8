"""Weights for means of repeated measurements.

With repeatability t, the mean of k measurements has (1 + (k - 1) t) / k times the variance of one. Its weight is the
inverse of that.
"""

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait


def repeat_weights(
    study: Study, name: str, rows: Ints, covariates: Floats, *, counts: str | None, repeatability: float | None
) -> tuple[Floats | None, list[str]]:
    """For all individuals of the study, or None if they would be equal; and what to say about them.

    `counts` names a column. Where it or the `repeatability` is None, the trait's own repeats supply it.
    """
    trait = study.trait(name)
    k = trait.counts if counts is None else _stated_counts(study, counts, rows)
    if k is None:
        if repeatability is not None:
            message = f"A repeatability was given, but “{trait.name}” has no counts. Name their column."
            raise InputError(message, setting="counts")
        return None, []
    if np.ptp(k[rows]) == 0 or repeatability == 1:
        return None, []

    source = "as given"
    if repeatability is None:
        reason = f"The repeatability of “{trait.name}” cannot be estimated from its means"
        if counts is not None:
            raise InputError(f"{reason}. Give it.", setting="repeatability")
        if trait.within_variance is None:
            return None, [f"{reason}, so they are not weighted by their counts."]
        repeatability = _estimated(study, trait, rows, covariates, k, trait.within_variance)
        source = "estimated from the repeats"

    weights = np.ones(len(k))
    weights[rows] = k[rows] / (1 + (k[rows] - 1) * repeatability)
    sentence = (
        f"Each mean is weighted by its count, with repeatability {repeatability:.2f} ({source}). The residual variance "
        "is that of one measurement. A repeatability of 1 turns the weights off."
    )
    return weights, [Notice(sentence, Code.WEIGHTED_MEANS, repeatability=repeatability, source=source)]


def _estimated(study: Study, trait: Trait, rows: Ints, covariates: Floats, counts: Floats, within: float) -> float:
    """By moments: the variance among means is that between individuals plus `within` / k."""
    family = study.population.strata(rows)
    x = np.hstack([family[:, None] == np.unique(family), covariates[rows] - covariates[rows].mean(axis=0)])
    beta, _, rank, _ = np.linalg.lstsq(x, trait.values[rows])
    among_means = ((trait.values[rows] - x @ beta) ** 2).sum() / max(len(rows) - rank, 1)
    between = max(float(among_means - within * np.mean(1 / counts[rows])), 0.0)
    return between / (between + within) if between else 0.0


def _stated_counts(study: Study, name: str, rows: Ints) -> Floats:
    column = study.trait(name)
    bad = rows[~(column.values[rows] >= 1)] if column.is_numeric else rows
    if len(bad):
        raise InputError(
            f"“{name}” cannot be the counts: it is “{column.text(bad[0])}” for {study.individuals[bad[0]]}, where it "
            "must be 1 or more."
        )
    return column.values
