"""What is unusual about a trait's values: outliers, strong skew, or a spike."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints

#: The chance that one check speaks up about clean data.
FALSE_ALARM = 0.002

# With fewer, there is no shape to judge.
_LEAST_VALUES = 20
_LEAST_DISTINCT = 3

# A spike holds at least this share and number of the values, and is so many times as common as the next value.
_SPIKE_SHARE = 0.1
_SPIKE_COUNT = 8
_SPIKE_RATIO = 4
# On a shorter scale, such as scores from 1 to 5, one value may well hold most individuals.
_SPIKE_LEAST_DISTINCT = 8
_HEAP_COUNT = 5
_HEAP_RATIO = 2

# In SD: how far the 90% point of a normal distribution is from its median.
_DECILE_DISTANCE = 1.2816
# In SD. Whatever the number of values, an outlier lies further out than this.
_LEAST_BAR = 4.0
# In a skewed trait the tail is expected, so an outlier must lie so many times further out.
_SKEWED_BAR_FACTOR = 3
# Less skewness does no harm, however certain it is.
_LEAST_SKEW = 1.0


class Spike(NamedTuple):
    value: float
    share: float


@dataclass(frozen=True, kw_only=True)
class Shape:
    """A trait with a spike is not judged for the other two."""

    spike: Spike | None = None
    #: The skewness without the outliers, if it is strong.
    skew: float | None = None
    #: Places among the values.
    outliers: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    @property
    def is_plain(self) -> bool:
        """Whether it has neither strong skew nor outliers."""
        return self.skew is None and not len(self.outliers)


def shape_of(values: Floats, tests: int = 1) -> Shape:
    """What is unusual about these known values. `tests` is the number of traits that are looked at."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(values) < _LEAST_VALUES or len(distinct) < _LEAST_DISTINCT:
        return Shape()
    spike = _spike(distinct, counts)
    if spike is not None:
        return Shape(spike=spike)

    deviations, sd = _robust_deviations(values)
    # Rounded values are not judged more finely than they were measured.
    distances = deviations / np.maximum(sd, np.diff(distinct).min())
    bar = _outlier_bar(distances, tests)
    is_far = distances > bar
    skew = _skewness(values[~is_far])
    if abs(skew) <= _skew_bar(len(values), tests):
        return Shape(outliers=np.flatnonzero(is_far))
    is_far &= deviations > _SKEWED_BAR_FACTOR * bar * sd
    return Shape(skew=skew, outliers=np.flatnonzero(is_far))


def _spike(distinct: Floats, counts: Ints) -> Spike | None:
    n = int(counts.sum())
    second, first = np.sort(counts)[-2:].tolist()
    if len(distinct) < _SPIKE_LEAST_DISTINCT or first < max(_SPIKE_SHARE * n, _SPIKE_COUNT, _SPIKE_RATIO * second):
        return None
    return Spike(float(distinct[counts.argmax()]), first / n)


def heap_of(values: Floats) -> Spike | None:
    """The most common value, if it stands out enough to be what a user means by a spike. `shape_of` asks for more."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 2:
        return None
    second, first = np.sort(counts)[-2:].tolist()
    if first < max(_HEAP_COUNT, _HEAP_RATIO * second):
        return None
    return Spike(float(distinct[counts.argmax()]), first / len(values))


def _robust_deviations(values: Floats) -> tuple[Floats, Floats]:
    """Each value's distance from the median, and the SD on its side of it, as the 10% and 90% points give it.

    The longer side has a yardstick of its own, so that a long tail is skew and not a row of outliers.
    """
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9])
    own_side = np.where(values > median, high - median, median - low)
    both_sides = (high - low) / 2
    return np.abs(values - median), np.maximum(own_side, both_sides) / _DECILE_DISTANCE


def _outlier_bar(distances: Floats, tests: int) -> float:
    """In SD: Bonferroni's two-sided limit over all values of all traits.

    It is that of Student's t with n / 4 degrees of freedom, since an SD from two quantiles is rough.
    """
    if distances.max() <= _LEAST_BAR:
        return _LEAST_BAR
    from scipy.special import stdtrit  # slow to load, so it waits until there is a value to judge

    n = len(distances)
    return -stdtrit(n / 4, FALSE_ALARM / (2 * n * tests))


def _skewness(values: Floats) -> float:
    """m3 / m2^1.5, from the central moments. Every scan asks for it, and scipy.stats takes a second to load."""
    centred = values - values.mean()
    if np.ptp(centred) == 0:
        return 0.0
    return float(np.mean(centred**3) / np.mean(centred**2) ** 1.5)


def _skew_bar(n: int, tests: int) -> float:
    """The skewness of a normal sample has the standard error sqrt(6 / n).

    The bar is 3.3 of those for one trait, and half of one more for each tenfold in the number of traits.
    """
    standard_errors = 3.3 + np.log10(tests) / 2
    return max(_LEAST_SKEW, standard_errors * np.sqrt(6 / n))
