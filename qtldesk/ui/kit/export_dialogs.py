"""Asking how and where to export a figure or a table."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.formats.text.writing import write_file, write_table
from qtldesk.ui.kit import files
from qtldesk.ui.kit.figures import KINDS, figure_bytes
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, row
from qtldesk.ui.state.workspace import Workspace


def _workspace(widget: QObject | None) -> Workspace:
    while widget is not None:
        if (found := widget.findChild(Workspace, options=Qt.FindChildOption.FindDirectChildrenOnly)) is not None:
            return found
        widget = widget.parent()
    raise AssertionError


def _file_name(widget: QWidget) -> str:
    return re.sub(r"\W+", "-", widget.accessibleName()).strip("-").lower()


def export_table(table: QWidget, cells: Sequence[Sequence[str]], numeric: Sequence[bool]) -> None:
    def write(path: Path) -> Run[str]:
        yield Progress(0, f"Writing {path.name}")
        write_table(path, cells, numeric, workspace.files)
        return f"Wrote {path.name}."

    workspace = _workspace(table)
    if path := files.choose_target(
        table, "Export the table", f"{_file_name(table)}.xlsx", "Excel (*.xlsx);;CSV (*.csv)"
    ):
        workspace.jobs.start(f"write {path}", "Writing", write(path), workspace.informed.emit)


class FigureDialog(QDialog):
    def __init__(self, figures: Sequence[QWidget]) -> None:
        super().__init__(figures[0].window())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export a figure")
        self._figures = figures
        self.figure, self.kind = combo(enumerate(one.accessibleName() for one in figures)), combo(KINDS.items())
        self.across, self.up = (QSpinBox(minimum=50, maximum=400, value=mm, suffix=" mm") for mm in (170, 85))
        self.resolution = QSpinBox(minimum=72, maximum=1200, singleStep=100, value=300, suffix=" dpi")
        self.problem, form = Notices("error"), QFormLayout()
        fields = self.figure, self.kind, self.across, self.up, self.resolution
        for name, field in zip(("Figure", "Format", "Width", "Height", "Resolution"), fields, strict=True):
            form.addRow(name, field)
        export = button("Export…", self._export, "primary")
        export.setDefault(True)
        self.setLayout(
            column(
                form, self.problem, row(STRETCH, button("Cancel", self.reject), export), spacing=12, margins=(14,) * 4
            )
        )
        self.kind.activated.connect(lambda: self.resolution.setEnabled(self.kind.currentData() == "png"))

    def _export(self) -> None:
        figure, kind = self._figures[self.figure.currentIndex()], self.kind.currentData()
        if path := files.choose_target(
            self, "Export the figure", f"{_file_name(figure)}.{kind}", f"{KINDS[kind]} (*.{kind})"
        ):
            data = figure_bytes(figure, kind, self.across.value(), self.up.value(), self.resolution.value())
            try:
                write_file(path, data, _workspace(figure).files)
            except InputError as error:
                self.problem.set([str(error)])
                return
            _workspace(figure).informed.emit(f"Wrote {path.name}.")
            self.accept()
