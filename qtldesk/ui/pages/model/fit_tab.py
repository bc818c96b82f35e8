"""A tab that computes something about the finished model, but only while it is looked at."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.data.study import Study
from qtldesk.ui.state.workspace import Workspace


class FitTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        #: The fit that the tab's contents are about.
        self.fit: FitResult | None = None
        workspace.model.changed.connect(self._follow_model)

    def blank(self) -> None:
        """Stop and forget what was about the last fit."""
        raise NotImplementedError

    def compute(self, study: Study, fit: FitResult) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_model()

    def _follow_model(self) -> None:
        model = self.workspace.model
        if self.fit is not None and self.fit is model.finished_fit:
            return
        self.fit = model.finished_fit if self.isVisible() else None
        self.blank()
        if self.fit is not None and model.study is not None:
            self.compute(model.study, self.fit)
