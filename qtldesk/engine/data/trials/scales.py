"""Environments whose values are out of all proportion to the others', as when one site reports kg/ha for t/ha.

Real environments differ too, but by degrees. So the environments are put in order of their spread, or of their level,
and only a wide gap between two neighbours counts.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.plots import Plots

# A factor of ten in the units still shows beside a real difference of two.
_WIDE_GAP = 5.0
# With fewer plots, an environment's spread is too uncertain.
_FEWEST_PLOTS = 10
_KEPT = 256


@dataclass(frozen=True)
class OddScale:
    column: str
    environments: tuple[str, ...]
    #: "mean" or "standard deviation", and its median over these environments and over the others.
    measure: str
    here: float
    elsewhere: float
    #: Their plots that have a value.
    plots: tuple[int, ...]

    @property
    def notice(self) -> Notice:
        sentence = (
            f"“{self.column}” is out of all proportion in {listing(self.environments, most=4)}: its {self.measure} is "
            f"{self.here:,.10g} there and {self.elsewhere:,.10g} elsewhere. Look for other units or a wrong value, "
            "since that distorts the heritability and the lines' means."
        )
        return Notice(sentence, Code.ODD_SCALE, trait=self.column)


@lru_cache(maxsize=_KEPT)
def odd_scale(plots: Plots, column: str, environment: str | None) -> OddScale | None:
    if environment is None or column not in plots.measured or column in plots.bookkeeping:
        return None
    measured = plots.columns[column]
    places = plots.columns[environment]
    is_used = measured.known & plots.is_of_a_line
    members = [np.flatnonzero(is_used & (places.values == level)) for level in np.unique(places.values[places.known])]
    # A constant environment, such as one without any lodging, has no scale.
    members = [rows for rows in members if len(rows) >= _FEWEST_PLOTS and np.ptp(measured.values[rows]) > 0]
    if len(members) < 2:
        return None
    samples = [measured.values[rows] for rows in members]
    measures = {"standard deviation": np.array([sample.std(ddof=1) for sample in samples])}
    # A ratio of means says nothing where they can be near zero.
    if all(sample.mean() > sample.std() for sample in samples):
        measures = {"mean": np.array([sample.mean() for sample in samples])} | measures
    for measure, sizes in measures.items():
        is_odd = _beyond_a_gap(sizes)
        if is_odd.any():
            firsts = [int(members[k][0]) for k in np.flatnonzero(is_odd)]
            rows = np.flatnonzero(measured.known & np.isin(places.values, places.values[firsts]))
            here = float(f"{np.median(sizes[is_odd]):.3g}")
            elsewhere = float(f"{np.median(sizes[~is_odd]):.3g}")
            return OddScale(column, tuple(map(places.text, firsts)), measure, here, elsewhere, tuple(rows.tolist()))
    return None


def _beyond_a_gap(sizes: Floats) -> Bools:
    """Those that wide gaps part from the largest group. Of equal groups, the lowest is taken as the usual one."""
    order = np.argsort(sizes)
    group = np.zeros(len(sizes), dtype=int)
    group[order[1:]] = np.cumsum(sizes[order[1:]] >= _WIDE_GAP * sizes[order[:-1]])
    return np.asarray(group != np.bincount(group).argmax())
