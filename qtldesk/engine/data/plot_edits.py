"""Keeping the plots and the traits that are their means in step, whichever of the two is edited."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.line_means import averaged
from qtldesk.engine.data.plots import Plots
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.transforms import TRANSFORMS, follow_originals


def with_plot_values(plots: Plots, cells: Mapping[str, Sequence[int]], value: float | None) -> Plots:
    """`cells` gives the plots whose value changes, by the name of their column."""
    columns = dict(plots.columns)
    for name, rows in cells.items():
        if name not in plots.measured:
            raise InputError(f"“{name}” is not a measurement. Correct it in the file.")
        if not all(0 <= row < len(plots.entry) for row in rows):
            raise InputError(f"The field book has only {len(plots.entry):,} plots.")
        values = columns[name].values.copy()
        values[list(rows)] = np.nan if value is None else value
        columns[name] = replace(columns[name], values=values, derivation=None)
    follow_originals(columns, plots.columns)
    return replace(plots, columns=columns)


def with_means_renewed(study: Study, plots: Plots, edited: Sequence[str]) -> Study:
    """The study with these plots, of which the columns `edited` have changed."""
    assert study.plots is not None
    owners = plots.owners_among(study.individuals)
    traits = dict(study.traits)
    for name, trait in study.traits.items():
        portion = plots.portion_of(name)
        if portion is None or portion.column not in edited or not trait.is_numeric:
            continue
        old = study.plots.columns[portion.column].values
        new = plots.columns[portion.column].values
        has_changed = (old != new) & ~(np.isnan(old) & np.isnan(new))
        changed = np.flatnonzero(has_changed & plots.within(portion))
        if len(changed):
            traits[name] = _renewed(trait, plots, owners, changed, len(study.individuals))
    follow_originals(traits, study.traits)
    return replace(study, traits=traits, plots=plots)


def _renewed(trait: Trait, plots: Plots, owners: Ints, changed: Ints, count: int) -> Trait:
    """With new means for the individuals and parents to whom the `changed` plots belong."""
    portion = plots.portion_of(trait.name)
    assert portion is not None
    column = plots.columns[portion.column]
    rows = np.flatnonzero(plots.within(portion) & (owners >= 0))
    means = averaged(column.only(rows), owners[rows], count)
    is_touched = np.isin(np.arange(count), owners[changed])
    renewed = replace(trait, values=np.where(is_touched, means.values, trait.values), derivation=None)
    if trait.counts is not None:
        renewed = replace(renewed, counts=means.counts, within_variance=means.within_variance)

    parents = dict(trait.parents)
    for entry in np.unique(plots.entry[changed]):
        if plots.entries[entry] in parents:
            values = column.values[(plots.entry == entry) & plots.within(portion) & column.known]
            parents[plots.entries[entry]] = float(values.mean()) if len(values) else np.nan
    return replace(renewed, parents=tuple((name, value) for name, value in parents.items() if np.isfinite(value)))


def plots_behind(study: Study, cells: Sequence[tuple[int, str]], *, blanked: bool) -> dict[str, list[int]]:
    """By column: the plots from which these values of traits were made. Each cell is an individual and a trait.

    To blank a mean is to blank its plots. It can be corrected only if it stands for one plot.
    """
    plots = study.plots
    if plots is None:
        return {}
    owners = plots.owners_among(study.individuals)
    behind: dict[str, list[int]] = {}
    for individual, name in cells:
        portion = plots.portion_of(name)
        if portion is None:
            continue
        own = (owners == individual) & plots.within(portion)
        measured = own & plots.columns[portion.column].known
        rows = np.flatnonzero(measured if measured.any() else own)
        if not blanked and len(rows) != 1:
            line = study.individuals[individual]
            if not len(rows):
                raise InputError(f"“{name}” comes from the field book, which has no plot of {line}. Add it there.")
            raise InputError(
                f"“{name}” of {line} is the mean of {len(rows)} rows. Correct the row that is wrong under Plots, and "
                "the mean will follow."
            )
        behind.setdefault(portion.column, []).extend(rows.tolist())
    return behind


def with_transformed_columns(plots: Plots | None, traits: Mapping[str, Trait]) -> Plots | None:
    """A transformed trait gets a column of transformed plots, if all of them lie in the transformation's domain."""
    if plots is None:
        return None
    columns = dict(plots.columns)
    for name, trait in traits.items():
        if name in columns or trait.derivation is None or trait.derivation.original not in plots.measured:
            continue
        transform = TRANSFORMS[trait.derivation.transform]
        original = columns[trait.derivation.original]
        if transform.suits(original):
            columns[name] = transform.applied_to(original, name)
    return replace(plots, columns=columns)
