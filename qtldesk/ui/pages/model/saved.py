"""The project's fits side by side: those saved here, and those that commands have added."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.record import Entry
from qtldesk.project.wording.models import comparison_table
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, row
from qtldesk.ui.state.workspace import Workspace


class SavedTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table = RowsTable("Saved models")
        self.table.setSelectionBehavior(RowsTable.SelectionBehavior.SelectColumns)
        self.save_button = button("Save this model", workspace.model.save)
        self.open_button = button("Open", self._open)
        self.forget_button = button("Forget", self._forget)
        buttons = column(self.save_button, self.open_button, self.forget_button, STRETCH, margins=(0, 4, 0, 0))
        self.setLayout(row(self.table, buttons, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        workspace.model.changed.connect(self._enable)
        workspace.results.changed.connect(self._refresh)

    @property
    def selected(self) -> Entry[FitSettings, FitResult] | None:
        _, columns = self.table.selected()
        number = max(columns, default=0)  # column 0 holds the rows' titles
        return self._workspace.results.of(FIT)[number - 1] if number else None

    def _open(self) -> None:
        if self.selected is not None:
            self._workspace.model.open_saved(self.selected.settings)

    def _forget(self) -> None:
        if self.selected is not None:
            self._workspace.remove_result(self.selected)

    def _enable(self) -> None:
        self.save_button.setEnabled(self._workspace.model.is_complete)
        for control in (self.open_button, self.forget_button):
            control.setEnabled(self.selected is not None)

    def _refresh(self) -> None:
        results = self._workspace.results
        entries = results.of(FIT)
        fits = [entry.result for entry in entries]
        self.table.set_table(comparison_table(fits, [results.is_outdated(entry) for entry in entries]))
        self._enable()
