"""Design a cross: every change simulates and scans anew."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QSpinBox, QWidget

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.classroom.experiment import POPULATIONS, TRAIT, Experiment, own_maps, study_of
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, scan_settings
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import PlannedEpistasis, PlannedQtl
from qtldesk.formats.writers.mystery import write_mysteries
from qtldesk.ui.classroom.repeat import RepeatWindow
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.classroom.tool import Slider, Tool
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, label, row, scrolling, select
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.genome import GenomeLayout
from qtldesk.ui.state.workspace import Workspace

FIRST = Experiment(qtl=(PlannedQtl("2", 45.0),), heritability=0.15)


def _simulated(experiment: Experiment) -> Run[tuple[Study, ScanResult]]:
    yield Progress(0, "Simulating")
    study = study_of(experiment)
    settings = scan_settings(study, ModelSettings(trait=TRAIT), None, 1.0, None)
    return study, (yield from labelled(run_any_scan(study, settings), "Simulation"))


class DesignPlot(Sketch):
    #: The chromosome, the position, and the cM within which a click counts as being on something.
    clicked = Signal(str, float, float)

    def __init__(self) -> None:
        self.axis = NamesAxis()
        super().__init__("The scan of the designed cross", "Chromosome", "LOD", bottom=self.axis)
        self.genome = GenomeLayout([])
        self.setCursor(Qt.CursorShape.CrossCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.genome.spans and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(*self.genome.locate(self.data_at(event.position()).x()), 8 * self.box.viewPixelSize()[0])


class DesignWindow(Tool):
    def __init__(self, workspace: Workspace, parent: QWidget, experiment: Experiment = FIRST) -> None:
        super().__init__("Design a cross", workspace, parent)
        self.experiment, self._owner = experiment, parent
        self.shown: tuple[Study, ScanResult] | None = None
        self.population = combo((key, capitalised(title)) for key, title in POPULATIONS.items())
        self.sliders = {
            "individuals": Slider("Individuals", 20, 2000, 20),
            "chromosomes": Slider("Chromosomes", 1, 20, 1),
            "length": Slider("Length", 20, 300, 10, "{:g} cM"),
            "spacing": Slider("Marker spacing", 1, 50, 1, "{:g} cM"),
            "missing": Slider("Missing calls", 0, 0.8, 0.05, "{:.0%}"),
            "errors": Slider("Wrong calls", 0, 0.1, 0.005, "{:.1%}"),
            "heritability": Slider("Heritability", 0.01, 0.9, 0.01, "{:.0%}"),
        }
        self.own_map = QCheckBox("Use the map of the open data")
        self.own_map.setEnabled(workspace.study is not None and workspace.study.mapped)
        self.chosen, self.partner = combo(), combo()
        self.effects = {name: Slider(title, -2, 2, 0.1) for name, title in (("a", "Additive a"), ("d", "Dominance d"))}
        self.aa = Slider("Epistasis aa", -6, 6, 0.2)
        self.remove_button = button(
            "Remove", lambda: self._set(self.experiment.without_qtl(self.chosen.currentIndex()))
        )
        self.seed, self.students = (
            QSpinBox(maximum=2**31 - 1),
            QSpinBox(minimum=1, maximum=500, value=24, suffix=" students"),
        )
        self.truth = QCheckBox("Show the truth")
        self.truth.setChecked(True)
        self.plot, self.notes = DesignPlot(), Notices("note")

        form = QFormLayout()
        form.addRow("Population", self.population)
        for slider in self.sliders.values():
            form.addRow(slider.name, slider)
        form.addRow("", self.own_map)
        self._editor = QFormLayout()
        self._editor.addRow("QTL", row(self.chosen, self.remove_button, grow=self.chosen))
        for name, field in (
            *((s.name, s) for s in self.effects.values()),
            ("Interacts with", self.partner),
            (self.aa.name, self.aa),
        ):
            self._editor.addRow(name, field)
        hint = label(
            "Click the plot to put a QTL there. Effects are relative: the heritability sets the noise.",
            "muted",
            wrap=True,
        )
        self._qtl_box = QWidget()
        self._qtl_box.setLayout(column(self._editor))
        side = scrolling(column(form, hint, self._qtl_box, STRETCH, spacing=10, margins=(0, 0, 10, 0)))
        side.setFixedWidth(form.sizeHint().width() + 30)
        top = row(button("New sample", self.seed.stepUp), label("Seed"), self.seed, self.truth, STRETCH)
        bottom = row(
            button("Analyse it", self._analyse, hint="Open this sample in the main window."),
            button("Repeat the experiment…", lambda: RepeatWindow(workspace, parent, self.experiment).show()),
            STRETCH,
            self.students,
            button("Mystery data sets…", self._export, hint="Each student's QTL lie elsewhere. You get an answer key."),
        )
        right = column(top, self.plot, self.notes, bottom, grow=self.plot)
        self.fill(row(side, right, grow=right))
        for signal in (
            self.population.activated,
            self.seed.valueChanged,
            self.own_map.toggled,
            *(s.moved for s in self.sliders.values()),
        ):
            signal.connect(self._read)
        for signal in (self.partner.activated, self.aa.moved, *(s.moved for s in self.effects.values())):
            signal.connect(self._read_qtl)
        self.chosen.activated.connect(self._show_qtl)
        self.truth.toggled.connect(self._show_qtl)
        self.plot.clicked.connect(self._place)
        select(self.population, experiment.population)
        for name, slider in self.sliders.items():
            slider.set(getattr(experiment, name))
        self.seed.blockSignals(True)
        self.seed.setValue(experiment.seed)
        self.seed.blockSignals(False)
        self._set(experiment)

    def _read(self) -> None:
        value, study = {name: slider.value for name, slider in self.sliders.items()}, self.workspace.study
        new = replace(
            self.experiment,
            population=self.population.currentData(),
            individuals=int(value["individuals"]),
            chromosomes=int(value["chromosomes"]),
            length=value["length"],
            spacing=value["spacing"],
            missing=value["missing"],
            errors=value["errors"],
            heritability=value["heritability"],
            maps=own_maps(study) if study and self.own_map.isChecked() else (),
            seed=self.seed.value(),
        )
        for name in ("chromosomes", "length", "spacing"):
            self.sliders[name].setEnabled(not new.maps)
        self._set(new.tidied())

    def _read_qtl(self) -> None:
        old, k, partner = self.experiment, self.chosen.currentIndex(), self.partner.currentData()
        if k >= 0:
            qtl = replace(old.qtl[k], a=self.effects["a"].value, d=self.effects["d"].value)
            others = tuple(e for e in old.epistasis if k not in (e.first, e.second))
            own = () if partner is None else (PlannedEpistasis(k, partner, self.aa.value),)
            self._set(replace(old, qtl=(*old.qtl[:k], qtl, *old.qtl[k + 1 :]), epistasis=others + own))

    def _place(self, chromosome: str, position: float, reach: float) -> None:
        qtl = self.experiment.qtl
        near = [k for k, q in enumerate(qtl) if q.chromosome == chromosome and abs(q.position - position) <= reach]
        if self.truth.isChecked():
            added = () if near else (PlannedQtl(chromosome, float(np.floor(position))),)
            self._set(replace(self.experiment, qtl=qtl + added).tidied(), near[0] if near else len(qtl))

    def _set(self, experiment: Experiment, chosen: int | None = None) -> None:
        self.experiment, chosen = experiment, self.chosen.currentIndex() if chosen is None else chosen
        self.start("design", _simulated(experiment), self._scanned)
        self.chosen.clear()
        self.chosen.addItems([f"Q{k}: chr {q.chromosome}, {q.position:g} cM" for k, q in enumerate(experiment.qtl, 1)])
        self.chosen.setCurrentIndex(min(max(chosen, 0), len(experiment.qtl) - 1))
        self._show_qtl(redraw=False)

    def _show_qtl(self, *_: object, redraw: bool = True) -> None:
        experiment, k = self.experiment, self.chosen.currentIndex()
        self._qtl_box.setVisible(self.truth.isChecked() and k >= 0)
        if k >= 0:
            pair = next((e for e in experiment.epistasis if k in (e.first, e.second)), None)
            self.partner.clear()
            for value, text in ((None, "none"), *((j, f"Q{j + 1}") for j in range(len(experiment.qtl)) if j != k)):
                self.partner.addItem(text, value)
            select(self.partner, pair and pair.first + pair.second - k)
            for name, slider in self.effects.items():
                slider.set(getattr(experiment.qtl[k], name))
            self.aa.set(pair.aa if pair else 2)
            self.aa.setEnabled(pair is not None)
            self.partner.setEnabled(experiment.is_one_cross)
            self.effects["d"].setEnabled(experiment.population not in ("bc", "dh", "riself", "risib"))
        if redraw:
            self.plot.redraw()

    def _scanned(self, found: tuple[Study, ScanResult]) -> None:
        self.shown, self.plot.genome = found, GenomeLayout(found[0].chromosomes)
        self.plot.axis.set_names({sum(span) / 2: name for name, span in self.plot.genome.spans.items()})
        self.plot.show_drawing(self._draw)

    def _draw(self) -> None:
        assert self.shown is not None
        (study, scan), plot, genome = self.shown, self.plot, self.plot.genome
        top = max(6.0, 2 * np.ceil(0.56 * scan.peaks[0].lod))
        plot.line(*genome.joined((c, c.lod) for c in scan.curves), colours().curve(0))
        markers = np.concatenate([c.positions + genome.offsets[c.name] for c in study.chromosomes])
        plot.dots(markers, np.full(len(markers), -0.02 * top), colours().muted, 4)
        for k, qtl in enumerate(self.experiment.qtl if self.truth.isChecked() else ()):
            ink = colours().curve(1) if k == self.chosen.currentIndex() else colours().muted
            plot.mark(qtl.position + genome.offsets.get(qtl.chromosome, 0), ink, f"Q{k + 1}")
        plot.frame(genome.range, (-0.03 * top, top))

    def _analyse(self) -> None:
        if self.shown is not None:
            study = self.shown[0]
            self.workspace.study_offered.emit(study if self.truth.isChecked() else replace(study, description=""))
            self._owner.activateWindow()

    def _export(self) -> None:
        def done(paths: tuple[Path, Path]) -> None:
            self.notes.set([f"Hand out the files in {paths[0]}. Keep {paths[1].name}, which lies beside that folder."])

        if folder := QFileDialog.getExistingDirectory(self, "Where to put the data sets and the answer key"):
            self.start("mysteries", write_mysteries(self.experiment, self.students.value(), Path(folder)), done)
