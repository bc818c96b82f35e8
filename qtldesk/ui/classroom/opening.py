"""Opening the classroom's tools on what the main window holds."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.watch.case import Case, run_case
from qtldesk.engine.analyses.classroom.watch.two_maxima import run_two_maxima
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.ui.classroom.designer import FIRST, DesignWindow
from qtldesk.ui.classroom.papers import PapersWindow
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.watch import WatchWindow
from qtldesk.ui.state.workspace import Workspace


class Classroom:
    """Each method opens one tool, in a window of its own."""

    def __init__(self, parent: QWidget, workspace: Workspace, experiment: Callable[[], Experiment | None]) -> None:
        """`experiment` gives the design behind the open data, if that is a lesson's."""
        self._parent = parent
        self._workspace = workspace
        self._lesson_experiment = experiment

    def design(self) -> None:
        DesignWindow(self._workspace, self._parent, self._experiment()).show()

    def repeat(self) -> None:
        RepeatWindow(self._workspace, self._parent, self._experiment()).show()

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

    def _experiment(self) -> Experiment:
        """The last one designed, or else the lesson's."""
        designers = [designer for designer in self._parent.findChildren(DesignWindow) if designer.isVisible()]
        if designers:
            return designers[-1].experiment
        return self._lesson_experiment() or FIRST
