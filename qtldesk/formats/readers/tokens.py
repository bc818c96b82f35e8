"""Text as a stream of words, for formats in which line breaks mean little."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.limits import require_shape
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.numbers import readings
from qtldesk.formats.text.table import Table, table_of

Record = tuple[int, Sequence[str]]


def content_lines(text: str, comment: str) -> list[tuple[int, str]]:
    """The numbered lines that hold something once the `comment` pattern is cut out."""
    pattern = re.compile(comment)
    lines = ((number, pattern.sub("", line).strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line]


def number(name: str, line: int, word: str, what: str) -> float:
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
    def __init__(self, name: str, lines: Iterable[tuple[int, str]]) -> None:
        self.name = name
        self.words: list[str] = []
        self.lines: list[int] = []
        known: dict[str, str] = {}
        for line, text in lines:
            words = [known.setdefault(word, word) for word in text.split()]  # one object for each spelling
            self.words += words
            self.lines += [line] * len(words)
        self.at = 0

    def __bool__(self) -> bool:
        return self.at < len(self.words)

    @property
    def line(self) -> int:
        """Of the next word, or of the last."""
        return self.lines[min(self.at, len(self.lines) - 1)] if self.lines else 1

    def peek(self) -> str:
        return self.words[self.at] if self else ""

    def take(self, size: int, what: str) -> list[str]:
        if self.at + size > len(self.words):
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
        part.words, part.lines = self.words[self.at : stop], self.lines[self.at : stop]
        self.at = min(stop + 1, len(self.words))
        return part


def even_table(name: str, records: Sequence[Record], names: Sequence[str], size: int, kind: str) -> Table:
    """One row for each record, all of which must hold `size` values."""
    for (line, values), label in zip(records, names, strict=True):
        if len(values) != size:
            raise InputError(f"{name}, line {line}: {kind} {label} has {len(values):,} values, not {size:,}.")
    return table_of(name, records)


def check_count(name: str, kind: str, stated: int, found: int, warnings: Remarks) -> None:
    if stated != found:
        warnings.append(f"{name} states {stated:,} {kind} but holds {found:,}. Those that it holds were read.")


def cumulative(intervals: Sequence[float], start: float = 0.0) -> Floats:
    """Positions from the distances between neighbours."""
    return (start + np.concatenate([[0.0], np.cumsum(intervals)])).round(9)


def map_function(name: str, code: str, known: dict[str, str], warnings: Remarks) -> str:
    if code not in known:
        warnings.append(f"{name} uses map function {code}, which is not offered. Haldane's is used with its distances.")
    return known.get(code, "haldane")
