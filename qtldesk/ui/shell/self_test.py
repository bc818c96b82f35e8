"""Drives the real window with real mouse events: each kind of data, a project and a report."""

import csv
import os
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QPointF, QSettings, QStandardPaths, Qt
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.engine.core.run import finish
from qtldesk.engine.models.normal import compiled
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.examples import examples
from qtldesk.formats.reading import run_read
from qtldesk.formats.text.writing import workbook_bytes
from qtldesk.formats.writers.rqtl import rqtl_csv
from qtldesk.ui.dialogs.manual import ManualDialog
from qtldesk.ui.kit.figures import figure_bytes
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.report.document import report_bytes, run_groundwork
from qtldesk.ui.shell.app import application, has_screen
from qtldesk.ui.shell.main_window import MainWindow
from qtldesk.ui.state.snapshots import snapshot


class SelfTestError(Exception):
    pass


def run_self_test(screenshot: str | None) -> int:
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    faults: list[BaseException] = []
    usual_hook, sys.excepthook = sys.excepthook, lambda kind, error, trace: faults.append(error)
    with tempfile.TemporaryDirectory() as folder:
        # The user's own preferences and recent files are left alone.
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        QStandardPaths.setTestModeEnabled(True)
        application()
        window = MainWindow()
        window.workspace.failed.connect(faults.append)
        window.workspace.thresholds.count = 200
        window.resize(1366, 768)
        window.show()
        try:
            _story(window)
            if screenshot:
                require(window.grab().save(screenshot, "PNG"), f"the screenshot was saved as {screenshot}")
            _keeping(window, Path(folder))
            _other_kinds(window)
        except SelfTestError as error:
            faults.append(error)
        finally:
            window.saving.forget_changes()
            window.close()
            sys.excepthook = usual_hook
    for fault in faults:
        print(f"self-test failed: {fault}", file=sys.stderr)
    return 1 if faults else 0


def _story(window: MainWindow) -> None:
    workspace = window.workspace
    click(window.welcome.example_buttons["mouse"])
    wait(lambda: workspace.study is not None and window.toolbar.isVisible(), "the example opened")
    click(window.toolbar.scan_button)
    wait(lambda: bool(workspace.scans.current and workspace.scans.current.result), "the scan ended")
    assert workspace.scans.current is not None
    plot, peak = window.bench.results.scans.curves, workspace.scans.current.peaks[0]
    require(painted(plot.grab().toImage(), colours().curves[0]) > 300, "the curve is painted")

    wait(lambda: not workspace.jobs.busy, "the permutations ended", 600)
    require(workspace.scans.current.peaks[0] in workspace.scans.current.found, "the peak is significant")
    curve = workspace.scans.current.curves[peak.chromosome]
    click(plot.viewport(), plot.pixel_at(peak.position + plot.genome.offsets[peak.chromosome], curve.lrt.max()))
    wait(lambda: workspace.picking.fit is not None, "the peak was fitted")
    assert workspace.picking.fit is not None
    qtl, effect = workspace.picking.fit.qtl[0], workspace.picking.fit.parameter("Q1.a")
    truth = examples()["mouse"].plan.traits[0].qtl[0]
    require(qtl.chromosome == truth.chromosome and abs(qtl.position - truth.position) < 15, "the true QTL was found")
    require(abs((effect.estimate or 0) - truth.a) < 4 * (effect.se or 0), "its effect is within its standard error")
    require(window.bench.peak.lod.text() == f"{workspace.picking.fit.lod:.2f}", "the peak pane shows it")
    QApplication.processEvents()


def _keeping(window: MainWindow, folder: Path) -> None:
    workspace, path = window.workspace, folder / "self-test.qtldesk"
    if find_spec("numba") is not None:
        require(finish(compiled.load()) is not None, "the permutations ran on the compiled kernel")
    before = workspace.picking.fit
    require(window.saving.write(path), "the project was saved")
    window.open([path])
    wait(lambda: workspace.picking.fit not in (None, before), "the project was reopened")
    require(
        bool(before and workspace.picking.fit and workspace.picking.fit.parameters == before.parameters),
        "it has the same estimates",
    )
    work = finish(run_groundwork(snapshot(workspace)))
    require(b"data:image/png" in report_bytes(work, Path("report.html")), "the report has its figures")
    require(report_bytes(work, Path("report.pdf")).startswith(b"%PDF"), "the report is written as PDF")
    require(b"<path" in figure_bytes(window.bench.results.scans.curves, "svg", 170, 85), "a figure is exported")
    (folder / "cross.xlsx").write_bytes(
        workbook_bytes(cells := list(csv.reader(rqtl_csv(work.project.study).splitlines())), [True] * len(cells[0]))
    )
    require(
        finish(run_read([folder / "cross.xlsx"], ReadOptions())).marker_count == work.project.study.marker_count,
        "Excel files are written and read",
    )
    require(ManualDialog(window).page.document().characterCount() > 1000, "the manual is there")


def _other_kinds(window: MainWindow) -> None:
    workspace = window.workspace
    for key in ("diallel", "sibpairs"):
        window.saving.forget_changes()
        window.open_example(key)
        click(window.toolbar.scan_button)
        wait(
            lambda: bool(workspace.scans.current and workspace.scans.current.test) and not workspace.jobs.busy,
            f"the {key} example has a threshold",
            600,
        )
        assert workspace.scans.current is not None
        peak = workspace.scans.current.peaks[0]
        workspace.picking.pick_peak(workspace.scans.current, peak.chromosome, peak.position)
        wait(lambda: workspace.picking.fit is not None, "its peak was fitted")
        require(
            peak.chromosome in [qtl.chromosome for qtl in examples()[key].plan.traits[0].qtl], "a true QTL was found"
        )


def require(condition: bool, what: str) -> None:
    if not condition:
        raise SelfTestError(f"it is not so that {what}")
    print(f"ok: {what}")


def wait(condition: Callable[[], bool], what: str, seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents, 20)
        if condition() or time.monotonic() > deadline:
            break
        time.sleep(0.005)
    QApplication.processEvents()
    require(condition(), what)


def click(widget: QWidget, at: QPointF | None = None) -> None:
    at = QPointF(widget.rect().center()) if at is None else at
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    for kind, held in ((QEvent.Type.MouseButtonPress, left), (QEvent.Type.MouseButtonRelease, none)):
        event = QMouseEvent(kind, at, widget.mapToGlobal(at), left, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(widget, event)


def painted(image: QImage, colour: str) -> int:
    """How many pixels have about this colour."""
    import numpy as np

    rgba = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(rgba.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(pixels - list(bytes.fromhex(colour[1:]))).sum(axis=1) < 40).sum())
