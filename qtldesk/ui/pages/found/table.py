"""The table of all QTL, whose names can be edited in place."""

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.project.wording.found import NAME_COLUMN
from qtldesk.ui.kit.tables import RowsTable

#: In characters: room for a longer name than the column has.
_LEAST_EDITOR_WIDTH = 22


class _NameEditor(QLineEdit):
    def event(self, event: QEvent) -> bool:
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()  # or the window's shortcut would take the key, and shrink the pane
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setModified(False)
            self.hide()
        else:
            super().keyPressEvent(event)
        event.accept()  # or Enter would go on to the table, and open the row


class QtlTable(RowsTable):
    #: A `FoundQtl`.
    chosen = Signal(object)
    #: The old name, and the new one.
    renamed = Signal(str, str)

    def __init__(self) -> None:
        super().__init__("QTL of all traits")
        self.sort_by(-1, Qt.SortOrder.AscendingOrder)
        self.may_rename = True
        self._old_name = ""
        self.editor = _NameEditor(self.viewport())
        self.editor.setAccessibleName("Name of the QTL")
        self.editor.hide()
        self.editor.editingFinished.connect(self._end_editing)
        self.clicked.connect(self._follow_click)
        rename = self.addAction("Rename", Qt.Key.Key_F2, lambda: self._edit_name(self.currentIndex().row()))
        rename.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._end_editing()
        super().scrollContentsBy(dx, dy)

    def _qtl_in(self, row: int) -> FoundQtl:
        _, qtl = self.source.rows[row].subject
        return qtl

    def _follow_click(self, index: QModelIndex | QPersistentModelIndex) -> None:
        if self.may_rename and self.source.columns[index.column()] == NAME_COLUMN:
            self._edit_name(index.row())
        else:
            self.chosen.emit(self._qtl_in(index.row()))

    def _edit_name(self, row: int) -> None:
        if row < 0 or not self.may_rename:
            return
        index = self.source.index(row, self.source.columns.index(NAME_COLUMN))
        self.scrollTo(index)
        box = self.visualRect(index)
        box.setWidth(max(box.width(), _LEAST_EDITOR_WIDTH * self.fontMetrics().averageCharWidth()))
        self._old_name = self._qtl_in(row).name
        self.editor.setGeometry(box)
        self.editor.setText(self._old_name)
        self.editor.show()
        self.editor.selectAll()
        self.editor.setFocus()

    def _end_editing(self) -> None:
        was_changed = self.editor.isModified() and self.editor.text() != self._old_name
        self.editor.setModified(False)  # hiding it ends the editing once more
        if self.editor.hasFocus():
            self.setFocus()
        self.editor.hide()
        if was_changed:
            self.renamed.emit(self._old_name, self.editor.text())
