"""Weights for means of repeated measurements: the mean of k has the variance (1 + (k - 1) t) / k of one."""

import numpy as np

from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study


def repeat_weights(
    study: Study, settings: ModelSettings, rows: Ints, covariates: Floats
) -> tuple[Floats | None, list[str]]:
    """For all individuals of the study, or None if they would be equal; and what to say about them."""
    trait, t = study.trait(settings.trait), settings.repeatability
    counts = trait.counts if settings.counts is None else _stated_counts(study, settings.counts, rows)
    if counts is None:
        if t is not None:
            raise InputError(
                f"A repeatability was given, but “{trait.name}” has no counts. Name their column.", setting="counts"
            )
        return None, []
    if np.ptp(counts[rows]) == 0 or t == 1:
        return None, []
    source = "as given"
    if t is None:
        if trait.within_variance is None or settings.counts is not None:
            reason = f"The repeatability of “{trait.name}” cannot be estimated from its means"
            if settings.counts is not None:
                raise InputError(f"{reason}. Give it.", setting="repeatability")
            return None, [f"{reason}, so they are not weighted by their counts."]
        member = np.zeros(len(rows), np.intp) if study.matings is None else study.matings.member[rows]
        x = np.hstack([member[:, None] == np.unique(member), covariates[rows] - covariates[rows].mean(axis=0)])
        beta, _, rank, _ = np.linalg.lstsq(x, trait.values[rows])
        among_means = ((trait.values[rows] - x @ beta) ** 2).sum() / max(len(rows) - rank, 1)
        between = max(float(among_means - trait.within_variance * np.mean(1 / counts[rows])), 0.0)
        t, source = between / (between + trait.within_variance or 1.0), "estimated from the repeats"
    weights = np.ones(len(counts))
    weights[rows] = counts[rows] / (1 + (counts[rows] - 1) * t)
    return weights, [
        f"Each mean is weighted by its count, with repeatability {t:.2f} ({source}). The residual variance is that of "
        "one measurement. A repeatability of 1 turns the weights off."
    ]


def _stated_counts(study: Study, name: str, rows: Ints) -> Floats:
    column = study.trait(name)
    bad = rows if not column.is_numeric else rows[~(column.values[rows] >= 1)]
    if len(bad):
        raise InputError(
            f"“{name}” cannot be the counts: it is “{column.text(bad[0])}” for {study.individuals[bad[0]]}, where it "
            "must be 1 or more."
        )
    return column.values
