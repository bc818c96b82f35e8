"""The table of the data, in which values are corrected and individuals and markers excluded."""

from functools import partial

from PySide6.QtCore import QAbstractItemModel, QPoint, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QMenu, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.text.numbers import typed_value
from qtldesk.project.blocks import Export
from qtldesk.ui.data_views.all_digits import with_all_digits
from qtldesk.ui.data_views.data_model import DataModel, Marker
from qtldesk.ui.kit.rows import Index
from qtldesk.ui.kit.tables import TableView
from qtldesk.ui.kit.widgets import combo, literal, select
from qtldesk.ui.plots.live.marker_menu import add_marker_action
from qtldesk.ui.state.workspace import Workspace

# Widths are fitted to so many columns and rows, since measuring a large study would be slow.
_COLUMNS_MEASURED = 50
_ROWS_MEASURED = 30
# In pixels.
_NARROWEST_MARKER = 70
_WIDEST_MARKER = 130
_WIDEST_TRAIT = 220


class _Editors(QStyledItemDelegate):
    """A call is chosen from a list. A trait's value is typed."""

    def __init__(self, source: DataModel) -> None:
        super().__init__(source)
        self._source = source

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        study = self._source.study
        marker = self._source.subject(index.column())
        if study is None or not isinstance(marker, Marker):
            return super().createEditor(parent, option, index)
        individual = index.row()
        current = marker.call_of(individual)
        possible = study.population.possible_calls(individual, on_x=marker.chromosome.is_x)
        calls = dict.fromkeys([*possible, current])
        editor = combo((call, study.call_text(call, individual) or "missing") for call in calls)
        editor.setParent(parent)
        select(editor, current)
        editor.activated.connect(lambda: self.commitData.emit(editor))
        editor.activated.connect(lambda: self.closeEditor.emit(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not isinstance(editor, QComboBox):
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, editor.currentData() if isinstance(editor, QComboBox) else editor.property("text"))


class DataTable(TableView):
    def __init__(self, workspace: Workspace) -> None:
        self.source = DataModel()
        super().__init__(self.source, "Data")
        self._workspace = workspace
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setItemDelegate(_Editors(self.source))
        self.setEditTriggers(TableView.EditTrigger.DoubleClicked | TableView.EditTrigger.EditKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.source.entered.connect(self._enter)

    def exported(self) -> Export:
        return with_all_digits(super().exported(), self.source.subject)

    def set_study(self, study: Study) -> None:
        has_new_shape = self.source.set_study(study)
        if has_new_shape:
            self._fit_columns(study)
        else:
            self.viewport().update()

    def _fit_columns(self, study: Study) -> None:
        """All markers have one width. The IDs and each trait have their own."""
        width_of = self.fontMetrics().horizontalAdvance
        titles = self.source.titles
        for_markers = max(map(width_of, titles[-_COLUMNS_MEASURED:])) + 20
        self.horizontalHeader().setDefaultSectionSize(max(_NARROWEST_MARKER, min(for_markers, _WIDEST_MARKER)))
        rows = range(min(len(study.individuals), _ROWS_MEASURED))
        for column in range(min(1 + len(study.traits), _COLUMNS_MEASURED)):
            texts = [titles[column], *(self.source.text(row, column) for row in rows)]
            self.setColumnWidth(column, min(max(map(width_of, texts)) + 28, _WIDEST_TRAIT))

    def _enter(self, row: int, column: int, value: str | int) -> None:
        try:
            edit = self._correction(row, column, value)
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        QTimer.singleShot(0, self, partial(self._workspace.edit, edit))  # once the editor has closed

    def _correction(self, row: int, column: int, value: str | int) -> Edit:
        individual = self.source.individuals[row]
        name = self.source.titles[column]
        subject = self.source.subject(column)
        if isinstance(subject, Trait):
            typed = typed_value(str(value), subject.is_numeric)
            return Edit("set values", individuals=(individual,), traits=(name,), value=typed)
        return Edit("set calls", individuals=(individual,), markers=(name,), value=value or None)

    def _show_menu(self, at: QPoint) -> None:
        rows, columns = self.selected()
        source = self.source
        individuals = tuple(source.individuals[row] for row in rows)
        markers = tuple(source.titles[column] for column in columns if isinstance(source.subject(column), Marker))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        if len(markers) == 1:
            add_marker_action(menu, self._workspace, markers[0])
        if self.currentIndex().column() > 0:
            menu.addAction("Correct this value", partial(self.edit, self.currentIndex()))
        if individuals:
            edit = Edit("exclude individuals", individuals=individuals)
            menu.addAction(_excluding(individuals, "individual"), partial(self._workspace.edit, edit))
        if markers:
            edit = Edit("exclude markers", markers=markers)
            menu.addAction(_excluding(markers, "marker"), partial(self._workspace.edit, edit))
        menu.popup(self.viewport().mapToGlobal(at))


def _excluding(names: tuple[str, ...], noun: str) -> str:
    if len(names) == 1:
        return literal(f"Exclude {noun} {names[0]}")
    return f"Exclude {counted(len(names), noun)}"
