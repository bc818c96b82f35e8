"""Starting and ending the application."""

import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from qtldesk.locate import resource
from qtldesk.ui.main_window import MainWindow
from qtldesk.ui.theme import theme
from qtldesk.version import VERSION


def has_screen() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return not sys.platform.startswith("linux") or any(os.environ.get(name) for name in names)


def application() -> QApplication:
    """The one application, set up on first use."""
    os.environ.setdefault("QT_API", "pyside6")
    app = QApplication.instance() or QApplication(["qtldesk"])
    assert isinstance(app, QApplication)
    if app.applicationVersion() != VERSION:
        app.setOrganizationName("QTL Desk")
        app.setApplicationName("QTL Desk")
        app.setApplicationVersion(VERSION)
        app.setStyle("Fusion")
        app.setWindowIcon(QIcon(str(resource("icon.svg"))))
        theme().restore()
        # Python's collector may run on a worker thread, and Qt objects must not be destroyed there.
        gc.disable()
        collector = QTimer(app, interval=1000)
        collector.timeout.connect(_collect)
        collector.start()
        # Every call into Qt gives up the interpreter lock, and a busy worker keeps it for this long.
        sys.setswitchinterval(0.0001)
    return app


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > 700:
        gc.collect(2 if old > 10 else 1 if middle > 5 else 0)


def run_window(files: Sequence[str]) -> int:
    if not has_screen():
        print("qtldesk: There is no screen for the window. See “qtldesk --help” for the commands.", file=sys.stderr)
        return 2
    app = application()
    window = MainWindow()

    def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
        else:
            window.banner.show_error(error)

    sys.excepthook = show_fault
    window.show()
    # The plots load once the window has been painted.
    QTimer.singleShot(60, window, lambda: window.open([Path(name) for name in files]) if files else window.prepare())
    return app.exec()
