"""Driving the real window from a script, as the self-test and the manual's screenshots do."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPointF, QSettings, QStandardPaths, Qt
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.ui.shell.app import application
from qtldesk.ui.shell.main_window import MainWindow

#: Seconds to wait for a state. It only keeps a hang from lasting for ever, so no busy machine should reach it.
PATIENCE = 1800
#: Two colours are alike if their red, green and blue differ by less than this in all, out of 3 × 255.
_COLOUR_TOLERANCE = 40


@contextmanager
def scripted_window(folder: Path) -> Iterator[MainWindow]:
    """A window of a small laptop's size. Its preferences are kept in `folder`, so the user's own are left alone."""
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    QStandardPaths.setTestModeEnabled(True)
    application()
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    try:
        yield window
    finally:
        window.saving.forget_changes()
        window.close()


def wait_until(condition: Callable[[], bool]) -> None:
    """Returns once the condition has been seen to hold. It may have ceased to by then."""
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"The window was still busy after {PATIENCE} seconds.")
        time.sleep(0.005)
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents, 20)
    QApplication.processEvents()


def settle(window: MainWindow) -> None:
    """Wait for the window's jobs. One that follows from another starts as that ends, so it is waited for too."""
    QApplication.processEvents()
    wait_until(lambda: not window.workspace.jobs.busy)


def click(widget: QWidget, at: QPointF | None = None) -> None:
    if at is None:
        at = QPointF(widget.rect().center())
    left = Qt.MouseButton.LeftButton
    for kind, held in ((QEvent.Type.MouseButtonPress, left), (QEvent.Type.MouseButtonRelease, Qt.MouseButton.NoButton)):
        event = QMouseEvent(kind, at, widget.mapToGlobal(at), left, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(widget, event)


def painted(image: QImage, colour: str) -> int:
    """How many pixels have about this colour, which is written as #rrggbb."""
    rgba = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(rgba.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    distances = np.abs(pixels - list(bytes.fromhex(colour[1:]))).sum(axis=1)
    return int((distances < _COLOUR_TOLERANCE).sum())
