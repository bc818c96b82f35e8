"""Spreading an analysis's tasks over threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from qtldesk.engine.core.errors import InputError

T = TypeVar("T")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 16)


def in_order(tasks: Iterable[Callable[[], T]], threads: int | None) -> Iterator[T]:
    """Each task's result. Only a few are begun ahead, so the threads rest whenever the caller does."""
    if threads is not None and not 1 <= threads <= 256:
        raise InputError(f"The number of threads must be from 1 to 256, not {threads}.")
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
