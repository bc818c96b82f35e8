"""Small helpers for the sentences that go with results."""

import math
from collections.abc import Iterable


def listing(items: Iterable[object], *, most: int = 6, last: str = "and") -> str:
    """“a, b and c”, cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """“1 marker”, “1,200 markers”."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def significant(value: float, digits: int = 3) -> str:
    """The value to so many significant digits, without an exponent unless it is extreme."""
    if value == 0:
        return "0"
    exponent = _exponent(value, digits)
    if not -5 < exponent < 9:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(0, digits - 1 - exponent)}f}"


def supported(estimate: float, se: float | None) -> str:
    """The estimate with the digits that its standard error supports: down to the error's second."""
    if not se:
        return significant(estimate, 4)
    last_place = _exponent(se, 3) - 1
    if not -7 < last_place < 7:
        digits = max(2, _exponent(estimate, 3) - last_place + 1) if estimate else 2
        return f"{estimate:.{digits - 1}e}"
    least_decimals = 0 if se >= 100 else 1
    decimals = max(least_decimals, -last_place)
    return f"{round(estimate, decimals) + 0.0:.{decimals}f}"  # adding 0.0 turns -0.0 into 0.0


def _exponent(value: float, digits: int) -> int:
    """The power of ten of its first digit, once it is rounded to so many."""
    return math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
