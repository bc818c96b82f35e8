"""Tables that sort, copy to the clipboard and export."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView, QWidget

from qtldesk.formats.text.writing import as_text_cell, csv_text
from qtldesk.project.blocks import Column, Export, Row, Table
from qtldesk.ui.kit.offer import exporter_of
from qtldesk.ui.kit.rows import RIGHT, Role, RowsModel, TextModel

__all__ = ["Column", "CompactTable", "Row", "RowsTable", "TableView", "copy_cells", "table_in_view"]

# In pixels, beyond the text.
_ROW_PADDING = 5
_COLUMN_PADDING = 4
# A column is fitted to this many rows, since measuring thousands would be slow.
_ROWS_MEASURED = 30


class TableView(QTableView):
    def __init__(self, model: TextModel, name: str) -> None:
        super().__init__()
        self._content = model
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
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Copy", self.copy_selection)
        self.addAction("Copy whole table", self.copy_all)
        self.addAction("Export table…", self.export)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + _ROW_PADDING)
            self.refit()
            QTimer.singleShot(0, self, self.refit)  # the headings get their new font after the table

    def refit(self) -> None:
        """Fit the table to its content, after a change of rows or font."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selection()
            return
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self.clicked.emit(self.currentIndex())
        super().keyPressEvent(event)

    def cells(self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> list[list[str]]:
        """As shown, under their headings. Without `rows` or `columns`, all of them."""
        if rows is None:
            rows = range(self._content.rowCount())
        if columns is None:
            columns = range(self._content.columnCount())
        shown = self._shown(columns)
        titles = [self._content.title(column) for column in shown]
        body = [[self._content.text(row, column) for column in shown] for row in rows]
        return [titles, *body]

    def _shown(self, columns: Sequence[int]) -> list[int]:
        return [column for column in columns if not self.isColumnHidden(column)]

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
        is_one_cell = len(rows) == len(columns) == 1
        copy_cells(cells[1:] if is_one_cell else cells)

    def exported(self) -> Export:
        """The columns and the order that are shown."""
        shown = self._shown(range(self._content.columnCount()))
        alignments = [self._content.headerData(k, Qt.Orientation.Horizontal, Role.TextAlignmentRole) for k in shown]
        return Export(self.cells(), [alignment == RIGHT for alignment in alignments])

    def export(self) -> None:
        exporter_of(self).table(self, self.exported())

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

    def set_table(self, table: Table) -> None:
        self.set_rows(table.rows, table.columns)

    def exported(self) -> Export:
        shown = self._shown(range(len(self.source.columns)))
        columns = [self.source.columns[k] for k in shown]
        rows = [Row([row.cells[k] for k in shown]) for row in self.source.rows]
        return Table(self.accessibleName(), columns, rows).export()

    def refit(self) -> None:
        self.horizontalHeader().setResizeContentsPrecision(_ROWS_MEASURED)
        self.resizeColumnsToContents()
        for k in range(len(self.source.columns)):
            self.setColumnWidth(k, self.columnWidth(k) + _COLUMN_PADDING)

    def sort_by(self, column: int, order: Qt.SortOrder) -> None:
        """The user can then sort by any other column. The heading carries the arrow, since Qt's covers the text."""
        self.setSortingEnabled(True)
        self.horizontalHeader().setSortIndicatorShown(False)
        self.sortByColumn(column, order)


class CompactTable(RowsTable):
    """As tall as its rows, for use in a page that scrolls as a whole."""

    def __init__(self, name: str, columns: Sequence[Column] = ()) -> None:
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


def table_in_view(*areas: QWidget) -> TableView | None:
    """The table that has the focus, or else the largest with any rows in the first of `areas` that shows one."""
    focus = QApplication.focusWidget()
    if isinstance(focus, TableView) and focus.isVisible():
        return focus
    for area in areas:
        tables = [table for table in area.findChildren(TableView) if table.isVisible() and table.model().rowCount()]
        if tables:
            return max(tables, key=lambda table: table.width() * table.height())
    return None


def copy_cells(cells: Sequence[Sequence[str]]) -> None:
    """Tab-separated, as spreadsheets paste it."""
    rows = ([as_text_cell(cell) for cell in row] for row in cells)
    QGuiApplication.clipboard().setText(csv_text(rows, "\t"))
