"""Starts the application as a user does, opens a file, presses Scan, and prints the times as JSON."""

import json
import os
import sys
import time
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from qtldesk.ui.shell import app as launcher


def peak_memory():
    """In GB, where Linux reports it."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e6 if status.exists() else float("nan")


class Probe(QObject):
    def __init__(self, window, launched):
        super().__init__(window)
        self.window, self.launched, self.figures = window, launched, {"pause": 0.0}
        self.clicked = self.tick = None
        window.workspace.thresholds.set_automatic(bool(os.environ.get("PROBE_THRESHOLDS")))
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
        timer = QTimer(self, interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(self.beat)
        timer.start()
        self.clicked = self.tick = time.time()
        self.window.toolbar.scan_button.click()

    def beat(self):
        now = time.time()
        if os.environ.get("PROBE_THRESHOLDS") or now - self.clicked < self.figures.get("scan", 1e9) + 0.3:
            self.figures["pause"], self.tick = max(self.figures["pause"], now - self.tick), now
        if self.window.workspace.scans.current.result:
            self.figures.setdefault("scan", now - self.clicked)
            # The last redraw counts too, and so does the memory that the data checks take.
            if now - self.clicked > self.figures["scan"] + 0.3 and self.window.workspace.checks.findings is not None:
                self.figures.setdefault("checked", now - self.launched)
                if os.environ.get("PROBE_THRESHOLDS") and not self.window.workspace.scans.current.test:
                    return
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
