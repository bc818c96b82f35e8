"""The means of individuals that have several values. `owners` gives the individual of each value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.data.plots import EntryKind, Plots
from qtldesk.engine.data.trait import Trait


def means_of(column: Trait, owners: Ints, count: int) -> Floats:
    """For each of `count` individuals; NaN for one without a value."""
    times = np.bincount(owners[column.known], minlength=count)
    sums = np.bincount(owners[column.known], column.values[column.known], count)
    return np.divide(sums, times, out=np.full(count, np.nan), where=times > 0)


def residuals_of(column: Trait, owners: Ints, count: int) -> Floats:
    """Each known value less the mean of its individual."""
    return (column.values - means_of(column, owners, count)[owners])[column.known]


def averaged(column: Trait, owners: Ints, count: int) -> Trait:
    """With what a weighted analysis needs: each mean's number of values, and the pooled variance within individuals.

    That variance is sum (y_ij - mean_i)^2 / (values - individuals), the error mean square of a one-way analysis.
    """
    times = np.bincount(owners[column.known], minlength=count).astype(float)
    residuals = residuals_of(column, owners, count)
    freedom = len(residuals) - np.count_nonzero(times)
    within = float((residuals**2).sum() / freedom) if freedom else None
    return Trait(column.name, means_of(column, owners, count), counts=times, within_variance=within)


def means_of_plots(plots: Plots, name: str, individuals: Sequence[str]) -> Trait:
    """The trait of this name, with the parents' values."""
    portion = plots.portion_of(name)
    assert portion is not None
    column = plots.columns[portion.column]
    column = Trait(name, np.where(plots.within(portion), column.values, np.nan))
    means = means_of(column, plots.entry, len(plots.entries))
    parents = tuple(
        (entry, float(mean))
        for entry, kind, mean in zip(plots.entries, plots.kinds, means, strict=True)
        if kind is EntryKind.PARENT and np.isfinite(mean)
    )
    owners = plots.owners_among(individuals)
    rows = np.flatnonzero(owners >= 0)
    return replace(averaged(column.only(rows), owners[rows], len(individuals)), parents=parents)
