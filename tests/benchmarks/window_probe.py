"""Starts the application as a user does, opens a file, presses Scan, and prints the times as JSON."""

import json
import os
import sys
import time
from pathlib import Path

from qtldesk.__main__ import hasten_imports

hasten_imports()

from PySide6.QtCore import QEvent, QObject, QSettings, Qt, QTimer  # noqa: E402
from PySide6.QtWidgets import QApplication  # noqa: E402

from qtldesk.ui.shell import app as launcher  # noqa: E402

#: Seconds for which pauses still count after the scan has ended, so that the last redraw is among them.
AFTERMATH = 0.3


def peak_memory():
    """In GB, where Linux reports it."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    kilobytes = status.read_text().split("VmHWM:")[1].split()[0]
    return int(kilobytes) / 1e6


class Probe(QObject):
    def __init__(self, window, launched):
        super().__init__(window)
        self.window = window
        self.launched = launched
        #: Each in seconds.
        self.figures = {"pause": 0.0}
        self.clicked = None
        self.last_beat = None
        self.with_thresholds = bool(os.environ.get("PROBE_THRESHOLDS"))
        window.workspace.thresholds.set_automatic(self.with_thresholds)
        window.welcome.installEventFilter(self)
        window.workspace.opened.connect(self.opened)
        window.workspace.failed.connect(lambda error: sys.exit(str(error)))

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            current = self.window.workspace.scans.current
            if watched is self.window.welcome:
                self.figures.setdefault("window", time.time() - self.launched)
            elif current and current.curves:
                self.figures.setdefault("curve", time.time() - self.clicked)
        return False

    def opened(self):
        self.figures["opened"] = time.time() - self.launched
        QTimer.singleShot(500, self.scan)

    def scan(self):
        self.window.bench.results.scans.curves.viewport().installEventFilter(self)
        timer = self.timer = QTimer(self, interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(self.beat)
        timer.start()
        self.clicked = self.last_beat = time.time()
        self.window.toolbar.scan_button.click()

    def beat(self):
        """The time between two beats is a pause of the event loop."""
        now = time.time()
        workspace = self.window.workspace
        if workspace.scans.current.result:
            self.figures.setdefault("scan", now - self.clicked)
        is_over = "scan" in self.figures and now - self.clicked > self.figures["scan"] + AFTERMATH
        if self.with_thresholds or not is_over:
            self.figures["pause"] = max(self.figures["pause"], now - self.last_beat)
            self.last_beat = now
        # The memory that the data checks take counts too.
        if not is_over or workspace.checks.findings is None:
            return
        self.figures.setdefault("checked", now - self.launched)
        if workspace.scans.current.test or not self.with_thresholds:
            self.timer.stop()  # closing is no pause of the scan
            self.window.saving.forget_changes()
            self.window.close()


if __name__ == "__main__":
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[2])
    probes = []

    def attach():
        window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, launcher.MainWindow))
        probes.append(Probe(window, float(sys.argv[1])))
        window.welcome.update()

    launcher.application()
    QTimer.singleShot(0, attach)
    launcher.run_window(sys.argv[3:])
    print(json.dumps(probes[0].figures | {"memory": peak_memory()}))
