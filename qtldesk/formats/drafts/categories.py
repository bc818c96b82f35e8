"""A column of text becomes categories, with the spellings of one category joined."""

import numpy as np

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.remarks import Remarks, quoted

FEMALE_WORDS = frozenset(["f", "fem", "female", "females", "♀", "weiblich", "femelle", "hembra"])
MALE_WORDS = frozenset(["m", "male", "males", "♂", "männlich", "mâle", "macho"])
#: Missing among numbers, or beside two true categories.
NOT_DETERMINED = frozenset(["ND", "N.D.", "N.D", "N/D", "N.A.", "NM", "MISSING", "NOT DETERMINED", "NOT MEASURED"])

#: Pairs of categories with many spellings each. The first of a pair becomes level 0.
_SYNONYMS = ((FEMALE_WORDS, MALE_WORDS), (frozenset(["n", "no", "false"]), frozenset(["y", "yes", "true"])))


def read_categories(name: str, texts: list[str], missing: frozenset[str], notes: Remarks) -> Trait:
    """`missing` are words in capitals. Each category is named by its longest spelling."""
    spellings = list(dict.fromkeys(texts))
    if {text for text in spellings if text == "-" or text.upper() not in missing} == {"+", "-"}:
        missing = missing - {"-"}  # beside + alone, it is a category
    spellings = [text for text in spellings if text.upper() not in missing]
    key_of = _keys([text for text in spellings if text.upper() not in NOT_DETERMINED])
    if len(set(key_of.values())) != 2:
        key_of = _keys(spellings)

    groups: dict[str, list[str]] = {}
    for text, key in key_of.items():
        groups.setdefault(key, []).append(text)
    if joined := [group for group in groups.values() if len(group) > 1]:
        notes.append(f"Under “{name}”, spellings such as {listing(quoted(joined[0]))} were taken as one category.")

    keys = sorted(groups)
    number = {key: float(k) for k, key in enumerate(keys)}
    values = np.array([number[key_of[text]] if text in key_of else np.nan for text in texts])
    levels = tuple(max(groups[key], key=len) for key in keys)
    return Trait(name, values, levels)


def _keys(spellings: list[str]) -> dict[str, str]:
    """By spelling: what it shares with the other spellings of its category. Categories are sorted by this."""
    folded = {text: " ".join(text.casefold().split()) for text in spellings}
    words = {word.rstrip(".") for word in folded.values()}
    for first, second in _SYNONYMS:
        if words - {"u", "unknown"} <= first | second and spellings:
            kinds = dict.fromkeys(first, "a") | dict.fromkeys(second, "b")
            return {text: kinds.get(word.rstrip("."), word) for text, word in folded.items()}
    # R beside Resistant, and S beside Susceptible.
    long_forms = [word for word in words if len(word) > 2]
    initials = {word[0] for word in long_forms}
    if len(long_forms) == len(initials) == 2 and words - set(long_forms) <= initials:
        return {text: word[0] for text, word in folded.items()}
    # Case is the whole difference between genotypes such as AA and Aa, or the alleles A and a.
    slips_of_case = all(len(text) == 1 for text in spellings) and 1 < len(words) < len(spellings)
    return {text: word if len(text) > 2 or slips_of_case else text for text, word in folded.items()}
