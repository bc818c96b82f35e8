"""The side of the import dialog: every reading option that the data calls for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QFormLayout, QLineEdit, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.populations.one_cross import UNNAMED
from qtldesk.engine.genetics.crosses.scheme import states_recurrent_parent
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.reading import Attempt
from qtldesk.ui.dialogs.code_table import CodeTable
from qtldesk.ui.dialogs.cross_choice import CrossChoice
from qtldesk.ui.dialogs.field_book_form import FieldBookForm
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, column, combo, label, literal, row, scrolling, select, tip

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
_LONGEST_NAME = 40


@dataclass(frozen=True)
class _Choice:
    """A reading option that is chosen from a list."""

    title: str
    #: The text for each value.
    texts: Mapping[str, str]
    #: It appears only once reading has had to decide it.
    on_demand: bool = False


_CHOICES = {
    "rows": _Choice("Rows are", {"individuals": "Individuals", "markers": "Markers"}),
    "positions": _Choice("Positions", {"cM": "Centimorgans", "morgan": "Morgans", "order": "Only an order"}),
    "decimal": _Choice("Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "encoding": _Choice("Text", _ENCODINGS),
    "distances": _Choice(
        "Map gives",
        {"positions": "Positions", "previous": "Distances from the previous marker", "next": "Distances to the next"},
        on_demand=True,
    ),
    "ids": _Choice("IDs match", {"exact": "Only if identical", "number": "Whenever their numbers do"}, on_demand=True),
    "repeats": _Choice(
        "Repeated rows", {"mean": "Are one individual", "separate": "Are different individuals"}, on_demand=True
    ),
}
_PARENTS_ROW = 1
_ORDINALS = ("First", "Second")


class ReadingForm(QWidget):
    """Whatever can appear later does so below the controls that are always there."""

    #: The options as the form now has them.
    changed = Signal(object)
    #: Some codes have no meaning yet, so there is nothing to judge.
    unfinished = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self.options = ReadOptions()
        self.cross = CrossChoice("As found")
        self.cross.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.cross.chosen.connect(self._cross_chosen)
        self.choices = {"cross": self.cross, **{option: self._choice_for(option) for option in _CHOICES}}
        self.parents = [self._parent_field(ordinal) for ordinal in _ORDINALS]
        self.missing = QLineEdit(placeholderText="Such as -1, or n.t.")
        self.missing.setToolTip(tip("Further codes for a missing value or call, with commas between them."))
        self.missing.editingFinished.connect(self._missing_named)
        self.codes = CodeTable()
        self.codes.changed.connect(self._codes_chosen)
        self.book = FieldBookForm()
        self.book.stated.connect(self.state)
        self.set_aside: dict[str, QCheckBox] = {}
        self.notes = Notices("info")
        self._codes_title = label("Genotype codes", "section")
        self._aside_title = label("Set aside", "section", hint="Untick a row, sheet or value to use it after all.")
        self._aside_box = column(spacing=3)

        self._form = self._make_form()
        later = (self.book, self._aside_title, self._aside_box, self.notes)
        self._area = scrolling(column(self._form, *later, STRETCH, spacing=8, margins=(0, 0, 6, 0)))
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setLayout(column(self._area))
        self.setFixedWidth(58 * self.fontMetrics().averageCharWidth())

    def _choice_for(self, option: str) -> QComboBox:
        choice = combo([(None, "As found"), *_CHOICES[option].texts.items()])
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.activated.connect(partial(self._chosen, option))
        return choice

    def _parent_field(self, ordinal: str) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(f"{ordinal} parent")
        field.setToolTip(tip(f"The {ordinal.lower()} parent's name, or the ID of its row among the genotypes."))
        field.textChanged.connect(self._parents_named)
        return field

    def _make_form(self) -> QFormLayout:
        form = QFormLayout()
        form.addRow("Cross", self.cross)
        for option, choice in _CHOICES.items():
            form.addRow(choice.title, self.choices[option])
            if choice.on_demand:
                form.setRowVisible(self.choices[option], False)
        # These belong with the cross, which is the first of the choices.
        form.insertRow(_PARENTS_ROW, "Parents", row(*self.parents))
        form.insertRow(2, column(self._codes_title, self.codes, margins=(0, 4, 0, 4)))
        form.insertRow(3, "Also missing", self.missing)
        return form

    def state(self, option: str, value: Any) -> None:
        """Set one of the reading options, as if the user had."""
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
        control = controls.get(option) or self.book.control_for(option) or self.choices.get(option) or self.notes
        control.setFocus(Qt.FocusReason.TabFocusReason)
        self._area.ensureWidgetVisible(control)

    def show_attempt(self, attempt: Attempt) -> None:
        study = attempt.study
        decisions = study.decisions if study else ()
        self.options = attempt.options
        self._show_cross(attempt)
        self._show_choices(decisions)
        self._show_parents(attempt)
        if not self.missing.hasFocus():
            self.missing.setText(", ".join(self.options.missing))
        self._show_codes(attempt)
        self._show_encodings(decisions)
        self.book.show_attempt(attempt)
        self._show_for_genotypes(study is None or bool(study.chromosomes))
        self._show_set_aside(decisions)
        self.notes.set(study.warnings if study else [])

    def _show_for_genotypes(self, has_genotypes: bool) -> None:
        """A field book alone has no cross and no map."""
        for option in ("cross", "rows", "positions"):
            self._form.setRowVisible(self.choices[option], has_genotypes)
        self._form.setRowVisible(_PARENTS_ROW, has_genotypes)

    def _show_cross(self, attempt: Attempt) -> None:
        study = attempt.study
        stated = self.options.stated_cross
        name = stated.name if stated else None
        self.cross.show_cross(self.options.cross if states_recurrent_parent(self.options.cross) else name)
        is_found = study is not None and self.options.cross is None
        self.cross.setItemText(0, f"As found: {study.population.title}" if study and is_found else "As found")
        is_one_cross = study is not None and study.can(Capability.ONE_CROSS)
        self.cross.in_use = study.population.cross_of(0) if study and is_one_cross else None
        self.cross.shares = attempt.findings.shares
        self.cross.parents = attempt.findings.parents or UNNAMED

    def _show_choices(self, decisions: Sequence[Decision]) -> None:
        decided = {decision.option for decision in decisions}
        for option in _CHOICES:
            stated = getattr(self.options, option)
            select(self.choices[option], stated)
            if stated or option in decided:
                self._form.setRowVisible(self.choices[option], True)

    def _show_parents(self, attempt: Attempt) -> None:
        study = attempt.study
        found = study.population.founders if study is not None and study.can(Capability.ONE_CROSS) else _ORDINALS
        individuals = attempt.draft.individuals if attempt.draft else None
        for index, field in enumerate(self.parents):
            field.setPlaceholderText(found[index])
            if field.completer() is None and individuals:
                field.setCompleter(QCompleter(individuals, field))
            if attempt.options.parents and not field.text():
                with QSignalBlocker(field):
                    field.setText(attempt.options.parents[index])

    def _show_codes(self, attempt: Attempt) -> None:
        study = attempt.study
        # A reading that fails early has seen no codes, which is no reason to take the table away.
        if study is not None or attempt.findings.code_counts:
            self.codes.show_findings(attempt.findings)
        # The table offers only the genotypes of two alleles.
        has_more_alleles = (
            study is not None and study.can(Capability.ONE_CROSS) and not study.population.cross_of(0).is_biallelic
        )
        for widget in (self.codes, self._codes_title):
            widget.setVisible(bool(self.codes.choices) and not has_more_alleles)

    def _show_encodings(self, decisions: Sequence[Decision]) -> None:
        """Each likely encoding is listed with how it would spell a cell."""
        choice = self.choices["encoding"]
        for decision in decisions:
            if decision.option != "encoding":
                continue
            choice.setItemText(0, capitalised(decision.summary))
            for encoding, spelling in decision.alternatives:
                if choice.findData(encoding) < 0:
                    choice.addItem("", encoding)
                name = _ENCODINGS.get(str(encoding), encoding)
                choice.setItemText(choice.findData(encoding), f"{name}: {spelling}")

    def _show_set_aside(self, decisions: Sequence[Decision]) -> None:
        """A box stays once it has appeared, so that it can be ticked again."""
        names = [answer[0] for one in decisions if one.option == "keep" for answer, _ in one.alternatives]
        for name in (*names, *self.options.keep):
            if name not in self.set_aside:
                box = QCheckBox(literal(name[:_LONGEST_NAME]))
                box.clicked.connect(partial(self._ticked, name))
                self._aside_box.addWidget(box)
                self.set_aside[name] = box
            self.set_aside[name].setChecked(name not in self.options.keep)
        self._aside_title.setVisible(bool(self.set_aside))

    def _ticked(self, name: str) -> None:
        others = tuple(other for other in self.options.keep if other != name)
        self.state("keep", others if self.set_aside[name].isChecked() else (*others, name))

    def _chosen(self, option: str, index: int) -> None:
        self.state(option, self.choices[option].itemData(index))

    def _cross_chosen(self, name: str | None) -> None:
        if name != self.options.cross:
            self.options = replace(self.options, cross=name, generations=None)  # the name holds any generation
            self.changed.emit(self.options)

    def _parents_named(self) -> None:
        first, second = (field.text().strip() for field in self.parents)
        is_complete = first and second and first != second
        self.state("parents", (first, second) if is_complete else ())

    def _missing_named(self) -> None:
        self.state("missing", tuple(word.strip() for word in self.missing.text().split(",") if word.strip()))

    def _codes_chosen(self) -> None:
        if self.codes.undecided:
            self.unfinished.emit(self.codes.undecided)
        else:
            self.options = self.codes.applied_to(self.options)
            self.changed.emit(self.options)
