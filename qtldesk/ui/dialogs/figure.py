"""Exporting a figure: its controls beside a preview of what will be saved."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.ui.dialogs.figure_form import FigureForm
from qtldesk.ui.dialogs.figure_preview import FigurePreview
from qtldesk.ui.kit.figures import KINDS, figure_bytes
from qtldesk.ui.kit.files import choose_target, file_stem
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, row

# The preview waits this long for the next letter of a title, or the next step of a size.
_PAUSE_MS = 60


class FigureDialog(Dialog):
    def __init__(self, figures: Sequence[QWidget], save: Callable[[Path, bytes], None]) -> None:
        """If `save` raises an InputError, the dialog shows it and stays open."""
        super().__init__("Export a figure", figures[0].window())
        self._save = save
        self.form = FigureForm(figures)
        self.preview = FigurePreview()
        self.problem = Notices("error")
        self.export_button = button("Export…", self._export, "primary")
        self.export_button.setDefault(True)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)

        buttons = row(STRETCH, button("Cancel", self.reject), self.export_button)
        right = column(self.preview, self.problem, buttons, spacing=10, grow=self.preview)
        self.lay_out(row(self.form, right, spacing=16, margins=DIALOG_MARGINS, grow=right), QSize(1120, 600))

        self._pause.timeout.connect(self._draw)
        self.form.changed.connect(self.draw_soon)
        self.preview.resized.connect(self.draw_soon)
        self.finished.connect(self._pause.stop)
        for figure in figures:
            figure.destroyed.connect(self.reject)  # a page may replace its figures when a job ends

    @property
    def is_up_to_date(self) -> bool:
        return not self._pause.isActive()

    def draw_soon(self) -> None:
        if not self.isHidden() or self.preview.image.isNull():
            self._pause.start()

    def _draw(self) -> None:
        form = self.form
        form.fit_height()
        objection = form.objection()
        self.problem.set([objection] if objection else [])
        self.export_button.setEnabled(not objection)
        if not objection:
            self.preview.show_figure(form.chosen, form.millimetres(), form.look())

    def _export(self) -> None:
        form = self.form
        self._draw()
        if form.objection():
            return
        kind = form.kind.currentData()
        name = f"{file_stem(form.chosen)}.{kind}"
        # It is drawn before the name is asked for, since a running analysis could change it meanwhile.
        size = form.across.value(), form.up.value()
        content = figure_bytes(form.chosen, kind, *size, form.resolution.value(), look=form.look())
        path = choose_target(self, "Export the figure", name, f"{KINDS[kind]} (*.{kind})")
        if path is None:
            return
        try:
            self._save(path, content)
        except InputError as error:
            self.problem.set([str(error)])
        else:
            form.remember()
            self.accept()
