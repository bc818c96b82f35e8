"""A lesson's step, in a strip across the top of a window, and the box that reveals the true QTL."""

from PySide6.QtWidgets import QCheckBox, QFrame, QWidget

from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row, tip, tool_button
from qtldesk.ui.state.teaching import Teaching
from qtldesk.ui.state.workspace import Workspace


class LessonStrip(QFrame):
    """Each window that a lesson may open has one, so that the step is never covered. It hides between lessons."""

    def __init__(self, teaching: Teaching, *controls: QCheckBox) -> None:
        super().__init__()
        self.setProperty("tone", "note")
        self._teaching = teaching
        self.title = ElidedLabel("", "strong")
        self.text = label(wrap=True)
        self.text.setProperty("for_the_class", True)
        self.back_button = button("Back", lambda: teaching.advance(-1))
        self.next_button = button("Next", lambda: teaching.advance(1))
        self.counter = label("", "muted")
        self.end_button = tool_button("x", "End the lesson", lambda: teaching.begin(None))
        words = column(self.title, self.text, spacing=1)
        buttons = (self.back_button, self.counter, self.next_button, self.end_button)
        # At the top, so that Next stays under the mouse however long the step is.
        corner = column(row(*controls, *buttons), STRETCH, spacing=0)
        self.setLayout(row(words, corner, margins=(14, 5, 10, 5), grow=words))
        teaching.step_changed.connect(self._show_step)
        theme().lecturing_changed.connect(self._show_step)
        self._show_step()

    def _show_step(self) -> None:
        lesson = self._teaching.lesson
        _show_in_place(self, lesson is not None)
        if lesson is None:
            return
        step = self._teaching.step
        count = len(lesson.steps)
        self.title.setText(f"{lesson.title}: step {step + 1} of {count}")
        self.counter.setText(f"{step + 1}/{count}")
        # In a lecture, the title's line goes to the plot.
        self.title.setHidden(theme().is_lecturing)
        self.counter.setVisible(theme().is_lecturing)
        self.text.setText(lesson.steps[step])
        if step == count - 1 and self.next_button.hasFocus():
            self.setFocus()  # or it would pass to the next button, and one more press of the space bar end the lesson
        self.back_button.setEnabled(step > 0)
        self.next_button.setEnabled(step < count - 1)


class TruthBox(QCheckBox):
    """It is there only while the open data's design is known. One serves the desk, and another the lecture view."""

    def __init__(self, workspace: Workspace, *, for_lecture: bool = False) -> None:
        super().__init__("Show the truth")
        self._workspace = workspace
        self._for_lecture = for_lecture
        self.setToolTip(tip("Mark the simulated QTL on the plots."))
        self.clicked.connect(workspace.teaching.show_truth)
        for signal in (workspace.teaching.truth_changed, workspace.opened, theme().lecturing_changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.setChecked(self._workspace.teaching.shows_truth)
        _show_in_place(self, self._workspace.experiment is not None and theme().is_lecturing == self._for_lecture)


def _show_in_place(widget: QWidget, shown: bool) -> None:
    """A widget that has no parent yet would be shown as a window. It will appear with its parent."""
    if widget.parentWidget() is not None or not shown:
        widget.setVisible(shown)
