"""The peaks of the scans in view."""

import time
from dataclasses import replace

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import QAbstractItemView

from qtldesk.engine.models.trait_model import CurvePart
from qtldesk.project.blocks import Cell, Column, Row
from qtldesk.project.wording.scans import (
    GIVEN_COLUMN,
    LOD_COLUMN,
    PEAK_COLUMNS,
    SCAN_COLUMN,
    TEST_COLUMNS,
    peak_columns,
    peak_table,
    title_without_trait,
)
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

#: While permutations arrive, the rows are refreshed no more often than this, in seconds.
_REFRESH_TIME = 0.4
#: The first column that is never hidden.
_CHROMOSOME = 1
#: In heights of a line.
_NARROWEST_TITLE = 8


class PeakTable(RowsTable):
    """Each row's subject is a scan and one of its peaks."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Peaks", PEAK_COLUMNS)
        self._workspace = workspace
        #: The selection is being set from the pick, so it must not set the pick in turn.
        self._following = False
        self._last_refresh = 0.0
        self.setIconSize(QSize(10, 10))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.sort_by(PEAK_COLUMNS.index(LOD_COLUMN), Qt.SortOrder.DescendingOrder)
        self.selectionModel().selectionChanged.connect(self._pick_selected)
        self.clicked.connect(self._pick)
        self.source.modelReset.connect(self._follow_pick)
        workspace.scans.changed.connect(self._load)
        workspace.thresholds.changed.connect(self._follow_thresholds)
        workspace.picking.changed.connect(self._follow_pick)
        theme().changed.connect(self._load)

    def _load(self) -> None:
        scans = self._workspace.scans.visible
        parts = list(dict.fromkeys(part for scan in scans for part in scan.settings.model.parts))
        # The columns that can be hidden come before those of the further curves, and so keep their places.
        self._show_column(SCAN_COLUMN, len(scans) > 1)
        self._show_column(GIVEN_COLUMN, any(peak.given_others is not None for scan in scans for peak in scan.peaks))
        for column in TEST_COLUMNS:
            self._show_column(column, any(scan.test for scan in scans))
        self.horizontalHeader().setStretchLastSection(False)
        share_trait = len({scan.trait for scan in scans}) == 1
        rows = [row for scan in scans for row in _rows(scan, parts, with_trait=not share_trait)]
        self.set_rows(rows, peak_columns(parts))
        self._narrow_the_titles()
        self.horizontalHeader().setStretchLastSection(True)

    def _show_column(self, column: Column, shown: bool) -> None:
        self.setColumnHidden(PEAK_COLUMNS.index(column), not shown)

    def _narrow_the_titles(self) -> None:
        """A scan's title gives way to the numbers, as long as its method can still be read."""
        numbers = sum(self.columnWidth(index) for index in range(_CHROMOSOME, len(self.source.columns)))
        room = max(self.width() - numbers - 14, _NARROWEST_TITLE * self.fontMetrics().height())
        self.setColumnWidth(0, min(self.columnWidth(0), room))

    def _follow_thresholds(self) -> None:
        running = any(map(self._workspace.thresholds.is_running, self._workspace.scans.visible))
        if running and time.monotonic() < self._last_refresh + _REFRESH_TIME:
            return
        self._last_refresh = time.monotonic()
        scrolled_to = self.verticalScrollBar().value()
        self._load()
        self.verticalScrollBar().setValue(scrolled_to)

    def _pick_selected(self) -> None:
        for index in self.selectionModel().selectedRows(_CHROMOSOME):
            self._pick(index)

    def _pick(self, index: QModelIndex) -> None:
        pick = Pick.of(*self.source.rows[index.row()].subject)
        if not self._following and pick != self._workspace.picking.pick:
            self._workspace.picking.set(pick)

    def _follow_pick(self) -> None:
        pick = self._workspace.picking.pick
        picked = [index for index, row in enumerate(self.source.rows) if pick and pick.is_on(*row.subject)]
        self._following = True
        if picked:
            self.setCurrentIndex(self.source.index(picked[0], _CHROMOSOME))
        else:
            self.clearSelection()
        self._following = False


def _rows(scan: LiveScan, parts: list[CurvePart], *, with_trait: bool) -> list[Row]:
    """An export has the whole title either way."""
    short = title_without_trait(scan.settings, stopped=scan.stopped, outdated=scan.outdated)
    table = peak_table(scan.outcome, Cell(scan.title if with_trait else short, scan.title), scan.colour, parts)
    return [replace(row, subject=(scan, row.subject)) for row in table.rows]
