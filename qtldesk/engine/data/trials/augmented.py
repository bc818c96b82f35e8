"""Augmented designs (Federer 1956): each line is sown once, and a few checks are repeated to measure the field.

Each such check has a fixed mean in each environment. Only the differences between its own plots there count, so it
tells of the blocks and the residual, and has no part in the variance of the lines or of line x environment.
"""

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.data.plots import Layout, Plots
from qtldesk.engine.data.trait import Trait

# With fewer plots than this for each line and environment, most lines are unreplicated.
_REPLICATED = 1.5
# The checks must give the residual at least so many degrees of freedom.
_FEWEST_REPEATS = 2


def helping_checks(plots: Plots, measured: Trait, layout: Layout, is_of_a_line: Bools) -> Bools:
    """The plots of parents and checks that join the model: none, where the lines' own repeats are enough.

    `is_of_a_line` marks the lines' plots that are modelled.
    """
    none = np.zeros(len(plots.entry), dtype=bool)
    environment = levels_of(plots, layout.environment)
    cell = environment * len(plots.entries) + plots.entry
    count = int(is_of_a_line.sum())
    cells = len(np.unique(cell[is_of_a_line]))
    if count >= _REPLICATED * cells:
        return none
    has_only_environments = layout.named.keys() <= {"environment"}
    if has_only_environments and count >= _REPLICATED * len(np.unique(plots.entry[is_of_a_line])):
        return none  # the lines recur in the environments, and there is no field to measure

    # A replicate without any line has nothing to adjust.
    replicate = environment * len(plots.entry) + levels_of(plots, layout.replicate)
    is_helping = measured.known & ~plots.is_of_a_line & np.isin(replicate, replicate[is_of_a_line])
    is_helping &= np.bincount(cell, is_helping)[cell] > 1
    _, first, own = np.unique(cell[is_helping], return_index=True, return_inverse=True)
    values = measured.values[is_helping]
    repeats = len(values) - len(first)
    are_copies = np.array_equal(values[first][own], values)
    return none if are_copies or repeats < _FEWEST_REPEATS or repeats <= count - cells else is_helping


def levels_of(plots: Plots, column: str | None) -> Ints:
    """For every plot. Blank cells share a level, as does everything where there is no column."""
    if column is None:
        return np.zeros(len(plots.entry), dtype=int)
    return np.unique(plots.column(column).values, return_inverse=True)[1]


def has_a_field(plots: Plots, layout: Layout, rows: Ints) -> bool:
    """Whether these plots differ in any part of the layout."""
    return any(len(np.unique(levels_of(plots, name)[rows])) > 1 for name in layout.named.values())
