"""Adjusted means (BLUEs): the trial's model with the lines fixed, and the other variances estimated afresh.

A line's adjusted mean is its effect plus the plain average of the fixed effects of all replicates in all environments.
It is not shrunk, so a QTL's effect on these means is in the trait's own units.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.core.run import Run, finish
from qtldesk.engine.data.plots import Layout, Plots
from qtldesk.engine.data.trials.augmented import has_a_field
from qtldesk.engine.data.trials.design import Design, design_of, plot_values, spelled
from qtldesk.engine.data.trials.mixed_model import MixedModel, Solution
from qtldesk.engine.data.trials.reml import maximise

# A group of lines that shares no replicate with the others is taken for a fair sample if it has this many.
_FAIR_GROUP = 10
# Enough for every trait of a field book, so that picking a peak or going back to a trait fits nothing again.
_KEPT_FITS = 64
_NOT_ADJUSTED = "Each line has one plot and too few checks are repeated, so the layout there was not allowed for."
_BY_CHECKS = "The lines have too few repeats, so the repeated checks were used to measure the field."


@dataclass(frozen=True, eq=False)
class LineMeans:
    #: Those with a plot.
    lines: tuple[str, ...]
    means: Floats
    #: NaN where no line has two plots.
    errors: Floats
    #: Of parents and checks: the name, the number of plots, and their mean less the same effects of the field.
    others: tuple[tuple[str, int, float], ...]
    warnings: tuple[str, ...]

    def of(self, individuals: Sequence[str]) -> Floats:
        """NaN for one without a plot."""
        return _in_order(self.lines, self.means, individuals)


@dataclass(frozen=True, eq=False)
class EnvironmentMeans:
    lines: tuple[str, ...]
    #: Those in which the trait was measured on a line.
    environments: tuple[str, ...]
    #: (lines, environments), NaN where a line was absent.
    means: Floats
    #: False if they are all single plots as they stand.
    is_adjusted: bool
    warnings: tuple[str, ...]

    def of(self, individuals: Sequence[str]) -> Floats:
        """(individuals, environments)."""
        return _in_order(self.lines, self.means, individuals)

    def in_one(self, environment: str, individuals: Sequence[str]) -> Floats:
        """All NaN if no line has a value there."""
        if environment not in self.environments:
            return np.full(len(individuals), np.nan)
        return self.of(individuals)[:, self.environments.index(environment)].copy()


@lru_cache(maxsize=_KEPT_FITS)
def adjusted_means(plots: Plots, trait: str, layout: Layout, further: tuple[str, ...] = ()) -> LineMeans:
    """Over all environments."""
    return finish(estimate_means(plots, design_of(plots, trait, layout, further), trait))


@lru_cache(maxsize=_KEPT_FITS)
def environment_means(plots: Plots, trait: str, layout: Layout, further: tuple[str, ...] = ()) -> EnvironmentMeans:
    """Each environment is fitted alone. Where no line or check is repeated, the values are the means."""
    _, layout = spelled(plots, trait, layout)
    if layout.environment is None:
        raise InputError("No column is named that holds the environments.", setting="environment")
    whole = design_of(plots, trait, layout, further)
    lines = line_names(plots, whole)
    names = environment_names(plots, whole, layout)
    means = np.full((len(lines), len(names)), np.nan)
    places_of_note: dict[str, list[str]] = {}
    within = replace(layout, environment=None)
    is_adjusted = False
    for k, name in enumerate(names):
        is_here = (whole.environment.codes == k) & (whole.check.codes == 0)
        line = whole.line.codes[is_here]
        is_single = len(np.unique(line)) == len(line)
        is_plain = is_single and not further and not has_a_field(plots, within, whole.rows[is_here])
        design = None if is_plain else design_of(plots, trait, within, further, whole.environment.everywhere == k)
        if design is None or (is_single and not design.has_checks):
            means[line, k] = whole.y[is_here]
            if not is_plain:
                places_of_note.setdefault(_NOT_ADJUSTED, []).append(name)
            continue
        is_adjusted = True
        if design.has_checks and not whole.has_checks:
            places_of_note.setdefault(_BY_CHECKS, []).append(name)
        own = finish(estimate_means(plots, design, trait))
        means[:, k] = own.of(lines)
        for note in own.warnings[len(design.notes) :]:
            places_of_note.setdefault(note, []).append(name)
    notes = [f"In {listing(places, most=3)}: {note}" for note, places in places_of_note.items()]
    return EnvironmentMeans(lines, names, means, is_adjusted, (*whole.notes, *notes))


def line_names(plots: Plots, design: Design) -> tuple[str, ...]:
    entries = design.line.first_of(plots.entry[design.rows])[: design.line_count]
    return tuple(plots.entries[entry] for entry in entries)


def environment_names(plots: Plots, design: Design, layout: Layout) -> tuple[str, ...]:
    """A trial without such a column has one environment, whose name is empty."""
    if layout.environment is None:
        return ("",)
    return tuple(map(plots.column(layout.environment).text, design.environment.first_of(design.rows)))


def estimate_means(plots: Plots, design: Design, trait: str) -> Run[LineMeans]:
    """Its warnings begin with the design's notes."""
    notes = list(design.notes)
    group_of_line, group_of_level = _connected_groups(design)
    # Within each group, only the sum of a line's effect and a replicate's is determined.
    is_first = np.zeros(design.fixed.size, dtype=bool)
    is_first[np.unique(group_of_level, return_index=True)[1]] = True

    random = []
    for term in design.random:
        if design.line.lies_within(term):
            notes.append(
                f"Each line has all its plots in one of {term.title}, so those are confounded with the lines, and "
                "their differences remain in the adjusted means."
            )
        else:
            random.append(term)
    model = MixedModel(design, random, is_first)
    solution = yield from maximise(model)

    means, variances = _averaged_over_levels(solution, group_of_line, group_of_level)
    lines = slice(design.line_count)
    means = model.centre + model.scale * means[lines]
    errors = model.scale * np.sqrt(np.maximum(variances[lines], 0) * solution.residual_variance)
    others = _parents_and_checks(plots, trait, solution) if is_first.sum() == 1 else ()
    if is_first.sum() > 1:
        means, note = _joined(means, group_of_line[lines], design)
        errors = np.where(np.isnan(means), np.nan, errors)
        notes.append(note)
    return LineMeans(line_names(plots, design), means, errors, others, tuple(notes))


def _connected_groups(design: Design) -> tuple[Ints, Ints]:
    """For each line and each fixed level. Lines can be compared if a chain of shared levels joins them."""
    group_of_level = np.arange(design.fixed.size)
    while True:
        group_of_line = np.full(design.line.size, design.fixed.size)
        np.minimum.at(group_of_line, design.line.codes, group_of_level[design.fixed.codes])
        before = group_of_level.copy()
        np.minimum.at(group_of_level, design.fixed.codes, group_of_line[design.line.codes])
        if np.array_equal(before, group_of_level):
            groups, group_of_level = np.unique(group_of_level, return_inverse=True)
            return np.searchsorted(groups, group_of_line), group_of_level


def _averaged_over_levels(solution: Solution, group_of_line: Ints, group_of_level: Ints) -> tuple[Floats, Floats]:
    """Each line's l'b, and l' C^-1 l, where l takes the line and the average of its group's fixed levels."""
    model = solution.model
    lines = model.columns[model.design.line]
    levels = model.columns[model.design.fixed]
    is_free = levels >= 0
    averages = np.zeros((len(solution.effects), group_of_level.max() + 1))
    averages[levels[is_free], group_of_level[is_free]] = 1 / np.bincount(group_of_level)[group_of_level[is_free]]
    covariances = solution.inverse.times(averages)
    of_the_average = (averages * covariances).sum(axis=0)[group_of_line]
    variances = solution.inverse.diagonal()[lines] + 2 * covariances[lines, group_of_line] + of_the_average
    return solution.effects[lines] + (solution.effects @ averages)[group_of_line], variances


def _joined(means: Floats, group: Ints, design: Design) -> tuple[Floats, str]:
    """The means of groups that cannot be compared, each group moved to the mean of all."""
    sizes = np.bincount(group)
    is_fair = (sizes >= min(_FAIR_GROUP, sizes.max()))[group]
    apart = f"The lines fall into {len(sizes):,} groups that share none of {design.fixed.title}"
    if sizes.max() < _FAIR_GROUP and len(sizes) > sizes.max():
        raise InputError(f"{apart}, so they cannot be compared. Check which column holds what in the layout.")
    moved = means - (np.bincount(group, means) / sizes)[group] + means[is_fair].mean()
    note = f"{apart}, so the design is disconnected and the groups cannot be compared."
    if len(np.unique(group[is_fair])) > 1:
        note += " The adjusted means take the groups to be equally good, and their errors hold only within a group."
    if not is_fair.all():
        note += f" There is no adjusted mean for {counted(int((~is_fair).sum()), 'line')} in the smallest groups."
    return np.where(is_fair, moved, np.nan), note


def _parents_and_checks(plots: Plots, trait: str, solution: Solution) -> tuple[tuple[str, int, float], ...]:
    model = solution.model
    fixed = model.design.fixed
    of_levels = solution.effects_of(fixed)
    field = (of_levels - of_levels.mean())[fixed.everywhere]
    for term in model.random:
        if term in model.columns:
            field += np.where(term.everywhere >= 0, solution.effects_of(term)[term.everywhere], 0.0)
    values = plot_values(plots, trait).values - model.scale * field
    is_used = ~plots.is_of_a_line & (fixed.everywhere >= 0) & ~np.isnan(values)
    counts = np.bincount(plots.entry[is_used])
    sums = np.bincount(plots.entry[is_used], values[is_used])
    return tuple((plots.entries[k], int(counts[k]), float(sums[k] / counts[k])) for k in np.flatnonzero(counts))


def _in_order(lines: Sequence[str], values: Floats, individuals: Sequence[str]) -> Floats:
    row_of = {line: row for row, line in enumerate(lines)}
    blank = np.full((1, *values.shape[1:]), np.nan)
    return np.concatenate([values, blank])[[row_of.get(name, -1) for name in individuals]]
