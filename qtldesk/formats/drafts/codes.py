"""What each genotype code means, as a format or the user states it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, FOUR_WAY_NUMBERS, NOT_AA, NOT_BB, Cross

#: The order of `ReadOptions.codes`.
CODE_ORDER = (AA, AB, BB, NOT_BB, NOT_AA)

LETTERS = {"A": AA, "H": AB, "B": BB, "D": NOT_BB, "C": NOT_AA}
#: As an export writes a first backcross to the second parent.
SWAPPED_LETTERS = {"B": AA, "H": AB, "A": BB, "C": NOT_BB, "D": NOT_AA}
_PAIRS = {"AA": AA, "AB": AB, "BA": AB, "BB": BB, "AY": AA, "BY": BB}  # the last two are males on X
_WITH_SLASH = {"/".join(pair): call for pair, call in _PAIRS.items()}
_DOMINANT = {"NOT BB": NOT_BB, "NOT AA": NOT_AA}
CODES_HINT = "with the codes of AA, AB and BB, in that order"


@dataclass(frozen=True)
class Coding:
    #: By the code in capitals, unless case matters.
    calls: dict[str, int]
    #: The parents' letters, if the codes spell them.
    parents: tuple[str, str] | None = None
    case_matters: bool = False
    #: The format says that a code which is not listed is a missing call.
    others_missing: bool = False
    four_way: bool = False

    def call(self, word: str) -> int | None:
        """None for a word that it does not list."""
        return self.calls.get(word if self.case_matters else word.upper())


STANDARD_CODING = Coding(LETTERS | _PAIRS | _WITH_SLASH | _DOMINANT)
FOUR_WAY_CODING = Coding(FOUR_WAY_NUMBERS | {"0": 0}, four_way=True)


def in_capitals(counts: dict[str, int]) -> Counter[str]:
    """How often each word occurs, whatever its case."""
    folded: Counter[str] = Counter()
    for word, times in counts.items():
        folded[word.upper()] += times
    return folded


def stated_coding(codes: Sequence[str], cross: Cross | None) -> Coding:
    """From `ReadOptions.codes`. The cross, if it is known, says which genotypes two or four codes stand for."""
    if cross is not None and not cross.is_biallelic:
        if len(set(codes)) != 4:
            raise InputError("A four-way cross takes four codes, for AC, BC, AD and BD.")
        calls = {code.upper(): FOUR_WAY_NUMBERS[number] for code, number in zip(codes, "1234", strict=False)}
        return Coding(calls, four_way=True)

    spellings = _spellings(codes, _order(len(codes), cross))
    calls = dict(spellings)
    if len(calls) < len(set(spellings)):
        raise InputError(f"The codes {','.join(codes)} give one code two meanings.")
    case_matters = len({word.upper() for word in calls}) < len(calls)
    if not case_matters:
        calls = {word.upper(): call for word, call in calls.items()}
    for word, call in list(calls.items()):
        if call == AB and len(word) == 2 and word.isalpha():
            calls.setdefault(word[::-1], AB)  # AG is GA too
    return Coding(calls, _parents_in(calls), case_matters=case_matters)


def _order(count: int, cross: Cross | None) -> tuple[int, ...]:
    """The calls that so many codes stand for."""
    if count > 2:
        return CODE_ORDER
    if cross is None:
        return (AA, BB)
    if len(cross.bits) > 2:
        raise InputError(f"This cross ({cross.title}) has three genotypes, but only two codes were given.")
    return cross.bits


def _spellings(codes: Sequence[str], calls: tuple[int, ...]) -> list[tuple[str, int]]:
    """Each word with its call. A bar separates spellings, except in 0|0, 0|1 and 1|1, where it is part of the code."""
    is_phased = any(re.fullmatch(r"(\w)\|\1", code) for code in codes)
    spellings = []
    for code, call in zip(codes, calls, strict=False):
        words = re.findall(r"\w\|\w", code) if is_phased else code.split("|")
        spellings += [(word.strip(), call) for word in words if word.strip()]
    return spellings


def _parents_in(calls: dict[str, int]) -> tuple[str, str] | None:
    """The parents' letters, where the homozygotes' codes spell them, as do SS and D."""
    first = next((word for word, call in calls.items() if call == AA), "")
    second = next((word for word, call in calls.items() if call == BB), "")
    if not (_spells_one_letter(first) and _spells_one_letter(second)) or {first[0], second[0]} == {"A", "B"}:
        return None
    return first[0], second[0]


def _spells_one_letter(word: str) -> bool:
    return word.isalpha() and word.isupper() and word in (word[0], word[0] * 2)
