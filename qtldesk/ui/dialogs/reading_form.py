"""The side of the import dialog: every reading option that the data calls for."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QFormLayout, QLineEdit, QWidget

from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.reading import Attempt
from qtldesk.ui.dialogs.code_table import CodeTable
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, column, combo, label, row, scrolling, select, tip

_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Old Macintosh",
}
#: Each option's label and its choices.
_FIELDS = {
    "cross": ("Cross", {key: capitalised(cross.title) for key, cross in CROSSES.items()}),
    "rows": ("Rows are", {"individuals": "Individuals", "markers": "Markers"}),
    "positions": ("Positions", {"cM": "Centimorgans", "morgan": "Morgans", "order": "Only an order"}),
    "decimal": ("Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "encoding": ("Text", _ENCODINGS),
    "distances": (
        "Map gives",
        {"positions": "Positions", "previous": "Distances from the previous marker", "next": "Distances to the next"},
    ),
    "ids": ("IDs match", {"exact": "Only if identical", "number": "Whenever their numbers do"}),
    "repeats": ("Repeated rows", {"mean": "Are one individual", "separate": "Are different individuals"}),
}
#: These appear once reading has had to decide them.
_ON_DEMAND = ("distances", "ids", "repeats")


class ReadingForm(QWidget):
    """Whatever can appear later does so below the controls that are always there."""

    #: The options as the form now has them.
    changed = Signal(object)
    #: Some codes have no meaning yet, so there is nothing to judge.
    unfinished = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self.options = ReadOptions()
        self.choices = {name: combo([(None, "As found"), *texts.items()]) for name, (_, texts) in _FIELDS.items()}
        self.parents = QLineEdit(), QLineEdit()
        self.missing = QLineEdit(placeholderText="Such as -1, or n.t.")
        self.missing.setToolTip(tip("Further codes for a missing value or call, with commas between them."))
        self.codes = CodeTable()
        self.set_aside: dict[str, QCheckBox] = {}
        self.notes = Notices("info")
        self._codes_title = label("Genotype codes", "section")
        self._aside_title = label("Set aside", "section", hint="Untick a row, sheet or value to use it after all.")
        self._aside_box = column(spacing=3)

        self._form = form = QFormLayout()
        form.addRow("Cross", self.choices["cross"])
        form.addRow("Parents", row(*self.parents))
        form.addRow(column(self._codes_title, self.codes, margins=(0, 4, 0, 4)))
        form.addRow("Also missing", self.missing)
        for name, (title, _) in _FIELDS.items():
            if name != "cross":
                form.addRow(title, self.choices[name])
            self.choices[name].activated.connect(partial(self._chosen, name))
            self.choices[name].setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for name in _ON_DEMAND:
            form.setRowVisible(self.choices[name], False)
        page = column(form, self._aside_title, self._aside_box, self.notes, STRETCH, spacing=8, margins=(0, 0, 6, 0))
        self._area = scrolling(page)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setLayout(column(self._area))
        self.setFixedWidth(58 * self.fontMetrics().averageCharWidth())

        for field, which in zip(self.parents, ("First", "Second"), strict=True):
            field.setAccessibleName(f"{which} parent")
            field.setToolTip(tip(f"The {which.lower()} parent's name, or the ID of its row among the genotypes."))
            field.textChanged.connect(self._parents_named)
        self.missing.editingFinished.connect(self._missing_named)
        self.codes.changed.connect(self._codes_chosen)

    def state(self, option: str, value: Any) -> None:
        if value != getattr(self.options, option):
            self.options = replace(self.options, **{option: value})
            self.changed.emit(self.options)

    def point_at(self, option: str) -> None:
        """Give the focus to the control of an option, or show the notes if it has none."""
        controls: dict[str, QWidget | None] = {
            "codes": next(iter(self.codes.choices.values()), None),
            "keep": next(iter(self.set_aside.values()), None),
            "parents": self.parents[0],
        }
        control = controls.get(option) or self.choices.get(option) or self.notes
        control.setFocus(Qt.FocusReason.TabFocusReason)
        self._area.ensureWidgetVisible(control)

    def show_attempt(self, attempt: Attempt) -> None:
        study, options = attempt.study, attempt.options
        decisions = study.decisions if study else ()
        self.options = options
        for name, choice in self.choices.items():
            select(choice, getattr(options, name))
            if getattr(options, name) or any(decision.option == name for decision in decisions):
                self._form.setRowVisible(choice, True)
        guessed = study is not None and options.cross is None
        self.choices["cross"].setItemText(0, f"As found: {study.cross.title}" if study and guessed else "As found")
        self._show_parents(attempt)
        if not self.missing.hasFocus():
            self.missing.setText(", ".join(options.missing))
        # A reading that fails early has seen no codes, which is no reason to take the table away.
        if study is not None or attempt.findings.code_counts:
            self.codes.show_findings(attempt.findings)
        for widget in (self.codes, self._codes_title):
            widget.setVisible(bool(self.codes.choices) and not (study and study.cross.key == "4way"))
        self._show_previews(decisions)
        self._show_set_aside(decisions)
        self.notes.set(study.warnings if study else [])

    def _show_parents(self, attempt: Attempt) -> None:
        individuals = (attempt.draft and attempt.draft.individuals) or []
        for k, field in enumerate(self.parents):
            field.setPlaceholderText(attempt.study.parents[k] if attempt.study else ("First", "Second")[k])
            if field.completer() is None and individuals:
                field.setCompleter(QCompleter(individuals, field))
            if attempt.options.parents and not field.text():
                field.blockSignals(True)
                field.setText(attempt.options.parents[k])
                field.blockSignals(False)

    def _show_previews(self, decisions: tuple[Decision, ...]) -> None:
        """Each likely encoding is listed with how it would spell a cell."""
        choice = self.choices["encoding"]
        for decision in (decision for decision in decisions if decision.option == "encoding"):
            choice.setItemText(0, f"As found: {decision.summary.partition(': ')[2]}")
            for page, preview in decision.alternatives:
                if choice.findData(page) < 0:
                    choice.addItem("", page)
                choice.setItemText(choice.findData(page), f"{_ENCODINGS.get(str(page), page)}: {preview}")

    def _show_set_aside(self, decisions: tuple[Decision, ...]) -> None:
        """A box stays once it has appeared, so that it can be ticked again."""
        names = [answer[0] for one in decisions if one.option == "keep" for answer, _ in one.alternatives]
        for name in (*names, *self.options.keep):
            if name not in self.set_aside:
                box = self.set_aside[name] = QCheckBox(name[:40].replace("&", "&&"))
                box.clicked.connect(partial(self._ticked, name))
                self._aside_box.addWidget(box)
            self.set_aside[name].setChecked(name not in self.options.keep)
        self._aside_title.setVisible(bool(self.set_aside))

    def _ticked(self, name: str) -> None:
        others = tuple(other for other in self.options.keep if other != name)
        self.state("keep", others if self.set_aside[name].isChecked() else (*others, name))

    def _chosen(self, name: str, index: int) -> None:
        self.state(name, self.choices[name].itemData(index))

    def _parents_named(self) -> None:
        names = tuple(field.text().strip() for field in self.parents)
        self.state("parents", names if all(names) and names[0] != names[1] else ())

    def _missing_named(self) -> None:
        self.state("missing", tuple(word.strip() for word in self.missing.text().split(",") if word.strip()))

    def _codes_chosen(self) -> None:
        if self.codes.undecided:
            self.unfinished.emit(self.codes.undecided)
        else:
            self.options = self.codes.applied_to(self.options)
            self.changed.emit(self.options)
