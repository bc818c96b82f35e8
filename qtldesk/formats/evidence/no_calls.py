"""Which codes mean "no call". N may be a failed call or a parent's initial, and -1 a failed call or a homozygote.

A genotype is inherited in blocks: whoever has it at one marker tends to have it at the next, but no more often on
another chromosome. Failed calls are either scattered, or go with an individual across the whole genome.
"""

import re
from collections import Counter

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.codes import in_capitals
from qtldesk.formats.drafts.draft import Draft
from qtldesk.formats.evidence.coding import heterozygote
from qtldesk.formats.text.numbers import missing_words, number_in, values_of
from qtldesk.formats.text.table import Table

#: Missing unless the data shows otherwise.
_USUAL = frozenset(["U", "N", "NN", "NC", "./.", "-/-", "N/N", "??", "..", "ND", "N.D.", "-9", "-99"])
#: Missing if they are common, are not inherited, and leave enough codes for a cross.
_CUSTOMARY = re.compile(r"-[19]9*(\.0+)?|9+|X|XX|UU|00|--|NO ?CALL|MISSING|FAIL(ED)?")
#: The rarest genotype of a cross has a quarter of the calls, give or take.
_COMMON = 0.15
#: Of `_in_blocks`. Markers 20 cM apart give about 0.5.
_INHERITED = 0.15
_SCATTERED = 0.07
_MOST_PAIRS = 600
#: Three numbers that are a whole coding, so that a fourth beside them can be a missing call.
_NUMBERED_CODINGS = ({"0", "1", "2"}, {"1", "2", "3"})


def no_call_words(options: ReadOptions) -> frozenset[str]:
    """In capitals: those that are missing on the face of it."""
    return missing_words(options, options.no_call) | _USUAL


def stated_no_calls(words: list[str], options: ReadOptions) -> set[str]:
    """In capitals: those that the user has called missing, by their spelling or their value."""
    stated = {word.upper() for word in (*options.missing, *options.no_call)}
    values = values_of(stated)
    return stated | {word.upper() for word in words if values and number_in(word) in values}


def no_calls_in(
    draft: Draft, counts: dict[str, int], neighbours: Ints, options: ReadOptions, warnings: Remarks
) -> frozenset[str]:
    """In capitals: those that are missing in this file. `neighbours` is (pairs, 2), of markers next to each other."""
    stated = stated_no_calls(list(counts), options)
    missing = no_call_words(options) | stated
    cross = options.stated_cross
    if draft.coding is not None or (cross is not None and not cross.is_biallelic):
        return missing
    codes = _Codes(draft.calls, in_capitals(counts), neighbours[thinned(len(neighbours), _MOST_PAIRS)], missing)
    given = {word.strip().upper() for code in options.codes for word in code.split("|")}
    genotypes = set() if given else codes.inherited(stated, warnings)
    return (missing - genotypes) | codes.not_inherited(given, warnings)


class _Codes:
    """A table's words, in capitals. `missing` are those that are missing on the face of it."""

    def __init__(self, calls: Table, counts: Counter[str], neighbours: Ints, missing: frozenset[str]) -> None:
        self.calls = calls
        self.counts = counts
        self.neighbours = neighbours
        self.missing = missing
        #: The cells that may hold a genotype.
        self.total = sum(times for word, times in counts.items() if word not in missing or word.isalpha())
        self.common = [word for word, times in counts.most_common() if times >= _COMMON * self.total]

    def inherited(self, stated: set[str], warnings: Remarks) -> set[str]:
        """The spellings of "missing" that are genotypes here."""
        suspects = [word for word in self.common if word in self.missing - stated and self._could_be_genotype(word)]
        suspects = [word for word in suspects if self._is_widespread(word)]
        if not suspects:
            return set()
        others = [word for word in self.common if word not in self.missing and self._is_widespread(word)]
        if len(others) > 2:
            return set()
        found = [word for word in suspects if self._in_blocks(word) > _INHERITED]
        three = [*others, *found]
        # Gaps in inbred lines may come in blocks too, but none of the three codes then lies between the others.
        if len(three) > 3 or (len(three) == 3 and heterozygote(self.calls, three, self.neighbours) is None):
            found = []
        for word in suspects:
            share = f"“{word}” is {self.counts[word] / self.total:.0%} of the calls"
            if word in found:
                text = f"{share} and is inherited in blocks, so it was read as a genotype, not as a missing call."
                warnings.append(Decision("codes", "", text))
            elif not self._is_plainly_missing(word, others):
                text = f"{share}, and was read as missing. If it is a genotype, state the codes."
                warnings.append(doubt(text, "codes"))
        return set(found)

    def not_inherited(self, given: set[str], warnings: Remarks) -> set[str]:
        """The further codes that are missing calls here. `given` are those that the user has called genotypes."""
        typed = [word for word, times in self.counts.items() if word not in self.missing and times >= 0.01 * self.total]
        found = set()
        for word, times in self.counts.items():
            if word in self.missing or word in given or times < max(5, 0.002 * self.total):
                continue
            others = [other for other in typed if other != word]
            if self._is_no_call(word, others, codes_are_given=bool(given)):
                found.add(word)
        if found:
            share = sum(self.counts[word] for word in found) / self.total
            text = f"{listing(quoted(sorted(found)))} ({share:.1%} of the calls) was read as a missing call."
            warnings.append(Decision("codes", "", text))
        return found

    def _is_no_call(self, word: str, others: list[str], *, codes_are_given: bool) -> bool:
        """`others` are the codes that would be left."""
        is_fourth_number = word.isdigit() and set(others) in _NUMBERED_CODINGS
        if len(others) < 2 or not (_CUSTOMARY.fullmatch(word) or is_fourth_number):
            return False
        if len(others) > 8 and word.isdigit():
            return False  # a four-way cross has a 9
        commonest = max(others, key=self.counts.__getitem__)
        if self._is_plainly_missing(word, [commonest]):
            return True
        is_spare = len(others) >= 3 or codes_are_given or self.counts[word] < 0.1 * self.total
        if is_fourth_number or not is_spare:
            return False
        return word not in self.common or self._in_blocks(word) <= _INHERITED

    def _could_be_genotype(self, word: str) -> bool:
        if word == "-":
            return "+" in self.common
        if word == "NA":
            return "NN" in self.common  # the heterozygote of parents N and A
        return bool(re.fullmatch(r"[A-Z](/?[A-Z])?", word))

    def _is_plainly_missing(self, word: str, others: list[str]) -> bool:
        """Whether it is scattered in data whose other codes show linkage."""
        is_linked = any(self._in_blocks(other) > _INHERITED for other in others)
        return is_linked and self._in_blocks(word) < _SCATTERED

    def _has(self, word: str, markers: Ints) -> Bools:
        """(markers, individuals)."""
        is_word = np.array([other.upper() == word for other in self.calls.sheet.words])
        return is_word[self.calls.cut(markers).codes]

    def _is_widespread(self, word: str) -> bool:
        """Whether most markers have it, and not just a few that failed."""
        markers = np.arange(self.calls.shape[0])
        shares = self._has(word, markers[thinned(len(markers), _MOST_PAIRS)]).mean(axis=1)
        return bool(np.mean(shares > 0.3 * shares.mean()) > 0.7)

    def _in_blocks(self, word: str) -> float:
        """The code's correlation between neighbouring markers, less that between distant ones."""
        if len(self.neighbours) < 2:
            return 0.0
        left = self._has(word, self.neighbours[:, 0]).astype(np.float32)
        right = self._has(word, self.neighbours[:, 1]).astype(np.float32)
        left -= left.mean(axis=1, keepdims=True)
        right -= right.mean(axis=1, keepdims=True)
        distant = np.roll(right, len(right) // 2, axis=0)
        scale = np.sqrt((left**2).mean() * (right**2).mean())
        return float(((left * right).mean() - (left * distant).mean()) / scale) if scale else 0.0
