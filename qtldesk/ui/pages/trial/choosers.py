"""The line of controls that says which measurement to analyse, and which columns hold the layout."""

from dataclasses import fields

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.core.options import options_of
from qtldesk.engine.data.plots import Layout, Plots
from qtldesk.ui.dialogs.choose import ChooseDialog
from qtldesk.ui.kit.widgets import STRETCH, button, combo, label, row, select
from qtldesk.ui.pages.choices import offer

_OPTIONS = {one.name: one for one in options_of(TrialSettings)}
_HINTS = {
    "environment": "Places, years or both. Each has a mean of its own.",
    "replicate": "Complete replicates, within environments. Each has a mean of its own.",
    "block": "Incomplete blocks, within replicates. Their effects are random.",
    "field_row": "The field's rows, within environments. Their effects are random.",
    "field_column": "The field's columns or ranges, within environments. Their effects are random.",
}
_FURTHER = "Other things that plots or samples had in common, such as the day of milling. Their effects are random."
#: In characters, so that long names leave the line its width.
_TRAIT_WIDTH = 12
_COLUMN_WIDTH = 7
#: In heights of a line.
_LEAST_WIDTH = 4


class Choosers(QWidget):
    #: The user has chosen another trait, or another layout.
    trait_chosen = Signal(str)
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._plots: Plots | None = None
        self._further: tuple[str, ...] = ()
        self.trait = combo(hint="The measurement to analyse.")
        self.parts = {part.name: combo(hint=_HINTS[part.name]) for part in fields(Layout)}
        self.further_button = button("", self._choose_further, "link", hint=_FURTHER)
        line = row(margins=(6, 4, 0, 0))
        for name, box in {"trait": self.trait, **self.parts}.items():
            box.setAccessibleName(_OPTIONS[name].label)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(_TRAIT_WIDTH if box is self.trait else _COLUMN_WIDTH)
            box.setMinimumWidth(_LEAST_WIDTH * self.fontMetrics().height())
            line.addWidget(label(_OPTIONS[name].label, "muted"))
            line.addWidget(box)
            line.addSpacing(8)
        line.addLayout(row(self.further_button, STRETCH), 1)
        self.setLayout(line)

        self.trait.currentIndexChanged.connect(lambda: self.trait_chosen.emit(self.trait.currentData()))
        for box in (self.trait, *self.parts.values()):
            box.currentIndexChanged.connect(self.changed)

    @property
    def settings(self) -> TrialSettings | None:
        """None if the field book has no measurement."""
        if self.trait.currentData() is None:
            return None
        layout = {part: box.currentData() for part, box in self.parts.items()}
        is_bare = not any(layout.values())
        return TrialSettings(trait=self.trait.currentData(), random=self._further, no_layout=is_bare, **layout)

    def follow(self, plots: Plots, traits: list[str]) -> None:
        """Whatever is chosen stays, if it is still offered."""
        self._plots = plots
        offer(self.trait, {name: name for name in traits})
        for box in self.parts.values():
            offer(box, {None: "None"} | {name: name for name in plots.columns})

    def show_layout(self, layout: Layout, further: tuple[str, ...] = ()) -> None:
        for part, box in self.parts.items():
            select(box, getattr(layout, part))
        self._show_further(further)

    def _show_further(self, further: tuple[str, ...]) -> None:
        self._further = further
        self.further_button.setText(f"More terms ({len(further)})…" if further else "More terms…")

    def _choose_further(self) -> None:
        assert self._plots is not None
        taken = [box.currentData() for box in (self.trait, *self.parts.values())]
        offered = {name: name for name in (*self._plots.columns, *self._further) if name not in taken}
        found = self._plots.layout
        if found.field_row and found.field_column:
            offered[f"{found.field_row}:{found.field_column}"] = "The plot, where it was sampled more than once"
        dialog = ChooseDialog(_OPTIONS["random"].label, _FURTHER, offered, self._further, self)
        dialog.accepted.connect(lambda: self._set_further(tuple(dialog.chosen)))
        dialog.open()

    def _set_further(self, further: tuple[str, ...]) -> None:
        self._show_further(further)
        self.changed.emit()
