"""Recognising a row that a spreadsheet's formula made from the other rows: a total, a mean, a standard deviation."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.formats.text.numbers import is_number, number_in
from qtldesk.formats.text.table import Table

#: A match that chance would give less often than this is no measurement.
_BY_CHANCE = 0.005
_MOST_COLUMNS = 30
_LEAST_VALUES = 5

#: Spreadsheets have two formulas for the standard deviation.
_STATISTICS: tuple[tuple[str, Callable[[Floats], float]], ...] = (
    ("sum", np.sum),
    ("mean", np.mean),
    ("standard deviation", lambda values: values.std(ddof=1)),
    ("standard deviation", lambda values: values.std(ddof=0)),
    ("variance", lambda values: values.var(ddof=1)),
    ("standard error", lambda values: values.std(ddof=1) / np.sqrt(len(values))),
    ("count", len),
    ("median", np.median),
    ("minimum", np.min),
    ("maximum", np.max),
)


@dataclass(frozen=True)
class _Column:
    """A trait's values in the other rows."""

    numbers: Floats
    #: In the order of `_STATISTICS`.
    statistics: list[float]


@dataclass(frozen=True)
class _Match:
    statistic: str
    #: That a row of measurements would match as well.
    chance: float


def summary_rows(values: Table, candidates: Sequence[int]) -> dict[int, str]:
    """Those of the candidates that sum up all other rows, each with the name of its statistic.

    `values` is (rows, traits).
    """
    others = np.setdiff1d(np.arange(values.shape[0]), candidates)
    columns = {}
    for k in range(min(values.shape[1], _MOST_COLUMNS)):
        cells = values.cut(others, [k]).texts()
        numbers = np.array([value for value in map(number_in, cells) if value is not None])
        if len(numbers) >= _LEAST_VALUES and np.ptp(numbers) > 0:
            columns[k] = _Column(numbers, [float(formula(numbers)) for _, formula in _STATISTICS])
    matches = {row: match for row in candidates if (match := _match(values.row(row), columns))}
    # A minimum or a median is also someone's value, so it counts only in the company of a surer match.
    if not any(match.chance < _BY_CHANCE for match in matches.values()):
        return {}
    return {row: match.statistic for row, match in matches.items()}


def _match(cells: list[str], columns: dict[int, _Column]) -> _Match | None:
    """The first statistic that most of a row's numbers equal."""
    filled = [(cells[k], column) for k, column in columns.items() if is_number(cells[k])]
    for index, (name, _) in enumerate(_STATISTICS):
        chances = [_chance(cell, column.statistics[index], column.numbers) for cell, column in filled]
        agreeing = [chance for chance in chances if chance is not None]
        if len(agreeing) > len(filled) / 2:
            return _Match(name, float(np.prod(agreeing)))
    return None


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
    if (numbers == value).any():
        return 1.0
    # The normal density is at most 1 / (sqrt(2 pi) sd), which is 0.4 / sd, over an interval of one last digit.
    return min(0.4 * last_digit / float(numbers.std()), 1.0)
