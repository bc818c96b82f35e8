"""Opening the classroom's tools on what the main window holds."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.classroom.first_design import design_like
from qtldesk.engine.analyses.classroom.watch.case import Case, run_case
from qtldesk.engine.analyses.classroom.watch.two_maxima import run_two_maxima
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.ui.classroom.designer import DesignWindow
from qtldesk.ui.classroom.no_design import NoDesignDialog
from qtldesk.ui.classroom.papers import PapersWindow
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.watch import WatchWindow
from qtldesk.ui.state.workspace import Workspace


class Classroom:
    """Each method opens one tool, in a window of its own."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent = parent
        self._workspace = workspace

    def design(self) -> None:
        workspace = self._workspace
        DesignWindow(workspace, self._parent, workspace.experiment or design_like(workspace.study)).show()

    def repeat(self) -> None:
        """Always the design behind the main window's data. A designer has its own button."""
        study = self._workspace.study
        experiment = self._workspace.experiment
        if study is None or experiment is None:
            NoDesignDialog(self._parent, study, lambda: self.design()).show()  # the lambda keeps this object alive
        else:
            RepeatWindow(self._workspace, self._parent, experiment, f"the design of “{study.name}”").show()

    def papers(self) -> None:
        PapersWindow(self._workspace, self._parent).show()

    def watch(self) -> None:
        pick = self._workspace.picking.pick
        fit = self._workspace.picking.fit
        if pick is None or fit is None or not pick.scan.study.can(Capability.GENOTYPES):
            self._workspace.informed.emit(
                "To watch EM, first scan a cross and click a peak. It does most work between markers."
            )
            return
        run = run_case(pick.scan.study, fit.as_fixed(), is_peak=not fit.settings.fixed)
        self._workspace.jobs.start("watch", "Preparing", run, self._watch)

    def two_maxima(self) -> None:
        self._workspace.jobs.start("watch", "Preparing", run_two_maxima(), lambda found: self._watch(*found))

    def _watch(self, case: Case, start: Parameters | None = None) -> None:
        WatchWindow(self._workspace, self._parent, case, start).show()
