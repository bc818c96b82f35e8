"""Files as they were read, with each cell tinted by what it was taken for, and a way to say otherwise."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTabWidget, QWidget

from qtldesk.engine.core.arrays import Bools
from qtldesk.engine.core.prose import counted
from qtldesk.formats.reading import Attempt
from qtldesk.formats.text.table import Sheet, Table, column_letters
from qtldesk.ui.kit.rows import ROOT, Index, Role, TextModel
from qtldesk.ui.kit.tables import Column, Row, RowsTable, TableView
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import ElidedLabel, column, combo, literal, row, select
from qtldesk.ui.plots.key import Key


@dataclass(frozen=True)
class _Tint:
    title: str
    #: The number of a curve's colour, or None for grey.
    colour: int | None
    #: Out of 255. The roles that cover the most cells are the faintest.
    alpha: int = 80

    def ink(self) -> QColor:
        return translucent(colours().muted if self.colour is None else colours().curve(self.colour), self.alpha)


_TINTS = {
    "id": _Tint("IDs", colour=3),
    "trait": _Tint("Traits", colour=0, alpha=40),
    "marker": _Tint("Markers", colour=1),
    "chromosome": _Tint("Chromosomes", colour=4),
    "position": _Tint("Positions", colour=2),
    "call": _Tint("Genotypes", colour=6, alpha=22),
    "aside": _Tint("Set aside", colour=None, alpha=110),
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


def _heading_of(attempt: Attempt, sheet: Sheet, cell: QModelIndex) -> str | None:
    """That of the cell's column, or of its row in a table that was read turned."""
    parts = attempt.draft.parts if attempt.draft else filter(None, [attempt.book])
    headers = [part.header for part in parts if part.header is not None]
    for table in (*headers, *attempt.tables):
        is_own = table.rows == cell.row() if table.turned else table.columns == cell.column()
        if table.sheet is sheet and is_own.any():
            return table.text(0, int(is_own.argmax())) or None
    return None


class _Block(NamedTuple):
    """Cells with one role: for each row and each column of the sheet, whether it has some of them."""

    role: str
    rows: Bools
    columns: Bools


class SheetModel(TextModel):
    def __init__(self, sheet: Sheet, roles: list[tuple[str, Table]]) -> None:
        """Where several of the `roles` claim a cell, the first has it."""
        super().__init__()
        self.sheet = sheet
        rows, columns = map(np.arange, sheet.codes.shape)
        self._blocks = [
            _Block(role, np.isin(rows, table.rows), np.isin(columns, table.columns))
            for role, table in roles
            if table.sheet is sheet
        ]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[0]

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[1]

    def text(self, row: int, column: int) -> str:
        return self.sheet.words[self.sheet.codes[row, column]]

    def role_at(self, row: int, column: int) -> str | None:
        return next((block.role for block in self._blocks if block.rows[row] and block.columns[column]), None)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role not in (Role.BackgroundRole, Role.ToolTipRole):
            return None
        tint = _TINTS.get(self.role_at(index.row(), index.column()) or "")
        if role == Role.ToolTipRole:
            return tint.title if tint else "Not used"
        return tint.ink() if tint else None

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
        #: The heading of the selected column.
        self._name: str | None = None
        key = Key()
        key.set([(tint.ink(), tint.title) for tint in _TINTS.values()])
        self.setLayout(column(self.tabs, key, row(self._subject, self.role, grow=self._subject), grow=self.tabs))
        self.role.activated.connect(lambda: self.role_stated.emit(self._name, self.role.currentData()))
        self._offer(None)

    def show_attempt(self, attempt: Attempt) -> None:
        self._attempt = attempt
        tab_in_view = self.tabs.currentIndex()
        while (page := self.tabs.widget(0)) is not None:
            self.tabs.removeTab(0)
            page.deleteLater()
        roles = [("aside", _whole_lines(calls)) for calls in attempt.findings.set_aside.values()]
        if attempt.draft is not None:
            roles += [role for part in attempt.draft.parts for role in part.roles]
        elif attempt.book is not None:
            roles += attempt.book.roles
        tables = [*(table for _, table in roles), *attempt.tables]
        for sheet in dict.fromkeys(table.sheet for table in tables):
            self._add_sheet(sheet, roles)
        self._add_unmatched(attempt.findings.unmatched)
        self.tabs.setCurrentIndex(max(tab_in_view, 0))
        self._offer(self._name)

    def _add_sheet(self, sheet: Sheet, roles: list[tuple[str, Table]]) -> None:
        view = TableView(SheetModel(sheet, roles), sheet.name)
        view.verticalHeader().show()
        view.horizontalHeader().setDefaultSectionSize(88 if sheet.has_columns else 60)
        view.selectionModel().currentChanged.connect(self._selected)
        self.tabs.addTab(view, literal(sheet.title))

    def _add_unmatched(self, unmatched: list[tuple[str, str]]) -> None:
        self.unmatched = None
        if unmatched:
            self.unmatched = RowsTable("Names that matched nothing", (Column("Name"), Column("What became of it")))
            self.unmatched.set_rows([Row(cells) for cells in unmatched])
            self.tabs.addTab(self.unmatched, f"{counted(len(unmatched), 'name')} unmatched")

    def _selected(self, index: QModelIndex) -> None:
        model = index.model()
        if self._attempt is not None and isinstance(model, SheetModel):
            self._offer(_heading_of(self._attempt, model.sheet, index))

    def _offer(self, name: str | None) -> None:
        self._name = name
        self._subject.setText(f"“{name}” is" if name else "Click a column that was taken for the wrong thing.")
        self.role.setEnabled(name is not None)
        select(self.role, self._attempt.options.roles.get(name or "") if self._attempt else None)
