"""Where a lesson has come to, and whether the class may see the true QTL. Every window shows the same."""

from PySide6.QtCore import QObject, Signal

from qtldesk.formats.examples import Lesson


class Teaching(QObject):
    #: A lesson has begun or ended, or is at another step.
    step_changed = Signal()
    truth_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.lesson: Lesson | None = None
        #: Counted from 0.
        self.step = 0
        self.shows_truth = False

    def begin(self, lesson: Lesson | None) -> None:
        """None ends the lesson."""
        self.lesson = lesson
        self.step = 0
        self.step_changed.emit()
        self.show_truth(False)

    def advance(self, steps: int) -> None:
        if self.lesson is not None and 0 <= self.step + steps < len(self.lesson.steps):
            self.step += steps
            self.step_changed.emit()

    def show_truth(self, shown: bool) -> None:
        self.shows_truth = shown
        self.truth_changed.emit()
