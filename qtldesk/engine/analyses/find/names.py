"""Names for QTL, such as qYLD-2.1: a q, the trait's abbreviation, the chromosome, and a number along it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest

_WHOLE_UP_TO = 6
_SHORTEST = 3


def abbreviations(traits: Sequence[str]) -> dict[str, str]:
    """In capitals, and all different: Yield is YIELD and plant_height PLHE.

    Those that would be alike get the letters at which they differ: Methylthio and Methylsulfinyl are METT and METS.
    """
    alike: dict[str, list[str]] = {}
    for trait in traits:
        alike.setdefault(_cut(_words(trait)), []).append(trait)
    short: dict[str, str] = {}
    for start, group in alike.items():
        endings = _differences({trait: "".join(_words(trait)) for trait in group})
        short |= {trait: start + endings[trait] for trait in group}

    times = Counter(short.values())
    seen: Counter[str] = Counter()
    for trait in traits:
        if times[short[trait]] > 1:
            seen[short[trait]] += 1
            short[trait] += f"_{seen[short[trait]]}"
    return short


def _words(trait: str) -> list[str]:
    with_spaces = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", trait)
    return re.findall(r"\d+|[^\W\d_]+", with_spaces.upper()) or ["T"]


def _cut(words: list[str]) -> str:
    """The start of each word. Numbers stay whole, since they often tell traits apart."""
    whole = "".join(words)
    if len(whole) <= _WHOLE_UP_TO:
        return whole
    cuts = ("".join(word if word.isdigit() else word[:letters] for word in words) for letters in range(1, len(whole)))
    return next(cut for cut in cuts if len(cut) >= _SHORTEST)


def _differences(spellings: dict[str, str]) -> dict[str, str]:
    """For each, the letters at which it parts from the others."""
    columns = zip_longest(*spellings.values(), fillvalue="")
    letters = next((column for column in columns if len(set(column)) > 1), None)
    if letters is None:
        return dict.fromkeys(spellings, "")
    endings: dict[str, str] = {}
    for letter in set(letters):
        branch = {trait: spellings[trait] for trait, own in zip(spellings, letters, strict=True) if own == letter}
        endings |= {trait: letter + rest for trait, rest in _differences(branch).items()}
    return endings


def qtl_names(abbreviation: str, chromosomes: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """For one trait's QTL, given by their chromosomes in the map's order. A name that is `taken` is passed over."""
    used = set(taken)
    names = []
    for chromosome in chromosomes:
        number = 1
        while (name := f"q{abbreviation}-{chromosome}.{number}") in used:
            number += 1
        used.add(name)
        names.append(name)
    return names
