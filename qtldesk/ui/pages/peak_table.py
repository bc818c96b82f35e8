"""The peaks of the scans in view."""

import time
from collections.abc import Sequence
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
    telling_apart,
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
#: In heights of a line: the column, and its swatch and margins.
_NARROWEST_TITLE = 10
_BESIDE_A_TITLE = 3


class PeakTable(RowsTable):
    """Each row's subject is a scan and one of its peaks."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Peaks", PEAK_COLUMNS)
        self._workspace = workspace
        #: The selection is being set from the pick, so it must not set the pick in turn.
        self._following = False
        self._last_refresh = 0.0
        self.setIconSize(QSize(10, 10))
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
        # The method must stay readable. It comes first, or after the trait.
        self.setTextElideMode(Qt.TextElideMode.ElideRight if share_trait else Qt.TextElideMode.ElideMiddle)
        titles = _titles(scans, with_trait=not share_trait)
        rows = [row for scan, title in zip(scans, titles, strict=True) for row in _rows(scan, title, parts)]
        self.set_rows(rows, peak_columns(parts))
        self._narrow_the_titles(titles)
        self.horizontalHeader().setStretchLastSection(True)

    def _show_column(self, column: Column, shown: bool) -> None:
        self.setColumnHidden(PEAK_COLUMNS.index(column), not shown)

    def _narrow_the_titles(self, titles: list[str]) -> None:
        """A scan's title gives way to the numbers, as long as it can be read and told from the others."""
        numbers = sum(self.columnWidth(index) for index in range(_CHROMOSOME, len(self.source.columns)))
        metrics = self.fontMetrics()
        line = metrics.height()
        room = max(self.width() - numbers - 14, _NARROWEST_TITLE * line)
        while room < self.columnWidth(0):
            shown = {metrics.elidedText(title, self.textElideMode(), room - _BESIDE_A_TITLE * line) for title in titles}
            if len(shown) == len(set(titles)):
                break
            room += line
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


def _titles(scans: Sequence[LiveScan], *, with_trait: bool) -> list[str]:
    if with_trait:
        return telling_apart([scan.title for scan in scans])
    return telling_apart([title_without_trait(s.settings, stopped=s.stopped, outdated=s.outdated) for s in scans])


def _rows(scan: LiveScan, title: str, parts: list[CurvePart]) -> list[Row]:
    """An export has the whole title."""
    table = peak_table(scan.outcome, Cell(title, scan.title), scan.colour, parts)
    return [replace(row, subject=(scan, row.subject)) for row in table.rows]
