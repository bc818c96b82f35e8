"""Design a cross: every change simulates and scans anew."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.classroom.design_threshold import DesignThreshold, NullDesign, run_design_threshold
from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment, study_of
from qtldesk.engine.analyses.classroom.first_design import FIRST
from qtldesk.engine.analyses.classroom.repetition_sentences import about_the_threshold
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import choose_model
from qtldesk.engine.simulation.plan import PlannedQtl
from qtldesk.formats.designs.reading import read_design_file
from qtldesk.formats.designs.values import LARGEST_SEED
from qtldesk.formats.designs.writing import save_design
from qtldesk.formats.writers.mystery import where_they_are, write_mysteries
from qtldesk.ui.classroom.design_forms import PopulationForm, QtlForm
from qtldesk.ui.classroom.design_plot import DesignPlot
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.files import DESIGN_FILES, choose_file, choose_target
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, button, column, label, row, scrolling
from qtldesk.ui.state.workspace import Workspace

_HINT = "Click the plot to put a QTL there. Heritability sets the noise, and follows when you change an effect."
_ANALYSE_HINT = "Open this sample in the main window. Classroom → Design a cross brings you back to this design."


class Sample(NamedTuple):
    experiment: Experiment
    study: Study
    scan: ScanResult


def _run_sample(experiment: Experiment) -> Run[Sample]:
    yield Progress(0, "Simulating")
    study = study_of(experiment)
    model, _ = choose_model(study, trait=TRAIT)
    settings = ScanSettings(model=model)
    scan = yield from labelled(run_any_scan(study, settings), "Simulation")
    return Sample(experiment, study, scan)


class DesignWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment = FIRST) -> None:
        super().__init__("Design a cross", workspace, parent)
        self._main_window = parent
        self.experiment = experiment
        self.shown: Sample | None = None
        #: Those that have been found so far. Most changes leave the threshold as it is.
        self._thresholds: dict[NullDesign, DesignThreshold] = {}
        self.form = PopulationForm(experiment, workspace.study)
        self.qtl_form = QtlForm(experiment)
        self.seed = QSpinBox(maximum=LARGEST_SEED)
        self.students = QSpinBox(minimum=1, maximum=500, value=24, suffix=" students")
        self.truth = QCheckBox("Show the truth")
        is_a_secret = experiment is workspace.experiment and not workspace.teaching.shows_truth
        self.truth.setChecked(not is_a_secret)
        self.new_sample = button("New sample", self.seed.stepUp)
        self.plot = DesignPlot()
        self.counting = label("", "muted", wrap=True)
        self.notes = Notices("note")
        self.fill(self._lay_out())

        self.form.edited.connect(self._set)
        self.form.refused.connect(self.fail)
        self.seed.valueChanged.connect(lambda seed: self._set(replace(self.experiment, seed=seed)))
        self.qtl_form.edited.connect(self._set)
        self.qtl_form.chosen.activated.connect(self._draw)
        self.truth.toggled.connect(self._show_qtl_form)
        self.truth.toggled.connect(self._draw)
        self.plot.clicked.connect(self._place_qtl)
        workspace.opened.connect(self._find_threshold)  # opening data stops every job
        self._set(experiment)

    @property
    def threshold(self) -> DesignThreshold | None:
        """Of the sample on show, once it has been found."""
        return None if self.shown is None else self._thresholds.get(NullDesign.of(self.shown.experiment))

    def _lay_out(self) -> QLayout:
        hint = label(_HINT, "muted", wrap=True)
        side = scrolling(column(self.form, hint, self.qtl_form, STRETCH, spacing=10, margins=(0, 0, 10, 0)))
        side.setFixedWidth(self.form.sizeHint().width() + 30)
        files = (button("Open design…", self._open), button("Save design…", self._save))
        top = row(self.new_sample, label("Seed"), self.seed, self.truth, STRETCH, *files)
        bottom = row(
            button("Analyse it", self._analyse, hint=_ANALYSE_HINT),
            button("Repeat the experiment…", self._repeat),
            STRETCH,
            self.students,
            button("Mystery data sets…", self._export, hint="Each student's QTL lie elsewhere. You get an answer key."),
        )
        right = column(top, self.plot, self.counting, self.notes, bottom, grow=self.plot)
        return row(side, right, grow=right)

    def scenes(self) -> Sequence[Scene]:
        controls = (self.new_sample, self.truth)
        return [
            Scene("Scan", [self.plot], controls=controls),
            Scene("Population", [self.plot], beside=[self.form], controls=controls),
            Scene("QTL", [self.plot], beside=[self.qtl_form], controls=controls),
        ]

    def _set(self, experiment: Experiment, chosen_qtl: int | None = None) -> None:
        self.experiment = experiment
        self.stop("threshold")
        self.start("design", _run_sample(experiment), self._sampled)
        self.notes.set([])
        with QSignalBlocker(self.seed):
            self.seed.setValue(experiment.seed)
        self.form.show_experiment(experiment)
        self.qtl_form.show_experiment(experiment, chosen_qtl)
        self._show_qtl_form()

    def _show_qtl_form(self) -> None:
        self.qtl_form.setVisible(self.truth.isChecked() and bool(self.experiment.qtl))

    def _place_qtl(self, chromosome: str, position: float, reach: float) -> None:
        """A click on a QTL chooses it, and one elsewhere adds a QTL."""
        if not self.truth.isChecked():
            return
        known = self.experiment.qtl
        for index, qtl in enumerate(known):
            if qtl.chromosome == chromosome and abs(qtl.position - position) <= reach:
                self.qtl_form.show_experiment(self.experiment, index)
                self._draw()
                return
        added = PlannedQtl(chromosome, float(math.floor(position)))
        self._set(replace(self.experiment.with_noise_held(), qtl=(*known, added)).tidied(), chosen_qtl=len(known))

    def _sampled(self, sample: Sample) -> None:
        self.shown = sample
        self._draw()
        self._find_threshold()

    def _find_threshold(self) -> None:
        if self.shown is None or self.threshold is not None:
            return
        null = NullDesign.of(self.shown.experiment)
        self.start("threshold", run_design_threshold(null), partial(self._keep_threshold, null))

    def _keep_threshold(self, null: NullDesign, threshold: DesignThreshold) -> None:
        self._thresholds[null] = threshold
        self._draw()

    def _draw(self) -> None:
        if self.shown is None:
            return
        truth = self.shown.experiment.qtl if self.truth.isChecked() else ()
        threshold = self.threshold
        lod = None if threshold is None else threshold.lod
        self.plot.show_scan(self.shown.study, self.shown.scan, truth, self.qtl_form.index, lod)
        self.counting.setText(about_the_threshold(threshold))

    def _analyse(self) -> None:
        if self.shown is None:
            return
        experiment, study, _ = self.shown
        if not self.truth.isChecked():
            study = replace(study, description="")  # it states the truth
        self.workspace.study_offered.emit(study)
        if self.workspace.original is study:  # the user may have kept what was open
            self.workspace.experiment = experiment
            self.workspace.teaching.show_truth(self.truth.isChecked())
            # It always lies above the main window. Opened again, it has this design.
            if self.frameGeometry().intersects(self._main_window.window().frameGeometry()):
                self.close()
        self._main_window.activateWindow()

    def _repeat(self) -> None:
        RepeatWindow(self.workspace, self._main_window, self.experiment, "your design").show()

    def _open(self) -> None:
        """Of a lesson it takes the design."""
        path = choose_file(self, "Open a design", DESIGN_FILES)
        if path is None:
            return
        try:
            experiment = read_design_file(path).experiment
        except InputError as error:
            self.fail(error)
        else:
            self._set(experiment, chosen_qtl=0)

    def _save(self) -> None:
        path = choose_target(self, "Save the design", "design.txt", "Design (*.txt)")
        if path is None:
            return
        try:
            save_design(self.experiment, path)
        except InputError as error:
            self.fail(error)
        else:
            self.notes.set([f"Saved as {path}."])

    def _export(self) -> None:
        chosen = QFileDialog.getExistingDirectory(self, "Where to put the data sets and the answer key")
        if chosen:
            run = write_mysteries(self.experiment, self.students.value(), Path(chosen))
            self.start("mysteries", run, self._exported)

    def _exported(self, paths: tuple[Path, Path]) -> None:
        self.notes.set([where_they_are(*paths)])
