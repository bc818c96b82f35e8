"""Numbers as people write them: decimal commas, thousands separators and many spellings of “missing”."""

import math
import re
from collections.abc import Collection, Iterable
from functools import lru_cache

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.text.table import Sheet, Table

#: Stands in a workbook's cell whose formula has no value.
UNCALCULATED = "#UNCALCULATED"
MISSING_WORDS = frozenset(
    ["", "-", "--", "---", "–", "—", ".", "*", "?", "NA", "N/A", "#N/A", "#NA", "<NA>", "NAN", "NULL", "\\N"]
) | {"#DIV/0!", "#NUM!", UNCALCULATED}

#: A word's value with a decimal point, and with a decimal comma. None where it cannot be read in that way.
Readings = tuple[float | None, float | None]

#: The square of a larger number would overflow.
_LARGEST = 1e150
#: The words of a sheet by which its decimal mark is judged.
_MOST_WORDS = 20_000
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_POINT = re.compile(rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}")
_COMMA = re.compile(rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}")
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
#: Digits and signs as East Asian keyboards type them.
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}


def missing_words(options: ReadOptions, declared: Collection[str] = ()) -> frozenset[str]:
    """The spellings of a missing value, in capitals. A file's own are `declared`."""
    return MISSING_WORDS | {word.strip().upper() for word in (*options.missing, *declared)}


@lru_cache(maxsize=2**16)
def readings(word: str) -> Readings:
    if not word.isascii() or " " in word or "'" in word:
        word = word.translate(_FULL_WIDTH)
        word = _GROUPING.sub("", word.replace("−", "-").replace("–", "-").lstrip("'"))
    point = float(word.replace(",", "")) if _POINT.fullmatch(word) else math.inf
    comma = float(word.replace(".", "").replace(",", ".")) if _COMMA.fullmatch(word) else math.inf
    return (point if abs(point) < _LARGEST else None), (comma if abs(comma) < _LARGEST else None)


def is_number(word: str) -> bool:
    return readings(word) != (None, None)


def number_in(word: str) -> float | None:
    """Where the decimal mark hardly matters: a point's reading, if the word has one."""
    point, comma = readings(word)
    return comma if point is None else point


def values_of(words: Iterable[str]) -> set[float]:
    """The values of those words that are numbers."""
    return {value for value in map(number_in, words) if value is not None}


def typed_value(text: str, numeric: bool) -> float | str | None:
    """What a user typed into a cell; None for a missing value. A comma is a decimal mark."""
    text = text.strip()
    if text.upper() in MISSING_WORDS:
        return None
    if not numeric:
        return text
    point, comma = readings(text)
    value = comma if "," in text and "." not in text else point
    if value is None:
        raise InputError(f"“{text}” is not a number. Leave the cell empty for a missing value.")
    return value


def parse_numbers(cells: Table, options: ReadOptions, missing: Collection[str], unit: str = "") -> tuple[Floats, Bools]:
    """One row or column: its values, and which cells are neither a number nor missing.

    A number among the `missing` words counts by its value, so -999 stands for -999.00 too.
    """
    used, inverse = np.unique(cells.codes.ravel(), return_inverse=True)
    words = [cells.sheet.words[code] for code in used.tolist()]
    absent = np.array([word.upper() in missing for word in words], dtype=bool)
    pairs = [
        (None, None) if gone else readings(word.removesuffix(unit).strip())
        for word, gone in zip(words, absent, strict=True)
    ]
    doubtful = [word for word, pair in zip(words, pairs, strict=True) if None not in pair and pair[0] != pair[1]]
    if doubtful and _decimal_mark(cells, pairs, doubtful[0], options) == "comma":
        values = np.array([point if comma is None else comma for point, comma in pairs], dtype=float)
    else:
        values = np.array([comma if point is None else point for point, comma in pairs], dtype=float)
    missing_values = values_of(word for word in missing if word not in MISSING_WORDS)
    absent |= np.isin(values, list(missing_values))
    values[absent] = np.nan
    return values[inverse], (np.isnan(values) & ~absent)[inverse]


def _decimal_mark(cells: Table, pairs: list[Readings], doubtful: str, options: ReadOptions) -> str:
    """For words such as 1,234: decided by the column's other values, or else by the whole sheet's."""
    if options.decimal:
        return options.decimal
    own = _evidence(pairs)
    if own in ("point", "comma"):
        return own
    elsewhere = _sheet_evidence(cells.sheet)
    if own == "none":
        if elsewhere == "comma" and "," in doubtful:
            return "comma"
        is_point = elsewhere == "point" or (elsewhere != "comma" and "." in doubtful)
        if is_point and not _fits_only_as_thousands(pairs):
            return "point"
    point, comma = readings(doubtful)
    raise Question(
        f"{cells.where(*cells.find([doubtful]))}: “{doubtful}” could be {point:.12g} or {comma:.12g}.",
        "decimal",
        [("point", f"it is {point:.12g}"), ("comma", f"it is {comma:.12g}")],
    )


def _fits_only_as_thousands(pairs: list[Readings]) -> bool:
    """As 1.049 does among 960 and 931."""
    both = [(point, comma) for point, comma in pairs if point is not None and comma is not None]
    plain = [abs(point) for point, comma in both if point == comma]
    marked = [abs(point) for point, comma in both if abs(comma) > abs(point)]
    return len(plain) > 2 and bool(marked) and bool(np.median(plain) > 100 * np.median(marked))


def _evidence(pairs: list[Readings]) -> str:
    """Which decimal marks occur in words that can be read in one way only: point, comma, both or none."""
    has_point = any(point is not None and comma is None for point, comma in pairs)
    has_comma = any(point is None and comma is not None for point, comma in pairs)
    if has_point and has_comma:
        return "both"
    if has_point:
        return "point"
    return "comma" if has_comma else "none"


def _sheet_evidence(sheet: Sheet) -> str:
    if "decimal" not in sheet.notes:
        marked = [word for word in sheet.words if "." in word or "," in word]
        sheet.notes["decimal"] = _evidence([readings(word) for word in marked[:_MOST_WORDS]])
    return sheet.notes["decimal"]
