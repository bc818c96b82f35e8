"""Raw calls, such as nucleotides or 0/1/2, become parental origin by comparison with the parents' own calls."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.text.table import ALL, Table

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_PAIR = re.compile(r"(\w)[/|: ]?(\w)|(\w+)[/|: ](\w+)")
_PARENT = re.compile(r"p[ _]?[12ab]|.*parent.*|mother|father|female|male", re.IGNORECASE)
#: Two ways to count the copies of one allele, and the pairs of alleles that the counts stand for.
_DOSAGES = (("0", "1", "2"), ("-1", "0", "1"))
_DOSAGE_ALLELES = ("00", "01", "11")

#: The allele of a missing call, and of one that says only "heterozygous".
UNKNOWN = -1
EITHER = -2

#: Parents are sought by so many markers, among so many rows at each end of the table, and so many rows in all.
_SAMPLE_MARKERS = 2000
_EDGE_ROWS = 6
_MOST_CANDIDATES = 60
#: The largest share of the offspring's calls that may have an allele of neither parent.
_MOST_FOREIGN = 0.15
#: A difference that is no chance, in standard deviations.
_CLEAR = 4
#: At so many markers, two offspring do not differ throughout by chance.
_MANY_MARKERS = 100


@dataclass(frozen=True)
class Alleles:
    """By word of the sheet: its two alleles, as numbers. They are `UNKNOWN` for a missing call or an unknown word."""

    first: Ints
    second: Ints
    #: The words that are neither a call nor missing.
    unknown: tuple[str, ...]


def alleles_of(table: Table, counts: dict[str, int], missing: Collection[str]) -> Alleles:
    """For the words in `counts`, other than those that are `missing` in capitals."""
    words = {word.upper() for word in counts} - set(missing)
    dosages = next((codes for codes in _DOSAGES if {codes[0], codes[2]} <= words <= set(codes)), None)
    has_nucleotides = len(words & set("ACGT")) >= 3
    number: dict[str, int] = {}
    pairs = np.full((len(table.sheet.words), 2), UNKNOWN)
    unknown = []
    for code, word in enumerate(table.sheet.words):
        upper = word.upper()
        if word not in counts or upper not in words:
            continue
        if upper == "H":
            pairs[code] = EITHER
        elif both := _two_alleles(upper, dosages, has_nucleotides):
            pairs[code] = [number.setdefault(allele, len(number)) for allele in both]
        else:
            unknown.append(word)
    return Alleles(pairs[:, 0], pairs[:, 1], tuple(unknown))


def _two_alleles(word: str, dosages: Sequence[str] | None, has_nucleotides: bool) -> Sequence[str] | None:
    if dosages:
        return _DOSAGE_ALLELES[dosages.index(word)]
    if has_nucleotides and word in _IUPAC:
        return _IUPAC[word]
    if len(word) == 1:
        return [word, word]
    if match := _PAIR.fullmatch(word):
        return [allele for allele in match.groups() if allele]
    return None


def looks_like_nucleotides(counts: dict[str, int]) -> bool:
    letters = {letter for word in counts for letter in word.upper() if letter.isalpha()}
    return len(letters & set("ACGT")) >= 3


def find_parents(
    table: Table, alleles: Alleles, names: list[str], likely: Collection[str], *, anyone: bool
) -> tuple[int, int] | None:
    """Two rows that are homozygous, and differ at nearly every marker that segregates.

    Candidates are named like parents or are in `likely`; with `anyone`, so are the first and last few rows.
    """
    homozygous_for = _at_segregating_markers(table.cut(thinned(table.shape[0], _SAMPLE_MARKERS)), alleles)
    candidates = []
    for row, name in enumerate(names):
        is_at_an_edge = row < _EDGE_ROWS or row >= len(names) - _EDGE_ROWS
        if _PARENT.fullmatch(name) or name in likely or (anyone and is_at_an_edge):
            candidates.append(row)
    found = []
    for a, b in combinations(candidates[:_MOST_CANDIDATES], 2):
        named = bool(_PARENT.fullmatch(names[a]) and _PARENT.fullmatch(names[b]))
        if _could_be_parents(homozygous_for[:, a], homozygous_for[:, b], named=named):
            found.append((a, b))
    return found[0] if len(found) == 1 else None


def _at_segregating_markers(table: Table, alleles: Alleles) -> Ints:
    """(segregating markers, individuals): the allele of a homozygote, `EITHER` for a heterozygote, or `UNKNOWN`."""
    first = alleles.first[table.codes]
    second = alleles.second[table.codes]
    typed = first >= 0
    lowest = np.where(typed, np.minimum(first, second), np.iinfo(first.dtype).max)
    with_the_lowest = (lowest == lowest.min(axis=1, keepdims=True)).sum(axis=1)
    share = with_the_lowest / np.maximum(typed.sum(axis=1), 1)
    has_heterozygote = ((first != second) | (first == EITHER)).any(axis=1)
    return np.where(first == second, first, EITHER)[(share < 0.95) | has_heterozygote]


def _could_be_parents(one: Ints, other: Ints, *, named: bool) -> bool:
    """Rows that are `named` like parents need less evidence."""
    typed = ((one != UNKNOWN) & (other != UNKNOWN)).sum()
    differ = ((one != other) & (one >= 0) & (other >= 0)).sum()
    if named:
        return bool(typed >= 1 and differ >= 0.6 * typed)
    return bool(typed >= 12 and differ >= 0.95 * typed)


@dataclass(frozen=True)
class Origin:
    #: (markers, offspring).
    calls: Calls
    #: The markers at which the parents are known to differ.
    informative: Bools
    #: How many calls had an allele of neither parent.
    foreign: int


def parental_origin(table: Table, alleles: Alleles, parents: tuple[int, int], offspring: Ints) -> Origin:
    """`table` is (markers, individuals), and `parents` and `offspring` are its columns."""
    calls = np.zeros((table.shape[0], len(offspring)), dtype=np.uint8)
    informative = np.zeros(table.shape[0], dtype=bool)
    foreign = 0
    parent_codes = table.cut(ALL, parents).codes
    parent_alleles = alleles.first[parent_codes]
    is_heterozygous = (parent_alleles != alleles.second[parent_codes]) | (parent_alleles == EITHER)
    for marker in np.flatnonzero(~is_heterozygous.any(axis=1)).tolist():
        codes = table.cut([marker], offspring).codes[0]
        first = alleles.first[codes]
        second = alleles.second[codes]
        a, b = _completed(parent_alleles[marker].tolist(), first, second)
        if a == b or UNKNOWN in (a, b):
            continue
        informative[marker] = True
        copies_of_a = (first == a).astype(int) + (second == a)
        copies_of_b = (first == b).astype(int) + (second == b)
        has_both = (copies_of_a + copies_of_b == 2) | (first == EITHER)
        calls[marker] = np.select([copies_of_a == 2, copies_of_b == 2, has_both], [AA, BB, AB])
        foreign += int(((first >= 0) & (calls[marker] == 0)).sum())
    return Origin(calls, informative, foreign)


def _completed(parents: list[int], first: Ints, second: Ints) -> list[int]:
    """The parents' alleles at a marker. One that is missing is the other allele, where the offspring have just two."""
    if parents.count(UNKNOWN) != 1:
        return parents
    others = set(np.unique([first, second]).tolist()) - {EITHER, *parents}
    if len(others) != 1:
        return parents
    (other,) = others
    return [other if allele == UNKNOWN else allele for allele in parents]


def is_borne_out(origin: Origin, cells: Table, neighbours: Ints, *, named: bool) -> bool:
    """Whether comparing with the parents makes more sense of the offspring's `cells` than taking them as they are.

    On a short map two offspring can differ throughout and pass for the parents. So unless the two rows are `named`
    unlike the rest, neighbouring markers must agree more often than before. And a heterozygote with a code of its own
    must not be lost as a foreign allele.
    """
    if origin.foreign > _MOST_FOREIGN * (origin.foreign + np.count_nonzero(origin.calls)):
        return False
    left, right = neighbours[thinned(len(neighbours), 1000)].T
    both_typed = (origin.calls[left] > 0) & (origin.calls[right] > 0)
    agree_compared = origin.calls[left] == origin.calls[right]
    agree_as_written = cells.cut(left).codes == cells.cut(right).codes
    gained = int((both_typed & agree_compared & ~agree_as_written).sum())
    lost = int((both_typed & agree_as_written & ~agree_compared).sum())
    # McNemar's test: z = (gained - lost) / sqrt(gained + lost).
    z = (gained - lost) / math.sqrt(max(gained + lost, 1))
    if named or len(origin.calls) >= _MANY_MARKERS:
        return z > -_CLEAR
    return z > _CLEAR
