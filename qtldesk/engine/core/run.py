"""What every analysis has in common.

Settings are a frozen dataclass that round-trips through JSON. Running them is a generator that yields
`Progress` and returns an immutable result.
"""

import dataclasses
import math
import types
import typing
from collections.abc import Callable, Collection, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import listing

LRT_PER_LOD = 2 * math.log(10)

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """A step of a running analysis. `piece` is a part of the result that can be shown already."""

    fraction: float
    message: str
    piece: object = None


Run = Generator[Progress, None, T]


def finish(run: Run[T], watch: Callable[[Progress], None] | None = None) -> T:
    """Drive an analysis to its end on this thread."""
    while True:
        try:
            progress = next(run)
        except StopIteration as end:
            return end.value
        if watch is not None:
            watch(progress)


def labelled(run: Run[T], label: str) -> Run[T]:
    """Run one analysis inside another: its pieces are dropped, and its messages get a label."""
    return _reported(run, lambda p: Progress(p.fraction, f"{label}: {p.message[:1].lower()}{p.message[1:]}"))


def held_at(run: Run[T], fraction: float, message: str) -> Run[T]:
    """Run one analysis inside another, which reports its own progress meanwhile."""
    return _reported(run, lambda _: Progress(fraction, message))


def _reported(run: Run[T], report: Callable[[Progress], Progress]) -> Run[T]:
    try:
        while True:
            yield report(next(run))
    except StopIteration as end:
        return end.value
    finally:
        run.close()


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"The {what} must be {listing(choices, most=12, last='or')}, not “{value}”.")


def to_json(settings: Any) -> dict[str, Any]:
    return dataclasses.asdict(settings)


def from_json(kind: type[T], data: Any) -> T:
    """Rebuild settings from `to_json`'s output. Absent fields take their defaults."""
    return _rebuild(kind, data)


def _rebuild(kind: Any, data: Any) -> Any:
    if data is None:
        return None
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        return _rebuild(typing.get_args(kind)[0], data)
    if typing.get_origin(kind) is tuple:
        return tuple(_rebuild(typing.get_args(kind)[0], item) for item in data)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        for name in data:
            if name not in hints:
                raise InputError(f"“{name}” is not a setting that this version knows.")
        return kind(**{name: _rebuild(hints[name], value) for name, value in data.items()})
    return data
