"""Watch EM: step through the iterations at one position, with ECM beside it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QLayout, QSlider, QWidget

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.analyses.classroom.watch.family import WatchedFamily, families_of
from qtldesk.engine.analyses.classroom.watch.steps import Climb, run_climbs, stage_of, steps_of
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.project.wording import watch as wording
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.classroom.watch_plots import MixturePlot, PathPlot, RisePlot
from qtldesk.ui.classroom.watch_tables import WatchTables
from qtldesk.ui.kit.lecture.scene import Scene, turn_to
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import button, column, combo, holding, label, row, shared
from qtldesk.ui.state.workspace import Workspace

_FRAME_MS = 250


class WatchWindow(Tool):
    """The slider and Play move by whole iterations. Step and Back move by the steps within them."""

    def __init__(self, workspace: Workspace, parent: QWidget, case: Case, start: Parameters | None = None) -> None:
        """With a `start` of its own, it opens with EM beside ECM."""
        super().__init__("Watch EM", workspace, parent)
        self.case = case
        #: By algorithm.
        self.climbs: dict[str, Climb] = {}
        self._comparison = ""
        #: How many steps of the slider's iteration are still to come.
        self._steps_left = 0

        self.play_button = button("Play", self._play_or_pause, "primary")
        self.play_button.setProperty("longest_text", "Pause")
        self.back_button = button("Undo step", self._step_back)
        self.step_button = button("Step", self._step_on)
        self.start_button = button("Usual start", lambda: self._restart(self.case.usual_start))
        self.iteration = QSlider(Qt.Orientation.Horizontal)
        self.iteration.setAccessibleName("Iteration")
        self.family = combo(enumerate(map(wording.family_title, families_of(case))), "All are fitted; one is drawn.")
        self.family.setAccessibleName("Family")
        self.algorithm = combo([("em", "Follow EM"), ("ecm", "Follow ECM")])
        self.algorithm.setAccessibleName("Algorithm")
        self.beside = QCheckBox("EM beside ECM")
        self.beside.setChecked(start is not None)
        self.move_button = button("Move between markers", self._move_between_markers)
        self.advice = Notice("", "note", self.move_button)
        self.counter = label("", "strong")
        self.sentence = label(wrap=True)
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.verdict = label(wrap=True)
        self.mixture = MixturePlot()
        self.rise = RisePlot()
        self.path = PathPlot()
        self._path_panel = holding(column(self.path.key, self.path, grow=self.path))
        self.tables = WatchTables()
        self.fill(self._lay_out())
        self.family.setVisible(self.family.count() > 1)
        self.algorithm.setVisible(case.is_normal)
        self.beside.setVisible(case.is_normal)

        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._play_on)
        self.iteration.valueChanged.connect(self._show_whole_iteration)
        self.algorithm.activated.connect(self._show_whole_iteration)
        self.family.activated.connect(self._show)
        self.beside.toggled.connect(self._show)
        self.beside.toggled.connect(self.offer_scenes)
        self.tables.currentChanged.connect(self._show)
        self.mixture.dragged.connect(self._restart)
        self._take_case(case, start)

    def _lay_out(self) -> QLayout:
        top = row(
            self.play_button,
            self.back_button,
            self.step_button,
            self.iteration,
            self.start_button,
            self.family,
            self.algorithm,
            self.beside,
            grow=self.iteration,
        )
        # Room for two lines, so that the plots keep still from step to step.
        self.sentence.setMinimumHeight(2 * self.sentence.fontMetrics().lineSpacing())
        words = column(self.counter, self.sentence, spacing=2)
        mixture = column(self.mixture.key, self.mixture, grow=self.mixture)
        rise = column(self.rise.key, self.rise, grow=self.rise)
        plots = shared(row(mixture, rise, self._path_panel), 7, 4, 4)
        body = column(top, self.advice, words, plots, self.verdict, self.tables, spacing=8)
        return shared(body, 0, 0, 0, 5, 0, 4)

    def scenes(self) -> Sequence[Scene]:
        stepping = [self.play_button, self.back_button, self.step_button, self.iteration]
        controls = [*stepping, self.start_button, self.family, self.algorithm, self.beside]
        words = [self.advice, self.counter, self.sentence]
        tables = self.tables
        complete, missing, observed = tables.matrices

        def of_tables(title: str, figures: Sequence[QWidget], *below: QWidget) -> Scene:
            prepare = partial(turn_to, figures[0])
            return Scene(title, figures, above=[self.counter], below=below, controls=controls, prepare=prepare)

        return [
            Scene("Mixture", [self.mixture], above=words, controls=controls),
            Scene("Climb", [self.rise], above=[self.counter], controls=controls),
            of_tables("Estimates", [tables.estimates], self.sentence),
            of_tables("Q", [tables.people], self.sentence),
            of_tables("D", [tables.design]),
            # In large type there is room for one matrix at a time.
            of_tables("Complete", [complete], tables.about_information),
            of_tables("Missing", [missing], tables.about_information),
            of_tables("Observed", [observed], tables.about_information),
            of_tables("Errors", [tables.errors], tables.about_errors),
            # It comes and goes, so it is last, where it moves no other tab.
            Scene("Paths", [self.path], below=[self.verdict], controls=controls, is_offered=self.beside.isChecked),
        ]

    def _take_case(self, case: Case, start: Parameters | None = None) -> None:
        self.case = case
        self.climbs = {}
        self.setWindowTitle(f"Watch EM: {wording.place_title(case)}")
        advice = wording.marker_advice(case)
        self.advice.text.setText(advice)
        self.advice.setVisible(bool(advice))
        self.move_button.setVisible(case.between_markers is not None)
        self._restart(start or case.usual_start)

    def _move_between_markers(self) -> None:
        position = self.case.between_markers
        if position is not None:
            self.start("move", self.case.held_at(position), self._take_case)

    def _restart(self, start: Parameters) -> None:
        self.start("climb", run_climbs(self.case, start), self._climbed)

    def _climbed(self, climbs: dict[str, Climb]) -> None:
        self.climbs = climbs
        self._comparison = wording.comparison(self.case, climbs) if len(climbs) > 1 else ""
        self._go_to(0)

    @property
    def _is_at_end(self) -> bool:
        return self.iteration.value() == self.iteration.maximum() and self._steps_left == 0

    def _play_or_pause(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.play_button.setText("Play")
            return
        if self._is_at_end:
            self._go_to(0)
        self._timer.start()
        self.play_button.setText("Pause")

    def _play_on(self) -> None:
        """Later iterations change less, so they pass faster."""
        iteration = self.iteration.value()
        self._go_to(iteration + 1 + iteration // 10)
        if self._is_at_end:
            self._play_or_pause()

    @property
    def _followed(self) -> str:
        return str(self.algorithm.currentData())

    def _steps_in(self, iteration: int) -> int:
        """The start is a single step, and so is an iteration in which only the other algorithm still climbs."""
        is_climbing = bool(self.climbs) and 0 < iteration <= self.climbs[self._followed].iterations
        return len(steps_of(self.case, self._followed)) if is_climbing else 1

    def _step_on(self) -> None:
        iteration = self.iteration.value()
        if self._steps_left:
            self._go_to(iteration, self._steps_left - 1)
        elif not self._is_at_end:
            self._go_to(iteration + 1, self._steps_in(iteration + 1) - 1)

    def _step_back(self) -> None:
        iteration = self.iteration.value()
        if self._steps_left + 1 < self._steps_in(iteration):
            self._go_to(iteration, self._steps_left + 1)
        else:
            self._go_to(iteration - 1)

    def _go_to(self, iteration: int, steps_left: int = 0) -> None:
        with QSignalBlocker(self.iteration):
            self.iteration.setValue(iteration)
        self._steps_left = steps_left
        self._show()

    def _show_whole_iteration(self) -> None:
        self._go_to(self.iteration.value())

    @property
    def watched(self) -> WatchedFamily:
        return families_of(self.case)[self.family.currentIndex()]

    def _show(self) -> None:
        if not self.climbs:
            return
        is_beside = self.beside.isChecked()
        followed = self.climbs[self._followed]
        shown = self.climbs if is_beside else {self._followed: followed}
        with QSignalBlocker(self.iteration):
            self.iteration.setMaximum(max(climb.iterations for climb in shown.values()))
        iteration = self.iteration.value()
        stage = stage_of(self.case, followed, iteration, -1 - self._steps_left)
        completed = iteration - 1 if self._steps_left else iteration
        iterates = {algorithm: climb.iterate(completed) for algorithm, climb in shown.items()}
        iterates[self._followed] = stage.parameters

        self.counter.setText(wording.counter(self.case, stage, shown.values(), iteration))
        self.sentence.setText(wording.step_sentence(self.watched, stage))
        remarks = [self._comparison if is_beside else "", wording.covariate_caution(self.case)]
        self.verdict.setText(" ".join(filter(None, remarks)))
        self.verdict.setVisible(any(remarks))
        self.mixture.show_stage(self.watched, stage)
        self.rise.show_climbs(shown, completed)
        self._path_panel.setVisible(is_beside)
        if is_beside:
            self.path.show_climbs(self.case, shown, completed)
        self.tables.show_stage(self.watched, stage, iterates)
