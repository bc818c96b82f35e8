"""Files as they were read, with each cell tinted by what it was taken for, and a way to say otherwise."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTabWidget, QWidget

from qtldesk.engine.core.prose import counted
from qtldesk.formats.reading import Attempt
from qtldesk.formats.text.table import Sheet, Table, column_letters
from qtldesk.ui.kit.rows import ROOT, Index, Role, TextModel
from qtldesk.ui.kit.tables import Column, Row, RowsTable, TableView
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import ElidedLabel, column, combo, row, select
from qtldesk.ui.plots.key import Key

_ROLE_NAMES = {
    "id": "IDs",
    "trait": "Traits",
    "marker": "Markers",
    "chromosome": "Chromosomes",
    "position": "Positions",
    "call": "Genotypes",
    "aside": "Set aside",
}
_CHOICES = (
    (None, "As found"),
    ("id", "The IDs"),
    ("trait", "A numeric trait"),
    ("category", "A category"),
    ("marker", "A marker, or the markers' names"),
    ("chromosome", "The chromosomes"),
    ("position", "The positions"),
    ("sex", "The sex"),
    ("direction", "The direction of the cross"),
    ("ignore", "Left out"),
)


def _whole_lines(calls: Table) -> Table:
    """The sheet's full rows, or columns, in which some individuals' calls lie."""
    rows, columns = map(np.arange, calls.sheet.codes.shape)
    return replace(calls, columns=columns) if calls.turned else replace(calls, rows=rows)


def _colour(role: str) -> QColor:
    if role == "aside":
        return translucent(colours().muted, 110)
    index = {"id": 3, "trait": 0, "marker": 1, "chromosome": 4, "position": 2, "call": 6}[role]
    return translucent(colours().curve(index), {"call": 22, "trait": 40}.get(role, 80))


class SheetModel(TextModel):
    def __init__(self, sheet: Sheet, roles: list[tuple[str, Table]]) -> None:
        super().__init__()
        self.sheet = sheet
        rows, columns = map(np.arange, sheet.codes.shape)
        self._roles = [
            (role, np.isin(rows, t.rows), np.isin(columns, t.columns)) for role, t in roles if t.sheet is sheet
        ]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[0]

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[1]

    def text(self, row: int, column: int) -> str:
        return self.sheet.words[self.sheet.codes[row, column]]

    def role_at(self, row: int, column: int) -> str | None:
        return next((role for role, rows, columns in self._roles if rows[row] and columns[column]), None)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.sheet.words[self.sheet.codes[index.row(), index.column()]]
        if role in (Role.BackgroundRole, Role.ToolTipRole):
            taken = self.role_at(index.row(), index.column())
            if role == Role.ToolTipRole:
                return _ROLE_NAMES[taken] if taken else "Not used"
            return _colour(taken) if taken else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.sheet.lines[section])
        return column_letters(section + 1) if self.sheet.has_columns else str(section + 1)


class SheetPreview(QWidget):
    #: A column's name, and its role or None.
    role_stated = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.tabs = QTabWidget()
        self.unmatched: RowsTable | None = None
        self.role = combo(_CHOICES)
        self.role.setAccessibleName("Role of the selected column")
        self._subject = ElidedLabel("", "muted")
        self._subject.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._attempt: Attempt | None = None
        self._name: str | None = None
        key = Key()
        key.set([(_colour(role), name) for role, name in _ROLE_NAMES.items()])
        self.setLayout(column(self.tabs, key, row(self._subject, self.role, grow=self._subject), grow=self.tabs))
        self.role.activated.connect(lambda: self.role_stated.emit(self._name, self.role.currentData()))
        self._offer(None)

    def show_attempt(self, attempt: Attempt) -> None:
        self._attempt, shown = attempt, self.tabs.currentIndex()
        while (page := self.tabs.widget(0)) is not None:
            self.tabs.removeTab(0)
            page.deleteLater()
        roles = [role for part in (attempt.draft.parts if attempt.draft else ()) for role in part.roles]
        roles[:0] = [("aside", _whole_lines(calls)) for calls in attempt.findings.set_aside.values()]
        for sheet in dict.fromkeys(table.sheet for table in (*(t for _, t in roles), *attempt.tables)):
            view = TableView(SheetModel(sheet, roles), sheet.name)
            view.verticalHeader().show()
            view.horizontalHeader().setDefaultSectionSize(88 if sheet.has_columns else 60)
            view.selectionModel().currentChanged.connect(self._selected)
            self.tabs.addTab(view, sheet.name.split(", sheet ")[-1].replace("&", "&&"))
        self.unmatched = None
        if attempt.findings.unmatched:
            self.unmatched = RowsTable("Names that matched nothing", (Column("Name"), Column("What became of it")))
            self.unmatched.set_rows([Row(entry) for entry in attempt.findings.unmatched])
            self.tabs.addTab(self.unmatched, f"{counted(len(attempt.findings.unmatched), 'name')} unmatched")
        self.tabs.setCurrentIndex(max(shown, 0))
        self._offer(self._name)

    def _selected(self, index: QModelIndex) -> None:
        model = index.model()
        if self._attempt is None or not isinstance(model, SheetModel):
            return
        parts = self._attempt.draft.parts if self._attempt.draft else ()
        for table in [*(part.header for part in parts if part.header is not None), *self._attempt.tables]:
            lines, line = (table.rows, index.row()) if table.turned else (table.columns, index.column())
            if table.sheet is model.sheet and line in lines:
                self._offer(table.text(0, int(np.argmax(lines == line))) or None)
                return
        self._offer(None)

    def _offer(self, name: str | None) -> None:
        self._name = name
        self._subject.setText(f"“{name}” is" if name else "Click a column that was taken for the wrong thing.")
        self.role.setEnabled(name is not None)
        select(self.role, self._attempt.options.roles.get(name or "") if self._attempt else None)
