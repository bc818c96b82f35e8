"""The field book as a table, in which a plot's value is corrected or left out."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.edits import EXCLUDE_PLOTS, SET_PLOTS, Edit
from qtldesk.engine.data.plots import EntryKind, Plots
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.text.numbers import typed_value
from qtldesk.project.blocks import Export
from qtldesk.ui.data_views.all_digits import with_all_digits
from qtldesk.ui.kit.rows import LEFT, RIGHT, ROOT, Index, Role, TextModel
from qtldesk.ui.kit.tables import TableView
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, literal, row
from qtldesk.ui.state.workspace import Workspace

#: Before the field book's own columns. They are headed so that an exported table reads back as it is.
_OWN_TITLES = ("Entry", "Entry type")
_HOW_TO_EDIT = "Double-click a value to correct it; right-click to leave it out. The lines' means follow."


class PlotsModel(TextModel):
    #: The plot, the column, and the text that was entered.
    entered = Signal(int, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.plots: Plots | None = None
        self._columns: list[Trait] = []
        self._measured: list[str] = []

    def set_plots(self, plots: Plots) -> bool:
        """Returns whether the rows or columns are new. If not, the view keeps its place."""
        old = self.plots
        is_new = old is None or old.entry is not plots.entry or old.columns.keys() != plots.columns.keys()
        if is_new:
            self.beginResetModel()
        self.plots = plots
        names = dict.fromkeys([*plots.layout.named.values(), *plots.columns])
        self._columns = [plots.columns[name] for name in names]
        self._measured = plots.measured
        if is_new:
            self.endResetModel()
        return is_new

    def subject(self, column: int) -> Trait | None:
        return self._columns[column - len(_OWN_TITLES)] if column >= len(_OWN_TITLES) else None

    def is_measured(self, column: int) -> bool:
        subject = self.subject(column)
        return subject is not None and subject.name in self._measured

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() or self.plots is None else len(self.plots.entry)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(_OWN_TITLES) + len(self._columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if self.is_measured(index.column()) else flags

    def text(self, row: int, column: int) -> str:
        assert self.plots is not None
        if subject := self.subject(column):
            return subject.text(row)
        entry = self.plots.entry[row]
        return (self.plots.entries[entry], self.plots.kinds[entry].value)[column]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(index.row(), index.column())
        return self._alignment(index.column()) if role == Role.TextAlignmentRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if value.strip() != self.text(index.row(), index.column()):
            self.entered.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role != Role.DisplayRole:
            return None
        subject = self.subject(section)
        return _OWN_TITLES[section] if subject is None else subject.name

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        subject = self.subject(column)
        return RIGHT if subject is not None and subject.is_numeric else LEFT


class PlotTable(TableView):
    def __init__(self, workspace: Workspace) -> None:
        self.source = PlotsModel()
        super().__init__(self.source, "Plots")
        self._workspace = workspace
        self.setEditTriggers(TableView.EditTrigger.DoubleClicked | TableView.EditTrigger.EditKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.source.entered.connect(self._enter)

    def exported(self) -> Export:
        return with_all_digits(super().exported(), self.source.subject)

    def _enter(self, plot: int, column: int, text: str) -> None:
        try:
            value = typed_value(text, numeric=True)
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        kind = EXCLUDE_PLOTS if value is None else SET_PLOTS
        edit = Edit(kind, traits=(self.source.title(column),), value=value, plots=(plot,))
        QTimer.singleShot(0, self, partial(self._workspace.edit, edit))  # once the editor has closed

    def _show_menu(self, at: QPoint) -> None:
        rows, columns = self.selected()
        traits = tuple(self.source.title(k) for k in columns if self.source.is_measured(k))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        if self.source.is_measured(self.currentIndex().column()):
            menu.addAction("Correct this value", partial(self.edit, self.currentIndex()))
        for names in dict.fromkeys([traits, ()]) if rows else ():
            edit = Edit(EXCLUDE_PLOTS, traits=names, plots=tuple(rows))
            menu.addAction(literal(str(edit)), partial(self._workspace.edit, edit))
        menu.popup(self.viewport().mapToGlobal(at))


class PlotsView(QWidget):
    needs = (Capability.PLOTS,)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table = PlotTable(workspace)
        self.summary = ElidedLabel("", "muted")
        self.export_button = button("Export…", self.table.export, hint="The plots, with any corrections.")
        top = row(self.summary, self.export_button, margins=(4, 6, 4, 0), grow=self.summary)
        self.setLayout(column(top, self.table, ElidedLabel(_HOW_TO_EDIT, "muted"), grow=self.table))
        workspace.study_changed.connect(self._fill)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fill()

    def _fill(self) -> None:
        plots = self._workspace.study.plots if self._workspace.study else None
        if plots is None or plots is self.table.source.plots or not self.isVisible():
            return
        if self.table.source.set_plots(plots):
            self.table.resizeColumnsToContents()
        self.table.viewport().update()
        kinds = [counted(plots.kinds.count(kind), kind.value) for kind in EntryKind if kind in plots.kinds]
        self.summary.setText(f"{counted(len(plots.entry), 'plot')} of {listing(kinds)}")
