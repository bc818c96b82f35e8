"""The one job runner: it drives analyses on worker threads and hands their output to the GUI thread.

Each job has a slot, and a new job in a slot supersedes the old one, whose output then never reaches the
screen. The GUI thread drains the output on a timer, so no amount of it can flood the event loop.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from qtldesk.engine.core.run import Progress, Run

T = TypeVar("T")

_FRAME_MS = 33
# The default on macOS is too small for OpenBLAS.
_STACK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class _End:
    result: Any = None
    error: BaseException | None = None


@dataclass(eq=False)
class _Job:
    run: Run[Any]
    on_done: Callable[[Any], None]
    on_pieces: Callable[[list[Any]], None] | None
    on_error: Callable[[BaseException], None] | None
    on_stop: Callable[[], None] | None
    pace: float
    progress: Progress
    background: int
    started: float = field(default_factory=time.monotonic)
    output: deque[Progress | _End] = field(default_factory=deque)
    cancelled: threading.Event = field(default_factory=threading.Event)
    shown: float = 0.0
    working: bool = True

    def work(self, has_turn: Callable[["_Job"], bool]) -> None:
        try:
            while not self.cancelled.is_set():
                if not self.background or has_turn(self):
                    self.output.append(next(self.run))
                else:
                    self.cancelled.wait(0.01)
            self.run.close()
        except StopIteration as end:
            self.output.append(_End(end.value))
        except Exception as error:
            self.output.append(_End(error=error))
        finally:
            self.working = False


class JobRunner(QObject):
    #: A job has started, advanced or ended.
    changed = Signal()
    #: An error from a job that has no handler of its own.
    failed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs: dict[str, _Job] = {}
        self._threads: list[threading.Thread] = []
        self._last_frame = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._drain)
        threading.stack_size(_STACK_BYTES)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    @property
    def progress(self) -> Progress | None:
        """That of the oldest job that the user asked for, or else of a background one."""
        return next((job.progress for job in sorted(self._jobs.values(), key=self._rank)), None)

    def is_running(self, slot: str) -> bool:
        return slot in self._jobs

    def start(
        self,
        slot: str,
        message: str,
        run: Run[T],
        on_done: Callable[[T], None],
        *,
        on_pieces: Callable[[list[Any]], None] | None = None,
        on_error: Callable[[BaseException], None] | None = None,
        on_stop: Callable[[], None] | None = None,
        pace: float = 0.0,
        background: int = 0,
    ) -> None:
        """The handlers run on the GUI thread. With `pace`, pieces are handed over no faster than would
        take that many seconds in all, so that the eye can follow a quick job.

        Jobs with a `background` level above 0 run one at a
        time, the lowest level and then the newest first, and pause between pieces while any other is at work.
        """
        self.stop(slot)
        job = _Job(
            run,
            on_done,
            on_pieces,
            on_error,
            on_stop,
            pace,
            Progress(0, message),
            background,
        )
        self._jobs[slot] = job
        thread = threading.Thread(target=job.work, args=(self._has_turn,), name=f"qtldesk-{slot}", daemon=True)
        self._threads = [*(other for other in self._threads if other.is_alive()), thread]
        thread.start()
        if not self._timer.isActive():
            self._timer.start()
        self.changed.emit()

    def stop(self, slot: str) -> None:
        job = self._jobs.pop(slot, None)
        if job is not None:
            job.cancelled.set()
            if job.on_stop is not None:
                job.on_stop()
            self.changed.emit()

    def stop_all(self) -> None:
        for slot in list(self._jobs):
            self.stop(slot)

    def shut_down(self) -> None:
        """Cancel everything and wait for the threads, which end at their next piece."""
        self.stop_all()
        self._timer.stop()
        for thread in self._threads:
            thread.join(timeout=10)

    @staticmethod
    def _rank(job: _Job) -> tuple[int, float]:
        return job.background, -job.started if job.background else job.started

    def _has_turn(self, job: _Job) -> bool:
        """A late frame means that the GUI thread is busy, and Python code on a worker would slow it many times."""
        on_time = time.monotonic() - self._last_frame < 1.2 * _FRAME_MS / 1000
        return on_time and not any(
            other.working and self._rank(other) < self._rank(job) for other in list(self._jobs.values())
        )

    def _drain(self) -> None:
        self._last_frame = time.monotonic()
        for slot, job in list(self._jobs.items()):
            if self._jobs.get(slot) is job:
                self._deliver(slot, job)
        if not self._jobs:
            self._timer.stop()
        self.changed.emit()

    def _deliver(self, slot: str, job: _Job) -> None:
        allowed = (time.monotonic() - job.started) / job.pace if job.pace else 1.0
        pieces, end = [], None
        while job.output and end is None:
            item = job.output[0]
            if isinstance(item, _End):
                end = item
            elif item.piece is not None and job.shown > allowed:
                break
            else:
                job.progress = item
                if item.piece is not None:
                    job.shown = item.fraction
                    pieces.append(item.piece)
            job.output.popleft()
        if pieces and job.on_pieces is not None:
            job.on_pieces(pieces)
        if end is None or self._jobs.get(slot) is not job:
            return
        del self._jobs[slot]
        if end.error is None:
            job.on_done(end.result)
        elif job.on_error is not None:
            job.on_error(end.error)
        else:
            self.failed.emit(end.error)
