"""What is unusual about a trait's values: outliers, strong skew, or a spike."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints

#: The chance that one check speaks up about clean data.
FALSE_ALARM = 0.002
#: In SD. Whatever the number of values, an outlier lies further out than this.
_LEAST_BAR = 4.0


@dataclass(frozen=True)
class Shape:
    """`spike` is a value and its share. `outliers` are places among the values."""

    spike: tuple[float, float] | None
    skew: float | None
    outliers: Ints


def shape_of(values: Floats, tests: int = 1) -> Shape:
    """What is unusual about these values. `tests` is the number of traits that are looked at."""
    none = np.empty(0, dtype=np.intp)
    distinct, counts = np.unique(values, return_counts=True)
    n = len(values)
    if n < 20 or len(distinct) < 3:
        return Shape(None, None, none)
    second, first = np.sort(counts)[-2:]
    if len(distinct) >= 8 and first >= max(0.1 * n, 8, 4 * second):
        return Shape((float(distinct[counts.argmax()]), first / n), None, none)
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    # Each side has its own yardstick, so that a long tail is skew and not a row of outliers.
    spread = np.maximum(np.where(values > middle, high - middle, middle - low), (high - low) / 2) / 1.2816
    distance, bar = np.abs(values - middle) / np.maximum(spread, np.diff(distinct).min()), _LEAST_BAR
    if distance.max() > bar:
        from scipy.special import stdtrit  # slow to load, so it waits until there is a value to judge

        bar = -stdtrit(n / 4, FALSE_ALARM / (2 * n * tests))
    far = distance > bar
    rest = values[~far] - values[~far].mean()
    skew = float(np.mean(rest**3) / np.mean(rest**2) ** 1.5) if np.ptp(rest) > 0 else 0.0
    if abs(skew) > max(1.0, (3.3 + np.log10(tests) / 2) * np.sqrt(6 / n)):
        far &= np.abs(values - middle) > 3 * bar * spread
        return Shape(None, skew, np.flatnonzero(far))
    return Shape(None, None, np.flatnonzero(far))
