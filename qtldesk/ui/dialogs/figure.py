"""Asking which figure to export, in which format and at which size."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.ui.kit.figures import KINDS, figure_bytes
from qtldesk.ui.kit.files import choose_target, file_stem
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, combo, row


class FigureDialog(Dialog):
    def __init__(self, figures: Sequence[QWidget], save: Callable[[Path, bytes], None]) -> None:
        """If `save` raises an InputError, the dialog shows it and stays open."""
        super().__init__("Export a figure", figures[0].window())
        self._figures = figures
        self._save = save
        self.figure = combo(enumerate(figure.accessibleName() for figure in figures))
        self.kind = combo(KINDS.items())
        self.across = QSpinBox(minimum=50, maximum=400, value=170, suffix=" mm")
        self.up = QSpinBox(minimum=50, maximum=400, value=85, suffix=" mm")
        self.resolution = QSpinBox(minimum=72, maximum=1200, singleStep=100, value=300, suffix=" dpi")
        self.problem = Notices("error")

        form = QFormLayout()
        form.addRow("Figure", self.figure)
        form.addRow("Format", self.kind)
        form.addRow("Width", self.across)
        form.addRow("Height", self.up)
        form.addRow("Resolution", self.resolution)
        export = button("Export…", self._export, "primary")
        export.setDefault(True)
        buttons = row(STRETCH, button("Cancel", self.reject), export)
        self.setLayout(column(form, self.problem, buttons, spacing=12, margins=DIALOG_MARGINS))
        self.kind.activated.connect(lambda: self.resolution.setEnabled(self.kind.currentData() == "png"))

    def _export(self) -> None:
        figure = self._figures[self.figure.currentIndex()]
        kind = self.kind.currentData()
        path = choose_target(self, "Export the figure", f"{file_stem(figure)}.{kind}", f"{KINDS[kind]} (*.{kind})")
        if path is None:
            return
        content = figure_bytes(figure, kind, self.across.value(), self.up.value(), self.resolution.value())
        try:
            self._save(path, content)
        except InputError as error:
            self.problem.set([str(error)])
        else:
            self.accept()
