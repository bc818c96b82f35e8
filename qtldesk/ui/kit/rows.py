"""The Qt model that serves columns and rows of text to a table."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

from qtldesk.project.blocks import Column, Row
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_ARROWS = {Qt.SortOrder.AscendingOrder: "↑", Qt.SortOrder.DescendingOrder: "↓"}


class TextModel(QAbstractTableModel):
    """A model whose cells can be read as plain text, for copying and export."""

    def title(self, column: int) -> str:
        return str(self.headerData(column, Qt.Orientation.Horizontal))

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError


class RowsModel(TextModel):
    def __init__(self, columns: Sequence[Column] = ()) -> None:
        super().__init__()
        self.columns = list(columns)
        self.rows: list[Row] = []
        #: The column by which the rows are sorted, or -1 while they keep their given order.
        self._sorted_by = -1
        self._order = Qt.SortOrder.AscendingOrder

    def set(self, rows: Sequence[Row], columns: Sequence[Column] | None = None) -> None:
        self.beginResetModel()
        self.rows = list(rows)
        if columns is not None:
            self.columns = list(columns)
        if 0 <= self._sorted_by < len(self.columns):
            self.rows.sort(key=self._sort_key, reverse=self._order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by = column
        self._order = order
        self.set(self.rows)

    def _sort_key(self, row: Row) -> Any:
        return (row.keys or row.cells)[self._sorted_by]

    def title(self, column: int) -> str:
        return self.columns[column].title

    def text(self, row: int, column: int) -> str:
        return str(self.rows[row].cells[column])

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.rows[index.row()]
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return RIGHT if self.columns[index.column()].numeric else LEFT
        if role == Role.ToolTipRole:
            return tip(row.hint or self.columns[index.column()].hint) or None
        if role == Role.DecorationRole and index.column() == 0 and row.colour is not None:
            return colours().curve(row.colour)
        if role == Role.ForegroundRole and row.faint:
            return QColor(colours().muted)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.TextAlignmentRole:
            return RIGHT if column.numeric else LEFT
        if role == Role.ToolTipRole:
            return tip(column.hint) or None
        if role == Role.DisplayRole:
            return self._heading(section)
        return None

    def _heading(self, index: int) -> str:
        """The arrow of a sorted column stands on the side away from its alignment."""
        column = self.columns[index]
        if index != self._sorted_by:
            return column.title
        arrow = _ARROWS[self._order]
        return f"{arrow} {column.title}" if column.numeric else f"{column.title} {arrow}"
