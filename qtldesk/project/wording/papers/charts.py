"""Plots as plain data, and the kinds of them that the papers' studies share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from qtldesk.engine.analyses.classroom.paper_methods import XU_ATCHLEY_THRESHOLD, Sample
from qtldesk.engine.analyses.classroom.papers import values_of
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.simulation.plan import Plan

_BINS = 25


class Style(Enum):
    LINE = auto()
    #: A histogram, whose x are its edges.
    BARS = auto()
    DOTS = auto()


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    x: Floats
    y: Floats
    style: Style = Style.LINE


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    #: The titles of the axes. The upright one starts at zero.
    across: str
    up: str
    series: Sequence[Series]
    #: Where the truth lies along the horizontal axis.
    truths: Sequence[float] = ()
    threshold: float | None = None


def histograms(
    title: str,
    across: str,
    quantities: Mapping[str, str],
    replicates: Sequence[Sample],
    truths: Sequence[float],
    edges: Floats | None = None,
) -> Chart:
    """One for each quantity, on the same bins. `quantities` gives each one's name in the key."""
    found = {name: known(values_of(quantity, replicates)) for quantity, name in quantities.items()}
    if edges is None:
        edges = np.histogram_bin_edges(np.concatenate([*found.values(), truths]), _BINS)
    series = [Series(name, edges, np.histogram(values, edges)[0], Style.BARS) for name, values in found.items()]
    return Chart(title, across, "Samples", series, truths)


def profiles(title: str, names: Mapping[str, str], replicates: Sequence[Sample], plan: Plan) -> Chart:
    """The mean of these replicates' profiles. `names` gives each method's name in the key."""
    series = [
        Series(name, replicates[0].positions, np.mean([one.profiles[method] for one in replicates], axis=0))
        for method, name in names.items()
    ]
    truths = [qtl.position for qtl in plan.traits[0].qtl]
    return Chart(title, "Position, cM", "Test statistic", series, truths, XU_ATCHLEY_THRESHOLD)


def cumulative(name: str, values: Floats) -> Series:
    """The share of the values that are no larger than x, as a staircase."""
    shares = np.arange(len(values) + 1) / len(values)
    return Series(name, np.repeat(np.sort(values), 2), np.repeat(shares, 2)[1:-1])


def known(values: Floats) -> Floats:
    return values[~np.isnan(values)]
