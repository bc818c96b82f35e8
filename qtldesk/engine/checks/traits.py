"""Checks on the shape of each trait: outliers, strong skew, and a spike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from qtldesk.engine.arrays import Floats, Ints
from qtldesk.engine.checks.finding import FALSE_ALARM, Check, Evidence, Finding
from qtldesk.engine.prose import counted
from qtldesk.engine.study.edits import TRANSFORMS, can_transform
from qtldesk.engine.study.study import Study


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
    bar = -stdtrit(n / 4, FALSE_ALARM / (2 * n * tests))
    far = np.abs(values - middle) > bar * np.maximum(spread, np.diff(distinct).min())
    rest = values[~far] - values[~far].mean()
    skew = float(np.mean(rest**3) / np.mean(rest**2) ** 1.5) if np.ptp(rest) > 0 else 0.0
    if abs(skew) > max(1.0, (3.3 + np.log10(tests) / 2) * np.sqrt(6 / n)):
        far &= np.abs(values - middle) > 3 * bar * spread
        return Shape(None, skew, np.flatnonzero(far))
    return Shape(None, None, np.flatnonzero(far))


def trait_shapes(study: Study) -> Check:
    outliers, skewed, spikes = [], [], []
    names = study.numeric_traits
    for trait in (study.traits[name] for name in names):
        yield None
        rows = np.flatnonzero(trait.known)
        shape = shape_of(trait.values[rows], len(names))
        for row in rows[shape.outliers]:
            cells = trait.name, study.individuals[row], trait.text(row), f"{np.median(trait.values[rows]):.4g}"
            outliers.append(Evidence(cells, study.individuals[row], trait=trait.name))
        if shape.skew is not None:
            possible = ", ".join(text for kind, text in TRANSFORMS.items() if can_transform(trait, kind))
            skewed.append(Evidence((trait.name, f"{shape.skew:.1f}", possible), trait=trait.name))
        if shape.spike is not None:
            spikes.append(Evidence((trait.name, f"{shape.spike[0]:.6g}", f"{shape.spike[1]:.0%}"), trait=trait.name))
    if outliers:
        yield Finding(
            "outliers",
            f"{counted(len(outliers), 'trait value')} far from the rest",
            "One outlier can make or hide a peak. Look for a slip, or a code for a missing value.",
            ("Trait", "Individual", "Value", "Median"),
            tuple(outliers),
            ("set values", "exclude individuals", "normal"),
        )
    if skewed:
        yield Finding(
            "skew",
            f"{counted(len(skewed), 'trait')} with strong skew",
            "Skew can raise false peaks where markers are sparse. A transformation often cures it.",
            ("Trait", "Skewness", "Possible transformations"),
            tuple(skewed),
            tuple(TRANSFORMS),
        )
    if spikes:
        yield Finding(
            "spike",
            f"{counted(len(spikes), 'trait')} with a spike",
            "Many individuals share one value, as with survivors or a detection limit. Interval mapping can then "
            "show false peaks between markers. Normal scores soften this, and the rank-based scan avoids it.",
            ("Trait", "Value", "Individuals"),
            tuple(spikes),
            ("normal",),
        )
