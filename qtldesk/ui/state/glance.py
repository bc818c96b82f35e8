"""Results that need no button: they are computed when their page is looked at, unless the project has them."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.core.run import Run
from qtldesk.project.analysis import Analysis
from qtldesk.project.results.result import Result
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.workspace import Workspace

S = TypeVar("S")
R = TypeVar("R", bound=Result)


class Glance(QObject, Generic[S, R]):
    """One analysis's result for the settings in view. Its job's slot is the analysis's key."""

    #: `result`, `pieces` or `error` has changed.
    changed = Signal()

    def __init__(self, workspace: Workspace, analysis: Analysis[S, R], message: str, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._analysis = analysis
        self._message = message
        #: The study and the settings that the result is for, or is being computed for.
        self._subject: tuple[object, S] | None = None
        self.result: R | None = None
        self.pieces: list[Any] = []
        self.error: BaseException | None = None

    def repeatable(self, title: str) -> list[Repeatable]:
        if self._subject is None or self._subject[0] is not self._workspace.study:
            return []
        return [Repeatable(title, self._analysis.key, self._subject[1])]

    def look_at(self, settings: S, trait: str, run: Callable[[], Run[R]] | None = None) -> None:
        """`run` is a quicker way to the result than the analysis's own, if the caller has one."""
        study = self._workspace.study
        if study is None or self._workspace.is_restoring or self._subject == (study, settings):
            return
        self.clear()
        self._subject = (study, settings)
        kept = self._workspace.results.find(self._analysis, settings)
        if kept is not None:
            self._show(kept.result)
            return

        def keep(result: R) -> None:
            self._workspace.results.add_glance(self._analysis.entry(study, settings, result), trait)
            self._show(result)

        self._workspace.jobs.start(
            self._analysis.key,
            self._message,
            run() if run else self._analysis.run(study, settings),
            keep,
            on_pieces=self._grow,
            on_error=self._fail,
            on_stop=self._try_again_next_time,
        )

    def clear(self) -> None:
        self._workspace.jobs.stop(self._analysis.key)
        self._subject = None
        self.result = None
        self.pieces = []
        self.error = None
        self.changed.emit()

    def _show(self, result: R) -> None:
        self.result = result
        self.changed.emit()

    def _grow(self, pieces: list[Any]) -> None:
        self.pieces += pieces
        self.changed.emit()

    def _fail(self, error: BaseException) -> None:
        self.error = error
        self.changed.emit()

    def _try_again_next_time(self) -> None:
        self._subject = None
