"""Descriptions of one trait, for display."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted, significant
from qtldesk.engine.data.trait import Trait


@dataclass(frozen=True)
class Histogram:
    #: For a category there is one bar for each level, centred on its index.
    edges: Floats
    counts: Ints


def histogram(trait: Trait, bars: int | None = None) -> Histogram:
    values = trait.values[trait.known]
    if trait.levels is not None:
        return Histogram(
            np.arange(len(trait.levels) + 1) - 0.5, np.bincount(values.astype(int), minlength=len(trait.levels))
        )
    bars = bars or int(np.clip(1.6 * np.sqrt(len(values)), 6, 50))
    distinct = np.unique(values)
    if len(distinct) < 2:
        centre = float(distinct[0]) if len(distinct) else 0.0
        return Histogram(np.array([centre - 0.5, centre + 0.5]), np.array([len(values)]))
    # Rounded values need bars of a whole number of units, or some bars would hold one unit more than others.
    unit = max(float(np.diff(distinct).min()), float(np.ptp(distinct)) * 1e-6)
    width = unit * np.ceil(np.ptp(distinct) / unit / bars)
    index = ((values - distinct[0] + unit / 2) // width).astype(int)
    return Histogram(distinct[0] - unit / 2 + width * np.arange(index.max() + 2), np.bincount(index))


def describe(trait: Trait) -> str:
    values = trait.values[trait.known]
    absent = len(trait.values) - len(values)
    head = counted(len(values), "value") + (f", {absent:,} missing" if absent else "")
    if trait.levels is not None:
        return f"{head}; {counted(len(trait.levels), 'category', 'categories')}"
    if len(values) < 2:
        return head
    return (
        f"{head}; mean {significant(values.mean(), 4)}, standard deviation {significant(values.std(ddof=1))}, "
        f"from {values.min():.6g} to {values.max():.6g}"
    )
