"""Every trait's scan as one heat map, with one table of peaks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QWidget

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.settings import METHODS, ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan, run_traits_scan
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.project.old_record import Project
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, row
from qtldesk.ui.pages.peak_table import given_text, span
from qtldesk.ui.plots.heat_map import ColourScale, HeatMap
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Trait"),
    Column("Chr"),
    Column("cM", glossary.POSITION, numeric=True),
    Column("LOD", glossary.LOD, numeric=True),
    Column("Given others", glossary.GIVEN_OTHERS, numeric=True),
    Column("1.5-LOD interval", glossary.SUPPORT, numeric=True),
    Column("Flanking markers", glossary.FLANKS),
)
_GIVEN_COLUMN = 4
# The picture keeps the highest LOD of each cell, so that no peak is lost between pixels.
_MOST_COLUMNS = 700


class AllTraitsPage(QWidget):
    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._workspace, self._settings = workspace, settings
        self.scan: TraitsScan | None = None
        self._study: Study | None = None
        self._stride = 1
        self.run_button = button("Scan all traits", self.run, hint="With the method and options in the toolbar.")
        self.readout = ElidedLabel("", "muted")
        self.scale = ColourScale()
        self.notes = Notices()
        self.picture = HeatMap("LOD of every trait along the genome")
        self.picture.setProperty("key", self.scale)
        self.table = RowsTable("Peaks of all traits", _COLUMNS)
        self.table.sort_by(3, Qt.SortOrder.DescendingOrder)
        self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for widget, share in ((self.picture, 3), (self.table, 1)):
            self._split.addWidget(widget)
            self._split.setStretchFactor(self._split.count() - 1, share)
        self._split.setSizes([300, 110])
        top = row(self.run_button, self.readout, self.scale, spacing=10, margins=(4, 4, 0, 0), grow=self.readout)
        self.setLayout(column(top, self.notes, self._split, grow=self._split))
        self.picture.hovered.connect(self._read)
        self.picture.clicked.connect(self._open_cell)
        self.table.clicked.connect(self._open_row)
        workspace.opened.connect(lambda: self._show(None))
        workspace.study_changed.connect(self._show_notes)
        workspace.thresholds.changed.connect(self._follow_test)
        workspace.restored.connect(self._restore)

    def _restore(self, project: Project) -> None:
        self._study, scan = project.others.traits or (None, None)
        self._show(scan)

    def run(self) -> None:
        study = self._workspace.study
        if study is None:
            return
        try:
            run = run_traits_scan(study, self._settings())
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        self._study = study
        self._show(None)
        self._workspace.jobs.start(
            "traits", "Scanning all traits", run, self._show, on_pieces=lambda so_far: self._draw(so_far[-1])
        )

    def _show(self, scan: TraitsScan | None) -> None:
        self._workspace.others = replace(
            self._workspace.others, traits=(self._study, scan) if self._study and scan else None
        )
        self._draw(scan)
        self._list()
        self._show_notes()

    def _follow_test(self, analysis: LiveScan) -> None:
        if self.scan is not None and not analysis.is_provisional:
            self._list()

    def _peaks(self, scan: TraitsScan) -> list[tuple[str, Peak]]:
        """A trait that has its own threshold is listed by that."""
        tested = {
            one.trait: one.found
            for one in self._workspace.scans.all
            if one.test
            and not one.is_provisional
            and one.study is self._study
            and one.settings == scan.settings_of(one.trait)
        }
        untested = [(trait, peak) for trait, peak in scan.peaks if trait not in tested]
        return untested + [(trait, peak) for trait, peaks in tested.items() for peak in peaks]

    def _list(self) -> None:
        order = {name: k for k, name in enumerate(self.scan.columns)} if self.scan else {}
        peaks, rows = self._peaks(self.scan) if self.scan else [], []
        for trait, peak in peaks:
            numbers = f"{peak.position:.1f}", f"{peak.lod:.2f}", given_text(peak), span(peak.support)
            cells = trait, peak.chromosome, *numbers, ", ".join(dict.fromkeys(peak.flanks))
            place, width = (order[peak.chromosome], peak.position), peak.support[1] - peak.support[0]
            keys = trait, place, peak.position, peak.lod, peak.evidence, width, peak.flanks
            rows.append(Row(cells, keys, subject=(trait, peak)))
        self.table.setColumnHidden(_GIVEN_COLUMN, not any(given_text(peak) for _, peak in peaks))
        self.table.set_rows(rows)

    def _draw(self, scan: TraitsScan | None) -> None:
        is_new, self.scan = self.scan is None, scan
        for widget in (self.picture, self.table, self.scale):
            widget.setVisible(scan is not None)
        if scan is not None:
            self._stride = stride = -(-len(scan.positions) // _MOST_COLUMNS)
            cells = np.fmax.reduceat(scan.lod, np.arange(0, len(scan.positions), stride), axis=1)
            top = float(np.clip(np.ceil(np.nan_to_num(cells).max()), 3, 10))
            self.picture.set_values(cells / top)
            self.scale.set("LOD", "0", f"{top:g}+")
            if is_new:
                self.picture.set_axes(scan.traits, scan.chromosomes[::stride], row_borders=False)
        self._read(-1, -1)

    def _show_notes(self) -> None:
        notes = list(self.scan.warnings[:2]) if self.scan else []
        if self.scan and len(self.scan.warnings) > 2:
            notes.append(f"{counted(len(self.scan.warnings) - 2, 'more trait')} could not be scanned.")
        if self.scan and self._study is not self._workspace.study:
            notes.insert(0, "The data has been edited since these scans.")
        self.notes.set(notes)

    def _place(self, row: int, cell: int) -> int:
        """The position with the highest LOD in a cell of the picture."""
        assert self.scan is not None
        return cell * self._stride + int(
            np.nan_to_num(self.scan.lod[row, cell * self._stride :][: self._stride]).argmax()
        )

    def _read(self, row: int, cell: int) -> None:
        scan = self.scan
        if scan is None:
            self.readout.setText("Haley-Knott regression is the quickest method for many traits.")
        elif row < 0:
            self.readout.setText(
                f"{METHODS[scan.settings.method]}. Peaks from LOD 3 are listed; click one for its threshold."
            )
        else:
            k = self._place(row, cell)
            lod = "not scanned" if np.isnan(scan.lod[row, k]) else f"LOD {scan.lod[row, k]:.2f}"
            self.readout.setText(f"{scan.traits[row]}, chr {scan.chromosomes[k]}, {scan.positions[k]:.1f} cM: {lod}")

    def _open_cell(self, row: int, cell: int) -> None:
        if self.scan is not None:
            k = self._place(row, cell)
            self._open(self.scan.traits[row], self.scan.chromosomes[k], float(self.scan.positions[k]))

    def _open_row(self, index: QModelIndex) -> None:
        trait, peak = self.table.source.rows[index.row()].subject
        self._open(trait, peak.chromosome, peak.position)

    def _open(self, trait: str, chromosome: str, position: float) -> None:
        assert self.scan is not None
        self._workspace.set_trait(trait)
        self._workspace.scan_and_pick(self.scan.settings_of(trait), chromosome, position)
