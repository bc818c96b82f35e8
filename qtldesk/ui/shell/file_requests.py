"""The files that the system asks the program to open: as arguments or, on macOS, as one event for each."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

#: Requests that follow each other within so many ms are for one data set. It is also time for the window to be painted.
_TOGETHER_MS = 60


class Application(QApplication):
    file_requested = Signal(str)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_requested.emit(event.file())
            return True
        return super().event(event)


class FileRequests(QObject):
    """Gathers them, so that a cross and its map open together."""

    def __init__(self, parent: QObject, open_files: Callable[[Sequence[Path]], None]) -> None:
        super().__init__(parent)
        self._open_files = open_files
        #: By their full paths, since macOS repeats each argument as an event.
        self._waiting: dict[Path, Path] = {}
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._open)

    def add(self, name: str) -> None:
        path = Path(name)
        if not _is_the_program(path):
            self._waiting.setdefault(path.resolve(), path)
            self._timer.start(_TOGETHER_MS)

    def open_on_paint_of(self, widget: QObject) -> None:
        """Arguments all come at once, so they need wait only until the window has been painted."""
        if sys.platform != "darwin":
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            watched.removeEventFilter(self)
            if self._waiting:
                self._timer.start(0)
        return False

    def _open(self) -> None:
        paths = list(self._waiting.values())
        self._waiting = {}
        self._open_files(paths)


def _is_the_program(path: Path) -> bool:
    """macOS takes the script on Python's command line for a file to open."""
    return any(path.resolve() == Path(own).resolve() for own in (*sys.argv[:1], sys.executable))
