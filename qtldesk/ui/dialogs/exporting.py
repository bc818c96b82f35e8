"""Writing figures, tables and data into the files that the user asks for."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.text.writing import write_file, write_table
from qtldesk.formats.writers.rqtl import how_to_read_in_r
from qtldesk.formats.writers.simulated import write_export
from qtldesk.formats.writers.template import template_workbook
from qtldesk.project.blocks import Export
from qtldesk.ui.kit.files import choose_target, file_stem
from qtldesk.ui.kit.offer import Exporter
from qtldesk.ui.state.workspace import Workspace


class Exports(Exporter):
    """The files of the open data are never written over."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace

    def figures(self, figures: Sequence[QWidget]) -> None:
        from qtldesk.ui.dialogs.figure import FigureDialog  # pyqtgraph takes long to load

        if figures:
            dialog = FigureDialog(figures, self._save_figure)
            self._workspace.jobs.changed.connect(dialog.draw_soon)  # a threshold may settle while it is open
            dialog.open()

    def table(self, source: QWidget, table: Export) -> None:
        path = choose_target(source, "Export the table", f"{file_stem(source)}.xlsx", "Excel (*.xlsx);;CSV (*.csv)")
        protected = self._workspace.files
        if path is not None:
            self._write(path, lambda: write_table(path, table.cells, table.numeric, protected))

    def rqtl(self) -> None:
        """The open study as one table, in R/qtl's layout."""
        study = self._workspace.study
        if study is None:
            return
        path = choose_target(self._window, "Export for R/qtl", f"{Path(study.name).stem}-rqtl.csv", "CSV (*.csv)")
        protected = self._workspace.files
        if path is not None:
            self._write(
                path,
                lambda: write_export(study, path, protected),
                advice=lambda: how_to_read_in_r(study, path.name),
            )

    def template(self) -> None:
        """A blank workbook, for the user's own cross."""
        path = choose_target(self._window, "Save a blank workbook", "my-cross.xlsx", "Excel workbook (*.xlsx)")
        protected = self._workspace.files
        if path is not None:
            self._write(
                path,
                lambda: write_file(path, template_workbook(), protected),
                advice=lambda: "Fill it in, and drop it on this window.",
            )

    def _save_figure(self, path: Path, content: bytes) -> None:
        write_file(path, content, self._workspace.files)
        self._workspace.informed.emit(f"Wrote {path.name}.")

    def _write(self, path: Path, write: Callable[[], object], advice: Callable[[], str] | None = None) -> None:
        """Write on a worker, and then say so, with any advice on what to do next."""

        def run() -> Run[str]:
            yield Progress(0, f"Writing {path.name}")
            write()
            done = f"Wrote {path.name}."
            return done if advice is None else f"{done} {advice()}"

        self._workspace.jobs.start(f"write {path}", "Writing", run(), self._workspace.informed.emit)
