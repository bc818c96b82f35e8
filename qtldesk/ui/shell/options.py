"""The options of a scan, folded away under the toolbar until they are wanted.

Every option of every trait model has a control, which is shown while the chosen model has that option. The tables
here only refine that: an option that they do not name gets a plain control in the first group.
"""

from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QFrame, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import Option
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.interacting import could_interact
from qtldesk.engine.data.trials.traits import has_plots
from qtldesk.engine.models.field_book_options import LAYOUT_OPTIONS
from qtldesk.engine.models.interval_mapping import DEFAULT_COFACTORS
from qtldesk.engine.models.registry import MODEL_OPTIONS, MODELS, choose_model
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.ui.kit.widgets import STRETCH, button, column, holding, label, row, tip
from qtldesk.ui.shell.field_book_control import FieldBookChoice
from qtldesk.ui.shell.option_controls import (
    ColumnChoice,
    Control,
    CountsChoice,
    MapFunctionChoice,
    Names,
    Number,
    Switch,
    plain_control,
)
from qtldesk.ui.state.workspace import Workspace

#: Each group's options, with their labels.
_GROUPS = {
    "Model": {
        "covariates": "Covariates",
        "interacting": "Effect may depend on",
        "effects": "Effects",
        "algorithm": "Algorithm",
    },
    "Genotype probabilities": {"probabilities": "From", "error_prob": "Error rate", "map_function": "Map function"},
    "Composite mapping": {
        "cofactor_count": "Cofactors",
        "cofactors": "or",
        "window": "Window",
        "cofactor_dominance": "",
    },
}
#: These lie side by side in a line below the others.
_LINE_GROUPS = {
    "Families": {"alleles": "", "variances": ""},
    "Means of repeats": {"counts": "", "repeatability": "Repeatability"},
}
#: The trait is chosen in the toolbar, and one choice stands for the field book's layout.
_ELSEWHERE = ("trait", "environment", *LAYOUT_OPTIONS)
_MOST_TO_INTERACT = 200
_COVARIATES = "Other things that affect the trait, such as sex, diet or block. Allowing for them sharpens the curve."
_COFACTORS = "Markers that stand in for other QTL, so that those do not blur the one being tested."
_WITH_TRAITS = "Tick the traits to scan together with the chosen one. A handful of related traits works best."
_HINTS = {
    "with_traits": _WITH_TRAITS,
    "covariance": "Unstructured gives each environment a variance, and each pair a covariance. Compound symmetry has "
    "one of each, and is for trials with too few lines for that.",
    "covariates": _COVARIATES,
    "interacting": "A covariate, such as sex or diet, that may change a QTL's effect. The scan then has a full, an "
    "additive and an interaction curve.",
    "kinship": "Leaving out the scanned chromosome keeps a QTL from being absorbed by the polygenic term. With all "
    "chromosomes, a peak must stand out from the polygenes around it.",
    "effects": "Which effects the QTL may have.",
    "algorithm": "EM updates all effects at once, and ECM one at a time. They nearly always agree.",
    "probabilities": "All markers is the more exact. The flanking markers are the papers' way: Kao and Zeng's tables "
    "in a cross, and Fulker and Cardon's interpolation in outbred families.",
    "error_prob": "The chance that a genotype call is wrong.",
    "map_function": "Use the one with which your map was made.",
    "cofactor_count": _COFACTORS,
    "cofactors": _COFACTORS,
    "window": "A cofactor this near the flanking markers is left out there.",
    "alleles": "Shared effects need fewer parameters. Compare the two curves to see whether they fit.",
    "counts": "Where each value is a mean: the column with its number of measurements.",
    "repeatability": "How alike an individual's measurements are. 1 turns weighting off.",
    "next_markers": "Xu and Atchley's model for several QTL: a variance for each next-to-flanking marker.",
}


@dataclass(frozen=True)
class _Group:
    widget: QWidget
    #: The form that holds each of its options' controls.
    forms: dict[str, QFormLayout]


class OptionsPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("strip")
        self._workspace = workspace
        self._kind: type[TraitModel] = MODELS[0]
        #: By the option's name.
        self.controls = {name: self._control_for(one) for name, one in MODEL_OPTIONS.items() if name not in _ELSEWHERE}
        self.line_values = FieldBookChoice()
        self.step = QDoubleSpinBox(decimals=1, maximum=100, suffix=" cM")
        self.step.setSpecialValueText("Markers only")
        self.step.setToolTip(tip("The distance between test positions. Every marker is tested too."))
        self._lay_out()

        for name, control in self.controls.items():
            control.widget.setToolTip(tip(_HINTS.get(name) or f"{capitalised(control.option.help)}."))
            control.changed.connect(self._show_what_applies)
        self.line_values.box.currentIndexChanged.connect(self._show_what_applies)
        workspace.opened.connect(self._restore_defaults)
        workspace.trait_changed.connect(self._follow_study)  # which is also sent after every edit

    def _control_for(self, option: Option) -> Control:
        match option.name:
            case "covariates":
                return Names(option, empty="None…", about=_COVARIATES, offered=self._possible_covariates)
            case "interacting":
                return ColumnChoice(option, self._could_interact)
            case "cofactors":
                about = f"{_COFACTORS} Tick none to have them selected."
                return Names(option, empty="Pick markers…", about=about, offered=self._possible_cofactors)
            case "with_traits":
                return Names(option, empty="Choose traits…", about=_WITH_TRAITS, offered=self._other_traits)
            case "cofactor_count":
                box = QDoubleSpinBox(decimals=0, minimum=1, maximum=50, suffix=" selected automatically")
                return Number(option, box, unstated=DEFAULT_COFACTORS)
            case "window":
                return Number(option, QDoubleSpinBox(decimals=1, maximum=500, suffix=" cM"))
            case "error_prob":
                return Number(option, QDoubleSpinBox(decimals=4, maximum=0.2, singleStep=0.001))
            case "repeatability":
                box = QDoubleSpinBox(minimum=-0.05, maximum=1, singleStep=0.05)
                box.setSpecialValueText("Estimated")
                return Number(option, box)
            case "map_function":
                return MapFunctionChoice(option)
            case "counts":
                return CountsChoice(option)
        return plain_control(option)

    def _lay_out(self) -> None:
        groups = {title: dict(labels) for title, labels in _GROUPS.items()}
        placed = {name for labels in (*_GROUPS.values(), *_LINE_GROUPS.values()) for name in labels}
        for name, control in self.controls.items():
            if name not in placed:
                groups["Model"][name] = "" if isinstance(control, Switch) else control.option.label
        upper = [self._column_group(title, labels) for title, labels in groups.items()]
        lower = [self._line_group(title, labels) for title, labels in _LINE_GROUPS.items()]
        self._groups = upper + lower

        form = _form()
        form.addRow("Step", self.step)
        form.addRow("", button("Restore defaults", self._restore_defaults, "link"))
        scan = column(label("Scan", "section"), form, STRETCH, spacing=4)
        columns = row(*(group.widget for group in upper), scan, STRETCH, spacing=28)
        self._field_book = holding(row(label("Line values", "section"), self.line_values.box))
        line = row(self._field_book, *(group.widget for group in lower), STRETCH, spacing=28)
        self.setLayout(column(columns, line, margins=(16, 8, 16, 10)))

    def _column_group(self, title: str, labels: dict[str, str]) -> _Group:
        form = _form()
        for name, text in labels.items():
            form.addRow(text, self.controls[name].widget)
        widget = holding(column(label(title, "section"), form, STRETCH, spacing=4))
        return _Group(widget, dict.fromkeys(labels, form))

    def _line_group(self, title: str, labels: dict[str, str]) -> _Group:
        forms = {name: _form() for name in labels}
        for name, text in labels.items():
            forms[name].addRow(text, self.controls[name].widget)
        return _Group(holding(row(label(title, "section"), *forms.values())), forms)

    def set_kind(self, kind: type[TraitModel]) -> None:
        """The values of other models' options are kept, for when those are chosen again."""
        self._kind = kind
        self._workspace.set_limited(kind.only_scans_and_fits)
        self._show_what_applies()

    def ask_for_traits(self) -> bool:
        """Open the list of the traits to scan together, if the model needs some and has none."""
        control = self.controls["with_traits"]
        is_needed = "with_traits" in self._kind.option_names() and not control.value()
        if is_needed and isinstance(control, Names):
            control.button.click()
        return is_needed

    def scan_settings(self, trait: str) -> ScanSettings:
        in_force = [name for name in self._shown_options() if self.controls[name].widget.isEnabled()]
        return ScanSettings(model=self._model(trait, in_force), step=self.step.value())

    def show_settings(self, settings: ScanSettings) -> None:
        for name, value in settings.model.options.items():
            if name in self.controls:
                self.controls[name].set(value)
        self.step.setValue(settings.step)
        self._show_line_values(settings.model)
        self._show_what_applies()

    def _show_line_values(self, model: TraitModel) -> None:
        """A scan that had nothing to adjust says nothing about the user's choice."""
        study = self._workspace.study
        if (
            study is not None
            and model.trait in study.traits
            and has_plots(study, model.trait)
            and "mean_over" in model.options
        ):
            self.line_values.show(model.options)

    def _model(self, trait: str, names: list[str]) -> TraitModel:
        assert self._workspace.study is not None
        kind = self._kind
        stated: dict[str, Any] = {name: self.controls[name].value() for name in names}
        stated |= {name: value for name, value in self.line_values.values().items() if name in kind.option_names()}
        model, _ = choose_model(self._workspace.study, kind.method, kind.trait_model, trait=trait, **stated)
        return model

    def _shown_options(self) -> list[str]:
        """The chosen model's, but for those that this data cannot use."""
        controls = [self.controls[name] for name in self._kind.option_names() if name in self.controls]
        own = [control.option for control in controls if control.is_of_use]
        if not self.controls["counts"].is_of_use:
            own = [option for option in own if option.name != "repeatability"]
        return [option.name for option in own if option.shown_with is None or self._workspace.can(option.shown_with)]

    def _idle_options(self, shown: list[str]) -> set[str]:
        """Those that the other choices leave without a part."""
        idle = {"cofactor_count"} if self.controls["cofactors"].value() else set()
        try:
            model = self._model(self._workspace.trait or "", [name for name in shown if name not in idle])
        except InputError:
            return idle  # pressing Scan says what is wrong
        return idle | set(model.idle_options)

    def _show_what_applies(self) -> None:
        if self._workspace.study is None:
            return
        shown = self._shown_options()
        idle = self._idle_options(shown)
        self._field_book.setVisible(self.line_values.applies and "mean_over" in self._kind.option_names())
        for group in self._groups:
            group.widget.setVisible(any(name in shown for name in group.forms))
            for name, form in group.forms.items():
                widget = self.controls[name].widget
                form.setRowVisible(widget, name in shown)
                widget.setEnabled(name in shown and name not in idle)

    def _follow_study(self) -> None:
        assert self._workspace.study is not None
        for control in self.controls.values():
            control.follow(self._workspace.study)
        self.line_values.follow(self._workspace.study)
        self._show_what_applies()

    def _restore_defaults(self) -> None:
        for control in self.controls.values():
            control.set(control.option.default)
        self.step.setValue(ScanSettings.step)
        self.line_values.restore_default()
        self._show_what_applies()

    def _possible_covariates(self) -> dict[str, str]:
        assert self._workspace.study is not None
        return {
            name: name if trait.is_numeric else f"{name} (categories)"
            for name, trait in self._workspace.study.traits.items()
            if name != self._workspace.trait
        }

    def _other_traits(self) -> dict[str, str]:
        study = self._workspace.study
        assert study is not None
        names = (name for name in study.scannable_traits if not study.traits[name].describes_the_cross)
        return {name: name for name in names if name != self._workspace.trait}

    def _could_interact(self) -> list[str]:
        """Categories first, since thousands of numeric traits would crowd them out."""
        assert self._workspace.study is not None
        others = [one for name, one in self._workspace.study.traits.items() if name != self._workspace.trait]
        others.sort(key=lambda one: one.is_numeric and not one.describes_the_cross)
        return [one.name for one in others[:_MOST_TO_INTERACT] if could_interact(one)]

    def _possible_cofactors(self) -> dict[str, str]:
        assert self._workspace.study is not None
        return {
            name: f"{name}  (chr {chromosome.name}, {chromosome.positions[index]:.1f} cM)"
            for name, (chromosome, index) in self._workspace.study.marker_index.items()
        }


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setVerticalSpacing(4)
    return form
