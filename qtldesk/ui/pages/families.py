"""The design of a study with several lines, and each family's own curve."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.scan.families import run_family_scans
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.engine.genetics.matings import Mating
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import column, row
from qtldesk.ui.plots.design import DesignDiagram
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import line_item, set_line
from qtldesk.ui.plots.live.genome import follow_view
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (Column("Family"), Column("n", numeric=True), Column("Highest LOD", numeric=True), Column("At"))


class FamilyCurves(GenomePlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Each family's own curve")
        follow_view(self, workspace)
        self.scans: dict[Mating, ScanResult | InputError] = {}
        self.chosen: Mating | None = None
        self._lines: list[object] = []
        self.set_title("left", "LRT, each family alone")
        self.set_title("right", "LOD")
        self.canvas.getAxis("right").setScale(1 / LRT_PER_LOD)

    def redraw(self) -> None:
        for line in self._lines:
            self.canvas.removeItem(line)
        self._lines, top = [], 14.0
        for family, scan in self.scans.items():
            if isinstance(scan, ScanResult):
                chosen = family == self.chosen
                line = line_item(colours().curve(0), 2) if chosen else line_item(translucent(colours().muted, 90), 1)
                line.setZValue(chosen)
                set_line(line, *self.genome.lrt_line(scan.curves))
                self.canvas.addItem(line)
                self._lines.append(line)
                top = max(top, scan.peaks[0].lod * LRT_PER_LOD)
        self.box.setYRange(0, 1.06 * top, padding=0)


class FamiliesPage(QWidget):
    """The curves are computed when they are looked at, with the toolbar's settings."""

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._workspace, self._settings = workspace, settings
        self._shown: object = None
        self.diagram, self.curves = DesignDiagram(), FamilyCurves(workspace)
        self.table = RowsTable("Families", _COLUMNS)
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)
        top = row(self.diagram, self.table)
        top.setStretch(0, 2)
        top.setStretch(1, 3)
        layout = column(top, self.curves, margins=(0, 4, 0, 0))
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.table.selectionModel().selectionChanged.connect(self._choose)
        workspace.trait_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study, jobs = self._workspace.study, self._workspace.jobs
        if study is None or study.matings is None or not self.isVisible():
            return
        try:
            settings = self._settings()
        except InputError:
            settings = None
        if self._shown != (study, settings):
            jobs.stop("families")
            self._shown, self.curves.scans = (study, settings), {}
            self._add([])
            if settings is not None:
                run = run_family_scans(study, settings)
                jobs.start(
                    "families", "Scanning each family", run, lambda _: None, on_pieces=self._add, on_stop=self._forget
                )

    def _forget(self) -> None:
        self._shown = None

    def _add(self, scans: list[tuple[Mating, ScanResult | InputError]]) -> None:
        self.curves.scans.update(scans)
        study, rows = self._workspace.study, []
        for family, members in study.matings.groups() if study and study.matings else ():
            scan = self.curves.scans.get(family)
            found = ("", str(scan or ""))
            if isinstance(scan, ScanResult):
                found = f"{scan.peaks[0].lod:.2f}", f"chr {scan.peaks[0].chromosome}, {scan.peaks[0].position:.1f} cM"
            rows.append(Row((family.name, f"{len(members):,}", *found), subject=family))
        chosen = next((k for k, one in enumerate(rows) if one.subject == self.curves.chosen), 0)
        self.table.set_rows(rows)
        self.table.selectRow(chosen)

    def _choose(self) -> None:
        if (rows := self.table.selected()[0]) and self._workspace.study is not None:
            self.curves.chosen = self.table.source.rows[rows[0]].subject
            self.curves.redraw()
            self.diagram.show_design(self._workspace.study.matings, self.curves.chosen)
