"""Raw calls, such as nucleotides or 0/1/2, become parental origin by comparison with the parents' own calls."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.text.table import ALL, Table

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_PAIR = re.compile(r"(\w)[/|: ]?(\w)|(\w+)[/|: ](\w+)")
_PARENT = re.compile(r"p[ _]?[12ab]|.*parent.*|mother|father|female|male", re.IGNORECASE)
# The allele of a call that says only "heterozygous".
EITHER = -2
_MOST_FOREIGN = 0.15
#: In standard deviations; and markers at which two offspring do not differ throughout by chance.
_CLEAR, _MANY_MARKERS = 4, 100


@dataclass(frozen=True)
class Alleles:
    """By word of the sheet: its two alleles, as numbers. They are -1 for a missing call or an unknown word."""

    first: Ints
    second: Ints
    unknown: tuple[str, ...]


def alleles_of(table: Table, counts: dict[str, int], missing: Collection[str]) -> Alleles:
    words = {word.upper() for word in counts} - set(missing)
    dosages = next((d for d in (("0", "1", "2"), ("-1", "0", "1")) if {d[0], d[2]} <= words <= set(d)), None)
    nucleotides = len(words & set("ACGT")) >= 3
    number: dict[str, int] = {}
    pairs, unknown = np.full((len(table.sheet.words), 2), -1), []
    for code, word in enumerate(table.sheet.words):
        upper = word.upper()
        if word not in counts or upper not in words:
            continue
        if dosages:
            both: Collection[str] = ("00", "01", "11")[dosages.index(upper)]
        elif upper == "H":
            pairs[code] = EITHER
            continue
        elif len(upper) == 1:
            both = _IUPAC.get(upper, upper * 2) if nucleotides else upper * 2
        elif match := _PAIR.fullmatch(upper):
            both = [allele for allele in match.groups() if allele]
        else:
            unknown.append(word)
            continue
        pairs[code] = [number.setdefault(allele, len(number)) for allele in both]
    return Alleles(pairs[:, 0], pairs[:, 1], tuple(unknown))


def looks_like_nucleotides(counts: dict[str, int]) -> bool:
    letters = {letter for word in counts for letter in word.upper() if letter.isalpha()}
    return len(letters & set("ACGT")) >= 3 and {"G", "T"} & letters != set()


def find_parents(
    table: Table, alleles: Alleles, names: list[str], likely: Collection[str], *, anyone: bool
) -> tuple[int, int] | None:
    """Two rows that are homozygous, and differ at nearly every marker that segregates.

    Candidates are named like parents or are in `likely`; with `anyone`, so are the first and last few rows.
    """
    codes = table.cut(slice(None, None, 1 + table.shape[0] // 2000)).codes
    first, second = alleles.first[codes], alleles.second[codes]
    lowest = np.where(first >= 0, np.minimum(first, second), 2**30)
    share = (lowest == lowest.min(axis=1, keepdims=True)).sum(axis=1) / np.maximum((first >= 0).sum(axis=1), 1)
    segregating = (share < 0.95) | (first != second).any(axis=1) | (first == EITHER).any(axis=1)
    own = np.where(first == second, first, EITHER)[segregating]
    edges = {*range(min(6, len(names))), *range(max(len(names) - 6, 0), len(names))} if anyone else set()
    rows = [k for k, name in enumerate(names) if _PARENT.fullmatch(name) or name in likely or k in edges]
    found = []
    for a, b in combinations(rows[:60], 2):
        typed = (own[:, a] != -1) & (own[:, b] != -1)
        differ = (own[:, a] != own[:, b]) & (own[:, a] >= 0) & (own[:, b] >= 0)
        named = _PARENT.fullmatch(names[a]) and _PARENT.fullmatch(names[b])
        if typed.sum() >= (1 if named else 12) and differ.sum() >= (0.6 if named else 0.95) * typed.sum():
            found.append((a, b))
    return found[0] if len(found) == 1 else None


@dataclass(frozen=True)
class Origin:
    #: (markers, offspring).
    calls: Calls
    #: The markers at which the parents are known to differ.
    informative: Bools
    #: How many calls had an allele of neither parent.
    foreign: int


def parental_origin(table: Table, alleles: Alleles, parents: tuple[int, int], offspring: Ints) -> Origin:
    """A parent's missing call is the other allele, where the offspring have just two."""
    calls = np.zeros((table.shape[0], len(offspring)), dtype=np.uint8)
    informative, foreign = np.zeros(table.shape[0], dtype=bool), 0
    pair = table.cut(ALL, parents).codes
    for marker, (mother, father) in enumerate(pair.tolist()):
        if any(alleles.first[p] != alleles.second[p] or alleles.first[p] == EITHER for p in (mother, father)):
            continue
        codes = table.cut([marker], offspring).codes[0]
        first, second = alleles.first[codes], alleles.second[codes]
        a, b = int(alleles.first[mother]), int(alleles.first[father])
        if min(a, b) < 0 <= max(a, b):
            others = set(np.unique([first, second]).tolist()) - {-1, EITHER, max(a, b)}
            if len(others) == 1:
                a, b = (others.pop(), b) if a < 0 else (a, others.pop())
        if a == b or min(a, b) < 0:
            continue
        informative[marker] = True
        from_a, from_b = ((first == allele).astype(int) + (second == allele) for allele in (a, b))
        calls[marker] = np.select([from_a == 2, from_b == 2, (from_a + from_b == 2) | (first == EITHER)], [AA, BB, AB])
        foreign += int(((first >= 0) & (calls[marker] == 0)).sum())
    return Origin(calls, informative, foreign)


def is_borne_out(origin: Origin, cells: Table, neighbours: Ints, *, named: bool) -> bool:
    """Whether comparing with the parents makes more sense of the offspring's `cells` than taking them as they are.

    On a short map two offspring can differ throughout and pass for the parents. So unless the two rows are `named`
    unlike the rest, neighbouring markers must agree more often than before. And a heterozygote with a code of its own
    must not be lost as a foreign allele.
    """
    if origin.foreign > _MOST_FOREIGN * (origin.foreign + np.count_nonzero(origin.calls)):
        return False
    left, right = neighbours[:: 1 + len(neighbours) // 1000].T
    both = (origin.calls[left] > 0) & (origin.calls[right] > 0)
    compared = origin.calls[left] == origin.calls[right]
    as_written = cells.cut(left).codes == cells.cut(right).codes
    gained, lost = (int((both & one & ~other).sum()) for one, other in ((compared, as_written), (as_written, compared)))
    z = (gained - lost) / math.sqrt(max(gained + lost, 1))
    return z > -_CLEAR if named or len(origin.calls) >= _MANY_MARKERS else z > _CLEAR
