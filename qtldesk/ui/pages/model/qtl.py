"""The model's QTL, with their intervals and tests."""

from PySide6.QtWidgets import QWidget

from qtldesk.project.wording.models import QTL_COLUMNS, qtl_table
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, button, column, row
from qtldesk.ui.state.workspace import Workspace


class QtlTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._model = model = workspace.model
        self.table = RowsTable("QTL of the model", QTL_COLUMNS)
        self.refine_button = button(
            "Refine positions",
            model.refine,
            hint="Move all QTL to the nearest maximum or, if they are there, one to a higher maximum.",
        )
        self.remove_button = button("Remove QTL", lambda: model.remove(self._selected[0]))
        self.clear_button = button("Clear model", lambda: model.change("Clear the model", None))
        buttons = row(self.refine_button, self.remove_button, STRETCH, self.clear_button)
        self.setLayout(column(self.table, buttons, spacing=3, grow=self.table))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        model.changed.connect(self._refresh)
        model.curves_changed.connect(self._enable)

    @property
    def _selected(self) -> list[int]:
        """The numbers of the selected QTL."""
        rows, _ = self.table.selected()
        return [index + 1 for index in rows]

    def _enable(self) -> None:
        settings = self._model.settings
        self.refine_button.setEnabled(self._model.can_be_refined)
        self.remove_button.setEnabled(len(self._selected) == 1)
        self.clear_button.setEnabled(settings is not None)

    def _refresh(self) -> None:
        placed = self._model.placed
        self.table.set_rows(qtl_table(placed, self._model.finished_fit).rows if placed else [])
        self._enable()
