"""The controls of a designed experiment: those of its population and map, and those of one QTL."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from qtldesk.engine.analyses.classroom.experiment import Experiment, own_maps
from qtldesk.engine.analyses.classroom.populations import listed_populations
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import PlannedEpistasis
from qtldesk.ui.kit.slider import Slider
from qtldesk.ui.kit.widgets import button, combo, row, select

#: The sliders that the open data's own map replaces.
_OF_THE_MAP = ("chromosomes", "length", "spacing")
_COUNTS = ("individuals", "chromosomes")
#: Offered for a new interaction. It is large enough to be found with the usual sample.
_FIRST_EPISTASIS = 2.0


def qtl_titles(experiment: Experiment) -> list[str]:
    numbered = enumerate(experiment.qtl, 1)
    return [f"Q{number}: chr {qtl.chromosome}, {qtl.position:g} cM" for number, qtl in numbered]


class PopulationForm(QWidget):
    #: The experiment as the user has changed it. It has lost the QTL that are then off its map.
    edited = Signal(object)
    #: The error that says why a change is impossible.
    refused = Signal(object)

    def __init__(self, experiment: Experiment, open_study: Study | None) -> None:
        super().__init__()
        self._experiment = experiment
        #: What the box puts in place of evenly spaced markers.
        self._offered_maps = own_maps(open_study) if open_study is not None and open_study.mapped else ()
        self.population = combo((key, capitalised(design.title)) for key, design in listed_populations().items())
        #: By the field of `Experiment` that each one sets.
        self.sliders = {
            "individuals": Slider("Individuals", low=20, high=2000, step=20),
            "chromosomes": Slider("Chromosomes", low=1, high=20, step=1),
            "length": Slider("Length", low=20, high=300, step=10, form="{:g} cM"),
            "spacing": Slider("Marker spacing", low=1, high=50, step=1, form="{:g} cM"),
            "missing": Slider("Missing calls", low=0, high=0.8, step=0.05, form="{:.0%}"),
            "errors": Slider("Wrong calls", low=0, high=0.1, step=0.005, form="{:.1%}"),
            "heritability": Slider("Heritability", low=0.01, high=0.9, step=0.01, form="{:.0%}"),
        }
        self.own_map = QCheckBox("Use the map of the open data")

        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow("Population", self.population)
        for field, slider in self.sliders.items():
            self._form.addRow(slider.name, slider)
            slider.moved.connect(partial(self._slid, field))
        self._form.addRow("", self.own_map)
        self.population.activated.connect(lambda: self._change(population=self.population.currentData()))
        self.own_map.clicked.connect(lambda is_used: self._change(maps=self._offered_maps if is_used else ()))
        self.show_experiment(experiment)

    def show_experiment(self, experiment: Experiment) -> None:
        self._experiment = experiment
        if self.population.findData(experiment.population) < 0:
            self.population.addItem(capitalised(experiment.design.title), experiment.population)
        select(self.population, experiment.population)
        for field, slider in self.sliders.items():
            slider.set(experiment.explained if field == "heritability" else getattr(experiment, field))
        self.sliders["heritability"].setEnabled(experiment.has_effects)
        if experiment.maps and experiment.maps != self._offered_maps:
            self._offered_maps = experiment.maps
            self.own_map.setText("Use the design’s own map")
        self.own_map.setEnabled(bool(self._offered_maps))
        self.own_map.setChecked(bool(experiment.maps))
        for field in _OF_THE_MAP:
            self._form.setRowVisible(self.sliders[field], not experiment.maps)

    def _slid(self, field: str) -> None:
        value = self.sliders[field].value
        self._change(**{field: int(value) if field in _COUNTS else value})

    def _change(self, **fields: Any) -> None:
        try:
            changed = replace(self._experiment, **fields).tidied()
        except InputError as error:
            self.show_experiment(self._experiment)
            self.refused.emit(error)
        else:
            self.edited.emit(changed)


class QtlForm(QWidget):
    """It shows one QTL at a time, with one of its interactions. The noise stays as it is through every change."""

    #: The experiment as the user has changed it.
    edited = Signal(object)

    def __init__(self, experiment: Experiment) -> None:
        super().__init__()
        self._experiment = experiment
        self.chosen = combo()
        self.remove_button = button("Remove", self._remove)
        self.additive = Slider("Additive a", low=-2, high=2, step=0.1)
        self.dominance = Slider("Dominance d", low=-2, high=2, step=0.1)
        self.partner = combo()
        self.epistasis = Slider("Epistasis aa", low=-6, high=6, step=0.2)

        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("QTL", row(self.chosen, self.remove_button, grow=self.chosen))
        form.addRow(self.additive.name, self.additive)
        form.addRow(self.dominance.name, self.dominance)
        form.addRow("Interacts with", self.partner)
        form.addRow(self.epistasis.name, self.epistasis)
        self.chosen.activated.connect(self._show_chosen)
        for signal in (self.additive.moved, self.dominance.moved, self.partner.activated, self.epistasis.moved):
            signal.connect(self._read)

    @property
    def index(self) -> int:
        """Of the QTL that is shown, or -1 if there is none."""
        return self.chosen.currentIndex()

    def show_experiment(self, experiment: Experiment, index: int | None = None) -> None:
        """Without `index` it stays on the same QTL, or the nearest that there is."""
        wanted = max(self.index, 0) if index is None else index
        self._experiment = experiment
        self.chosen.clear()
        self.chosen.addItems(qtl_titles(experiment))
        self.chosen.setCurrentIndex(min(wanted, len(experiment.qtl) - 1))
        self._show_chosen()

    def _show_chosen(self) -> None:
        if self.index < 0:
            return
        experiment = self._experiment
        qtl = experiment.qtl[self.index]
        self.additive.set(qtl.a)
        self.dominance.set(qtl.d)
        self.dominance.setEnabled(experiment.design.has_dominance)

        self.partner.clear()
        self.partner.addItem("none", None)
        for other in range(len(experiment.qtl)):
            if other != self.index:
                self.partner.addItem(f"Q{other + 1}", other)
        self.partner.setEnabled(experiment.design.has_epistasis)
        pair = next(filter(self._is_own, experiment.epistasis), None)
        self.epistasis.setEnabled(pair is not None)
        self.epistasis.set(_FIRST_EPISTASIS if pair is None else pair.aa)
        if pair is not None:
            select(self.partner, pair.second if pair.first == self.index else pair.first)

    def _is_own(self, pair: PlannedEpistasis) -> bool:
        return self.index in (pair.first, pair.second)

    def _read(self) -> None:
        if self.index < 0:
            return
        qtl = list(self._experiment.qtl)
        qtl[self.index] = replace(qtl[self.index], a=self.additive.value, d=self.dominance.value)
        # Only the interaction that is shown is changed. The QTL may have others.
        pairs = list(self._experiment.epistasis)
        place = next((k for k, pair in enumerate(pairs) if self._is_own(pair)), len(pairs))
        del pairs[place : place + 1]
        partner = self.partner.currentData()
        if partner is not None:
            pairs = [pair for pair in pairs if {pair.first, pair.second} != {self.index, partner}]
            pairs.insert(place, PlannedEpistasis(self.index, partner, self.epistasis.value))
        self.edited.emit(replace(self._experiment.with_noise_held(), qtl=tuple(qtl), epistasis=tuple(pairs)))

    def _remove(self) -> None:
        self.edited.emit(self._experiment.with_noise_held().without_qtl(self.index))
