"""The menu commands that put results into files or on the clipboard."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication

from qtldesk.engine.analyses.scan.result import COLUMNS
from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.text.writing import write_file
from qtldesk.project.commands import Settings, command_text, command_words
from qtldesk.ui.kit import files
from qtldesk.ui.state.snapshots import snapshot
from qtldesk.ui.state.workspace import Workspace

if TYPE_CHECKING:
    from qtldesk.ui.report.document import Groundwork
    from qtldesk.ui.shell.main_window import MainWindow


def write_report(window: "MainWindow") -> None:
    from qtldesk.ui.report.document import report_bytes, run_groundwork

    def write(path: Path, work: "Groundwork") -> None:
        try:
            write_file(path, report_bytes(work, path), workspace.files)
            workspace.informed.emit(f"Wrote {path.name}.")
        except InputError as error:
            workspace.failed.emit(error)

    workspace, project = window.workspace, snapshot(window.workspace)
    if path := files.choose_target(
        window, "Write a report", f"{Path(project.study.name).stem}-report.html", "Web page (*.html);;PDF (*.pdf)"
    ):
        workspace.jobs.start("report", "Preparing the report", run_groundwork(project), lambda work: write(path, work))


def export_curve(window: "MainWindow") -> None:
    current = window.workspace.scans.current
    if current is None or current.result is None:
        window.workspace.informed.emit("There is no finished curve to export. Press Scan first.")
        return
    rows = [
        [c, f"{x:.10g}", marker or "", f"{lod:.6f}", f"{lrt:.6f}"] for c, x, marker, lod, lrt in current.result.rows()
    ]
    window.exports.table(window.bench.results.scans.curves, [COLUMNS, *rows], [False, True, False, True, True])


def repeatable(workspace: Workspace) -> dict[str, Settings]:
    """By title, the analyses in view that hold for the data as it is now."""
    current, others = workspace.scans.current, workspace.others
    current = None if current is None or current.outdated else current
    offers = {
        "The scan": current and current.settings,
        "Its thresholds": current and current.test and current.test.settings,
        "The picked peak": current and workspace.picking.fit and workspace.picking.fit.settings,
        "The model": workspace.model.settings,
        "The search": others.search and others.search.settings,
        "The last single marker": others.markers[-1].settings if others.markers else None,
    }
    return {title: settings for title, settings in offers.items() if settings}


def copy_command(window: "MainWindow", settings: Settings) -> None:
    workspace, saving = window.workspace, window.saving
    if workspace.paths and workspace.study is workspace.original:
        words = command_words([path.resolve() for path in workspace.paths], workspace.read_options, settings)
    elif saving.path is not None and saving.is_saved:
        words = command_words([saving.path], ReadOptions(), settings)
    else:
        workspace.informed.emit(
            "No file holds the data as it is now. Save the project first, and the command will use that."
        )
        return
    QGuiApplication.clipboard().setText(command_text(words))
    workspace.informed.emit(f"Copied: {command_text(words)}")
