"""Numbers that stand for "not measured", such as -999, told from measurements by their spelling and their distance."""

import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats

#: -9, -99.9, 999 and the like, which hardly anyone measures.
_NINES = re.compile(r"-9+(\.9+)?|999+(\.9+)?")
#: Also in use as codes, but more often true values.
_CUSTOMARY = re.compile(r"-?(9+(\.9+)?|88+|777+)|-10*|0")
# A code lies beyond the measurements, so only so many of the values at each end need a look.
_OUTERMOST = 3
# With fewer, their range says little.
_LEAST_MEASUREMENTS = 10
# A shorter scale, such as -1, 0 and 1, has no outside.
_LEAST_SCALE = 4
# The gap between a value and the measurements, as a multiple of their range.
_APART = 0.5
_FAR_APART = 2


@dataclass(frozen=True)
class MissingCodes:
    #: Beyond reasonable doubt, so they are read as missing.
    certain: tuple[float, ...] = ()
    #: They may be measurements, so the user decides.
    suspected: tuple[float, ...] = ()


@dataclass(frozen=True)
class _Candidate:
    """A value that is spelled like a code, and how it stands to the trait's measurements."""

    value: float
    is_repeated: bool
    measurements: Floats

    @property
    def is_outside(self) -> bool:
        """Whether it lies beyond the measurements, and they are enough to judge by."""
        if len(self.measurements) < _LEAST_MEASUREMENTS or np.ptp(self.measurements) == 0:
            return False
        return self._is_beyond(0)

    @property
    def is_certain(self) -> bool:
        if not _is_nines(self.value):
            return False
        if self._is_beyond(_FAR_APART):
            return True
        return self._is_the_only_negative and (self.is_repeated or self._is_beyond(_APART))

    @property
    def is_suspected(self) -> bool:
        if len(np.unique(self.measurements)) < _LEAST_SCALE:
            return False
        if self._is_the_only_negative:
            return self.is_repeated or _is_nines(self.value)
        return self.is_repeated and self._is_beyond(_APART)

    @property
    def _is_the_only_negative(self) -> bool:
        return bool(self.value < 0 <= self.measurements.min())

    def _is_beyond(self, ranges: float) -> bool:
        least = self.measurements.min()
        greatest = self.measurements.max()
        gap = max(least - self.value, self.value - greatest)
        return bool(gap > ranges * (greatest - least))


def missing_codes(values: Floats) -> MissingCodes:
    """`values` are one trait's known values."""
    distinct = np.unique(values)
    outermost = {*distinct[:_OUTERMOST].tolist(), *distinct[-_OUTERMOST:].tolist()}
    like_codes = sorted(value for value in outermost if _is_customary(value))
    # A file may use both -99 and -999, and neither must make the other look like a measurement.
    nines = [value for value in like_codes if _is_nines(value)]
    certain = []
    suspected = []
    for value in like_codes:
        candidate = _Candidate(
            value=value,
            is_repeated=bool(np.count_nonzero(values == value) > 1),
            measurements=values[~np.isin(values, [value, *nines])],
        )
        if not candidate.is_outside:
            continue
        if candidate.is_certain:
            certain.append(value)
        elif candidate.is_suspected:
            suspected.append(value)
    return MissingCodes(tuple(certain), tuple(suspected))


def _is_customary(value: float) -> bool:
    return _CUSTOMARY.fullmatch(f"{value + 0.0:.10g}") is not None  # adding 0.0 turns -0.0 into 0.0


def _is_nines(value: float) -> bool:
    return _NINES.fullmatch(f"{value:.10g}") is not None
