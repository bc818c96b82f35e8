"""Opening the classroom's tools on what the main window holds."""

from typing import TYPE_CHECKING

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.steps import run_case, run_two_maxima
from qtldesk.ui.classroom.designer import FIRST, DesignWindow
from qtldesk.ui.classroom.papers import PapersWindow
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.watch import WatchWindow

if TYPE_CHECKING:
    from qtldesk.ui.shell.main_window import MainWindow


def _experiment(window: "MainWindow") -> Experiment:
    """The last one designed, or the lesson's."""
    designers = [designer for designer in window.findChildren(DesignWindow) if designer.isVisible()]
    return designers[-1].experiment if designers else window.experiment or FIRST


def design(window: "MainWindow") -> None:
    DesignWindow(window.workspace, window, _experiment(window)).show()


def repeat(window: "MainWindow") -> None:
    RepeatWindow(window.workspace, window, _experiment(window)).show()


def papers(window: "MainWindow") -> None:
    PapersWindow(window.workspace, window).show()


def watch(window: "MainWindow") -> None:
    workspace, fit = window.workspace, window.workspace.fit
    if workspace.pick is None or fit is None or fit.variances:
        workspace.informed.emit("To watch EM, first scan a cross and click a peak. It does most work between markers.")
        return
    title = f"{fit.settings.model.trait}, chromosome {fit.qtl[0].chromosome} at {fit.qtl[0].position:.1f} cM"
    run = run_case(workspace.pick.analysis.study, fit.as_fixed())
    workspace.jobs.start("watch", "Preparing", run, lambda case: WatchWindow(workspace, window, title, case).show())


def two_maxima(window: "MainWindow") -> None:
    title, workspace = "an F2 with the flanking markers as cofactors", window.workspace
    workspace.jobs.start(
        "watch", "Preparing", run_two_maxima(), lambda found: WatchWindow(workspace, window, title, *found).show()
    )
