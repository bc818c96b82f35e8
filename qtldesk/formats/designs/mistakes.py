"""The mistakes of one file, gathered so that its writer can mend them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.formats.designs.names import Name

# More would push the rest of the window off the screen.
_MOST_SHOWN = 10


class Mistakes:
    def __init__(self, file: str) -> None:
        self._file = file
        #: Each one's line, from 1, and its message. One about the whole file has line 0.
        self._found: list[tuple[int, str]] = []
        self._names: set[Name | None] = set()

    def add(self, line: int, name: Name | None, cause: str) -> None:
        """`name` is what the line states, or was probably meant to."""
        self._found.append((line, f"{self._file}, line {line}: {cause}" if line else f"{self._file} {cause}"))
        self._names.add(name)

    @contextmanager
    def blamed_on(self, line: int, name: Name) -> Iterator[None]:
        """An error within is added, and ends only that block."""
        try:
            yield
        except InputError as error:
            self.add(line, name, error.text)

    def concern(self, *names: Name) -> bool:
        """If so, what rests on those statements cannot be judged, and must not be blamed."""
        return not self._names.isdisjoint(names)

    def require_none(self) -> None:
        messages = [message for _, message in sorted(self._found)]
        if len(messages) > _MOST_SHOWN:
            messages[_MOST_SHOWN:] = [f"And {counted(len(messages) - _MOST_SHOWN, 'more mistake')}."]
        if messages:
            raise InputError("\n".join(messages))
