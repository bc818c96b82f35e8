"""The one error that users are meant to read."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

from qtldesk.engine.core.prose import listing

T = TypeVar("T")


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and a remedy.

    `text` is the message without any word of the command line. `setting` is the one that would settle the matter.
    """

    def __init__(self, text: str = "", *, setting: str = "") -> None:
        super().__init__(text)
        self.text = text
        self.setting = setting


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"The {what} must be {listing(choices, most=12, last='or')}, not “{value}”.")


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a trait, marker or chromosome that does not exist, with the likeliest ones."""
    names = list(known)
    if not names:
        return InputError(f"There is no {kind} “{name}”: the data has no {kind}s.")
    folded = {other.casefold(): other for other in names}
    close = get_close_matches(name.casefold(), folded, n=3)
    if close and len(names) > 8:
        return InputError(
            f"There is no {kind} “{name}”. Did you mean {listing([folded[c] for c in close], last='or')}?"
        )
    return InputError(f"There is no {kind} “{name}”. The data has {listing(names, most=24)}.")


def look_up(kind: str, name: str, known: Mapping[str, T]) -> T:
    """By the exact name, or else by the only one that differs just in case."""
    if name in known:
        return known[name]
    wanted = unicodedata.normalize("NFC", name).strip().casefold()
    alike = [other for other in known if other.casefold() == wanted]
    if len(alike) != 1:
        raise unknown_name(kind, name, known)
    return known[alike[0]]
