"""The list of outbred families, and the selected one's pedigree."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import column, label, row, scrolling
from qtldesk.ui.plots.pedigree import PedigreeDrawing
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Family"),
    Column("Members", numeric=True),
    Column("Typed", numeric=True),
    Column("Measured", numeric=True),
)
_KEY = "Squares are males and circles females. Filled ones are typed. Below each are its name and trait value."


class PedigreesView(QWidget):
    needs = (Capability.RELATIVES,)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table = RowsTable("Families", _COLUMNS)
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)
        self.table.setFixedWidth(48 * self.fontMetrics().averageCharWidth())
        self.drawing = PedigreeDrawing()
        page = scrolling(column(self.drawing))
        page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        picture = column(page, label(_KEY, "muted", wrap=True), grow=page)
        self.setLayout(row(self.table, picture, margins=(0, 6, 0, 0), grow=picture))
        self.table.selectionModel().selectionChanged.connect(self._draw)
        workspace.trait_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study = self._workspace.study
        if study is None or not study.can(*self.needs) or not self.isVisible():
            return
        chosen = self.table.currentIndex().row()
        rows = _family_rows(study, self._workspace.trait)
        self.table.set_rows(rows)
        self.table.selectRow(chosen if 0 <= chosen < len(rows) else 0)

    def _draw(self) -> None:
        selected, _ = self.table.selected()
        study = self._workspace.study
        if selected and study is not None and study.can(*self.needs):
            family = self.table.source.rows[selected[0]].subject
            self.drawing.show_family(study, family, self._workspace.trait)


def _family_rows(study: Study, trait: str | None) -> list[Row]:
    typed = np.any([chromosome.calls.any(axis=0) for chromosome in study.chromosomes], axis=0)
    measured = study.traits[trait].known if trait else np.zeros_like(typed)
    rows = []
    for family, members in study.population_as(OutbredFamilies).pedigree.members.items():
        counts = (len(members), typed[members].sum(), measured[members].sum())
        rows.append(Row((family, *map(str, counts)), subject=family))
    return rows
