"""Descriptions of one trait, for display."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.prose import counted, significant
from qtldesk.engine.data.trait import Trait

# The number of bars grows with the root of the number of values, within these limits.
_BARS_PER_ROOT = 1.6
_FEWEST_BARS = 6
_MOST_BARS = 50
# Values closer than this share of their range are taken to be unrounded.
_FINEST_UNIT = 1e-6


@dataclass(frozen=True)
class Histogram:
    #: For a category there is one bar for each level, centred on its index.
    edges: Floats
    counts: Ints


def histogram(trait: Trait, bars: int | None = None) -> Histogram:
    """A numeric trait gets about `bars` bars."""
    values = trait.values[trait.known]
    if trait.levels is not None:
        edges = np.arange(len(trait.levels) + 1) - 0.5
        return Histogram(edges, np.bincount(values.astype(int), minlength=len(trait.levels)))
    distinct = np.unique(values)
    if len(distinct) < 2:
        centre = float(distinct[0]) if len(distinct) else 0.0
        return Histogram(np.array([centre - 0.5, centre + 0.5]), np.array([len(values)]))

    bars = bars or int(np.clip(_BARS_PER_ROOT * np.sqrt(len(values)), _FEWEST_BARS, _MOST_BARS))
    least = distinct[0]
    span = float(np.ptp(distinct))
    # Rounded values need bars of a whole number of units, or some bars would hold one unit more than others.
    unit = max(float(np.diff(distinct).min()), span * _FINEST_UNIT)
    width = unit * np.ceil(span / unit / bars)
    bar_of_value = ((values - least + unit / 2) // width).astype(int)
    counts = np.bincount(bar_of_value)
    edges = least - unit / 2 + width * np.arange(len(counts) + 1)
    return Histogram(edges, counts)


def describe(trait: Trait) -> str:
    """Such as "118 values, 2 missing; mean 153.8, standard deviation 77.3, from 61.7 to 264"."""
    values = trait.values[trait.known]
    missing = len(trait.values) - len(values)
    tally = counted(len(values), "value")
    if missing:
        tally += f", {missing:,} missing"
    if trait.levels is not None:
        return f"{tally}; {counted(len(trait.levels), 'category', 'categories')}"
    if len(values) < 2:
        return tally
    mean = significant(values.mean(), 4)
    sd = significant(values.std(ddof=1))
    return f"{tally}; mean {mean}, standard deviation {sd}, from {values.min():.6g} to {values.max():.6g}"
