"""Naming each family's cross and parents."""

from collections import Counter

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QGridLayout, QSpinBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import cross_named
from qtldesk.formats.calls.family_assignment import family_keys
from qtldesk.formats.calls.stated_families import entry, mating_of
from qtldesk.formats.reading import Attempt
from qtldesk.ui.dialogs.cross_choice import CrossChoice
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, clear, column, combo, label, row, scrolling, select

_MOST_FAMILIES = 200
# Fewer individuals than this with one key are taken for parents or checks, not for a family.
_SMALLEST_FAMILY = 5
_MOST_SUGGESTED_LINES = 100
_MOST_PARENTS = 4
_HEADINGS = ("Family", "Cross", "Parent 1", "Parent 2", "Parent 3", "Parent 4")
_ABOUT = (
    "The F1 is parent 1 × parent 2. In a backcross, parent 3 is the line to which the F1 was crossed; a four-way cross "
    "has a second F1. Give a line the same name wherever it is a parent, and the ID of its row if it has one."
)


class FamiliesDialog(Dialog):
    """When accepted, `family_by` and `families` are the reading options of those names."""

    def __init__(self, attempt: Attempt, parent: QWidget) -> None:
        super().__init__("Families", parent)
        assert attempt.draft is not None
        self._options = attempt.options
        self._draft = attempt.draft
        self._findings = attempt.findings
        self._individuals = attempt.draft.individuals or []
        self.family_by = ""
        self.families: tuple[str, ...] = ()
        #: For each family's key: the choice of its cross, and then of each parent.
        self.fields: dict[str, list[QComboBox]] = {}

        self.by = combo(self._ways_to_tell_families())
        select(self.by, self._findings.family_by)
        key_length = max(map(len, self._findings.families), default=3)
        self.length = QSpinBox(minimum=1, maximum=40, suffix=" characters", value=key_length)
        self.problem = Notices("error")
        self._grid = QGridLayout()
        top = row(label("Individuals belong to a family by"), self.by, self.length, STRETCH)
        about = label(_ABOUT, "muted", wrap=True)
        page = scrolling(column(self._grid, STRETCH))
        buttons = row(STRETCH, button("Cancel", self.reject), button("Use these families", self._finish, "primary"))
        whole = column(top, about, page, self.problem, buttons, margins=DIALOG_MARGINS, grow=page)
        self.lay_out(whole, QSize(940, 500))

        self.by.activated.connect(self._regroup)
        self.length.valueChanged.connect(self._regroup)
        self._list(list(self._findings.families) or self._keys())

    def _ways_to_tell_families(self) -> list[tuple[str, str]]:
        if self._findings.family_by == "file":
            return [("file", "their file")]
        columns = [(name, f"the column {name}") for part in self._draft.traits for name in part.names]
        return [("prefix", "the start of their ID"), *columns]

    def _keys(self) -> list[str]:
        """Those of the families that the chosen way gives."""
        by = self.by.currentData()
        if by == "file":
            return list(self._findings.families)
        if by == "prefix":
            sizes = Counter(name[: self.length.value()] for name in self._individuals)
        else:
            sizes = Counter(family_keys(self._draft, by, []))
        return [key for key, size in sizes.items() if key and size >= _SMALLEST_FAMILY][:_MOST_FAMILIES]

    def _likely_lines(self) -> list[str]:
        """The parents that are known already, and individuals without traits, as parents' rows mostly are."""
        known = {line for _, *parents in self._findings.families.values() for line in parents}
        measured = {name for part in self._draft.traits for name in part.individuals or self._individuals}
        unmeasured = [name for name in self._individuals if name not in measured]
        return sorted({*known, *unmeasured[:_MOST_SUGGESTED_LINES]})

    def _regroup(self) -> None:
        self._list(self._keys())

    def _list(self, keys: list[str]) -> None:
        self.length.setVisible(self.by.currentData() == "prefix")
        clear(self._grid)
        for place, heading in enumerate(_HEADINGS):
            self._grid.addWidget(label(heading, "section"), 0, place)
        lines = self._likely_lines()
        self.fields = {key: self._fields_of(key, lines) for key in keys}
        for number, (key, fields) in enumerate(self.fields.items(), 1):
            self._grid.addWidget(label(key), number, 0)
            for place, field in enumerate(fields, 1):
                field.setAccessibleName(f"{key}: {_HEADINGS[place].lower()}")
                self._grid.addWidget(field, number, place)
        self._enable_parents()

    def _fields_of(self, key: str, lines: list[str]) -> list[QComboBox]:
        known_cross, *known_parents = self._findings.families.get(key) or ("",)
        kind = CrossChoice("Choose…")
        kind.show_cross(known_cross or self._options.cross)
        kind.chosen.connect(self._cross_chosen)
        unknown_parents = [""] * (_MOST_PARENTS - len(known_parents))
        return [kind, *(_parent_field(lines, name) for name in known_parents + unknown_parents)]

    def _cross_chosen(self, name: str | None) -> None:
        """Families whose cross is still open take the same."""
        for kind, *_ in self.fields.values():
            if isinstance(kind, CrossChoice) and not kind.currentData():
                kind.show_cross(name)
        self._enable_parents()

    def _enable_parents(self) -> None:
        for kind, *parents in self.fields.values():
            needed = cross_named(kind.currentData()).parent_count if kind.currentData() else 2
            for index, field in enumerate(parents):
                field.setEnabled(index < needed)

    def _finish(self) -> None:
        try:
            self.families = tuple(self._entry_of(key) for key in self.fields)
        except InputError as error:
            self.problem.set([str(error)])
            return
        self.family_by = self.by.currentData()
        self.accept()

    def _entry_of(self, key: str) -> str:
        kind, *parents = self.fields[key]
        names = [field.currentText() for field in parents if field.isEnabled()]
        mating = mating_of([kind.currentData() or "", *names], self._options, key)
        return entry(key, (mating.kind, *mating.parents))


def _parent_field(lines: list[str], name: str) -> QComboBox:
    field = combo((line, line) for line in lines)
    field.setEditable(True)
    field.setMinimumWidth(100)
    field.setCurrentText(name)
    return field
