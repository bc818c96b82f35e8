"""What the classroom's windows share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QLayout, QPushButton, QWidget

from qtldesk.engine.core.run import Run
from qtldesk.ui.classroom.lectern import Lectern
from qtldesk.ui.kit.lecture.scene import Scene, scenes_found_in
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import column
from qtldesk.ui.state.workspace import Workspace

T = TypeVar("T")

_USUAL_SIZE = QSize(1425, 855)


class Tool(Dialog):
    """A window of its own, whose jobs end with it and show their errors in it.

    It shows the step of any lesson, and has a lecture view.
    """

    def __init__(self, title: str, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(title, parent, own_window=True)
        self.setObjectName("tool")
        self.workspace = workspace
        self.problem = Notices("error")
        self._job_names: set[str] = set()
        self.finished.connect(lambda: self.stop(*self._job_names))

    def fill(self, body: QLayout, size: QSize = _USUAL_SIZE) -> None:
        self.lay_out(column(self.problem, body, margins=(12, 10, 12, 10), grow=body), size)
        self.lectern = Lectern(self, self.workspace.teaching, self.scenes, strips=[self.problem])

    def scenes(self) -> Sequence[Scene]:
        """What the lecture view can show. Unless a window says otherwise: each plot and table, with its main button."""
        buttons = [one for one in self.overflow.findChildren(QPushButton) if one.property("role") == "primary"]
        return [replace(scene, controls=buttons) for scene in scenes_found_in(self.overflow)]

    def offer_scenes(self) -> None:
        """For a window whose scenes come and go."""
        if self.lectern.stage is not None:
            self.lectern.stage.follow_offers()

    def start(
        self,
        name: str,
        run: Run[T],
        on_done: Callable[[T], None] = lambda _: None,
        *,
        on_pieces: Callable[[list[Any]], None] | None = None,
    ) -> None:
        """It takes the place of this window's earlier job of that name."""
        self._job_names.add(name)
        self.problem.set([])
        jobs = self.workspace.jobs
        jobs.start(self._slot(name), self.windowTitle(), run, on_done, on_pieces=on_pieces, on_error=self.fail)

    def stop(self, *names: str) -> None:
        for name in names:
            self.workspace.jobs.stop(self._slot(name))

    def fail(self, error: BaseException) -> None:
        self.problem.set([explain(error)])

    def _slot(self, name: str) -> str:
        """Two windows of one kind must not stop each other's jobs."""
        return f"{name} {id(self)}"
