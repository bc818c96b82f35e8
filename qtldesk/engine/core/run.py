"""Running an analysis: a generator that yields `Progress` and returns an immutable result.

The caller decides where it runs, and can stop it between any two steps.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeVar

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


def at_once(result: T) -> Run[T]:
    """A run without steps, for a result that is ready."""
    yield from ()
    return result


def labelled(run: Run[T], label: str) -> Run[T]:
    """Run one analysis inside another: its pieces are dropped, and its messages get a label."""

    def with_label(progress: Progress) -> Progress:
        message = progress.message[:1].lower() + progress.message[1:]
        return Progress(progress.fraction, f"{label}: {message}")

    return _reported(run, with_label)


def held_at(run: Run[T], fraction: float, message: str) -> Run[T]:
    """Run one analysis inside another, which reports its own progress meanwhile."""
    return _reported(run, lambda _: Progress(fraction, message))


def within(run: Run[T], start: float, end: float, label: str = "") -> Run[T]:
    """Run one analysis as a part of another, whose progress goes from `start` to `end` meanwhile."""
    inner = labelled(run, label) if label else run
    return _reported(inner, lambda progress: Progress(start + (end - start) * progress.fraction, progress.message))


def _reported(run: Run[T], report: Callable[[Progress], Progress]) -> Run[T]:
    try:
        while True:
            yield report(next(run))
    except StopIteration as end:
        return end.value
    finally:
        run.close()
