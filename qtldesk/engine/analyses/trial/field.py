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


def field_map(plots: Plots, design: Design, layout: Layout, names: tuple[str, ...], residuals: Floats) -> FieldMap:
    across = np.zeros(len(design.rows), dtype=int)
    down = np.zeros(len(design.rows), dtype=int)
    places = [_in_rising_order(plots.column(name)) for name in (layout.field_row, layout.field_column) if name]
    strips = next((term for term in design.random if term.name == BLOCK), design.fixed)
    is_true_to_place = []
    for k in range(design.environment.size):
        here = np.flatnonzero(design.environment.codes == k)
        rows = design.rows[here]
        has_places = len(places) == 2 and not any(np.isnan(place[rows]).all() for place in places)
        is_true_to_place.append(has_places)
        if has_places:
            down[here], across[here] = (_ranks(place[rows]) for place in places)
            if design.is_renumbered[k]:
                down[here] += _ranks(design.fixed.codes[here]) * (down[here].max() + 2)
        else:
            down[here], across[here] = _in_strips(strips.codes[here], design.fixed.codes[here])
    return FieldMap(
        environments=names,
        is_true_to_place=tuple(is_true_to_place),
        plot=design.rows,
        environment=design.environment.codes,
        across=across,
        down=down,
        residuals=residuals,
    )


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
