"""The one job runner: it drives analyses on worker threads and hands their output to the GUI thread.

Each job has a slot, and a new job in a slot supersedes the old one, whose output then never reaches the
screen. The GUI thread drains the output on a timer, so no amount of it can flood the event loop.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from qtldesk.engine.core.run import Progress, Run

T = TypeVar("T")

#: About 30 redraws a second.
_FRAME_MS = 33
#: A frame this late, in seconds, shows that the GUI thread is busy.
_LATE_FRAME = 1.2 * _FRAME_MS / 1000
#: How often a paused job asks whether its turn has come, in seconds.
_PAUSE = 0.01
#: A paced job begins once the window has been redrawn, which it would slow, or after this many seconds.
_LONGEST_HEAD_START = 0.1
#: How often the first piece of a paced job is looked for. It is drawn at once, without waiting for a frame.
_EAGER_MS = 2
#: The default on macOS is too small for OpenBLAS.
_STACK_BYTES = 16 * 2**20


class Priority(IntEnum):
    """A job pauses between its pieces while one that is listed above it is at work."""

    #: The user is waiting for it. Such jobs never pause.
    FOREGROUND = 0
    CHECKS = 1
    THRESHOLDS = 2
    PAIR_THRESHOLDS = 3


@dataclass(frozen=True)
class _End:
    result: Any = None
    error: BaseException | None = None


@dataclass(eq=False, kw_only=True)
class _Job:
    run: Run[Any]
    on_done: Callable[[Any], None] | None
    on_pieces: Callable[[list[Any]], None] | None
    on_error: Callable[[BaseException], None]
    on_stop: Callable[[], None] | None
    #: The least time over which its pieces are handed over, in seconds.
    least_time: float
    priority: Priority
    progress: Progress
    started: float
    #: The worker appends to it, and the GUI thread takes from its left.
    output: deque[Progress | _End] = field(default_factory=deque)
    cancelled: threading.Event = field(default_factory=threading.Event)
    #: Set once the window has had time to show that the job has started.
    may_begin: threading.Event = field(default_factory=threading.Event)
    #: The fraction of the job that the last piece handed over stood for.
    shown: float = 0.0
    working: bool = True

    @property
    def rank(self) -> tuple[int, float]:
        """The lowest goes first: in the foreground the oldest job, and in the background the newest."""
        if self.priority is Priority.FOREGROUND:
            return self.priority, self.started
        return self.priority, -self.started

    @property
    def holds_up_others(self) -> bool:
        """In the foreground, until its result is on the screen."""
        return self.working or self.priority is Priority.FOREGROUND

    def work(self, has_turn: Callable[["_Job"], bool]) -> None:
        """The whole life of its worker thread."""
        try:
            self.may_begin.wait(_LONGEST_HEAD_START)
            while not self.cancelled.is_set():
                if self.priority is Priority.FOREGROUND or has_turn(self):
                    self.output.append(next(self.run))
                else:
                    self.cancelled.wait(_PAUSE)
            self.run.close()
        except StopIteration as end:
            self.output.append(_End(end.value))
        except Exception as error:
            self.output.append(_End(error=error))
        finally:
            self.working = False

    def take_output(self) -> tuple[list[Any], _End | None]:
        """The pieces that are due, and the job's end if that is due too."""
        due = (time.monotonic() - self.started) / self.least_time if self.least_time else 1.0
        pieces: list[Any] = []
        while self.output:
            item = self.output[0]
            if isinstance(item, _End):
                return pieces, item
            if item.piece is not None:
                if self.shown > due:
                    break
                self.shown = item.fraction
                pieces.append(item.piece)
            self.progress = item
            self.output.popleft()
        return pieces, None


class JobRunner(QObject):
    #: A job has started, advanced or ended.
    changed = Signal()
    #: An error from a job that has no handler of its own.
    failed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        #: The least time in which a curve is drawn, in seconds. Most scans take less than a blink.
        self.drawing_time = 0.7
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
        first = min(self._jobs.values(), key=lambda job: job.rank, default=None)
        return first.progress if first else None

    def is_running(self, slot: str) -> bool:
        return slot in self._jobs

    def start(
        self,
        slot: str,
        message: str,
        run: Run[T],
        on_done: Callable[[T], None] | None = None,
        *,
        on_pieces: Callable[[list[Any]], None] | None = None,
        on_error: Callable[[BaseException], None] | None = None,
        on_stop: Callable[[], None] | None = None,
        paced: bool = False,
        pace: float = 0.0,
        background: int = Priority.FOREGROUND,
    ) -> None:
        """The handlers run on the GUI thread.

        So that the eye can follow a quick job, its pieces can be spread over `pace` seconds, or if it is
        `paced`, over `drawing_time`.
        """
        self.stop(slot)
        job = _Job(
            run=run,
            on_done=on_done,
            on_pieces=on_pieces,
            on_error=on_error or self.failed.emit,
            on_stop=on_stop,
            least_time=self.drawing_time if paced else pace,
            priority=Priority(background),
            progress=Progress(0, message),
            started=time.monotonic(),
        )
        if paced and job.least_time:
            QTimer.singleShot(0, self, partial(self._await_first_piece, slot, job))
        else:
            job.may_begin.set()
        self._jobs[slot] = job
        thread = threading.Thread(target=job.work, args=(self._has_turn,), name=f"qtldesk-{slot}", daemon=True)
        self._threads = [other for other in self._threads if other.is_alive()]
        self._threads.append(thread)
        thread.start()
        if not self._timer.isActive():
            self._timer.start()
        self.changed.emit()

    def stop(self, slot: str) -> None:
        job = self._jobs.pop(slot, None)
        if job is None:
            return
        job.cancelled.set()
        if job.on_stop is not None:
            job.on_stop()
        self.changed.emit()

    def stop_all(self) -> None:
        for slot in list(self._jobs):
            self.stop(slot)

    def shut_down(self, patience: float = 10.0) -> None:
        """Cancel everything, and give each thread `patience` seconds to reach its next piece and end."""
        self.stop_all()
        self._timer.stop()
        for thread in self._threads:
            thread.join(timeout=patience)

    def _has_turn(self, job: _Job) -> bool:
        """Called on the job's own thread."""
        if time.monotonic() - self._last_frame >= _LATE_FRAME:
            return False  # Python code on a worker would slow the busy GUI thread many times over
        return not any(other.holds_up_others and other.rank < job.rank for other in list(self._jobs.values()))

    def _await_first_piece(self, slot: str, job: _Job) -> None:
        job.may_begin.set()
        if self._jobs.get(slot) is not job or job.shown:
            return
        if job.output:
            self._deliver(slot, job)
            self.changed.emit()
        QTimer.singleShot(_EAGER_MS, self, partial(self._await_first_piece, slot, job))

    def _drain(self) -> None:
        self._last_frame = time.monotonic()
        for slot, job in list(self._jobs.items()):
            if self._jobs.get(slot) is job:  # an earlier job's handler may have stopped it
                self._deliver(slot, job)
        if not self._jobs:
            self._timer.stop()
        self.changed.emit()

    def _deliver(self, slot: str, job: _Job) -> None:
        pieces, end = job.take_output()
        if pieces and job.on_pieces is not None:
            job.on_pieces(pieces)
        if end is None or self._jobs.get(slot) is not job:
            return
        del self._jobs[slot]
        self._last_frame = 0.0  # as if it were late, so that background jobs wait until the result has been drawn
        if end.error is not None:
            job.on_error(end.error)
        elif job.on_done is not None:
            job.on_done(end.result)
