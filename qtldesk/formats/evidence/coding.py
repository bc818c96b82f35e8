"""Guessing what the genotype codes mean. No letter has a fixed meaning, so a guess must be borne out by the data.

Throughout, `neighbours` is (pairs, 2): autosomal markers that lie next to each other.
"""

import re
from collections import Counter
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import AA, AB, BB, FOUR_WAY_NUMBERS, Cross
from qtldesk.formats.common.options import Question
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import CODES_HINT, LETTERS, STANDARD_CODING, Coding, in_capitals
from qtldesk.formats.text.table import Table

_TWO_LETTERS = re.compile(r"([^\W\d_])[/:|]?([^\W\d_])")
#: Codes rarer than this are slips of the keyboard, and have no say in the guess.
_RARE = 0.01
#: Roughly so many markers, or pairs of them, are enough to judge by.
_SAMPLE = 500
#: For each dominant code: the codes that it would swallow, and the one that it leaves.
_DOMINANT = (("C", ("B", "H"), "A"), ("D", ("A", "H"), "B"))


def looks_four_way(counts: dict[str, int]) -> bool:
    """Whether the codes are R/qtl's numbers: with some for partial calls, or with a quarter each of 1 to 4."""
    total = sum(counts.values())
    numbered = sum(counts.get(word, 0) for word in FOUR_WAY_NUMBERS) > 0.95 * total
    partial = sum(counts.get(str(number), 0) for number in range(6, 15)) > _RARE * total
    even = all(0.18 < counts.get(word, 0) / total < 0.32 for word in "1234")
    return numbered and (partial or even)


def guess_coding(
    calls: Table, counts: dict[str, int], neighbours: Ints, cross: Cross | None, warnings: Remarks
) -> Coding:
    """`counts` leaves out missing calls. Raises a `Question` where the data does not decide."""
    total = sum(counts.values())
    if all(counts.get(word, 0) >= _RARE * total for word in ("AA", "Aa", "aa")):
        return Coding({"AA": AA, "Aa": AB, "aA": AB, "aa": BB}, case_matters=True)
    folded = in_capitals(counts)
    common = [word for word, times in folded.most_common() if times >= _RARE * total]
    has_h_and_one_other = "H" in common and len(common) == 2
    # In inbred lines a code that fills half of the cells is a parent's, even if it is H.
    is_inbred = cross is not None and not cross.has_heterozygotes
    h_is_a_parent = is_inbred and has_h_and_one_other and folded["H"] > 0.3 * total

    standard = STANDARD_CODING.calls
    is_standard = sum(folded[word] for word in standard) >= 0.9 * total
    if is_standard and not h_is_a_parent and not _has_full_class(calls, common):
        commonest_for = {standard[word]: word for word in reversed(common) if standard.get(word) in (AA, AB, BB)}
        three = list(commonest_for.values())
        if len(three) < 3 or heterozygote(calls, three, neighbours) in (None, commonest_for[AB]):
            return STANDARD_CODING
        raise _ask(calls, three, folded, neighbours)
    if has_h_and_one_other and not h_is_a_parent and all(map(_is_letter, common)):
        (parent,) = set(common) - {"H"}
        warnings.append(Decision("codes", "", f"{parent} was taken as a parent's code, and H as the heterozygote's."))
        return Coding({parent: AA, "H": AB})
    if lettered := _by_pairs_of_letters(common) or _by_single_letters(calls, common, neighbours):
        warnings.append(_which_is_first(lettered, folded))
        return lettered
    raise _ask(calls, common, folded, neighbours)


def _is_letter(word: str) -> bool:
    return len(word) == 1 and word.isalpha()


def _has_full_class(calls: Table, common: list[str]) -> bool:
    """Whether C or D is no dominant code, since it shares its markers with a code that it would swallow."""
    sample = calls.cut(slice(None, None, max(1, calls.shape[0] // _SAMPLE)))
    letters = np.array([word.upper() if len(word) == 1 else "" for word in calls.sheet.words])[sample.codes]
    has_few_codes = len(set(common) & set(LETTERS)) <= 3
    for dominant, swallowed, opposite in _DOMINANT:
        if dominant in common and (has_few_codes or opposite not in common):
            its_markers = letters[(letters == dominant).any(axis=1)]
            if len(its_markers) and np.isin(its_markers, swallowed).any(axis=1).mean() > 0.5:
                return True
    return False


def _as_parents(letters: set[str]) -> tuple[str, str]:
    """In alphabetical order, but B stays the second."""
    first, second = sorted(letters, key=lambda letter: (letter == "B", letter))
    return first, second


def _by_pairs_of_letters(common: list[str]) -> Coding | None:
    """Such as SS, SB and BB."""
    pairs = [_TWO_LETTERS.fullmatch(word) for word in common]
    letters = {letter for pair in pairs if pair for letter in pair.groups()}
    if not all(pairs) or len(letters) != 2:
        return None
    a, b = _as_parents(letters)
    meaning = {(a, a): AA, (a, b): AB, (b, a): AB, (b, b): BB}
    return Coding({gap.join(pair): call for pair, call in meaning.items() for gap in ("", "/", ":", "|")}, (a, b))


def _by_single_letters(calls: Table, common: list[str], neighbours: Ints) -> Coding | None:
    """Such as S, H and B; or just S and B."""
    if not all(map(_is_letter, common)):
        return None
    letters = set(common)
    if len(letters) == 3 and "H" in letters and heterozygote(calls, common, neighbours) in (None, "H"):
        letters.remove("H")
    if len(letters) != 2:
        return None
    a, b = _as_parents(letters)
    return Coding({"H": AB} | {a: AA, b: BB}, (a, b))  # H may be a parent's letter itself


def _which_is_first(coding: Coding, counts: Counter[str]) -> Decision:
    first, second = coding.parents or ("", "")
    text = (
        f"The codes name the parents {first} and {second}. {first} was taken as the first, so a positive "
        f"effect means that the {first} allele raises the trait."
    )
    reversed_codes = tuple("|".join(word for word in counts if coding.call(word) == call) for call in (BB, AB, AA))
    return Decision("codes", "", text, ((reversed_codes, f"{second} is the first parent"),))


def heterozygote(calls: Table, three: list[str], neighbours: Ints) -> str | None:
    """The code, of three in capitals, that lies between the other two; or None if linkage does not show it.

    It takes two crossovers to get from one homozygote to the other, so neighbours rarely have that pair. Each pair
    of codes is judged by (seen + 3) / expected, where the expectation is that of independent markers, and the 3
    keeps a pair of rare codes from winning by chance.
    """
    neighbours = neighbours[:: max(1, len(neighbours) // _SAMPLE)]
    if len(neighbours) == 0:
        return None
    number = {word: k for k, word in enumerate(three)}
    state = np.array([number.get(word.upper(), 3) for word in calls.sheet.words], dtype=np.int8)  # 3: any other word
    left = state[calls.cut(neighbours[:, 0]).codes]
    right = state[calls.cut(neighbours[:, 1]).codes]
    seen = np.bincount((4 * left + right).ravel(), minlength=16).reshape(4, 4)[:3, :3]
    seen = seen + seen.T
    margins = seen.sum(axis=1)
    expected = np.outer(margins, margins) / max(seen.sum(), 1)
    ratio = (seen + 3) / (expected + 1e-9)
    rarest, runner_up, _ = sorted(combinations(range(3), 2), key=lambda pair: ratio[pair])
    (middle,) = {0, 1, 2} - set(rarest)
    stands_out = ratio[rarest] <= 0.6 * ratio[runner_up] and expected[rarest] >= 15
    # In inbred lines the few heterozygotes are no stepping stone, and linkage cannot place them.
    is_common = margins[middle] >= 0.15 * seen.sum()
    return three[middle] if stands_out and is_common else None


def _ask(calls: Table, common: list[str], counts: Counter[str], neighbours: Ints) -> Question:
    seen = listing((f"“{word}” ({counts[word]:,})" for word in common or counts), most=8)
    text = f"The genotypes in {calls.sheet.name} are coded {seen}."
    codes = sorted(common)
    if len(codes) == 3 and (likely := _likely_heterozygote(calls, codes, counts, neighbours)):
        middle, reason = likely
        text += f" {reason} that “{middle}” is the heterozygote."
        codes.remove(middle)
        codes.insert(1, middle)
    elif len(codes) != 2:
        return Question(f"{text} What does each mean?", "codes", hint=CODES_HINT)
    choices = [(tuple(order), f"{order[0]} is the first parent") for order in (codes, codes[::-1])]
    return Question(f"{text} Which code is the first parent's?", "codes", choices)


def _likely_heterozygote(
    calls: Table, three: list[str], counts: Counter[str], neighbours: Ints
) -> tuple[str, str] | None:
    """The code, and the start of a sentence that says why."""
    if (middle := heterozygote(calls, three, neighbours)) is not None:
        return middle, "Linkage shows"
    rarest, second, commonest = sorted(three, key=counts.__getitem__)
    if counts[rarest] < 0.1 * counts.total():
        return rarest, "Its rarity suggests"
    if counts[commonest] > 1.5 * counts[second]:
        return commonest, "Its share, about half, suggests"
    return None
