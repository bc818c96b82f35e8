"""What the cells and headings of a plain table look like."""

from collections.abc import Collection
from dataclasses import dataclass

from qtldesk.formats.common.names import CHROMOSOME_NAMES, ID_NAMES, MARKER_NAMES
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import Table

#: Rows or columns that are enough to judge a table by.
SAMPLE = 300
#: Names, chromosomes and positions are sought among this many first columns.
LEADING_COLUMNS = 12

_MOST_CODES = 20
#: As in 152/156.
_LONGEST_CODE = 7
#: The share of a table's cells that are calls, if it holds the genotypes. Traits may fill the rest.
_LEAST_CODED = 0.3
_HEADINGS = {"id": ID_NAMES, "marker": MARKER_NAMES, "chromosome": CHROMOSOME_NAMES}


@dataclass(frozen=True)
class LikelyCodes:
    """The few short words that fill a table of genotypes."""

    words: set[str]
    #: Roughly how many cells they fill. 0 if this is no table of genotypes.
    cells: float


def likely_codes(table: Table) -> LikelyCodes:
    rows, columns = table.shape
    if min(rows, columns) < 2:
        return LikelyCodes(set(), 0.0)
    sample = table.cut(slice(1, None, 1 + rows // SAMPLE), slice(1, None, 1 + columns // SAMPLE))
    counts = {word: times for word, times in sample.word_counts().items() if word.upper() not in MISSING_WORDS}
    total = sum(counts.values())
    commonest = sorted(counts, key=lambda word: -counts[word])[:_MOST_CODES]
    common = [word for word in commonest if counts[word] >= max(0.01 * total, 3)]
    codes = {word for word in common if len(word) <= _LONGEST_CODE and not is_fraction(word)}
    share = sum(counts[word] for word in codes) / max(total, 1)
    if share < _LEAST_CODED or len(codes) < 2:
        return LikelyCodes(codes, 0.0)
    return LikelyCodes(codes, share * rows * columns)


def mostly_distinct(cells: list[str]) -> bool:
    """As names are, though a few may be repeated by mistake."""
    return len(set(cells)) >= 0.9 * len(cells)


def is_fraction(word: str) -> bool:
    return "." in word and is_number(word)


def written(cells: list[str]) -> list[str]:
    """Those that are not missing."""
    return [word for word in cells if word.upper() not in MISSING_WORDS]


def holds_codes(table: Table, column: int, codes: Collection[str]) -> bool:
    words = written(table.cut(slice(1, SAMPLE), [column]).texts())
    return sum(word in codes for word in words) >= 0.8 * len(words)


def stated_column(headings: list[str], role: str, options: ReadOptions) -> int | None:
    return next((k for k, name in enumerate(headings) if options.roles.get(name) == role), None)


def headed_column(headings: list[str], role: str, options: ReadOptions) -> int | None:
    """The column that the user gave a role, or else the first whose heading suggests it."""
    stated = stated_column(headings, role, options)
    if stated is not None:
        return stated
    free = ((k, name) for k, name in enumerate(headings[:LEADING_COLUMNS]) if name not in options.roles)
    return next((k for k, name in free if _HEADINGS[role].fullmatch(name)), None)
