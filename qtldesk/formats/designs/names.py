"""The names that a design's lines can start with, and how they may be spelt."""

import re
from difflib import get_close_matches
from enum import Enum


class Name(Enum):
    """What may stand before a colon."""

    LESSON = "Lesson"
    POPULATION = "Population"
    INDIVIDUALS = "Individuals"
    CHROMOSOMES = "Chromosomes"
    LENGTH = "Length"
    SPACING = "Marker spacing"
    MARKERS = "Markers"
    MISSING = "Missing calls"
    ERRORS = "Wrong calls"
    QTL = "QTL"
    EPISTASIS = "Epistasis"
    HERITABILITY = "Heritability"
    RESIDUAL_SD = "Residual SD"
    SEED = "Seed"
    STEP = "Step"


_SPELLINGS = {name.value.casefold(): name for name in Name} | {
    "title": Name.LESSON,
    "cross": Name.POPULATION,
    "spacing": Name.SPACING,
}
#: A teacher may number these, as in "Step 2:". Only their order counts.
_NUMBERED = re.compile(r"(step|qtl|markers) ?\d+")


def name_on(line: str) -> Name | None:
    """The known name with which the line starts, if there is one."""
    before, colon, _ = line.partition(":")
    spelling = " ".join(before.casefold().split())
    if numbered := _NUMBERED.fullmatch(spelling):
        spelling = numbered[1]
    return _SPELLINGS.get(spelling) if colon else None


def likely_name(word: str) -> Name | None:
    """The one that a misspelt word is closest to, if any is close."""
    close = get_close_matches(word.strip().casefold(), _SPELLINGS, n=1)
    return _SPELLINGS[close[0]] if close else None
