"""Finding words in the manual's Markdown."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_LINK = re.compile(r"\[([^]]*)\]\([^)]*\)")
_FENCE = "```"


class Section(NamedTuple):
    #: Its page's place in the manual, and its heading's place among that page's headings.
    page: int
    number: int
    heading: str
    text: str


def sections_of(pages: Sequence[str]) -> list[Section]:
    return [
        Section(page, number, _plain(lines[0]).lstrip("# "), _plain(" ".join(lines)))
        for page, markdown in enumerate(pages)
        for number, lines in enumerate(_from_each_heading(markdown))
    ]


def matching(sections: Sequence[Section], words: Sequence[str]) -> list[Section]:
    """Those that hold every word, in any case. First come those with the words in their heading; then, in order."""
    wanted = [word.casefold() for word in words]
    found = [section for section in sections if all(word in section.text.casefold() for word in wanted)]
    return sorted(found, key=lambda section: sum(word not in section.heading.casefold() for word in wanted))


def _from_each_heading(markdown: str) -> Iterator[list[str]]:
    lines: list[str] = []
    is_code = False
    for line in markdown.splitlines():
        is_code ^= line.startswith(_FENCE)
        if line.startswith("#") and not is_code and lines:
            yield lines
            lines = []
        lines.append(line)
    yield lines


def _plain(markdown: str) -> str:
    """As it is read: without the links' targets and the marks of emphasis."""
    return _LINK.sub(r"\1", markdown).replace("`", "").replace("*", "")
