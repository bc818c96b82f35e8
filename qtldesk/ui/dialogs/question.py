"""The top of the import dialog: what is still open, with its answers. Its size never changes, so nothing moves."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from qtldesk.ui.kit.widgets import button, clear, column, label, row, tip

_LINES = 3
# A text of more characters may be cut off, so its tooltip holds all of it.
_LONGEST_TEXT = 400


class QuestionBox(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.text = label(wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.answers: list[QPushButton] = []
        self._buttons = row()
        self.setLayout(column(self.text, self._buttons, spacing=4, margins=(10, 7, 10, 7), grow=self.text))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight((_LINES + 1) * self.fontMetrics().lineSpacing() + 34)

    def ask(self, text: str, tone: str, answers: Sequence[tuple[str, Callable[[], object]]] = ()) -> None:
        """The tone is note, caution or error. `answers` pairs each button's title with what it does."""
        self.setProperty("tone", tone)
        self.style().polish(self)
        self.text.setText(text)
        self.text.setToolTip(tip(text) if len(text) > _LONGEST_TEXT else "")
        clear(self._buttons)
        self.answers = [button(title, action) for title, action in answers]
        for answer in self.answers:
            self._buttons.addWidget(answer)
        self._buttons.addStretch(1)
