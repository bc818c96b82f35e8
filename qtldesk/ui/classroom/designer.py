"""Design a cross: every change simulates and scans anew."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QFileDialog, QLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.classroom.experiment import TRAIT, Experiment, study_of
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import choose_model
from qtldesk.engine.simulation.plan import PlannedQtl
from qtldesk.formats.writers.mystery import write_mysteries
from qtldesk.ui.classroom.design_forms import PopulationForm, QtlForm
from qtldesk.ui.classroom.design_plot import DesignPlot
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.tool import Tool
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, button, column, label, row, scrolling
from qtldesk.ui.state.workspace import Workspace

#: The design with which the window opens.
FIRST = Experiment(qtl=(PlannedQtl("2", 45.0),), heritability=0.15)
_HINT = "Click the plot to put a QTL there. Effects are relative: the heritability sets the noise."


class Sample(NamedTuple):
    study: Study
    scan: ScanResult


def _run_sample(experiment: Experiment) -> Run[Sample]:
    yield Progress(0, "Simulating")
    study = study_of(experiment)
    model, _ = choose_model(study, trait=TRAIT)
    settings = ScanSettings(model=model)
    scan = yield from labelled(run_any_scan(study, settings), "Simulation")
    return Sample(study, scan)


class DesignWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment = FIRST) -> None:
        super().__init__("Design a cross", workspace, parent)
        self._main_window = parent
        self.experiment = experiment
        self.shown: Sample | None = None
        self.form = PopulationForm(experiment, offers_own_map=workspace.study is not None and workspace.study.mapped)
        self.qtl_form = QtlForm(experiment)
        self.seed = QSpinBox(maximum=2**31 - 1)
        self.seed.setValue(experiment.seed)
        self.students = QSpinBox(minimum=1, maximum=500, value=24, suffix=" students")
        self.truth = QCheckBox("Show the truth")
        self.truth.setChecked(True)
        self.plot = DesignPlot()
        self.notes = Notices("note")
        self.fill(self._lay_out())

        self.form.changed.connect(lambda: self._set(self.form.applied_to(self.experiment, workspace.study)))
        self.seed.valueChanged.connect(lambda seed: self._set(replace(self.experiment, seed=seed)))
        self.qtl_form.edited.connect(self._set)
        self.qtl_form.chosen.activated.connect(self._draw)
        self.truth.toggled.connect(self._show_qtl_form)
        self.truth.toggled.connect(self._draw)
        self.plot.clicked.connect(self._place_qtl)
        self._set(experiment)

    def _lay_out(self) -> QLayout:
        hint = label(_HINT, "muted", wrap=True)
        side = scrolling(column(self.form, hint, self.qtl_form, STRETCH, spacing=10, margins=(0, 0, 10, 0)))
        side.setFixedWidth(self.form.sizeHint().width() + 30)
        top = row(button("New sample", self.seed.stepUp), label("Seed"), self.seed, self.truth, STRETCH)
        bottom = row(
            button("Analyse it", self._analyse, hint="Open this sample in the main window."),
            button("Repeat the experiment…", self._repeat),
            STRETCH,
            self.students,
            button("Mystery data sets…", self._export, hint="Each student's QTL lie elsewhere. You get an answer key."),
        )
        right = column(top, self.plot, self.notes, bottom, grow=self.plot)
        return row(side, right, grow=right)

    def _set(self, experiment: Experiment, chosen_qtl: int | None = None) -> None:
        self.experiment = experiment
        self.start("design", _run_sample(experiment), self._sampled)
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
        self._set(replace(self.experiment, qtl=(*known, added)).tidied(), chosen_qtl=len(known))

    def _sampled(self, sample: Sample) -> None:
        self.shown = sample
        self._draw()

    def _draw(self) -> None:
        if self.shown is not None:
            truth = self.experiment.qtl if self.truth.isChecked() else ()
            self.plot.show_scan(self.shown.study, self.shown.scan, truth, self.qtl_form.index)

    def _analyse(self) -> None:
        if self.shown is None:
            return
        study = self.shown.study
        if not self.truth.isChecked():
            study = replace(study, description="")  # it states the truth
        self.workspace.study_offered.emit(study)
        self._main_window.activateWindow()

    def _repeat(self) -> None:
        RepeatWindow(self.workspace, self._main_window, self.experiment).show()

    def _export(self) -> None:
        chosen = QFileDialog.getExistingDirectory(self, "Where to put the data sets and the answer key")
        if chosen:
            run = write_mysteries(self.experiment, self.students.value(), Path(chosen))
            self.start("mysteries", run, self._exported)

    def _exported(self, paths: tuple[Path, Path]) -> None:
        folder, answer_key = paths
        self.notes.set([f"Hand out the files in {folder}. Keep {answer_key.name}, which lies beside that folder."])
