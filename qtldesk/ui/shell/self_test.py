"""Drives the real window with real mouse events: each kind of data, a project and a report."""

import csv
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from qtldesk.engine.core.run import finish
from qtldesk.engine.data.relatedness import run_picture
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.joint.model import AllEnvironments
from qtldesk.engine.models.kernels import KERNELS
from qtldesk.engine.models.kinship.model import WithKinship
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.examples import examples
from qtldesk.formats.reading import run_read
from qtldesk.formats.text.writing import workbook_bytes
from qtldesk.formats.writers.rqtl import rqtl_csv
from qtldesk.project.report import run_report
from qtldesk.ui.dialogs.about import AboutDialog
from qtldesk.ui.dialogs.manual import ManualDialog
from qtldesk.ui.kit.figures import figure_bytes
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.report.document import report_bytes
from qtldesk.ui.shell.driving import click, painted, scripted_window, settle
from qtldesk.ui.shell.main_window import MainWindow
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.snapshots import snapshot

T = TypeVar("T")

#: Enough for a verdict on the examples' strong QTL.
_PERMUTATIONS = 200


class SelfTestError(Exception):
    pass


def run_self_test(screenshot: str | None) -> int:
    """Each step waits until the window has nothing left to do, and only then looks at it."""
    faults: list[BaseException] = []
    usual_hook = sys.excepthook
    sys.excepthook = lambda kind, error, trace: faults.append(error)
    try:
        with tempfile.TemporaryDirectory() as folder, scripted_window(Path(folder)) as window:
            window.workspace.failed.connect(faults.append)
            window.workspace.thresholds.count = _PERMUTATIONS
            window.workspace.jobs.drawing_time = 0
            _scan_and_click_a_peak(window)
            if screenshot:
                _require(window.grab().save(screenshot, "PNG"), f"the screenshot was saved as {screenshot}")
            _save_and_reopen(window, Path(folder))
            _publish(window, Path(folder))
            for example in ("diallel", "sibpairs", "trial"):
                _find_a_true_qtl(window, example)
            _scan_by_other_models(window)
            _check_the_bundled_kernels()
            _read_the_licences(window)
    except (SelfTestError, TimeoutError) as error:
        faults.append(error)
    finally:
        sys.excepthook = usual_hook
    for fault in faults:
        print(f"self-test failed: {fault}", file=sys.stderr)
    return 1 if faults else 0


def _scan_and_click_a_peak(window: MainWindow) -> None:
    click(window.welcome.example_buttons["mouse"])
    settle(window)
    _require(window.workspace.study is not None and window.toolbar.isVisible(), "the example opened")
    scan = _press_scan(window)
    plot = window.bench.results.scans.curves
    _require(painted(plot.grab().toImage(), colours().curves[0]) > 300, "the curve is painted")
    _require(scan.test is not None and not scan.is_provisional, "the permutations ended")
    if find_spec("numba") is not None:
        _require(finish(load(NORMAL_KERNEL)) is not None, "the permutations ran on the compiled kernel")
    peak = scan.peaks[0]
    _require(peak in scan.found, "the peak is significant")

    along_genome = peak.position + plot.genome.offsets[peak.chromosome]
    click(plot.viewport(), plot.pixel_at(along_genome, scan.curves[peak.chromosome].lrt.max()))
    settle(window)
    fit = _present(window.workspace.picking.fit, "the peak was fitted")
    truth = examples()["mouse"].plan.traits[0].qtl[0]
    qtl = fit.qtl[0]
    _require(qtl.chromosome == truth.chromosome and abs(qtl.position - truth.position) < 15, "the true QTL was found")
    effect = fit.parameter("Q1.a")
    _require(abs((effect.estimate or 0) - truth.a) < 4 * (effect.se or 0), "its effect is within its standard error")
    _require(window.bench.peak.lod.text() == f"{fit.lod:.2f}", "the peak pane shows it")


def _save_and_reopen(window: MainWindow, folder: Path) -> None:
    path = folder / "self-test.qtldesk"
    before = window.workspace.picking.fit
    assert before is not None
    _require(window.saving.write(path), "the project was saved")
    window.open([path])
    settle(window)
    after = window.workspace.picking.fit
    _require(after is not None and after is not before, "the project was reopened")
    _require(after is not None and after.parameters == before.parameters, "it has the same estimates")


def _publish(window: MainWindow, folder: Path) -> None:
    """Each of these needs a library or a resource that a bundle could lack."""
    project = snapshot(window.workspace)
    study = project.study
    blocks = finish(run_report(project))
    _require(b"data:image/png" in report_bytes(study.name, blocks, Path("report.html")), "the report has its figures")
    _require(report_bytes(study.name, blocks, Path("report.pdf")).startswith(b"%PDF"), "the report is written as PDF")
    _require(b"<path" in figure_bytes(window.bench.results.scans.curves, "svg", 170, 85), "a figure is exported")

    workbook = folder / "cross.xlsx"
    cells = list(csv.reader(rqtl_csv(study).splitlines()))
    workbook.write_bytes(workbook_bytes(cells, [True] * len(cells[0])))
    read_back = finish(run_read([workbook], ReadOptions()))
    _require(read_back.marker_count == study.marker_count, "Excel files are written and read")
    _require(ManualDialog(window).page.document().characterCount() > 1000, "the manual is there")


def _find_a_true_qtl(window: MainWindow, example: str) -> None:
    window.saving.forget_changes()
    window.open_example(example)
    scan = _press_scan(window)
    _require(scan.test is not None and not scan.is_provisional, f"the {example} example has a threshold")
    peak = scan.peaks[0]
    window.workspace.picking.pick_peak(scan, peak.chromosome, peak.position)
    settle(window)
    _present(window.workspace.picking.fit, "its peak was fitted")
    true_chromosomes = [qtl.chromosome for qtl in examples()[example].plan.traits[0].qtl]
    _require(peak.chromosome in true_chromosomes, "a true QTL was found")


def _scan_by_other_models(window: MainWindow) -> None:
    """These use parts of SciPy that nothing else does, and that a bundle could lack."""
    study = _present(window.workspace.study, "the trial is open")
    trait = _present(window.workspace.trait, "it has a trait")
    for kind in (AllEnvironments, WithKinship):
        window.workspace.scan_by(kind, trait)
        settle(window)
        scan = _present(window.workspace.scans.current, f"{kind.in_prose} began")
        _require(isinstance(scan.settings.model, kind) and bool(scan.found), f"{kind.in_prose} found a QTL")
    _require(len(finish(run_picture(study)).rows) == len(study.individuals), "the lines are sorted by kinship")


def _check_the_bundled_kernels() -> None:
    if getattr(sys, "frozen", False) and find_spec("numba") is not None:
        from qtldesk.engine.models.compiled.machine_code import was_compiled_here

        for source in KERNELS:
            kernel = _present(finish(load(source)), "the kernel could be loaded")
            _require(not was_compiled_here(kernel), "nothing had to be compiled")


def _read_the_licences(window: MainWindow) -> None:
    about = AboutDialog(window)
    shown = []
    for index in range(about.contents.count()):
        about.contents.setCurrentRow(index)
        shown.append(about.text.toPlainText())
    _require(any("GNU LESSER GENERAL PUBLIC LICENSE" in text for text in shown), "About shows the licences")
    if getattr(sys, "frozen", False):
        _require(any("---- LICENSE.txt of Python" in text for text in shown), "it shows those that the build added")


def _press_scan(window: MainWindow) -> LiveScan:
    click(window.toolbar.scan_button)
    settle(window)
    scan = window.workspace.scans.current
    return _present(scan if scan and scan.result else None, "the scan ended")


def _present(value: T | None, what: str) -> T:
    _require(value is not None, what)
    assert value is not None
    return value


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise SelfTestError(f"it is not so that {what}")
    print(f"ok: {what}")
