"""A design's text as statements of the form "Name: value", each of which remembers its line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from qtldesk.engine.core.prose import listing
from qtldesk.formats.designs.mistakes import Mistakes
from qtldesk.formats.designs.names import Name, likely_name, name_on

_MOST_QUOTED = 40
_MISSPELT_STEP = re.compile(r"(?i)step\s*\d+\s*[.)]|(setp|stpe|stp|steps)\s*\d*\s*:")
#: Such as "Seed 5" or "Heritability = 60%".
_WITHOUT_COLON = re.compile(r"(?i)([a-z]+(?: [a-z]+)?)(?: ?= ?| )\d+(?:[.,]\d+)? ?(?:%|cM)?")
_OR_INDENT = "If this line goes on from the one above, indent it."


@dataclass(frozen=True)
class Statement:
    name: Name
    value: str
    #: From 1.
    line: int


def meaningful_lines(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers. Blank lines and comments are left out."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def statements(text: str, mistakes: Mistakes) -> list[Statement]:
    """A step runs on until the next line that starts with a name. A line indented further than it is only text."""
    found: list[Statement] = []
    step_indent = 0
    for number, line in meaningful_lines(text):
        name = name_on(line)
        words = line.strip()
        indent = len(line.expandtabs()) - len(line.expandtabs().lstrip())
        is_in_step = bool(found) and found[-1].name is Name.STEP
        is_indented = is_in_step and indent > step_indent
        if name is not None and not is_indented:
            found.append(Statement(name, line.partition(":")[2].strip(), number))
            step_indent = indent
        elif not is_in_step:
            mistakes.add(number, _meant_by(words), _why_unknown(words))
        elif not is_indented and _MISSPELT_STEP.match(words):
            mistakes.add(number, Name.STEP, f"A step starts with “Step:”. {_OR_INDENT}")
        elif not is_indented and (meant := _meant_by(words)):
            mistakes.add(number, meant, f"{_why_unknown(words)} {_OR_INDENT}")
        else:
            found[-1] = replace(found[-1], value=f"{found[-1].value} {words}".strip())
    return found


def _meant_by(line: str) -> Name | None:
    """For a line that looks like a statement, but starts with no known name and colon."""
    before, colon, _ = line.partition(":")
    if colon:
        return likely_name(before)
    setting = _WITHOUT_COLON.fullmatch(line)
    return likely_name(setting[1]) if setting else None


def _why_unknown(line: str) -> str:
    before, colon, _ = line.partition(":")
    if not colon:
        return f"“{before[:_MOST_QUOTED]}” has no colon. Write a name, a colon and a value, as in “Individuals: 200”."
    unknown = f"“{before.strip()[:_MOST_QUOTED]}” is not a name that a design knows."
    if likely := likely_name(before):
        return f"{unknown} Did you mean “{likely.value}”?"
    return f"{unknown} Use {listing((name.value for name in Name), most=len(Name), last='or')}."
