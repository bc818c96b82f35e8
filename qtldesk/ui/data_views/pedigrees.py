"""The list of outbred families, and the selected one's pedigree."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import column, label, row, scrolling
from qtldesk.ui.plots.pedigree import PedigreeDrawing
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (Column("Family"), *(Column(title, numeric=True) for title in ("Members", "Typed", "Measured")))


class PedigreesView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table, self.drawing = RowsTable("Families", _COLUMNS), PedigreeDrawing()
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)
        self.table.setFixedWidth(48 * self.fontMetrics().averageCharWidth())
        page = scrolling(column(self.drawing))
        page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        key = label(
            "Squares are males and circles females. Filled ones are typed. Below each are its name and trait value.",
            "muted",
            wrap=True,
        )
        picture = column(page, key, grow=page)
        self.setLayout(row(self.table, picture, margins=(0, 6, 0, 0), grow=picture))
        self.table.selectionModel().selectionChanged.connect(self._draw)
        workspace.trait_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study, trait = self._workspace.study, self._workspace.trait
        if study is None or study.pedigree is None or not self.isVisible():
            return
        typed = np.any([chromosome.calls.any(axis=0) for chromosome in study.chromosomes], axis=0)
        measured, chosen = study.traits[trait].known if trait else typed & False, self.table.currentIndex().row()
        families = study.pedigree.members.items()
        self.table.set_rows(
            [Row((name, str(len(k)), str(typed[k].sum()), str(measured[k].sum()))) for name, k in families]
        )
        self.table.selectRow(chosen if 0 <= chosen < len(families) else 0)

    def _draw(self) -> None:
        rows, _ = self.table.selected()
        study = self._workspace.study
        if rows and study is not None and study.pedigree is not None:
            self.drawing.show_family(study, study.pedigree, self.table.source.text(rows[0], 0), self._workspace.trait)
