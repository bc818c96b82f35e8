"""Recognising a row that a spreadsheet's formula made from the other rows: a total, a mean, a standard deviation."""

import re
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.formats.text.numbers import number_in
from qtldesk.formats.text.table import Table

#: A match that chance would give less often than this is no measurement.
_BY_CHANCE = 0.005
_MOST_COLUMNS = 30


def summary_rows(values: Table, candidates: Sequence[int]) -> dict[int, str]:
    """Those of the candidates that sum up all other rows, each with the name of its statistic.

    `values` is (rows, traits).
    """
    others = np.setdiff1d(np.arange(values.shape[0]), candidates)
    columns = {}
    for k in range(min(values.shape[1], _MOST_COLUMNS)):
        cells = values.cut(others, [k]).texts()
        numbers = np.array([value for value in map(number_in, cells) if value is not None])
        if len(numbers) >= 5 and np.ptp(numbers) > 0:
            columns[k] = numbers, _statistics(numbers)
    matches = {}
    for row in candidates:
        cells = values.row(row)
        filled = [k for k in columns if number_in(cells[k]) is not None]
        for name in next(iter(columns.values()))[1] if filled else ():
            chances = [_chance(cells[k], columns[k][1][name], columns[k][0]) for k in filled]
            agreeing = [chance for chance in chances if chance is not None]
            if len(agreeing) > len(filled) / 2:
                matches[row] = name.removesuffix(" of the population"), float(np.prod(agreeing))
                break
    # A minimum or a median is also someone's value, so it counts only in the company of a surer match.
    has_sure_match = any(chance < _BY_CHANCE for _, chance in matches.values())
    return {row: name for row, (name, _) in matches.items()} if has_sure_match else {}


def _statistics(numbers: Floats) -> dict[str, float]:
    sd = float(numbers.std(ddof=1))
    return {
        "sum": float(numbers.sum()),
        "mean": float(numbers.mean()),
        "standard deviation": sd,
        "standard deviation of the population": float(numbers.std()),
        "variance": sd**2,
        "standard error": sd / np.sqrt(len(numbers)),
        "count": len(numbers),
        "median": float(np.median(numbers)),
        "minimum": float(numbers.min()),
        "maximum": float(numbers.max()),
    }


def _chance(cell: str, statistic: float, numbers: Floats) -> float | None:
    """Roughly how often a measurement would equal the statistic to the digits written. None if the cell does not."""
    decimals = re.search(r"[.,](\d+)$", cell)
    last_digit = 10.0 ** -len(decimals[1]) if decimals else 1.0
    value = number_in(cell)
    if value is None or abs(value - statistic) > 0.51 * last_digit + 1e-9 * abs(statistic):
        return None
    spread = float(np.ptp(numbers))
    if not numbers.min() - spread / 2 <= value <= numbers.max() + spread / 2:
        return 0.0
    as_common_as_seen = float(np.mean(numbers == value))
    return 1.0 if as_common_as_seen else min(0.4 * last_digit / float(numbers.std()), 1.0)
