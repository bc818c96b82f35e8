"""The stage, which covers a window's content during a lecture.

The content stays in its place underneath, and goes on following the data. The stage borrows what it shows from there.
"""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QApplication, QBoxLayout, QScrollArea, QSizePolicy, QTabBar, QWidget

from qtldesk.ui.kit.lecture.bar import Bar
from qtldesk.ui.kit.lecture.loan import Loan
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import STRETCH, column, holding, literal, row, scrolling, shared, tool_button


class Stage(QWidget):
    """It lasts for one lecture, during which its window fills the screen. It ends itself with the lecture."""

    def __init__(
        self,
        content: QWidget,
        scenes: Sequence[Scene],
        *,
        strips: Sequence[QWidget] = (),
        controls: Sequence[QWidget] = (),
        closes: bool = False,
    ) -> None:
        """`strips`, such as the lesson's, lie across the top of every scene, and `controls` serve every scene.

        With `closes`, it has a button that closes the window.
        """
        super().__init__(content)
        self._content = content
        self._scenes = scenes
        self._strips = strips
        self._controls = controls
        #: None while no scene is offered. The window then shows its own content.
        self.scene: Scene | None = None
        self._loans: list[Loan] = []
        self._is_changing = False
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("What the lecture view shows")
        for scene in scenes:
            self.tabs.addTab(literal(scene.title))
        self.leave_button = tool_button("arrows-in-simple", "Leave the lecture view (Esc)", _end_the_lecture)
        self.close_button = tool_button("x", "Close this window", content.window().close, "Close")
        self._lay_out()
        self.close_button.setVisible(closes)

        window = content.window()
        self._state_before = window.windowState()
        self._focus_before = window.focusWidget()
        window.setWindowState(self._state_before | Qt.WindowState.WindowFullScreen)
        window.installEventFilter(self)
        content.installEventFilter(self)
        self.tabs.currentChanged.connect(lambda index: self.show_scene(scenes[index]))
        theme().lecturing_changed.connect(self._end)
        self.hide()

    def _lay_out(self) -> None:
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._top = column(spacing=0)
        self._above = column(spacing=2)
        self._heading = row()
        self._figures = row(spacing=0)
        self._below = column(spacing=2)
        self._beside = column()
        self._side: QScrollArea = scrolling(column(self._beside, STRETCH))
        # It takes the spare room even when there are no figures, so that the words above stay at the top.
        room = holding(self._figures)
        pictures = column(self._above, self._heading, room, self._below, spacing=2, grow=room)
        self._halves = shared(row(self._side, pictures, spacing=20), 1, 1)
        self._body = holding(self._halves)
        self._body.setProperty("for_the_class", True)
        self._body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._bar = Bar(self.tabs, [self.close_button, self.leave_button])
        rest = column(self._body, self._bar, spacing=2, margins=(10, 4, 10, 4), grow=self._body)
        self.setLayout(column(self._top, rest, spacing=0, grow=rest))

    def follow_offers(self) -> None:
        """Show the tabs of the scenes that are offered now, and leave a scene that no longer is."""
        offered = [scene for scene in self._scenes if scene.is_offered()]
        if self.scene not in offered:
            self.show_scene(next(iter(offered), None))
        self._show_tabs()

    def _show_tabs(self) -> None:
        is_offered = [scene.is_offered() for scene in self._scenes]
        with QSignalBlocker(self.tabs):
            for index, is_shown in enumerate(is_offered):
                self.tabs.setTabVisible(index, is_shown)
            if self.scene is not None:
                self.tabs.setCurrentIndex(self._scenes.index(self.scene))
        self.tabs.setElideMode(self.tabs.elideMode())  # or Qt leaves a gap for a hidden tab
        self.tabs.setVisible(sum(is_offered) > 1)
        self.tabs.updateGeometry()

    def show_scene(self, scene: Scene | None) -> None:
        # Preparing a scene turns the window's pages, and the window may answer by asking for another scene.
        if self._is_changing or scene is self.scene:
            return
        if scene is not None and scene not in self._scenes:  # the lecture has just ended
            return
        self._is_changing = True
        try:
            self._give_back()
            self.scene = scene
            if scene is not None:
                scene.prepare()
                self._set_up(scene)
        finally:
            self._is_changing = False
        self.setVisible(scene is not None)
        self._show_tabs()

    def _set_up(self, scene: Scene) -> None:
        self.setGeometry(self._content.rect())
        self.raise_()
        self._borrow(self._strips, self._top)
        self._borrow(scene.above, self._above)
        self._borrow([*_keys_of(scene), *scene.heading], self._heading, stretch=1)
        self._borrow(scene.figures, self._figures, stretch=1)
        self._borrow(scene.below, self._below)
        self._borrow(scene.beside, self._beside)
        self._side.setVisible(bool(scene.beside))
        # Without a figure the numbers get more room, but not all, or each would lie far from its name.
        self._halves.setStretch(0, 1 if scene.figures else 3)
        controls = (*scene.controls, *self._controls)
        self._loans += [Loan(control, self._bar) for control in controls]
        self._bar.set(controls)
        self.show()
        # A plot that takes the arrow keys has the focus from the start.
        if not self.tabs.hasFocus():
            takers = [one for one in scene.figures if one.focusPolicy() & Qt.FocusPolicy.TabFocus]
            next(iter(takers), self).setFocus()

    def _borrow(self, widgets: Sequence[QWidget], box: QBoxLayout, stretch: int = 0) -> None:
        for widget in widgets:
            self._loans.append(Loan(widget, box.parentWidget() or self))
            box.addWidget(widget, stretch)

    def _give_back(self) -> None:
        self._bar.set([])
        while self._loans:
            self._loans.pop().give_back()

    def _end(self) -> None:
        theme().lecturing_changed.disconnect(self._end)
        window = self.window()
        window.removeEventFilter(self)
        self.show_scene(None)
        self._scenes = ()
        window.setWindowState(self._state_before)
        if self._focus_before in window.findChildren(QWidget):
            self._focus_before.setFocus()
        self.deleteLater()

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Tab passes over the controls that the stage covers."""
        start = QApplication.focusWidget() or self
        candidate = start
        while True:
            following = candidate.nextInFocusChain() if forwards else candidate.previousInFocusChain()
            if following is None or following is start:
                return False
            candidate = following
            can_take_it = candidate.isVisible() and candidate.isEnabled() and candidate.focusProxy() is None
            if can_take_it and self.isAncestorOf(candidate) and candidate.focusPolicy() & Qt.FocusPolicy.TabFocus:
                candidate.setFocus(Qt.FocusReason.TabFocusReason)
                return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and watched is self._content:
            self.setGeometry(self._content.rect())
        # At the desk, Esc would close a classroom window or show all panes.
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                _end_the_lecture()
            return True
        return False


def _keys_of(scene: Scene) -> list[QWidget]:
    """Those of its figures that it does not place itself."""
    placed = (*scene.above, *scene.heading, *scene.beside, *scene.below)
    keys = dict.fromkeys(figure.property("key") for figure in scene.figures)
    in_the_window = [key for key in keys if key is not None and key.parentWidget() is not None]
    return [key for key in in_the_window if not any(one is key or one.isAncestorOf(key) for one in placed)]


def _end_the_lecture() -> None:
    theme().set_lecturing(False)
