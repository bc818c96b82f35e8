"""The controls of a designed experiment: those of its population and map, and those of one QTL."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from qtldesk.engine.analyses.classroom.experiment import Experiment, own_maps
from qtldesk.engine.analyses.classroom.populations import POPULATIONS
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import PlannedEpistasis
from qtldesk.ui.kit.slider import Slider
from qtldesk.ui.kit.widgets import button, combo, row, select

#: The sliders that the open data's own map replaces.
_OF_THE_MAP = ("chromosomes", "length", "spacing")
#: Offered for a new interaction. It is large enough to be found with the usual sample.
_FIRST_EPISTASIS = 2.0


def qtl_titles(experiment: Experiment) -> list[str]:
    numbered = enumerate(experiment.qtl, 1)
    return [f"Q{number}: chr {qtl.chromosome}, {qtl.position:g} cM" for number, qtl in numbered]


class PopulationForm(QWidget):
    #: By the user.
    changed = Signal()

    def __init__(self, experiment: Experiment, *, offers_own_map: bool) -> None:
        super().__init__()
        self.population = combo((key, capitalised(design.title)) for key, design in POPULATIONS.items())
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
        self.own_map.setEnabled(offers_own_map)

        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Population", self.population)
        select(self.population, experiment.population)
        for field, slider in self.sliders.items():
            form.addRow(slider.name, slider)
            slider.set(getattr(experiment, field))
            slider.moved.connect(self.changed)
        form.addRow("", self.own_map)
        self.population.activated.connect(self.changed)
        self.own_map.toggled.connect(self._own_map_toggled)

    def applied_to(self, experiment: Experiment, open_study: Study | None) -> Experiment:
        """It loses the QTL that are then off its map."""
        values = {field: slider.value for field, slider in self.sliders.items()}
        changed = replace(
            experiment,
            population=self.population.currentData(),
            individuals=int(values["individuals"]),
            chromosomes=int(values["chromosomes"]),
            length=values["length"],
            spacing=values["spacing"],
            missing=values["missing"],
            errors=values["errors"],
            heritability=values["heritability"],
            maps=own_maps(open_study) if open_study is not None and self.own_map.isChecked() else (),
        )
        return changed.tidied()

    def _own_map_toggled(self, is_used: bool) -> None:
        for field in _OF_THE_MAP:
            self.sliders[field].setEnabled(not is_used)
        self.changed.emit()


class QtlForm(QWidget):
    """It shows one QTL at a time, which can interact with one other."""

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
        pairs = [pair for pair in self._experiment.epistasis if not self._is_own(pair)]
        partner = self.partner.currentData()
        if partner is not None:
            pairs.append(PlannedEpistasis(self.index, partner, self.epistasis.value))
        self.edited.emit(replace(self._experiment, qtl=tuple(qtl), epistasis=tuple(pairs)))

    def _remove(self) -> None:
        self.edited.emit(self._experiment.without_qtl(self.index))
