"""The peaks of the scans in view."""

import time

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import QAbstractItemView

from qtldesk.engine.analyses.scan.peaks import Interval, Peak
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.project import glossary
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Scan"),
    Column("Chr", "The chromosome."),
    Column("cM", glossary.POSITION, numeric=True),
    Column("LOD", glossary.LOD, numeric=True),
    Column("LRT", glossary.LRT, numeric=True),
    Column("Given others", glossary.GIVEN_OTHERS, numeric=True),
    Column("p", f"{glossary.P_VALUE} It is for the LOD given others, where there is one.", numeric=True),
    Column("Significant", "Whether p is at most 0.05. “So far” marks permutations that are running or were stopped."),
    Column("1.5-LOD interval", glossary.SUPPORT, numeric=True),
    Column("Flanking markers", glossary.FLANKS),
)
_LOD_COLUMN, _GIVEN_COLUMN, _TEST_COLUMNS = 3, 5, (6, 7)


def span(ends: Interval) -> str:
    return f"{ends[0]:.1f} to {ends[1]:.1f}"


def given_text(peak: Peak) -> str:
    return "" if peak.given_others is None else f"{peak.given_others:.2f}"


class PeakTable(RowsTable):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Peaks", _COLUMNS)
        self._workspace = workspace
        self._following, self._loaded = False, 0.0
        self.setIconSize(QSize(10, 10))
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.sort_by(_LOD_COLUMN, Qt.SortOrder.DescendingOrder)
        self.selectionModel().selectionChanged.connect(self._selected)
        self.clicked.connect(self._pick)
        self.source.modelReset.connect(self._follow)
        workspace.scans.changed.connect(self._load)
        workspace.thresholds.changed.connect(self._judged)
        workspace.picking.changed.connect(self._follow)
        theme().changed.connect(self._load)

    def _load(self) -> None:
        visible = self._workspace.scans.visible
        self.horizontalHeader().setStretchLastSection(False)
        self.setColumnHidden(0, len(visible) < 2)
        self.setColumnHidden(_GIVEN_COLUMN, not any(given_text(peak) for one in visible for peak in one.peaks))
        for k in _TEST_COLUMNS:
            self.setColumnHidden(k, not any(analysis.test for analysis in visible))
        self.set_rows([row for analysis in visible for row in _rows(analysis)])
        others = sum(self.columnWidth(k) for k in range(1, len(_COLUMNS)))
        self.setColumnWidth(0, min(self.columnWidth(0), max(self.width() - others - 14, 90)))
        self.horizontalHeader().setStretchLastSection(True)

    def _judged(self) -> None:
        """While permutations arrive, the rows are refreshed a few times a second and the view keeps its place."""
        running = any(map(self._workspace.thresholds.is_running, self._workspace.scans.visible))
        if not running or time.monotonic() > self._loaded + 0.4:
            self._loaded, place = time.monotonic(), self.verticalScrollBar().value()
            self._load()
            self.verticalScrollBar().setValue(place)

    def _selected(self) -> None:
        for index in self.selectionModel().selectedRows(1):
            self._pick(index)

    def _pick(self, index: QModelIndex) -> None:
        analysis, peak = self.source.rows[index.row()].subject
        pick = self._workspace.picking.pick
        if not self._following and pick != Pick.of(analysis, peak):
            self._workspace.picking.set(Pick.of(analysis, peak))

    def _follow(self) -> None:
        pick = self._workspace.picking.pick
        on = [k for k, row in enumerate(self.source.rows) if pick and pick.is_on(*row.subject)]
        self._following = True
        if on:
            self.setCurrentIndex(self.source.index(on[0], 1))
        else:
            self.clearSelection()
        self._following = False


def _rows(analysis: LiveScan) -> list[Row]:
    order = {name: k for k, name in enumerate(analysis.curves)}
    found = set(analysis.found)

    def row(peak: Peak) -> Row:
        flanks = ", ".join(dict.fromkeys(peak.flanks))
        place = order[peak.chromosome], peak.position
        numbers = f"{peak.position:.1f}", f"{peak.lod:.2f}", f"{peak.lod * LRT_PER_LOD:.1f}", given_text(peak)
        p, verdict = 2.0, ("", "")
        if judged := analysis.judged.get(peak):
            word = "yes" if judged.significant else "no"
            p, verdict = judged.p, (judged.p_text, f"{word}, so far" if analysis.is_provisional else word)
        return Row(
            (analysis.title, peak.chromosome, *numbers, *verdict, span(peak.support), flanks),
            (
                analysis.title,
                place,
                peak.position,
                peak.lod,
                peak.lod,
                peak.evidence,
                p,
                peak in found,
                peak.support[1] - peak.support[0],
                flanks,
            ),
            subject=(analysis, peak),
            colour=analysis.colour,
            faint=peak not in found,
        )

    return [row(peak) for peak in analysis.peaks]
