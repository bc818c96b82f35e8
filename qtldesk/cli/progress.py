"""Running a job to its end, with its progress on a terminal."""

import sys
from typing import TypeVar

from qtldesk.engine.core.run import Progress, Run, finish

T = TypeVar("T")

_MESSAGE_WIDTH = 70
_LINE_WIDTH = len("100% ") + _MESSAGE_WIDTH


def finish_visibly(run: Run[T]) -> T:
    """The progress takes one line of standard error, which is wiped afterwards. A file or a pipe gets none."""
    if not sys.stderr.isatty():
        return finish(run)
    try:
        return finish(run, _show)
    finally:
        print("\r" + " " * _LINE_WIDTH, end="\r", file=sys.stderr)


def _show(progress: Progress) -> None:
    line = f"{progress.fraction:4.0%} {progress.message[:_MESSAGE_WIDTH]}"
    print("\r" + line.ljust(_LINE_WIDTH), end="", file=sys.stderr)
