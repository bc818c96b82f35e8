"""Naming each family's cross and parents."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QSpinBox, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.formats.calls.family_assignment import family_keys
from qtldesk.formats.calls.stated_families import entry, mating_of
from qtldesk.formats.reading import Attempt
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.widgets import STRETCH, button, clear, column, combo, label, row, scrolling, select

_MOST_FAMILIES = 200
_ABOUT = (
    "The F1 is parent 1 × parent 2. In a backcross, parent 3 is the line to which the F1 was crossed; a four-way cross "
    "has a second F1. Give a line the same name wherever it is a parent, and the ID of its row if it has one."
)


class FamiliesDialog(QDialog):
    """When accepted, `family_by` and `families` are the options of those names."""

    def __init__(self, attempt: Attempt, parent: QWidget) -> None:
        super().__init__(parent)
        assert attempt.draft is not None
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Families")
        self._attempt, self._draft, found = attempt, attempt.draft, attempt.findings
        self.family_by, self.families = "", tuple[str, ...]()
        titles = [(name, f"the column {name}") for part in self._draft.traits for name in part.names]
        self.by = combo(
            [("file", "their file")] if found.family_by == "file" else [("prefix", "the start of their ID"), *titles]
        )
        select(self.by, found.family_by)
        self.length = QSpinBox(
            minimum=1, maximum=40, suffix=" characters", value=max(map(len, found.families), default=3)
        )
        self.fields: dict[str, list[QComboBox]] = {}
        self._grid = QGridLayout()
        self.problem = Notices("error")
        top = row(label("Individuals belong to a family by"), self.by, self.length, STRETCH)
        page = scrolling(column(self._grid, STRETCH))
        buttons = row(STRETCH, button("Cancel", self.reject), button("Use these families", self._finish, "primary"))
        self.setLayout(
            column(top, label(_ABOUT, "muted", wrap=True), page, self.problem, buttons, margins=(14,) * 4, grow=page)
        )
        self.resize(940, 500)
        self.by.activated.connect(self._list)
        self.length.valueChanged.connect(self._list)
        self._list(first=True)

    def _list(self, *_: object, first: bool = False) -> None:
        by, found, names = self.by.currentData(), self._attempt.findings, self._draft.individuals or []
        self.length.setVisible(by == "prefix")
        if by == "file" or (first and found.families):
            keys = list(found.families)
        else:
            cells = (
                [name[: self.length.value()] for name in names] if by == "prefix" else family_keys(self._draft, by, [])
            )
            keys = [key for key, size in Counter(cells).items() if key and size >= 5][:_MOST_FAMILIES]
        measured = {name for part in self._draft.traits for name in part.individuals or names}
        lines = {line for fields in found.families.values() for line in fields[1:]}
        lines |= set([name for name in names if name not in measured][:100])
        clear(self._grid)
        for k, title in enumerate(("Family", "Cross", "Parent 1", "Parent 2", "Parent 3", "Parent 4")):
            self._grid.addWidget(label(title, "section"), 0, k)
        self.fields = {}
        for number, key in enumerate(keys, 1):
            known = [*found.families.get(key, ()), *[""] * 5]
            kind = combo([("", "Choose…"), *((name, capitalised(cross.title)) for name, cross in CROSSES.items())])
            select(kind, known[0] or self._attempt.options.cross)
            self.fields[key] = [kind, *(_parent(sorted(lines), text) for text in known[1:5])]
            self._grid.addWidget(label(key), number, 0)
            for k, field in enumerate(self.fields[key], 1):
                field.setAccessibleName(f"{key}: {'cross' if k == 1 else f'parent {k - 1}'}")
                self._grid.addWidget(field, number, k)
            kind.activated.connect(self._chosen)
        self._enable()

    def _chosen(self, index: int) -> None:
        """Families whose cross is still open take the same."""
        for kind, *_ in self.fields.values():
            if not kind.currentData():
                kind.setCurrentIndex(index)
        self._enable()

    def _enable(self) -> None:
        for kind, *parents in self.fields.values():
            for k, field in enumerate(parents):
                field.setEnabled(k < {"bc": 3, "4way": 4}.get(kind.currentData(), 2))

    def _finish(self) -> None:
        entries = []
        try:
            for key, (kind, *parents) in self.fields.items():
                cells = [kind.currentData(), *(field.currentText() for field in parents if field.isEnabled())]
                mating = mating_of(cells, self._attempt.options, key)
                entries.append(entry(key, (mating.kind, *mating.parents)))
        except InputError as error:
            self.problem.set([str(error)])
            return
        self.family_by, self.families = self.by.currentData(), tuple(entries)
        self.accept()


def _parent(lines: list[str], text: str) -> QComboBox:
    field = combo((line, line) for line in lines)
    field.setEditable(True)
    field.setMinimumWidth(100)
    field.setCurrentText(text)
    return field
