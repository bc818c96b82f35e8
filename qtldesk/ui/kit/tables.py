"""Tables that sort, and that copy to the clipboard."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from qtldesk.formats.text.writing import as_text_cell, csv_text
from qtldesk.ui.kit.offer import exporter_of
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Column:
    title: str
    hint: str = ""
    numeric: bool = False


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    #: What each cell sorts by; its text if there are none.
    keys: Sequence[Any] | None = None
    #: What the row stands for.
    subject: Any = None
    hint: str = ""
    swatch: QColor | None = None
    faint: bool = False


class RowsModel(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column] = ()) -> None:
        super().__init__()
        self.columns = list(columns)
        self.rows: list[Row] = []
        self._order: tuple[int, Qt.SortOrder] | None = None

    def set(self, rows: Sequence[Row], columns: Sequence[Column] | None = None) -> None:
        self.beginResetModel()
        self.rows = list(rows)
        self.columns = self.columns if columns is None else list(columns)
        if self._order is not None and 0 <= self._order[0] < len(self.columns):
            by, order = self._order
            self.rows.sort(key=lambda row: (row.keys or row.cells)[by], reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self.set(self.rows)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row = self.rows[index.row()]
        if role == Role.DisplayRole:
            return row.cells[index.column()]
        if role == Role.TextAlignmentRole:
            return RIGHT if self.columns[index.column()].numeric else LEFT
        if role == Role.ToolTipRole:
            return tip(row.hint or self.columns[index.column()].hint) or None
        if role == Role.DecorationRole and index.column() == 0:
            return row.swatch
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
        if role == Role.DisplayRole and self._order is not None and self._order[0] == section:
            arrow = "↓" if self._order[1] == Qt.SortOrder.DescendingOrder else "↑"
            return f"{arrow} {column.title}" if column.numeric else f"{column.title} {arrow}"
        return column.title if role == Role.DisplayRole else None


class TableView(QTableView):
    def __init__(self, model: QAbstractTableModel, name: str) -> None:
        super().__init__()
        model.setParent(self)
        self.setModel(model)
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(12)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy = QAction("Copy", self)
        copy.triggered.connect(self.copy_selection)
        everything = QAction("Copy whole table", self)
        everything.triggered.connect(self.copy_all)
        self.addActions([copy, everything])
        self.addAction("Export table…", self.export)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
            self.refit()

    def refit(self) -> None:
        """After a change of rows or font."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selection()
            return
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.clicked.emit(self.currentIndex())
        super().keyPressEvent(event)

    def cells(self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> list[list[str]]:
        """As shown, under their headings."""
        model = self.model()
        rows = range(model.rowCount()) if rows is None else rows
        columns = [
            k for k in (range(model.columnCount()) if columns is None else columns) if not self.isColumnHidden(k)
        ]
        text = getattr(model, "text", lambda row, column: model.data(model.index(row, column)))
        titles = [str(model.headerData(k, Qt.Orientation.Horizontal)).strip("↓↑ ") for k in columns]
        return [titles, *([text(row, k) for k in columns] for row in rows)]

    def selected(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that have a selected cell."""
        selection = self.selectionModel().selection()
        ranges = [selection.at(k) for k in range(selection.count())]
        rows = sorted({k for part in ranges for k in range(part.top(), part.bottom() + 1)})
        columns = sorted({k for part in ranges for k in range(part.left(), part.right() + 1)})
        return rows, columns

    def copy_selection(self) -> None:
        rows, columns = self.selected()
        cells = self.cells(rows or None, columns or None)
        copy_cells(cells[1:] if len(rows) == len(columns) == 1 else cells)

    def numeric(self) -> list[bool]:
        """For each column of `cells`."""
        shown = (k for k in range(self.model().columnCount()) if not self.isColumnHidden(k))
        return [self.model().headerData(k, Qt.Orientation.Horizontal, Role.TextAlignmentRole) == RIGHT for k in shown]

    def export(self) -> None:
        exporter_of(self).table(self, self.cells(), self.numeric())

    def copy_all(self) -> None:
        copy_cells(self.cells())


class RowsTable(TableView):
    def __init__(self, name: str, columns: Sequence[Column] = ()) -> None:
        self.source = RowsModel(columns)
        super().__init__(self.source, name)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)

    def set_rows(self, rows: Sequence[Row], columns: Sequence[Column] | None = None) -> None:
        self.source.set(rows, columns)
        self.refit()

    def refit(self) -> None:
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.resizeColumnsToContents()
        for k in range(len(self.source.columns)):
            self.setColumnWidth(k, self.columnWidth(k) + 4)

    def sort_by(self, column: int, order: Qt.SortOrder) -> None:
        """And let the user sort by any other. The heading carries the arrow, since Qt's would cover its text."""
        self.setSortingEnabled(True)
        self.horizontalHeader().setSortIndicatorShown(False)
        self.sortByColumn(column, order)


class CompactTable(RowsTable):
    """As tall as its rows, for use in a page that scrolls as a whole."""

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        super().__init__(name, columns)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def refit(self) -> None:
        super().refit()
        header = self.horizontalHeader()
        if header.count():
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        top = 0 if header.isHidden() else header.sizeHint().height()
        self.setFixedHeight(top + len(self.source.rows) * self.verticalHeader().defaultSectionSize() + 1)


def copy_cells(cells: Sequence[Sequence[str]]) -> None:
    """Tab-separated, as spreadsheets paste it."""
    QGuiApplication.clipboard().setText(csv_text(([as_text_cell(c) for c in row] for row in cells), "\t"))
