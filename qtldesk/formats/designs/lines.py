"""A design's text as statements of the form "Name: value", each of which remembers its line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import Enum

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing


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
_MOST_QUOTED = 40


@dataclass(frozen=True)
class Statement:
    name: Name
    value: str
    file: str
    #: From 1.
    line: int

    def error(self, cause: str) -> InputError:
        return _error(self.file, self.line, cause)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An error within is given this statement's place."""
        try:
            yield
        except InputError as error:
            raise self.error(error.text) from None


def name_on(line: str) -> Name | None:
    """The known name with which the line starts, if there is one."""
    before, colon, _ = line.partition(":")
    spelling = " ".join(before.casefold().split())
    if numbered := _NUMBERED.fullmatch(spelling):
        spelling = numbered[1]
    return _SPELLINGS.get(spelling) if colon else None


def meaningful_lines(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers. Blank lines and comments are left out."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def statements(text: str, file: str) -> list[Statement]:
    """A step runs on until the next line that starts with a name. Within a step, an indented line is only text."""
    found: list[Statement] = []
    for number, line in meaningful_lines(text):
        name = name_on(line)
        is_in_step = bool(found) and found[-1].name is Name.STEP
        if is_in_step and name is not Name.STEP and (name is None or line[0].isspace()):
            _refuse_misspelt_step(line, file, number)
            found[-1] = replace(found[-1], value=f"{found[-1].value} {line.strip()}".strip())
        elif name is None:
            raise _error(file, number, _why_unknown(line))
        else:
            found.append(Statement(name, line.partition(":")[2].strip(), file, number))
    return found


def _refuse_misspelt_step(line: str, file: str, number: int) -> None:
    """Two steps would otherwise run together without a word."""
    if re.match(r"(?i)step\s*\d+\s*[.)]|(setp|stpe|stp|steps)\s*\d*\s*:", line):
        raise _error(file, number, "A step starts with “Step:”. If this line goes on from the one above, indent it.")


def _why_unknown(line: str) -> str:
    before, colon, _ = line.strip().partition(":")
    if not colon:
        return f"“{before[:_MOST_QUOTED]}” has no colon. Write a name, a colon and a value, as in “Individuals: 200”."
    unknown = f"“{before.strip()[:_MOST_QUOTED]}” is not a name that a design knows."
    if close := get_close_matches(before.strip().casefold(), _SPELLINGS, n=1):
        return f"{unknown} Did you mean “{_SPELLINGS[close[0]].value}”?"
    return f"{unknown} Use {listing((name.value for name in Name), most=len(Name), last='or')}."


def _error(file: str, line: int, cause: str) -> InputError:
    return InputError(f"{file}, line {line}: {cause}")
