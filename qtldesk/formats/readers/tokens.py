"""Text as a stream of words, for formats in which line breaks mean little."""

import re
from collections.abc import Callable, Iterable, Sequence

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.limits import require_shape
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.numbers import readings
from qtldesk.formats.text.table import Table, table_of

#: A line's number, and its text or its words.
Line = tuple[int, str]
Record = tuple[int, Sequence[str]]

#: For `content_lines`: a line that starts with #.
HASH_COMMENT = r"^\s*#.*"


def content_lines(text: str, comment: str) -> list[Line]:
    """The numbered lines that hold something once the `comment` pattern is cut out."""
    pattern = re.compile(comment)
    lines = ((number, pattern.sub("", line).strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line]


def number(name: str, line: int, word: str, what: str) -> float:
    """A word of the file `name`. `what` it should be goes into the message if it is no number."""
    point, comma = readings(word)
    value = comma if point is None or "," in word else point
    if value is None:
        raise InputError(f"{name}, line {line}: “{word[:40]}” should be {what}.")
    return value


def count(name: str, line: int, word: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word):
        raise InputError(f"{name}, line {line}: “{word[:40]}” should be {what}.")
    require_shape(name, int(word), 1)
    return int(word)


class Tokens:
    """A cursor over the words of a file, true while any are left.

    Each `what` names the thing that is being read, for the message if the file ends there or holds something else.
    """

    def __init__(self, name: str, lines: Iterable[Line]) -> None:
        self.name = name
        self.words: list[str] = []
        self.lines: list[int] = []
        known: dict[str, str] = {}
        for line, text in lines:
            words = [known.setdefault(word, word) for word in text.split()]  # one object for each spelling
            self.words += words
            self.lines += [line] * len(words)
        #: The place of the next word.
        self.at = 0

    def __bool__(self) -> bool:
        return self.at < len(self.words)

    @property
    def line(self) -> int:
        """Of the next word, or of the last."""
        return self.lines[min(self.at, len(self.lines) - 1)] if self.lines else 1

    @property
    def left(self) -> int:
        return len(self.words) - self.at

    @property
    def is_mid_line(self) -> bool:
        """Whether the next word stands on the same line as the one before it."""
        return bool(self) and self.at > 0 and self.lines[self.at] == self.lines[self.at - 1]

    def peek(self) -> str:
        return self.words[self.at] if self else ""

    def take(self, size: int, what: str) -> list[str]:
        if size > self.left:
            raise InputError(f"{self.name} ends at line {self.line}, before the end of {what}. Is it cut short?")
        self.at += size
        return self.words[self.at - size : self.at]

    def word(self, what: str) -> str:
        return self.take(1, what)[0]

    def count(self, what: str) -> int:
        return count(self.name, self.line, self.word(what), what)

    def number(self, what: str) -> float:
        return number(self.name, self.line, self.word(what), what)

    def record(self, size: int, what: str) -> Record:
        return self.line, self.take(size, what)

    def until(self, ends: Callable[[str], bool]) -> "Tokens":
        """The words up to one that ends them, which is passed over."""
        stop = next((k for k in range(self.at, len(self.words)) if ends(self.words[k])), len(self.words))
        part = Tokens(self.name, ())
        part.words = self.words[self.at : stop]
        part.lines = self.lines[self.at : stop]
        self.at = min(stop + 1, len(self.words))
        return part


def even_table(name: str, records: Sequence[Record], names: Sequence[str], size: int, kind: str) -> Table:
    """One row for each record, all of which must hold `size` values."""
    for (line, values), label in zip(records, names, strict=True):
        if len(values) != size:
            raise InputError(f"{name}, line {line}: {kind} {label} has {len(values):,} values, not {size:,}.")
    return table_of(name, records)


def check_count(name: str, kind: str, stated: int, found: int, warnings: Remarks) -> None:
    """Counts in headers are often wrong, so the data is believed."""
    if stated != found:
        warnings.append(f"{name} states {stated:,} {kind} but holds {found:,}. Those that it holds were read.")
