"""The ways in which programs write a map's distances."""

from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.maps import map_distance
from qtldesk.formats.common.remarks import Remarks


def cumulative(intervals: Sequence[float]) -> Floats:
    """Positions from the distances between neighbours, rounded so that 0.1 and 0.2 make 0.3."""
    return np.concatenate([[0.0], np.cumsum(intervals)]).round(9)


def in_centimorgans(name: str, distances: list[float], unit: str, function: str) -> list[float]:
    """`unit` is cM, M, or r for recombination fractions. Only its first letter counts."""
    initial = unit[:1].lower()
    if initial == "m":
        return [100 * distance for distance in distances]
    if initial != "r":
        return distances
    if not all(0 <= r < 0.5 for r in distances):
        raise InputError(f"{name} has a recombination fraction that is not from 0 to below 0.5.")
    return map_distance(np.array(distances), function).tolist()


def map_function(name: str, code: str, known: dict[str, str], warnings: Remarks) -> str:
    """`known` gives the map function for each of the program's own codes."""
    if code not in known:
        warnings.append(f"{name} uses map function {code}, which is not offered. Haldane's is used with its distances.")
    return known.get(code, "haldane")
