"""The checks of the open data. They start by themselves, and run behind whatever the user asks for."""

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.data.study import Study
from qtldesk.ui.state.jobs import JobRunner, Priority


class DataChecks(QObject):
    #: They have started, ended or been stopped.
    changed = Signal()

    def __init__(self, jobs: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._study: Study | None = None
        #: None until the study has been checked.
        self.findings: tuple[Finding, ...] | None = None

    @property
    def is_running(self) -> bool:
        return self._jobs.is_running("checks")

    def set_study(self, study: Study) -> None:
        self._study = study
        self.start()

    def start(self) -> None:
        if self._study is None:
            return
        self._jobs.stop("checks")
        self.findings = None
        self._jobs.start(
            "checks",
            "Checking the data",
            run_checks(self._study),
            self._keep,
            on_stop=self.changed.emit,
            background=Priority.CHECKS,
        )
        self.changed.emit()

    def _keep(self, findings: tuple[Finding, ...]) -> None:
        self.findings = findings
        self.changed.emit()
