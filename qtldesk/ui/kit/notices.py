"""Doubts and errors, shown in place."""

import logging
import traceback
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFrame, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.ui.kit.widgets import button, clear, column, label, row, tool_button

_log = logging.getLogger("qtldesk")


def explain(error: BaseException) -> str:
    """A sentence for the user, whatever went wrong."""
    if isinstance(error, InputError):
        return error.text
    if isinstance(error, MemoryError):
        return "This needs more memory than the computer has. Try a larger step, or fewer markers."
    return f"QTL Desk met a fault of its own ({type(error).__name__}: {error}). Your data is unchanged."


class Notice(QFrame):
    """One sentence on a tinted ground, with any buttons to its right. The tone is info, note, caution or error."""

    def __init__(self, text: str, tone: str = "caution", *buttons: QWidget) -> None:
        super().__init__()
        self.setProperty("tone", tone)
        self.text = label(text, wrap=True)
        self.setLayout(row(self.text, *buttons, margins=(9, 5, 7, 5), grow=self.text))


class Notices(QWidget):
    """A list of sentences, which takes no room when it is empty."""

    def __init__(self, tone: str = "caution") -> None:
        super().__init__()
        self._tone = tone
        self.sentences: list[str] = []
        self._box = column(spacing=4)
        self.setLayout(self._box)
        self.hide()

    def set(self, sentences: Sequence[str]) -> None:
        if list(sentences) != self.sentences:
            self.sentences = list(sentences)
            clear(self._box)
            for sentence in sentences:
                self._box.addWidget(Notice(sentence, self._tone))
        self.setVisible(bool(sentences))


class Banner(QWidget):
    """The last error or message, across the top of the window until it is dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self._details = ""
        self.copy_button = button("Copy details", lambda: QGuiApplication.clipboard().setText(self._details))
        self.close_button = tool_button("x", "Dismiss", self.hide)
        self._notice = Notice("", "error", self.copy_button, self.close_button)
        self._notice.text.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(column(self._notice, margins=(8, 8, 8, 0)))
        self.hide()

    @property
    def message(self) -> str:
        return self._notice.text.text()

    def inform(self, text: str) -> None:
        self._show(text, "note", details=False)

    def _show(self, text: str, tone: str, *, details: bool) -> None:
        self._notice.setProperty("tone", tone)
        self._notice.style().polish(self._notice)
        self._notice.text.setText(text)
        self.copy_button.setVisible(details)
        self.show()

    def show_error(self, error: BaseException) -> None:
        expected = isinstance(error, InputError)
        if not expected:
            _log.error("Unexpected error", exc_info=error)
        self._details = "".join(traceback.format_exception(error))
        self._show(explain(error), "error", details=not expected)
