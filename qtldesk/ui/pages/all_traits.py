"""Every trait's scan as one heat map, with one table of peaks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.project.analyses.traits import TRAITS
from qtldesk.project.catalogue import is_outdated
from qtldesk.project.record import Entry
from qtldesk.project.results.tables import TraitsResult
from qtldesk.project.wording.scans import GIVEN_COLUMN, LOD_COLUMN
from qtldesk.project.wording.tables import TRAITS_COLUMNS, traits_peak_table
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, row
from qtldesk.ui.pages.page import Page
from qtldesk.ui.plots.heat_map import NO_CELL, ColourScale
from qtldesk.ui.plots.lod_maps import TraitsPicture
from qtldesk.ui.state.results import AnyEntry, ChosenEntry, Repeatable
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

#: Each trait that could not be scanned has a warning, and there may be thousands.
_MOST_WARNINGS = 2


class AllTraitsPage(Page):
    title = "All traits"
    menu_text = "Scan &all traits"
    analysis = TRAITS
    needs_a_full_method = True
    shows_every_trait = True
    wants_the_window = True

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__(workspace)
        self._settings = settings
        self._chosen = ChosenEntry(workspace.results, TRAITS, self)
        #: What the picture shows, which may be a scan that is still growing.
        self.scan: TraitsScan | None = None
        self.run_button = button("Scan all traits", self.run, hint="With the method and options in the toolbar.")
        self.readout = ElidedLabel("", "muted")
        self.notes = Notices()
        self._colour_scale = ColourScale()
        self.picture = OnDemand(self._make_picture)
        self.table = RowsTable("Peaks of all traits", TRAITS_COLUMNS)
        self.table.sort_by(TRAITS_COLUMNS.index(LOD_COLUMN), Qt.SortOrder.DescendingOrder)

        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.picture)
        split.addWidget(self.table)
        split.setStretchFactor(0, 3)
        split.setStretchFactor(1, 1)
        split.setSizes([300, 110])
        top = row(
            self.run_button, self.readout, self._colour_scale, spacing=10, margins=(4, 4, 0, 0), grow=self.readout
        )
        self.setLayout(column(top, self.notes, split, grow=split))

        self.table.clicked.connect(self._open_row)
        self._chosen.changed.connect(self._show_entry)
        workspace.thresholds.changed.connect(self._follow_thresholds)
        self._show_entry()

    def _make_picture(self) -> TraitsPicture:
        picture = TraitsPicture(self._colour_scale)
        picture.hovered.connect(self._read_cell)
        picture.clicked.connect(self._open_cell)
        return picture

    def repeatable(self) -> list[Repeatable]:
        return self._repeating("The scan of all traits", self._chosen.entry)

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key == TRAITS.key

    def open(self, entry: AnyEntry) -> None:
        self._chosen.choose(entry)

    def chosen_from_menu(self) -> None:
        self.run()

    def run(self) -> None:
        study = self.workspace.study
        assert study is not None
        try:
            settings = self._settings()
            settings = replace(settings, model=self.workspace.method.for_any_trait(settings.model))
            run = TRAITS.run(study, settings)
        except InputError as error:
            self.workspace.failed.emit(error)
            return
        self.workspace.jobs.start(
            "traits",
            "Scanning all traits",
            run,
            lambda result: self._chosen.keep(TRAITS.entry(study, settings, result)),
            on_pieces=lambda so_far: self._draw(so_far[-1]),
        )
        self._chosen.choose(None)

    def _show_entry(self) -> None:
        entry = self._chosen.entry
        self._draw(entry.result.scan if entry else None)
        self._list_peaks()
        self.notes.set(self._notes(entry) if entry else [])

    def _notes(self, entry: Entry[ScanSettings, TraitsResult]) -> list[str]:
        warnings = entry.result.scan.warnings
        notes = list(warnings[:_MOST_WARNINGS])
        if len(warnings) > _MOST_WARNINGS:
            notes.append(f"{counted(len(warnings) - _MOST_WARNINGS, 'more trait')} could not be scanned.")
        if self._chosen.is_outdated:
            notes.insert(0, "The data has been edited since these scans.")
        return notes

    def _follow_thresholds(self, scan: LiveScan) -> None:
        """A trait that has its own threshold is listed by that."""
        if not scan.is_provisional:
            self._list_peaks()

    def _list_peaks(self) -> None:
        entry = self._chosen.entry
        if entry is None:
            self.table.set_rows([])
            return
        own_scans = [scan.outcome for scan in self.workspace.scans.all if not is_outdated(scan.entry(), entry.study)]
        rows = traits_peak_table(entry.result.scan, own_scans).rows
        given = TRAITS_COLUMNS.index(GIVEN_COLUMN)
        self.table.setColumnHidden(given, not any(one.cells[given] for one in rows))
        self.table.set_rows(rows)

    def _draw(self, scan: TraitsScan | None) -> None:
        self.scan = scan
        for widget in (self.picture, self.table, self._colour_scale):
            widget.setVisible(scan is not None)
        if scan is not None or self.picture.made is not None:
            self.picture.widget.show_scan(scan)
        self._read_cell(*NO_CELL)

    def _read_cell(self, trait: int, cell: int) -> None:
        scan = self.scan
        place = self.picture.widget.place_of(trait, cell) if self.scan else None
        if scan is None:
            text = "Haley-Knott regression is the quickest method for many traits."
        elif place is None:
            text = f"{scan.settings.model.title}. Peaks from LOD 3 are listed; click one for its threshold."
        else:
            lod = scan.lod[trait, place]
            found = "not scanned" if np.isnan(lod) else f"LOD {lod:.2f}"
            text = f"{scan.traits[trait]}, chr {scan.chromosomes[place]}, {scan.positions[place]:.1f} cM: {found}"
        self.readout.setText(text)

    def _open_cell(self, trait: int, cell: int) -> None:
        scan = self.scan
        place = self.picture.widget.place_of(trait, cell) if self.scan else None
        if scan is not None and place is not None:
            self._open_curve(scan.traits[trait], scan.chromosomes[place], float(scan.positions[place]))

    def _open_row(self, index: QModelIndex) -> None:
        trait, peak = self.table.source.rows[index.row()].subject
        self._open_curve(trait, peak.chromosome, peak.position)

    def _open_curve(self, trait: str, chromosome: str, position: float) -> None:
        assert self.scan is not None
        settings = self.scan.settings_of(trait)
        self.workspace.set_trait(trait)
        self.workspace.scan_and_pick(settings, chromosome, position)
