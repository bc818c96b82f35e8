"""What Repeat the experiment says when the open data has no design behind it."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.classroom.repetition_sentences import nothing_to_repeat
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, label, row

_SIZE = QSize(480, 240)


class NoDesignDialog(Dialog):
    def __init__(self, parent: QWidget, study: Study | None, design: Callable[[], None]) -> None:
        super().__init__("Repeat the experiment", parent)
        self.text = label(nothing_to_repeat(None if study is None else study.name), wrap=True)
        buttons = row(STRETCH, button("Design a cross…", self.accept, "primary"), button("Close", self.reject))
        self.lay_out(column(self.text, STRETCH, buttons, margins=DIALOG_MARGINS), _SIZE)
        self.accepted.connect(design)
