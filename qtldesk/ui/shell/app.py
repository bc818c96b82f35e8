"""Starting and ending the application."""

import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from threading import Thread
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from qtldesk.engine.core.run import finish
from qtldesk.engine.models.kernels import compile_in_background
from qtldesk.formats.text.writing import write_file
from qtldesk.locate import resource
from qtldesk.project.record import Project
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.shell.collector import Collector
from qtldesk.ui.shell.file_requests import Application, FileRequests
from qtldesk.ui.shell.main_window import MainWindow
from qtldesk.ui.shell.saving import own_folder
from qtldesk.version import VERSION

#: The plots load this long after the window is shown, in ms, so that it has been painted.
_FIRST_PAINT_MS = 60
#: The kernel for permutations is looked for this long after, so that it does not slow the launch.
_KERNEL_MS = 700
#: Every call into Qt gives up the interpreter lock, and a busy worker then keeps it for this many seconds.
#: Windows waits in whole milliseconds, and would round less down to none, so that waiting threads would spin.
_SWITCH_INTERVAL = 0.001 if sys.platform == "win32" else 0.0001


def has_screen() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return not sys.platform.startswith("linux") or any(os.environ.get(name) for name in names)


def application() -> QApplication:
    """The one application, set up on first use. Without a screen it draws off screen."""
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    app = QApplication.instance() or Application(["qtldesk"])
    assert isinstance(app, QApplication)
    if app.applicationVersion() != VERSION:
        app.setOrganizationName("QTL Desk")
        app.setApplicationName("QTL Desk")
        app.setApplicationVersion(VERSION)
        app.setStyle("Fusion")
        app.setWindowIcon(QIcon(str(resource("icon.svg"))))
        theme().restore()
        Collector(app)
        sys.setswitchinterval(_SWITCH_INTERVAL)
    return app


def _keep_a_log() -> None:
    with suppress(OSError):
        own_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            own_folder() / "qtldesk.log", maxBytes=10**6, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter(f"%(asctime)s {VERSION} %(message)s"))
        logging.getLogger("qtldesk").addHandler(handler)


def _look_for_the_kernel() -> None:
    Thread(target=compile_in_background, name="kernel-check").start()


def run_report(project: Project, target: Path, source: Path) -> int:
    """Write the report of the project that was read from `source`."""
    from qtldesk.project import report
    from qtldesk.ui.report.document import report_bytes

    application()
    blocks = finish(report.run_report(project))
    write_file(target, report_bytes(project.study.name, blocks, target), [source])
    return 0


def run_window(files: Sequence[str]) -> int:
    if not has_screen():
        print("qtldesk: There is no screen for the window. See “qtldesk --help” for the commands.", file=sys.stderr)
        return 2
    app = application()
    _keep_a_log()
    window = MainWindow()
    requests = FileRequests(window, window.open)
    if isinstance(app, Application):
        app.file_requested.connect(requests.add)

    def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
        else:
            window.banner.show_error(error)

    sys.excepthook = show_fault
    window.show_whole()
    window.offer_recovery()
    for name in files:
        requests.add(name)
    requests.open_on_paint_of(window.welcome)
    if not files:
        QTimer.singleShot(_FIRST_PAINT_MS, window, window.prepare)
    QTimer.singleShot(_KERNEL_MS, window, _look_for_the_kernel)
    return app.exec()
