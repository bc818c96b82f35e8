"""Several rows for one individual, as when each plot of a line has a row with the line's genotypes.

Counting them as individuals would make any difference between lines look like a QTL.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.formats.common.ids import key_of
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.common.sampling import thinned

#: Rows of one individual agree in this share of their calls, even if each was typed anew.
_SAME = 0.9
_LEAST_LINES = 8
#: With fewer lines than this for each row, there are replicates.
_REPLICATED = 0.85
#: With fewer IDs than this for each row, the IDs have told the replicates already.
_TOLD_BY_IDS = 0.75
#: A row is compared with so many of the latest individuals that have its key.
_MOST_NAMESAKES = 20
_SAMPLE_MARKERS = 5000


@dataclass(frozen=True)
class Individuals:
    names: list[str]
    #: (markers, individuals).
    calls: Calls
    #: By row of the file: its individual.
    owners: Ints
    #: By individual.
    first_rows: Ints


def each_row_apart(calls: Calls, names: list[str]) -> Individuals:
    return Individuals(names, calls, np.arange(len(names)), np.arange(len(names)))


def join_repeats(
    calls: Calls,
    chromosomes: Sequence[Ints],
    names: list[str],
    families: Sequence[int],
    columns: Iterator[list[str]],
    warnings: Remarks,
) -> Individuals:
    """`calls` is (markers, rows), and `chromosomes` holds each one's markers. `columns` may name the lines.

    `families` gives each row's family. Rows of different families are never joined.
    """
    found = _grouped(calls, names, list(zip(families, map(key_of, names), strict=True)))
    patterns = _patterns(calls[np.concatenate(chromosomes)])
    if len(found.names) < _TOLD_BY_IDS * len(names) or len(set(patterns)) > _REPLICATED * len(names):
        return found
    # Many rows have a twin under another ID. A column, or the start of the ID, may say which line each is.
    for labels in (*columns, *_stems(names)):
        if _names_the_lines(labels, patterns):
            return _grouped(calls, labels, list(zip(families, labels, strict=True)))
    if len(chromosomes) > 1 and _too_many_twins(calls, chromosomes, patterns):
        found = _grouped(calls, names, list(zip(families, _runs_or_patterns(patterns), strict=True)))
        text = (
            f"The {len(names):,} rows have only {len(found.names):,} different sets of genotypes, far fewer than "
            "chance allows. Rows with the same genotypes were taken as replicates of one line."
        )
        warnings.append(doubt(text, "repeats"))
    return found


def _grouped(calls: Calls, names: list[str], keys: Sequence[Hashable]) -> Individuals:
    """Rows with one key are one individual, unless their calls disagree."""
    if len(set(keys)) == len(keys):
        return each_row_apart(calls, names)
    joined: list[Calls] = []
    individuals_with: dict[Hashable, list[int]] = {}
    owners = []
    first_rows = []
    for row, key in enumerate(keys):
        own = calls[:, row]
        namesakes = individuals_with.setdefault(key, [])
        owner = next((k for k in namesakes[-_MOST_NAMESAKES:] if _agree(joined[k], own)), None)
        if owner is None:
            owner = len(joined)
            namesakes.append(owner)
            joined.append(own)
            first_rows.append(row)
        else:
            joined[owner] = _merged(joined[owner], own)
        owners.append(owner)
    return Individuals(
        names=[names[row] for row in first_rows],
        calls=np.column_stack(joined),
        owners=np.array(owners),
        first_rows=np.array(first_rows),
    )


def _agree(first: Calls, second: Calls) -> bool:
    both = (first > 0) & (second > 0)
    return bool(np.count_nonzero(first & second) >= _SAME * both.sum())


def _merged(first: Calls, second: Calls) -> Calls:
    """What both calls allow, which is missing where they conflict; or the one call that there is."""
    return np.where((first > 0) & (second > 0), first & second, first | second)


def _patterns(calls: Calls) -> list[Hashable]:
    """Equal for rows with the very same calls. A row with hardly any is equal to no other."""
    least = min(6, len(calls))
    by_row = np.ascontiguousarray(calls[thinned(len(calls), _SAMPLE_MARKERS)].T)
    return [hash(own.tobytes()) if np.count_nonzero(own) >= least else (row,) for row, own in enumerate(by_row)]


def _stems(names: list[str]) -> Iterator[list[str]]:
    """L7_2, L7-rep2 and L7b all become L7, and so does R2_L7."""
    for pattern in (r"(?<=.)[\W_]+[^\W_]+$", r"(?<=\d)[^\W\d]+\d*$", r"^[^\W_]+[\W_]+(?=.)"):
        yield [re.sub(pattern, "", name) for name in names]


def _names_the_lines(labels: list[str], patterns: list[Hashable]) -> bool:
    """Whether rows with one label have the same genotypes, and those with different labels mostly do not."""
    lines = len(set(labels))
    if "" in labels or not _LEAST_LINES <= lines <= _REPLICATED * len(labels):
        return False
    is_consistent = len(set(zip(labels, patterns, strict=True))) <= 1.05 * lines
    return is_consistent and len(set(patterns)) >= lines / 2


def _too_many_twins(calls: Calls, chromosomes: Sequence[Ints], patterns: list[Hashable]) -> bool:
    """Against the same chromosomes dealt out anew, which is what chance gives."""
    random = np.random.default_rng(0)
    dealt = np.concatenate([calls[markers][:, random.permutation(len(patterns))] for markers in chromosomes])
    by_chance = len(set(_patterns(dealt)))
    seen = len(set(patterns))
    noise = np.sqrt(len(patterns) - by_chance + 4)  # the number of twins by chance is about Poisson
    return seen >= _LEAST_LINES and seen <= _REPLICATED * by_chance and by_chance - seen > 4 * noise


def _runs_or_patterns(patterns: list[Hashable]) -> Sequence[Hashable]:
    """Where replicates stand together, two lines that happen to be alike can still be told apart."""
    runs = np.cumsum([True, *(a != b for a, b in pairwise(patterns))]).tolist()
    return runs if runs[-1] <= 1.15 * len(set(patterns)) else patterns
