"""A tab that computes something about the finished model, but only while it is looked at."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.data.study import Study
from qtldesk.ui.state.workspace import Workspace


class LazyTab(QWidget):
    """`slots` are those of its jobs."""

    def __init__(self, workspace: Workspace, *slots: str) -> None:
        super().__init__()
        self.workspace, self._slots = workspace, slots
        self.fit: FitResult | None = None
        workspace.model.changed.connect(self._follow)

    def blank(self) -> None:
        raise NotImplementedError

    def compute(self, study: Study, fit: FitResult) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        model = self.workspace.model
        fit = model.fit if model.is_complete else None
        if fit is self.fit and fit is not None:
            return
        for slot in self._slots:
            self.workspace.jobs.stop(slot)
        self.fit = fit if self.isVisible() else None
        self.blank()
        if self.fit is not None and model.study is not None:
            self.compute(model.study, self.fit)
