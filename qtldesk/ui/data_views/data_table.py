"""Every individual's traits and calls. Cells are made only as they are shown, so size does not matter."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QMenu, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.edits import Edit, possible_calls
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.formats.text.numbers import typed_value
from qtldesk.ui.kit.rows import LEFT, RIGHT, ROOT, Index, Role, TextModel
from qtldesk.ui.kit.tables import TableView
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import combo, select, tip
from qtldesk.ui.plots.live.marker_menu import add_marker_action
from qtldesk.ui.state.workspace import Workspace


class DataModel(TextModel):
    """Column 0 holds the IDs, then come the traits and the markers."""

    #: The row, the column, and the text or call that was entered.
    entered = Signal(int, int, object)

    def __init__(self) -> None:
        super().__init__()
        self.individuals: tuple[str, ...] = ()
        self.titles: list[str] = []
        self.subjects: list[Trait | tuple[Chromosome, int] | None] = []
        self._study: Study | None = None

    def set_study(self, study: Study) -> bool:
        """Whether the rows or columns are new. If not, the view keeps its place."""
        titles = ["ID", *study.traits, *study.marker_index]
        is_new = (self.individuals, self.titles) != (study.individuals, titles)
        if is_new:
            self.beginResetModel()
        self.individuals, self.titles = study.individuals, titles
        self.subjects = [None, *study.traits.values(), *study.marker_index.values()]
        self._study = study
        if is_new:
            self.endResetModel()
        return is_new

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.individuals)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if index.column() else Qt.ItemFlag.NoItemFlags)

    def text(self, row: int, column: int) -> str:
        subject = self.subjects[column]
        if subject is None:
            return self.individuals[row]
        if isinstance(subject, Trait):
            return subject.text(row)
        return self._call_text(subject[0].calls[subject[1], row], row)

    def _call_text(self, call: int, row: int) -> str:
        return self._study.call_text(call, row) if self._study else ""

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        subject = self.subjects[index.column()]
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Role.BackgroundRole and isinstance(subject, tuple) and not (self._study and self._study.pedigree):
            return translucent(colours().call(int(subject[0].calls[subject[1], index.row()])), 60)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        text = self._call_text(value, index.row()) if isinstance(value, int) else value.strip()
        if text != self.text(index.row(), index.column()):
            self.entered.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role == Role.ToolTipRole:
            return tip(self.titles[section])
        return self.titles[section] if role == Role.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        subject = self.subjects[column]
        if isinstance(subject, tuple):
            return Qt.AlignmentFlag.AlignCenter
        return RIGHT if subject is not None and subject.is_numeric else LEFT


class _Editors(QStyledItemDelegate):
    """A call is chosen from a list. A trait's value is typed."""

    def __init__(self, source: DataModel, workspace: Workspace) -> None:
        super().__init__(source)
        self._source, self._workspace = source, workspace

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        subject, study = self._source.subjects[index.column()], self._workspace.study
        if study is None or not isinstance(subject, tuple):
            return super().createEditor(parent, option, index)
        current = int(subject[0].calls[subject[1], index.row()])
        calls = dict.fromkeys([*possible_calls(study, subject[0], index.row()), current])
        editor = combo((call, study.call_text(call, index.row()) or "missing") for call in calls)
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
        self.setItemDelegate(_Editors(self.source, workspace))
        self.setEditTriggers(TableView.EditTrigger.DoubleClicked | TableView.EditTrigger.EditKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.source.entered.connect(self._enter)

    def set_study(self, study: Study) -> None:
        if not self.source.set_study(study):
            self.viewport().update()
            return
        metrics = self.fontMetrics()
        widest = max(metrics.horizontalAdvance(title) for title in self.source.titles[-50:])
        self.horizontalHeader().setDefaultSectionSize(max(70, min(widest + 20, 130)))
        for column, title in enumerate(self.source.titles[: min(len(study.traits) + 1, 50)]):
            texts = [title, *(self.source.text(row, column) for row in range(min(len(study.individuals), 30)))]
            self.setColumnWidth(column, min(max(map(metrics.horizontalAdvance, texts)) + 28, 220))

    def _enter(self, row: int, column: int, value: str | int) -> None:
        who, title, subject = (
            (self.source.individuals[row],),
            (self.source.titles[column],),
            self.source.subjects[column],
        )
        try:
            if isinstance(subject, Trait):
                edit = Edit("set values", who, traits=title, value=typed_value(str(value), subject.is_numeric))
            else:
                edit = Edit("set calls", who, markers=title, value=value or None)
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        QTimer.singleShot(0, self, partial(self._workspace.edit, edit))  # once the editor has closed

    def _show_menu(self, at: QPoint) -> None:
        rows, columns = self.selected()
        individuals = tuple(self.source.individuals[k] for k in rows)
        markers = tuple(self.source.titles[k] for k in columns if isinstance(self.source.subjects[k], tuple))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        if len(markers) == 1:
            add_marker_action(menu, self._workspace, markers[0])
        if self.currentIndex().column() > 0:
            menu.addAction("Correct this value", partial(self.edit, self.currentIndex()))
        for names, noun, edit in (
            (individuals, "individual", Edit("exclude individuals", individuals=individuals)),
            (markers, "marker", Edit("exclude markers", markers=markers)),
        ):
            if names:
                which = f"{noun} {names[0]}".replace("&", "&&") if len(names) == 1 else counted(len(names), noun)
                menu.addAction(f"Exclude {which}", partial(self._workspace.edit, edit))
        menu.popup(self.viewport().mapToGlobal(at))
