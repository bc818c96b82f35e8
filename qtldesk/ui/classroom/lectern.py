"""What makes a window of its own fit for teaching: the lesson's step across its top, and a lecture view."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QVBoxLayout, QWidget

from qtldesk.ui.classroom.lessons import LessonStrip
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.lecture.stage import Stage
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.state.teaching import Teaching


class Lectern(QObject):
    def __init__(
        self,
        window: Dialog,
        teaching: Teaching,
        scenes: Callable[[], Sequence[Scene]],
        strips: Sequence[QWidget] = (),
    ) -> None:
        """The window must have been laid out. `strips` are its widgets that stay in view in every scene."""
        super().__init__(window)
        self._window = window
        self._scenes = scenes
        self._strips = strips
        #: None outside a lecture.
        self.stage: Stage | None = None
        self.lesson = LessonStrip(teaching)
        whole = window.layout()
        assert isinstance(whole, QVBoxLayout)
        whole.setSpacing(0)
        whole.insertWidget(0, self.lesson)
        whole.setStretchFactor(window.overflow, 1)
        theme().lecturing_changed.connect(self._follow_lecture)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A window that opens during a lecture joins it. By the time that it is polished, it has all its parts."""
        if event.type() == QEvent.Type.Polish:
            watched.removeEventFilter(self)
            self._follow_lecture(theme().is_lecturing)
        return False

    def _follow_lecture(self, is_lecturing: bool) -> None:
        if not is_lecturing:
            self.stage = None  # it ends itself
        elif self.stage is None:
            self.stage = Stage(self._window.overflow, self._scenes(), strips=self._strips, closes=True)
            self.stage.follow_offers()
