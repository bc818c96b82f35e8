"""One column of measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints

# The names of the columns that describe the cross, in lower case.
SEX = "sex"
DIRECTION = "pgm"
#: What any other column stands for that a file names as describing the cross, such as the generation.
CROSS_INFORMATION = "cross information"


@dataclass(frozen=True)
class Derivation:
    """How a transformed trait was made."""

    #: The key of its `Transform`.
    transform: str
    original: str


@dataclass(frozen=True)
class Adjustment:
    """How adjusted means are made from a column of the field book."""

    column: str
    #: Each part of the layout with its column, and any further random terms.
    layout: tuple[tuple[str, str], ...]
    further: tuple[str, ...] = ()
    #: None for the means over all.
    environment: str | None = None


@dataclass(frozen=True, eq=False)
class Trait:
    """A column of measurements, NaN where missing. A category's values are indices into `levels`."""

    name: str
    values: Floats
    levels: tuple[str, ...] | None = None
    #: Where each value is a mean of repeated measurements: how many, and their variance within individuals.
    counts: Floats | None = None
    within_variance: float | None = None
    #: `SEX` or `DIRECTION`, for a column that holds one of them under another name or in other codes; and its two
    #: values for female and male, or for the forward and the reverse direction. Or `CROSS_INFORMATION`, with no codes.
    stands_for: str | None = None
    coded_as: tuple[float, float] | None = None
    #: The name and the mean value of each parental line or F1 that was measured. These are not among the individuals.
    parents: tuple[tuple[str, float], ...] = ()
    #: Of a transformed trait, for as long as it follows its original.
    derivation: Derivation | None = None
    #: Of adjusted means, for as long as they follow the plots.
    adjustment: Adjustment | None = None
    #: Where each value is the mean of a plant's selfed progeny: the selfings from the plant to those. It is 0 for a
    #: trait of the plant itself, and None leaves it to the name of the cross.
    progeny_selfings: int | None = None

    @property
    def describes_the_cross(self) -> bool:
        return self.stands_for is not None or self.name.casefold() in (SEX, DIRECTION)

    @property
    def is_two_valued_text(self) -> bool:
        """Such as R and S. Its values are 0 and 1 already, so it can be scanned."""
        return self.levels is not None and len(self.levels) == 2

    @property
    def is_numeric(self) -> bool:
        return self.levels is None

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.values)

    def text(self, individual: int) -> str:
        value = self.values[individual]
        if np.isnan(value):
            return ""
        return f"{value:.10g}" if self.levels is None else self.levels[int(value)]

    def is_consistent(self, individuals: int) -> bool:
        """Whether it has a value for each individual, and a category's values are among its levels."""
        arrays = [self.values] if self.counts is None else [self.values, self.counts]
        if any(array.shape != (individuals,) or array.dtype.kind != "f" for array in arrays):
            return False
        known = self.values[self.known]
        if self.levels is None:
            return bool(np.isfinite(known).all())
        return bool(np.isin(known, range(len(self.levels))).all())

    def only(self, rows: Ints) -> "Trait":
        counts = None if self.counts is None else self.counts[rows]
        return replace(self, values=self.values[rows], counts=counts)


def column_for(role: str, traits: Mapping[str, Trait]) -> Trait | None:
    """The column of `SEX` or of `DIRECTION`."""
    recognised = [trait for trait in traits.values() if trait.stands_for == role]
    named = [trait for name, trait in traits.items() if name.casefold() == role]
    return next(iter(recognised + named), None)
