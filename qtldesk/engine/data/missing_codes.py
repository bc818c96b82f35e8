"""Numbers that stand for "not measured", such as -999, told from measurements by their spelling and their distance."""

import re
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats

#: -9, -99.9, 999 and the like, which hardly anyone measures.
_NINES = re.compile(r"-9+(\.9+)?|999+(\.9+)?")
#: Also in use as codes, but more often true values.
_CUSTOMARY = re.compile(r"-?(9+(\.9+)?|88+|777+)|-10*|0")
_LEAST_MEASUREMENTS = 10


@dataclass(frozen=True)
class MissingCodes:
    #: Beyond reasonable doubt, so they are read as missing.
    certain: tuple[float, ...] = ()
    #: They may be measurements, so the user decides.
    suspected: tuple[float, ...] = ()


def missing_codes(values: Floats) -> MissingCodes:
    """`values` are one trait's known values."""
    distinct, counts = np.unique(values, return_counts=True)
    # A code lies beyond the measurements, so only the outermost values need a look.
    outermost = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    candidates = sorted(value for value in outermost if _CUSTOMARY.fullmatch(f"{value + 0.0:.10g}"))
    certain, suspected = [], []
    for code in candidates:
        rivals = [other for other in candidates if other == code or _is_nines(other)]
        measured = values[~np.isin(values, rivals)]
        if len(measured) < _LEAST_MEASUREMENTS or np.ptp(measured) == 0:
            continue
        gap = max(measured.min() - code, code - measured.max())
        if gap <= 0:
            continue
        spread = float(np.ptp(measured))
        repeated = counts[distinct == code][0] > 1
        only_negative = code < 0 <= measured.min()
        if _is_nines(code) and (gap > 2 * spread or (only_negative and (repeated or gap > spread / 2))):
            certain.append(code)
        elif len(np.unique(measured)) < 4:
            continue  # a short scale such as -1, 0, 1 has no outside
        elif (repeated and gap > spread / 2) or (only_negative and (repeated or _is_nines(code))):
            suspected.append(code)
    return MissingCodes(tuple(certain), tuple(suspected))


def _is_nines(value: float) -> bool:
    return _NINES.fullmatch(f"{value:.10g}") is not None
