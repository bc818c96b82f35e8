"""What the cells and headings of a plain table look like."""

from collections.abc import Collection

from qtldesk.formats.common.names import CHROMOSOME_NAMES, ID_NAMES, MARKER_NAMES
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number
from qtldesk.formats.text.table import Table

#: Rows or columns that are enough to judge a table by.
SAMPLE = 300
#: Names, chromosomes and positions are sought among this many first columns.
LEADING_COLUMNS = 12

_HEADINGS = {"id": ID_NAMES, "marker": MARKER_NAMES, "chromosome": CHROMOSOME_NAMES}


def likely_codes(table: Table) -> tuple[set[str], float]:
    """The few short words that fill a table of genotypes, and roughly how many cells they fill; 0 if it is none."""
    rows, columns = table.shape
    if min(rows, columns) < 2:
        return set(), 0.0
    sample = table.cut(slice(1, None, 1 + rows // SAMPLE), slice(1, None, 1 + columns // SAMPLE))
    counts = {word: times for word, times in sample.word_counts().items() if word.upper() not in MISSING_WORDS}
    total = sum(counts.values())
    commonest = sorted(counts, key=lambda word: -counts[word])[:20]
    common = [word for word in commonest if counts[word] >= max(0.01 * total, 3)]
    codes = {word for word in common if len(word) <= 7 and not is_fraction(word)}
    share = sum(counts[word] for word in codes) / max(total, 1)
    return codes, share * rows * columns if share >= 0.3 and len(codes) > 1 else 0.0


def is_fraction(word: str) -> bool:
    return "." in word and is_number(word)


def written(cells: list[str]) -> list[str]:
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
