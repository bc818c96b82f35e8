"""A file as it was read, with each cell tinted by what it was taken for."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor

from qtldesk.formats.table import Sheet, Table, column_letters
from qtldesk.ui.tables import ROOT, Index, Role
from qtldesk.ui.theme import colours, translucent

ROLE_NAMES = {
    "id": "IDs",
    "trait": "Traits",
    "marker": "Markers",
    "chromosome": "Chromosomes",
    "position": "Positions",
    "call": "Genotypes",
}


def role_colour(role: str) -> QColor:
    index = {"id": 3, "trait": 0, "marker": 1, "chromosome": 4, "position": 2, "call": 6}[role]
    return translucent(colours().curve(index), 26 if role == "call" else 70)


class SheetModel(QAbstractTableModel):
    def __init__(self, sheet: Sheet, roles: list[tuple[str, Table]]) -> None:
        super().__init__()
        self.sheet = sheet
        self._roles = [
            (
                role,
                np.isin(np.arange(len(sheet.lines)), part.rows),
                np.isin(np.arange(sheet.codes.shape[1]), part.columns),
            )
            for role, part in roles
            if part.sheet is sheet
        ]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[0]

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.codes.shape[1]

    def role_at(self, row: int, column: int) -> str | None:
        return next((role for role, rows, columns in self._roles if rows[row] and columns[column]), None)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.sheet.words[self.sheet.codes[index.row(), index.column()]]
        if role in (Role.BackgroundRole, Role.ToolTipRole):
            taken = self.role_at(index.row(), index.column())
            if role == Role.ToolTipRole:
                return ROLE_NAMES[taken] if taken else "Not used"
            return role_colour(taken) if taken else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return (
            column_letters(section + 1) if orientation == Qt.Orientation.Horizontal else str(self.sheet.lines[section])
        )
