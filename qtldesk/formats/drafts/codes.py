"""What each genotype code means. No letter has a fixed meaning, so a guess must be borne out by the data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import AA, AB, BB, FOUR_WAY_NUMBERS, NOT_AA, NOT_BB
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.cross_type import INBRED
from qtldesk.formats.text.table import Table

#: The order of `ReadOptions.codes`.
CODE_ORDER = (AA, AB, BB, NOT_BB, NOT_AA)

_LETTERS = {"A": AA, "H": AB, "B": BB, "D": NOT_BB, "C": NOT_AA}
_PAIRS = {"AA": AA, "AB": AB, "BA": AB, "BB": BB, "NOT BB": NOT_BB, "NOT AA": NOT_AA}
_PAIRS |= {f"{pair[0]}/{pair[1]}": call for pair, call in _PAIRS.items() if len(pair) == 2}
_PAIRS |= {"AY": AA, "BY": BB, "A/Y": AA, "B/Y": BB}  # males on X
_TWO_LETTERS = re.compile(r"([^\W\d_])[/:|]?([^\W\d_])")
# Codes rarer than this are slips of the keyboard, and have no say in the guess.
_RARE = 0.01
CODES_HINT = "with the codes of AA, AB and BB, in that order"


@dataclass(frozen=True)
class Coding:
    #: By the code in capitals, unless case matters.
    calls: dict[str, int]
    parents: tuple[str, str] | None = None
    case_matters: bool = False
    #: The format says that a code which is not listed is a missing call.
    others_missing: bool = False
    four_way: bool = False

    def call(self, word: str) -> int | None:
        return self.calls.get(word if self.case_matters else word.upper())


STANDARD_CODING = Coding(_LETTERS | _PAIRS)
FOUR_WAY_CODING = Coding(FOUR_WAY_NUMBERS | {"0": 0}, four_way=True)


def four_way_coding(counts: dict[str, int], cross: str | None) -> Coding | None:
    """R/qtl's numbers, if the cross is stated to be four-way or the counts show it."""
    total = sum(counts.values())
    numbered = sum(counts.get(word, 0) for word in FOUR_WAY_NUMBERS) > 0.95 * total
    partial = sum(counts.get(str(k), 0) for k in range(6, 15)) > 0.01 * total
    even = all(0.18 < counts.get(word, 0) / total < 0.32 for word in "1234")
    return FOUR_WAY_CODING if cross == "4way" or (cross is None and numbered and (partial or even)) else None


def stated_coding(options: ReadOptions) -> Coding:
    order: tuple[int, ...] = CODE_ORDER
    if options.cross == "4way":
        if len(set(options.codes)) != 4:
            raise InputError("A four-way cross takes four codes, for AC, BC, AD and BD.")
        return Coding(
            {code.upper(): FOUR_WAY_NUMBERS[k] for code, k in zip(options.codes, "1234", strict=False)}, four_way=True
        )
    if len(options.codes) == 2:
        if options.cross in ("f2", "f3"):
            raise InputError("An F2 or F3 has three genotypes, but only two codes were given.")
        order = (AA, AB) if options.cross == "bc" else (AA, BB)
    # In 0|0, 0|1 and 1|1 the bar is part of the code.
    is_phased = any(re.fullmatch(r"(\w)\|\1", code) for code in options.codes)
    pairs = [
        (word.strip(), call)
        for code, call in zip(options.codes, order, strict=False)
        for word in (re.findall(r"\w\|\w", code) if is_phased else code.split("|"))
        if word.strip()
    ]
    if len(dict(pairs)) < len(set(pairs)):
        raise InputError(f"The codes {','.join(options.codes)} give one code two meanings.")
    case_matters = len({word.upper() for word, _ in pairs}) < len(dict(pairs))
    calls = {word if case_matters else word.upper(): call for word, call in pairs}
    for word, call in list(calls.items()):
        if call == AB and len(word) == 2 and word.isalpha():
            calls.setdefault(word[::-1], AB)
    return Coding(calls, _parents_in(calls), case_matters)


def guess_coding(
    calls: Table, counts: dict[str, int], neighbours: Ints, cross: str | None, warnings: Remarks
) -> Coding:
    """`counts` leaves out missing calls. `neighbours` is (pairs, 2): autosomal markers next to each other."""
    total = sum(counts.values())
    exact = [word for word, times in counts.items() if times >= _RARE * total]
    if {"AA", "Aa", "aa"} <= set(exact):
        return Coding({"AA": AA, "Aa": AB, "aA": AB, "aa": BB}, case_matters=True)
    folded: Counter[str] = Counter()
    for word, times in counts.items():
        folded[word.upper()] += times
    common = [word for word, times in folded.most_common() if times >= _RARE * total]

    standard = _LETTERS | _PAIRS
    # In inbred lines a code that fills half of the cells is a parent's, even if it is H.
    two_parents = cross in INBRED and "H" in common and len(common) == 2 and folded["H"] > 0.3 * total
    if sum(folded[word] for word in standard) >= 0.9 * total and not two_parents and not _has_full_class(calls, common):
        coding = Coding(standard)
        full = {standard[word]: word for word in reversed(common) if standard.get(word) in (AA, AB, BB)}
        if len(full) < 3 or heterozygote(calls, list(full.values()), neighbours) in (None, full[AB]):
            return coding
        common = list(full.values())
    elif "H" in common and len(common) == 2 and not two_parents and all(map(_is_letter, common)):
        (parent,) = set(common) - {"H"}
        warnings.append(Decision("codes", "", f"{parent} was taken as a parent's code, and H as the heterozygote's."))
        return Coding({parent: AA, "H": AB})
    elif lettered := _lettered_coding(calls, common, neighbours):
        warnings.append(_which_is_first(lettered, folded))
        return lettered
    raise _ask(calls, common, folded, neighbours)


def _is_letter(word: str) -> bool:
    return len(word) == 1 and word.isalpha()


def _which_is_first(coding: Coding, counts: Counter[str]) -> Decision:
    first, second = coding.parents or ("", "")
    text = (
        f"The codes name the parents {first} and {second}. {first} was taken as the first, so a positive "
        f"effect means that the {first} allele raises the trait."
    )
    spellings = ["|".join(word for word in counts if coding.call(word) == call) for call in (BB, AB, AA)]
    return Decision("codes", "", text, ((tuple(spellings), f"{second} is the first parent"),))


def _has_full_class(calls: Table, common: list[str]) -> bool:
    """Whether C or D shares its markers with a code that a dominant call would swallow."""
    sample = calls.cut(slice(None, None, max(1, calls.shape[0] // 500)))
    words = np.array([word.upper() if len(word) == 1 else "" for word in calls.sheet.words])[sample.codes]
    for dominant, swallowed, opposite in (("C", ("B", "H"), "A"), ("D", ("A", "H"), "B")):
        if dominant in common:
            has = (words == dominant).any(axis=1)
            shared = np.isin(words[has], swallowed).any(axis=1)
            three = len(set(common) & set(_LETTERS)) <= 3
            if has.any() and shared.mean() > 0.5 and (three or opposite not in common):
                return True
    return False


def _lettered_coding(calls: Table, common: list[str], neighbours: Ints) -> Coding | None:
    """Codes that spell the parents' letters: SS, SB and BB; S, H and B; or just S and B."""
    pairs = [_TWO_LETTERS.fullmatch(word) for word in common]
    if all(pairs):
        letters = {letter for pair in pairs if pair for letter in pair.groups()}
    elif len(common) == 2 and all(map(_is_letter, common)):
        a, b = sorted(common, key=lambda letter: (letter == "B", letter))
        return Coding({"H": AB} | {a: AA, b: BB}, (a, b))
    elif len(common) == 3 and all(map(_is_letter, common)) and "H" in common:
        letters = set(common) - {"H"} if heterozygote(calls, common, neighbours) in (None, "H") else set()
    else:
        return None
    if len(letters) != 2:
        return None
    a, b = sorted(letters, key=lambda letter: (letter == "B", letter))
    if not all(pairs):
        return Coding({a: AA, "H": AB, b: BB}, (a, b))
    meaning = {(a, a): AA, (a, b): AB, (b, a): AB, (b, b): BB}
    return Coding({gap.join(pair): call for pair, call in meaning.items() for gap in ("", *"/:|")}, (a, b))


def _parents_in(calls: dict[str, int]) -> tuple[str, str] | None:
    """The parents' letters, where the homozygotes' codes spell them."""
    first, second = (next((w for w, call in calls.items() if call == wanted), "") for wanted in (AA, BB))
    if first != second and all(
        w.isalpha() and w.isupper() and len(w) <= 2 and len(set(w)) == 1 for w in (first, second)
    ):
        return (first[0], second[0]) if {first[0], second[0]} != {"A", "B"} else None
    return None


def heterozygote(calls: Table, three: list[str], neighbours: Ints) -> str | None:
    """The code that lies between the other two, or None if linkage does not show it.

    It takes two crossovers to get from one homozygote to the other, so neighbours rarely have that pair.
    """
    neighbours = neighbours[:: max(1, len(neighbours) // 500)]
    if len(neighbours) == 0:
        return None
    number = {word: k for k, word in enumerate(three)}
    state = np.array([number.get(word.upper(), 3) for word in calls.sheet.words], dtype=np.int8)
    left, right = (state[calls.cut(neighbours[:, side]).codes] for side in (0, 1))
    seen = np.bincount((4 * left + right).ravel(), minlength=16).reshape(4, 4)[:3, :3]
    seen = seen + seen.T
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=1)) / max(seen.sum(), 1)
    ranked = sorted(((seen[i, j] + 3) / (expected[i, j] + 1e-9), i, j) for i, j in combinations(range(3), 2))
    (rarest, i, j), (runner_up, _, _) = ranked[:2]
    middle = 3 - i - j
    # In inbred lines the few heterozygotes are no stepping stone, and linkage cannot place them.
    if rarest > 0.6 * runner_up or expected[i, j] < 15 or seen[middle].sum() < 0.15 * seen.sum():
        return None
    return three[middle]


def _ask(calls: Table, common: list[str], counts: Counter[str], neighbours: Ints) -> Question:
    seen = listing((f"“{word}” ({counts[word]:,})" for word in common or counts), most=8)
    start = f"The genotypes in {calls.sheet.name} are coded {seen}."
    common = sorted(common)
    if len(common) == 3:
        rarest = min(common, key=counts.__getitem__)
        middle = heterozygote(calls, common, neighbours)
        why = "Linkage shows"
        if middle is None and counts[rarest] < 0.1 * counts.total():
            middle, why = rarest, "Its rarity suggests"
        commonest = max(common, key=counts.__getitem__)
        if middle is None and counts[commonest] > 1.5 * sorted(counts[word] for word in common)[1]:
            middle, why = commonest, "Its share, about half, suggests"
        if middle is not None:
            a, b = (word for word in common if word != middle)
            return Question(
                f"{start} {why} that “{middle}” is the heterozygote. Which code is the first parent's?",
                "codes",
                [((a, middle, b), f"{a} is the first parent"), ((b, middle, a), f"{b} is the first parent")],
            )
    if len(common) == 2:
        a, b = common
        choices = [((a, b), f"{a} is the first parent"), ((b, a), f"{b} is the first parent")]
        return Question(f"{start} Which code is the first parent's?", "codes", choices)
    return Question(f"{start} What does each mean?", "codes", hint=CODES_HINT)
