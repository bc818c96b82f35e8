"""The part of the import dialog that is there only for a field book: its layout, parents and checks."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from qtldesk.engine.data.plots import EntryKind, Plots
from qtldesk.formats.common.options import LAYOUT_PARTS, ReadOptions
from qtldesk.formats.reading import Attempt
from qtldesk.ui.kit.widgets import column, combo, label, row, select

_WIDE = {"environments": "One trait in several environments", "traits": "Separate traits"}
_LONGEST_NAME = 24


def _narrow(choice: QComboBox, name: str) -> QComboBox:
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    choice.setStyleSheet("combobox-popup: 0")  # a list that scrolls, for hundreds of entries
    choice.setAccessibleName(name)
    return choice


class FieldBookForm(QWidget):
    #: A reading option, and its new value.
    stated = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self._options = ReadOptions()
        self._sources: list[str] = []
        self.wide = _narrow(combo(_WIDE.items()), "What similar columns hold")
        self.parts = {word: _narrow(combo(), f"Column of the {word}") for word in LAYOUT_PARTS}
        #: A second column of the environment, such as the year.
        self.further = _narrow(combo(hint="Such as the year, beside the place."), "Second column of the environment")
        #: For each parent and check, and each entry whose kind was stated.
        self.kinds: dict[str, QComboBox] = {}
        self.another = _narrow(combo(), "Another check")

        self._form = QFormLayout()
        self._form.addRow("Similar columns", self.wide)
        self._rows = [
            row(self.parts["environment"], self.further),
            *(row(one) for one in list(self.parts.values())[1:]),
        ]
        for word, box in zip(self.parts, self._rows, strict=True):
            self._form.addRow(word.capitalize(), box)
        self._entries_title = label("Parents and checks", "section", hint="They count in no variance among lines.")
        self._entries = QFormLayout()
        title = label("Field book", "section")
        self.setLayout(
            column(title, self._form, self._entries_title, self._entries, self.another, margins=(0, 4, 0, 4))
        )

        self.wide.activated.connect(lambda: self.stated.emit("wide", self.wide.currentData()))
        for word, choice in self.parts.items():
            choice.activated.connect(partial(self._part_chosen, word))
        self.further.activated.connect(partial(self._part_chosen, "environment"))
        self.another.activated.connect(lambda: self._state_kind(self.another.currentData(), EntryKind.CHECK.value))
        self.hide()

    def control_for(self, option: str) -> QWidget | None:
        controls = {"wide": self.wide, "layout": self.parts["environment"], "entries": self.another}
        return controls.get(option)

    def show_attempt(self, attempt: Attempt) -> None:
        """After a reading that failed it stays as it is, so that the choice can be taken back."""
        self._options = attempt.options
        study = attempt.study
        if study is None:
            return
        plots = study.plots
        is_wide = attempt.options.wide is not None or any(one.option == "wide" for one in study.decisions)
        self.setVisible(is_wide or plots is not None)
        self._form.setRowVisible(self.wide, is_wide)
        select(self.wide, "environments" if plots is not None and plots.portions else "traits")
        for box in self._rows:
            self._form.setRowVisible(box, plots is not None)
        for widget in (self._entries_title, self.another):
            widget.setVisible(plots is not None)
        self._show_entries(plots)
        if plots is not None:
            self._show_layout(plots, attempt.findings.environment_columns)

    def _show_layout(self, plots: Plots, sources: list[str]) -> None:
        self._sources = sources
        made_here = plots.layout.environment if len(sources) > 1 else None
        names = [name for name in plots.columns if name != made_here]
        for choice in (*self.parts.values(), self.further):
            choice.clear()
            choice.addItem("alone" if choice is self.further else "None", "")
            for name in names:
                choice.addItem(f"× {name}" if choice is self.further else name, name)
        for word, choice in self.parts.items():
            select(choice, plots.layout.named.get(LAYOUT_PARTS[word], ""))
        for choice, source in zip((self.parts["environment"], self.further), sources, strict=False):
            select(choice, source)
        self.further.setEnabled(bool(sources))

    def _show_entries(self, plots: Plots | None) -> None:
        """A row stays once it has appeared, so that its kind can be changed back."""
        kinds = dict(zip(plots.entries, plots.kinds, strict=True)) if plots else {}
        for name, kind in kinds.items():
            if name not in self.kinds and (kind is not EntryKind.LINE or name in self._options.stated_entries):
                choice = combo((one.value, one.value.capitalize()) for one in EntryKind)
                choice.setAccessibleName(f"Kind of {name}")
                choice.activated.connect(partial(self._kind_chosen, name))
                self._entries.addRow(label(name[:_LONGEST_NAME]), choice)
                self.kinds[name] = choice
        for name, choice in self.kinds.items():
            self._entries.setRowVisible(choice, name in kinds)
            select(choice, kinds.get(name, EntryKind.LINE).value)
        self.another.clear()
        self.another.addItem("Mark a line as a check…", None)
        for name in sorted(kinds.keys() - self.kinds.keys()):
            self.another.addItem(name, name)

    def _part_chosen(self, word: str, index: int) -> None:
        """All parts are stated as they are shown, so that changing one changes no other, unless it takes its column."""
        shown = {part: [choice.currentData()] for part, choice in self.parts.items()}
        if self.parts["environment"].currentData() and self.further.currentData():
            shown["environment"] += [self.further.currentData(), *self._sources[2:]]
        layout = []
        for part, names in shown.items():
            own = [name for name in names if name and (part == word or name not in shown[word])]
            layout += [f"{part}={name}" for name in own or [""]]
        self.stated.emit("layout", tuple(layout))

    def _kind_chosen(self, name: str, index: int) -> None:
        self._state_kind(name, self.kinds[name].itemData(index))

    def _state_kind(self, name: str | None, kind: str) -> None:
        if name is not None:
            stated = self._options.stated_entries | {name: kind}
            self.stated.emit("entries", tuple(f"{entry}={its_kind}" for entry, its_kind in stated.items()))
