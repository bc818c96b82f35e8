"""The options of a scan, folded away under the toolbar until they are wanted."""

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QFrame, QPushButton, QSpinBox, QWidget

from qtldesk.engine.analyses.scan.settings import DEFAULT_COFACTORS, ModelSettings, ScanSettings
from qtldesk.engine.core.prose import listing
from qtldesk.ui.dialogs.choose import ChooseDialog
from qtldesk.ui.kit.widgets import STRETCH, button, column, combo, holding, label, row, select, tip
from qtldesk.ui.state.workspace import Workspace

_COVARIATES = "Other things that affect the trait, such as sex, diet or block. Allowing for them sharpens the curve."
_COFACTORS = "Markers that stand in for other QTL, so that those do not blur the one being tested."


class OptionsPanel(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("strip")
        self._workspace = workspace
        self._covariates: tuple[str, ...] = ()
        self._cofactors: tuple[str, ...] = ()
        self.covariates_button = button("", self._choose_covariates, hint=_COVARIATES)
        self.effects = combo(
            [("full", "Additive and dominance"), ("additive", "Additive only"), ("dominance", "Dominance only")],
            "Which effects the QTL may have. Only a cross with three genotypes has a choice.",
        )
        self.algorithm = combo(
            [("em", "EM"), ("ecm", "ECM")],
            "EM updates all effects at once, and ECM one at a time. They nearly always agree.",
        )
        self.step = _number(0, 100, 1, " cM", "The distance between test positions. Every marker is tested too.")
        self.step.setSpecialValueText("Markers only")
        self.probabilities = combo(
            [("multipoint", "All markers"), ("flanking", "Two flanking markers")],
            "All markers is the more exact. The flanking markers are the papers' way: Kao and Zeng's tables in "
            "a cross, "
            "and Fulker and Cardon's interpolation in outbred families.",
        )
        self.error_prob = _number(0, 0.2, 4, "", "The chance that a genotype call is wrong.")
        self.error_prob.setSingleStep(0.001)
        self.map_function = combo(
            [("haldane", "Haldane"), ("kosambi", "Kosambi")], "Use the one with which your map was made."
        )
        self.cofactor_count = QSpinBox(minimum=1, maximum=50, suffix=" selected automatically")
        self.cofactor_count.setToolTip(tip(_COFACTORS))
        self.cofactors_button = button("", self._choose_cofactors, hint=_COFACTORS)
        self.window_size = _number(0, 500, 1, " cM", "A cofactor this near the flanking markers is left out there.")
        self.cofactor_dominance = QCheckBox("Cofactors have dominance too")

        self.alleles = combo(
            [("shared", "Share each line's effect"), ("separate", "Have effects of their own")],
            "Shared effects need fewer parameters. Compare the two curves to see whether they fit.",
        )
        self.variances = combo([("common", "One residual variance"), ("family", "A variance for each family")])
        self.counts = combo(hint="Where each value is a mean: the column with its number of measurements.")
        self.repeatability = _number(
            -0.05, 1, 2, "", "How alike an individual's measurements are. 1 turns weighting off."
        )
        self.repeatability.setSingleStep(0.05)
        self.repeatability.setSpecialValueText("Estimated")

        self.family_environment = QCheckBox("Common family environment")
        self.next_markers = QCheckBox("Allow for linked QTL")
        self.next_markers.setToolTip(
            tip("Xu and Atchley's model for several QTL: a variance for each next-to-flanking marker.")
        )

        self.composite = _group(
            "Composite mapping",
            ("Cofactors", self.cofactor_count),
            ("or", self.cofactors_button),
            ("Window", holding(row(self.window_size, self.cofactor_dominance, spacing=12))),
        )
        self._model = _group(
            "Model",
            ("Covariates", self.covariates_button),
            ("Effects", self.effects),
            ("Algorithm", self.algorithm),
            ("", self.family_environment),
            ("", self.next_markers),
        )
        genotypes = _group(
            "Genotype probabilities",
            ("From", self.probabilities),
            ("Error rate", self.error_prob),
            ("Map function", self.map_function),
        )
        scan = _group("Scan", ("Step", self.step), ("", button("Restore defaults", self._load, "link")))
        self._families = holding(row(label("Families", "section"), self.alleles, self.variances, margins=(0, 0, 22, 0)))
        self._repeats = holding(
            row(label("Means of repeats", "section"), self.counts, label("Repeatability"), self.repeatability)
        )
        groups = row(self._model, genotypes, self.composite, scan, STRETCH, spacing=28)
        self.setLayout(column(groups, row(self._families, self._repeats, STRETCH), margins=(16, 8, 16, 10)))
        self.probabilities.currentIndexChanged.connect(self._show_state)
        workspace.opened.connect(self._load)
        workspace.study_changed.connect(self._drop_absent)

    def scan_settings(self, trait: str, method: str) -> ScanSettings:
        study, composite = self._workspace.study, method == "cim"
        assert study is not None
        map_function = self.map_function.currentData()
        model = ModelSettings(
            trait=trait,
            covariates=tuple(name for name in self._covariates if name != trait and method != "np"),
            effects="full" if method == "np" else self.effects.currentData(),
            algorithm=self.algorithm.currentData() if method in ("em", "cim") else "em",
            probabilities=self.probabilities.currentData(),
            error_prob=self.error_prob.value(),
            map_function=None if map_function == study.map_function else map_function,
            cofactors=self._cofactors if composite else (),
            cofactor_count=self.cofactor_count.value() if composite and not self._cofactors else 0,
            cofactor_dominance=composite and self.cofactor_dominance.isChecked(),
            window=self.window_size.value() if composite else ModelSettings.window,
            alleles=self.alleles.currentData(),
            variances=self.variances.currentData() if method in ("em", "cim") else "common",
            family_environment=method == "vc" and self.family_environment.isChecked(),
            next_markers=method == "vc" and self.next_markers.isChecked(),
            counts=self.counts.currentData(),
            repeatability=self.repeatability.value() if self.repeatability.value() >= 0 else None,
        )
        return ScanSettings(model=model, method=method, step=self.step.value())

    def show_settings(self, settings: ScanSettings) -> None:
        model = settings.model
        for name in ("effects", "algorithm", "probabilities", "alleles", "variances", "counts"):
            select(getattr(self, name), getattr(model, name))
        for name in ("cofactor_dominance", "family_environment", "next_markers"):
            getattr(self, name).setChecked(getattr(model, name))
        select(self.map_function, model.map_function or self.map_function.currentData())
        self.step.setValue(settings.step)
        self.error_prob.setValue(model.error_prob)
        self.window_size.setValue(model.window)
        self.cofactor_count.setValue(model.cofactor_count or DEFAULT_COFACTORS)
        self.repeatability.setValue(
            self.repeatability.minimum() if model.repeatability is None else model.repeatability
        )
        self._covariates, self._cofactors = model.covariates, model.cofactors
        self._drop_absent()

    def set_method(self, method: str) -> None:
        self.composite.setEnabled(method == "cim")
        self._model.setEnabled(method != "np")
        for box in (self.family_environment, self.next_markers):
            box.setEnabled(method == "vc")
        for control in (self.algorithm, self.variances):
            control.setEnabled(method in ("em", "cim"))

    def _load(self) -> None:
        study = self._workspace.study
        if study is None:
            return
        self._covariates = self._cofactors = ()
        for choice in (self.effects, self.algorithm, self.probabilities, self.alleles, self.variances, self.counts):
            choice.setCurrentIndex(0)
        select(self.map_function, study.map_function)
        self.step.setValue(ScanSettings.step)
        self.error_prob.setValue(ModelSettings.error_prob)
        self.window_size.setValue(ModelSettings.window)
        self.cofactor_count.setValue(DEFAULT_COFACTORS)
        for box in (self.cofactor_dominance, self.family_environment, self.next_markers):
            box.setChecked(False)
        for field in (self.effects, self.algorithm, self.error_prob):
            _show_row(field, study.pedigree is None)
        for box in (self.family_environment, self.next_markers):
            _show_row(box, study.pedigree is not None)
        for group in (self.composite, self._repeats):
            group.setVisible(study.pedigree is None)
        self.repeatability.setValue(self.repeatability.minimum())
        self._families.setVisible(study.matings is not None)
        crosses = [family.cross for family in study.matings.families] if study.matings else [study.cross]
        has_dominance = any("d" in cross.effects or (study.matings and cross.key == "bc") for cross in crosses)
        self.effects.setItemText(0, "Additive and dominance" if has_dominance else "Additive")
        for control in (self.effects, self.cofactor_dominance):
            control.setEnabled(has_dominance)
        self._show_state()

    def _drop_absent(self) -> None:
        """An edit may have removed a chosen covariate or cofactor."""
        if (study := self._workspace.study) is not None:
            chosen = self.counts.currentData()
            self.counts.clear()
            self.counts.addItem("Counted from the rows", None)
            for name in study.numeric_traits[:200]:
                self.counts.addItem(f"Counts in {name[:24]}", name)
            select(self.counts, chosen)
            covariates = tuple(name for name in self._covariates if name in study.traits)
            self._set_choices(covariates, tuple(name for name in self._cofactors if name in study.marker_index))

    def _show_state(self) -> None:
        _name_choice(self.covariates_button, self._covariates, "None…")
        _name_choice(self.cofactors_button, self._cofactors, "Pick markers…")
        self.cofactor_count.setEnabled(not self._cofactors)
        self.error_prob.setEnabled(self.probabilities.currentData() == "multipoint")

    def _choose_covariates(self) -> None:
        assert self._workspace.study is not None
        labels = {
            name: name if trait.is_numeric else f"{name} (categories)"
            for name, trait in self._workspace.study.traits.items()
            if name != self._workspace.trait
        }
        about = _COVARIATES if labels else "This data has no other column that could be a covariate."
        dialog = ChooseDialog("Covariates", about, labels, self._covariates, self)
        dialog.accepted.connect(lambda: self._set_choices(dialog.chosen, self._cofactors))
        dialog.open()

    def _choose_cofactors(self) -> None:
        assert self._workspace.study is not None
        markers = self._workspace.study.marker_index.items()
        labels = {name: f"{name}  (chr {c.name}, {c.positions[k]:.1f} cM)" for name, (c, k) in markers}
        dialog = ChooseDialog(
            "Cofactors", f"{_COFACTORS} Tick none to have them selected.", labels, self._cofactors, self
        )
        dialog.accepted.connect(lambda: self._set_choices(self._covariates, dialog.chosen))
        dialog.open()

    def _set_choices(self, covariates: tuple[str, ...], cofactors: tuple[str, ...]) -> None:
        self._covariates, self._cofactors = covariates, cofactors
        self._show_state()


def _show_row(field: QWidget, shown: bool) -> None:
    for form in (field.parentWidget() or field).findChildren(QFormLayout):
        form.setRowVisible(field, shown)


def _name_choice(control: QPushButton, names: tuple[str, ...], empty: str) -> None:
    text = listing(names, most=2) or empty
    control.setText((text if len(text) < 28 else text[:26] + "…").replace("&", "&&"))


def _number(low: float, high: float, decimals: int, suffix: str, hint: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=decimals, minimum=low, maximum=high, suffix=suffix)
    box.setToolTip(tip(hint))
    return box


def _group(title: str, *fields: tuple[str, QWidget]) -> QWidget:
    form = QFormLayout()
    form.setVerticalSpacing(4)
    for name, field in fields:
        form.addRow(name, field)
    return holding(column(label(title, "section"), form, STRETCH, spacing=4))
