"""A lesson's steps, in a strip above the panes."""

from PySide6.QtWidgets import QFrame

from qtldesk.formats.examples import Lesson
from qtldesk.ui.kit.widgets import button, column, label, row, tool_button


class LessonStrip(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("tone", "note")
        self._lesson: Lesson | None = None
        self._step = 0
        self.title = label("", "strong")
        self.text = label(wrap=True)
        self.back_button = button("Back", lambda: self._show_step(self._step - 1))
        self.next_button = button("Next", lambda: self._show_step(self._step + 1))
        words = column(self.title, self.text, spacing=1)
        close = tool_button("x", "End the lesson", self.hide)
        self.setLayout(row(words, self.back_button, self.next_button, close, margins=(14, 6, 10, 6), grow=words))
        self.hide()

    def begin(self, lesson: Lesson) -> None:
        self._lesson = lesson
        self._show_step(0)
        self.show()

    def _show_step(self, step: int) -> None:
        assert self._lesson is not None
        self._step = step
        count = len(self._lesson.steps)
        self.title.setText(f"{self._lesson.title}: step {self._step + 1} of {count}")
        self.text.setText(self._lesson.steps[self._step])
        self.back_button.setEnabled(self._step > 0)
        self.next_button.setEnabled(self._step < count - 1)
