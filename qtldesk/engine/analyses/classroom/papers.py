"""The simulation studies of the papers, and their figures over our replicates.

Their settings and printed figures are in resources/papers.json.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.analyses.classroom.paper_methods import METHODS, Sample
from qtldesk.engine.analyses.classroom.replicates import Estimated
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.simulation.plan import Plan

#: With fewer, a figure's standard error says nothing.
LEAST_REPLICATES = 20
# In standard errors. Each study has dozens of figures, so a nearer limit would be passed by chance.
_DIFFERS_BEYOND = 4


@dataclass(frozen=True)
class Figure:
    """One number of a paper's table: a statistic of one quantity, over the replicates."""

    #: Its name among a replicate's `Values`.
    quantity: str
    #: A key of `_STATISTICS`.
    statistic: str = "mean"
    #: As in the paper, and from an independent repetition. Each is a value and its standard error, or empty.
    printed: tuple[float, ...] = ()
    rerun: tuple[float, ...] = ()
    #: Whether we should reach it: the repetition if there is one, or else the printed value.
    target: bool = False

    @property
    def name(self) -> str:
        return _STATISTICS[self.statistic].title.format(self.quantity)


@dataclass(frozen=True)
class Setting:
    title: str
    plan: Plan
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Note:
    """It describes some settings or, with `figures`, says why those differ from print.

    The second kind is shown only while one of them does differ, so it cannot contradict its row.
    """

    text: str
    #: A setting's title must contain all of these.
    settings: tuple[str, ...] = ()
    #: By their names.
    figures: tuple[str, ...] = ()

    def is_about(self, setting: Setting) -> bool:
        return all(part in setting.title for part in self.settings)


@dataclass(frozen=True)
class PaperStudy:
    #: A key of `METHODS`.
    key: str
    title: str
    #: The title of the setting that shows the paper's point best.
    opens_on: str
    notes: tuple[Note, ...]
    settings: tuple[Setting, ...]
    #: As many as the paper had.
    replicates: int = 100
    #: The replicate that a plot of a single sample draws at first, from 1. At most `LEAST_REPLICATES`.
    opens_on_sample: int = 1


def run_setting(study: PaperStudy, setting: Setting, count: int) -> Run[list[Sample]]:
    """Yields each replicate."""
    replicates = []
    for number in range(count):
        sample = METHODS[study.key](setting.plan, number)
        replicates.append(sample)
        yield Progress((number + 1) / count, f"Replicate {number + 1:,} of {count:,}", sample)
    return replicates


def values_of(quantity: str, replicates: Sequence[Sample]) -> Floats:
    """NaN for a replicate that lacks it."""
    return np.array([one.values.get(quantity, np.nan) for one in replicates], dtype=float)


def obtained(figure: Figure, replicates: Sequence[Sample]) -> Estimated | None:
    """Over the replicates that have its quantity, if they are enough."""
    values = values_of(figure.quantity, replicates)
    known = values[~np.isnan(values)]
    if len(known) < LEAST_REPLICATES:
        return None
    return _STATISTICS[figure.statistic].of(known)


def distance(reference: tuple[float, ...], found: Estimated) -> float | None:
    """From a figure's `printed` or `rerun`, in standard errors of the difference."""
    if not reference:
        return None
    value, se = reference
    return abs(found.value - value) / float(np.hypot(found.se, se))


def differs_from_print(figure: Figure, replicates: Sequence[Sample]) -> bool | None:
    """None if it is not printed, or the replicates are still too few."""
    found = obtained(figure, replicates)
    away = None if found is None else distance(figure.printed, found)
    return None if away is None else away > _DIFFERS_BEYOND


def _mean(values: Floats) -> Estimated:
    """SE = SD / sqrt(n). A share of 0 or 1 has no spread, and is given the error of one replicate, 1 / n."""
    n = len(values)
    sd = values.std(ddof=1)
    is_share = np.isin(values, (0, 1)).all()
    if is_share:
        sd = max(sd, n**-0.5)
    return Estimated(float(values.mean()), float(sd / n**0.5))


def _standard_deviation(values: Floats) -> Estimated:
    """By the delta method, SE(s) = SE(s^2) / (2 s). SE(s^2) is that of the squared deviations' mean."""
    if values.std() == 0:
        return Estimated(0.0, 0.0)
    squared_deviations = (values - values.mean()) ** 2
    se_of_variance = squared_deviations.std() / len(values) ** 0.5
    return Estimated(float(values.std(ddof=1)), float(se_of_variance / (2 * values.std())))


def _upper_point(values: Floats) -> Estimated:
    """The share of the values below the true point p is binomial, with the standard error e = sqrt(p (1 - p) / n).

    So the points p - e and p + e lie about one standard error to either side.
    """
    p = 0.95
    e = np.sqrt(p * (1 - p) / len(values))
    low, point, high = np.quantile(values, np.clip([p - e, p, p + e], 0, 1))
    return Estimated(float(point), float(high - low) / 2)


@dataclass(frozen=True)
class _Statistic:
    #: The braces take the quantity's name.
    title: str
    of: Callable[[Floats], Estimated]


_STATISTICS = {
    "mean": _Statistic("{}", _mean),
    "sd": _Statistic("SD of {}", _standard_deviation),
    "95%": _Statistic("95% point of {}", _upper_point),
}
