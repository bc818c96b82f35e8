"""The chosen trait, marker by marker: genotype means and their test."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent

from qtldesk.project.analyses.marker import MARKER
from qtldesk.project.analyses.markers import MARKERS
from qtldesk.project.results.tables import MarkersSettings
from qtldesk.project.wording.scans import LOD_COLUMN
from qtldesk.project.wording.tables import MARKER_COLUMNS, MARKER_PLACE_COLUMNS, marker_table
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, row
from qtldesk.ui.pages.page import Page
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.results import AnyEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

_ESTIMATE = "Estimate linkage to a QTL…"


class MarkerTablePage(Page):
    """Computed when it is looked at."""

    title = "Markers"
    menu_text = "&Marker by marker"
    analysis = MARKERS

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._tests = Glance(workspace, MARKERS, "Testing each marker", self)
        self.about = ElidedLabel("", "muted")
        self.table = RowsTable("Marker by marker", MARKER_COLUMNS)
        self.table.setProperty("wide", True)
        self.table.sort_by(MARKER_COLUMNS.index(LOD_COLUMN), Qt.SortOrder.DescendingOrder)
        self.table.addAction(_ESTIMATE, self._estimate_linkage)
        self.linkage_button = button(
            _ESTIMATE, self._estimate_linkage, hint="From the selected marker alone, or else the first listed."
        )
        top = row(self.about, self.linkage_button, margins=(6, 4, 0, 0), grow=self.about)
        self.setLayout(column(top, self.table, grow=self.table))

        self.table.doubleClicked.connect(self._estimate_linkage)
        self.table.clicked.connect(self._pick)
        self._tests.changed.connect(self._show)
        workspace.trait_changed.connect(self._look)
        workspace.restored.connect(self._look)

    @property
    def is_offered(self) -> bool:
        """Its tests take the individuals for unrelated."""
        kind = self.workspace.method.kind
        return super().is_offered and not (kind is not None and kind.has_kinship)

    def repeatable(self) -> list[Repeatable]:
        linkage = self.workspace.results.latest(MARKER)
        return self._tests.repeatable("The table of markers") + self._repeating("The last single marker", linkage)

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key == MARKERS.key and not self.workspace.results.is_outdated(entry)

    def open(self, entry: AnyEntry) -> None:
        self.workspace.set_trait(entry.settings.trait)

    def showEvent(self, event: QShowEvent) -> None:
        self._look()

    def _look(self) -> None:
        if not (self.isVisible() and self.is_offered):
            return
        trait = self.workspace.trait
        if trait is None:
            self._tests.clear()
        else:
            self._tests.look_at(MarkersSettings(trait=trait), trait)

    def _show(self) -> None:
        study = self.workspace.study
        assert study is not None
        self.about.setText(self._caption())
        self.linkage_button.setVisible(MARKER.needs <= study.capabilities)
        if self._tests.result is None:
            self.table.set_rows([])
            return
        self.table.set_table(marker_table(study, self._tests.result.tests))
        for place in MARKER_PLACE_COLUMNS:
            self.table.setColumnHidden(MARKER_COLUMNS.index(place), not study.mapped)

    def _caption(self) -> str:
        if self._tests.error is not None:
            return explain(self._tests.error)
        trait = self.workspace.trait
        return f"{trait}: analysis of variance at each marker, without covariates." if trait else ""

    def _estimate_linkage(self) -> None:
        if rows := self.table.source.rows:
            selected = max(self.table.currentIndex().row(), 0)
            self.workspace.marker_requested.emit(rows[selected].subject.marker)

    def _pick(self, index: QModelIndex) -> None:
        test = self.table.source.rows[index.row()].subject
        scan = self.workspace.scans.current
        if scan is not None and scan.trait == self.workspace.trait:
            self.workspace.picking.pick_peak(scan, test.chromosome, test.position)
