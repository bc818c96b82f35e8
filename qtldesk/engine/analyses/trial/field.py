"""Where to draw each plot: at its row and column or, failing those, in the order of the field book."""

import math
import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.data.plots import Layout, Plots
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.trials.design import BLOCK, Design

# Plots without places are set in a panel of about this width for its height.
_SHAPE = 1.5


@dataclass(frozen=True)
class Mark:
    """A place in the field that holds no measured line."""

    environment: int
    across: int
    down: int
    #: A parent or a check. Otherwise it is a line's plot without a value.
    is_check: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class FieldMap:
    """The arrays have a value for each modelled plot."""

    environments: tuple[str, ...]
    #: For each environment, whether its plots are drawn where they lay.
    is_true_to_place: tuple[bool, ...]
    #: Its row in the field book, from 0.
    plot: Ints
    environment: Ints
    #: From the panel's left and top, in plots.
    across: Ints
    down: Ints
    #: Standardised. NaN where a plot cannot be judged.
    residuals: Floats
    marks: tuple[Mark, ...] = ()
    #: For each environment, what the field book calls each step down and across. Empty unless true to place.
    row_names: tuple[tuple[str, ...], ...] = ()
    column_names: tuple[tuple[str, ...], ...] = ()


def field_map(plots: Plots, design: Design, layout: Layout, names: tuple[str, ...], residuals: Floats) -> FieldMap:
    # For every plot of the field book; -1 where it is not drawn.
    across = np.full(len(plots.entry), -1)
    down = np.full(len(plots.entry), -1)
    axes = [plots.column(name) for name in (layout.field_row, layout.field_column) if name]
    places = [_in_rising_order(axis) for axis in axes]
    strips = next((term for term in design.random if term.name == BLOCK), design.fixed)
    environment = design.environment.everywhere
    is_modelled = np.isin(np.arange(len(plots.entry)), design.rows)
    row_names: list[tuple[str, ...]] = []
    column_names: list[tuple[str, ...]] = []
    for k in range(design.environment.size):
        rows = np.flatnonzero(is_modelled & (environment == k))
        if len(places) < 2 or any(np.isnan(place[rows]).all() for place in places):
            down[rows], across[rows] = _in_strips(strips.everywhere[rows], design.fixed.everywhere[rows])
            row_names.append(())
            column_names.append(())
            continue
        has_a_place = axes[0].known & axes[1].known
        if design.is_renumbered[k]:
            has_a_place &= design.fixed.everywhere >= 0
        rows = np.flatnonzero((is_modelled | has_a_place) & (environment == k))
        down[rows], across[rows] = (_ranks(place[rows]) for place in places)
        if design.is_renumbered[k]:
            down[rows] += _ranks(design.fixed.everywhere[rows]) * (down[rows].max() + 2)
        row_names.append(_names_along(axes[0], rows, down))
        column_names.append(_names_along(axes[1], rows, across))

    is_check = ~plots.is_of_a_line
    marks = [
        Mark(int(environment[plot]), int(across[plot]), int(down[plot]), bool(is_check[plot]))
        for plot in np.flatnonzero((down >= 0) & (is_check | ~is_modelled))
    ]
    # A plot that was sampled twice is not missing if one sample is.
    filled = set(zip(*(part[design.rows].tolist() for part in (environment, across, down)), strict=True))
    return FieldMap(
        environments=names,
        is_true_to_place=tuple(map(bool, row_names)),
        plot=design.rows,
        environment=design.environment.codes,
        across=across[design.rows],
        down=down[design.rows],
        residuals=residuals,
        marks=tuple(
            mark
            for mark in dict.fromkeys(marks)
            if mark.is_check or (mark.environment, mark.across, mark.down) not in filled
        ),
        row_names=tuple(row_names),
        column_names=tuple(column_names),
    )


def _names_along(axis: Trait, rows: Ints, steps: Ints) -> tuple[str, ...]:
    plot_at = dict(zip(steps[rows].tolist(), rows.tolist(), strict=True))
    return tuple(axis.text(plot_at[step]) if step in plot_at else "" for step in range(max(plot_at) + 1))


def _ranks(values: Floats | Ints) -> Ints:
    """From 0, without gaps. Blanks come last."""
    return np.unique(values, return_inverse=True)[1]


def _in_rising_order(column: Trait) -> Floats:
    """Numbers that sort as the column does. Among names, R2 comes before R10."""
    if column.levels is None:
        return column.values
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(9), level) for level in column.levels]
    ranks = np.append(np.argsort(np.argsort(padded)), np.nan)
    return ranks[np.where(column.known, column.values, -1).astype(int)]


def _in_strips(strip: Ints, replicate: Ints) -> tuple[Ints, Ints]:
    """Down and across. Each block or replicate starts a line, and an empty line parts the replicates."""
    width = math.ceil(math.sqrt(_SHAPE * len(strip)))
    if np.bincount(strip).max() <= 2 * width:
        width *= 2  # so that a block keeps to one line
    down = np.zeros(len(strip), dtype=int)
    across = np.zeros(len(strip), dtype=int)
    top = 0
    for level in np.unique(replicate):
        for own in np.unique(strip[replicate == level]):
            members = np.flatnonzero(strip == own)
            line, across[members] = np.divmod(np.arange(len(members)), width)
            down[members] = top + line
            top += line[-1] + 1
        top += 1
    return down, across
