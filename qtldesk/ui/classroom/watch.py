"""Watch EM: step through the iterations at one position, with ECM beside it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QLayout, QSlider, QWidget

from qtldesk.engine.analyses.classroom.steps import Case, Climb, run_climbs
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.classroom.watch_plots import MixturePlot, RisePlot
from qtldesk.ui.classroom.watch_tables import WatchTables
from qtldesk.ui.kit.widgets import button, column, combo, label, row, shared
from qtldesk.ui.state.workspace import Workspace

_FRAME_MS = 250
# Log likelihoods that are closer than this belong to one maximum.
_SAME_MAXIMUM = 1e-3


class WatchWindow(Tool):
    def __init__(
        self, workspace: Workspace, parent: QWidget, title: str, case: Case, start: Parameters | None = None
    ) -> None:
        """With a `start` of its own, it opens with EM beside ECM."""
        super().__init__(f"Watch EM: {title}", workspace, parent)
        self.case = case
        self._start = start or case.usual_start
        #: By algorithm.
        self.climbs: dict[str, Climb] = {}
        self.play_button = button("Play", self._play_or_pause, "primary")
        self.iteration = QSlider(Qt.Orientation.Horizontal)
        self.iteration.setAccessibleName("Iteration")
        self.counter = label("", "strong")
        self.algorithm = combo([("em", "Follow EM"), ("ecm", "Follow ECM")])
        self.beside = QCheckBox("EM beside ECM")
        self.beside.setChecked(start is not None)
        self.mixture = MixturePlot(case)
        self.rise = RisePlot()
        self.verdict = label("", "muted", wrap=True)
        self.tables = WatchTables(case)
        self.fill(self._lay_out())

        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._play_on)
        self.iteration.valueChanged.connect(self._show)
        self.algorithm.activated.connect(self._show)
        self.beside.toggled.connect(self._show)
        self.tables.currentChanged.connect(self._show)
        self.mixture.dragged.connect(self._move_start)
        self._restart(self._start)

    def _lay_out(self) -> QLayout:
        top = row(
            self.play_button,
            button("Back", lambda: self._advance(-1)),
            button("Step", lambda: self._advance(1)),
            self.iteration,
            self.counter,
            button("Usual start", lambda: self._restart(self.case.usual_start)),
            self.algorithm,
            self.beside,
            grow=self.iteration,
        )
        left = column(self.mixture.key, self.mixture, grow=self.mixture)
        right = column(self.rise.key, self.rise, self.verdict, grow=self.rise)
        plots = shared(row(left, right), 3, 2)
        return shared(column(top, plots, self.tables, spacing=8), 0, 5, 4)

    def _move_start(self, genotype: int, mean: float) -> None:
        self._restart(self.case.with_mean(self._start, genotype, mean))

    def _restart(self, start: Parameters) -> None:
        self._start = start
        self.start("climb", run_climbs(self.case, start), self._climbed)

    def _climbed(self, climbs: dict[str, Climb]) -> None:
        self.climbs = climbs
        self.iteration.setValue(0)
        self._show()

    @property
    def _is_at_end(self) -> bool:
        return self.iteration.value() == self.iteration.maximum()

    def _play_or_pause(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.play_button.setText("Play")
            return
        if self._is_at_end:
            self.iteration.setValue(0)
        self._timer.start()
        self.play_button.setText("Pause")

    def _play_on(self) -> None:
        """Later iterations change less, so they pass faster."""
        self._advance(1 + self.iteration.value() // 10)
        if self._is_at_end:
            self._play_or_pause()

    def _advance(self, steps: int) -> None:
        self.iteration.setValue(self.iteration.value() + steps)

    def _show(self) -> None:
        if not self.climbs:
            return
        followed = self.algorithm.currentData()
        shown = self.climbs if self.beside.isChecked() else {followed: self.climbs[followed]}
        self.iteration.setMaximum(max(len(climb.loglik) for climb in shown.values()) - 1)
        iteration = self.iteration.value()
        iterates = {algorithm: _iterate(climb, iteration) for algorithm, climb in shown.items()}
        self.counter.setText(f"Iteration {iteration} of {self.iteration.maximum()}")
        self.mixture.show_iterate(self._start, iterates[followed])
        self.rise.show_climbs(shown, iteration)
        self.verdict.setText(self._verdict())
        self.tables.show_iterates(iterates, followed)

    def _verdict(self) -> str:
        if not self.beside.isChecked():
            return "No iteration can lower the likelihood."
        em = self.climbs["em"].loglik[-1]
        ecm = self.climbs["ecm"].loglik[-1]
        if abs(em - ecm) < _SAME_MAXIMUM:
            return "EM and ECM reach the same maximum."
        return f"From this start EM ends at {em:.3f} and ECM at {ecm:.3f}: two different maxima."


def _iterate(climb: Climb, iteration: int) -> Parameters:
    """A climb that has converged sooner stays at its maximum."""
    index = min(iteration, len(climb.loglik) - 1)
    return climb.parameters[index : index + 1]
