"""The menu commands that put results into files or on the clipboard."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.text.writing import write_file
from qtldesk.locate import program_words
from qtldesk.project.blocks import Block, Cell, Column, Row, Table
from qtldesk.project.commands import command_text, command_words
from qtldesk.ui.dialogs.exporting import Exports
from qtldesk.ui.kit import files
from qtldesk.ui.shell.saving import Saving
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.snapshots import snapshot
from qtldesk.ui.state.workspace import Workspace


class Publishing:
    def __init__(self, window: QWidget, workspace: Workspace, saving: Saving, exports: Exports) -> None:
        self._window = window
        self._workspace = workspace
        self._saving = saving
        self._exports = exports

    def write_report(self) -> None:
        from qtldesk.project.report import run_report

        project = snapshot(self._workspace)
        name = project.study.name
        kinds = "Web page (*.html);;PDF (*.pdf)"
        path = files.choose_target(self._window, "Write a report", f"{Path(name).stem}-report.html", kinds)
        if path is not None:
            self._workspace.jobs.start(
                "report", "Preparing the report", run_report(project), lambda blocks: self._write(name, blocks, path)
            )

    def _write(self, name: str, blocks: list[Block], path: Path) -> None:
        """The figures are widgets, so they are drawn here on the GUI thread."""
        from qtldesk.ui.report.document import report_bytes

        try:
            write_file(path, report_bytes(name, blocks, path), self._workspace.files)
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        self._workspace.informed.emit(f"Wrote {path.name}.")

    def export_curve(self, plot: QWidget) -> None:
        """The current scan, in the columns that `qtldesk scan` prints. The file is named after the plot."""
        scan = self._workspace.scans.current
        if scan is None or scan.result is None:
            self._workspace.informed.emit("There is no finished curve to export. Press Scan first.")
            return
        rows = [Row([Cell("", value) for value in values]) for values in scan.result.rows()]
        self._exports.table(plot, Table("Curve", [Column(title) for title in scan.result.columns], rows).export())

    def copy_command(self, repeatable: Repeatable) -> None:
        """The command reads the user's own files or, once the data has been edited, the saved project."""
        workspace = self._workspace
        if workspace.paths and workspace.study is workspace.original:
            paths = [path.resolve() for path in workspace.paths]
            options = workspace.read_options
        elif self._saving.path is not None and self._saving.saved_study is workspace.study:
            paths = [self._saving.path]
            options = ReadOptions()
        else:
            workspace.informed.emit(
                "No file holds the data as it is now. Save the project first, and the command will use that."
            )
            return
        text = command_text(program_words(), command_words(paths, options, repeatable.key, repeatable.settings))
        QGuiApplication.clipboard().setText(text)
        workspace.informed.emit(f"Copied: {text}")
