"""Spreading an analysis's tasks over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from qtldesk.engine.core.errors import InputError

T = TypeVar("T")

# Each task holds Python's lock for part of its time, so more threads than this gain little.
_MOST_BY_DEFAULT = 16
# More can only be a slip of the keyboard.
_MOST_THREADS = 256


def usable_cores() -> int:
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):  # on Linux a process may be confined to some of them
        cores = len(os.sched_getaffinity(0))
    return min(cores, _MOST_BY_DEFAULT)


def in_order(tasks: Iterable[Callable[[], T]], threads: int | None) -> Iterator[T]:
    """Each task's result. Only a few are begun ahead, so the threads rest whenever the caller does."""
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"The number of threads must be from 1 to {_MOST_THREADS}, not {threads}.")
    threads = threads or usable_cores()
    pending: deque[Future[T]] = deque()
    pool = ThreadPoolExecutor(threads, "qtldesk-task")
    try:
        for task in tasks:
            pending.append(pool.submit(task))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
