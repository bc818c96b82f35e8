"""The design of a study with several lines, and each family's own curve."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QShowEvent

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.project.analyses.families import FAMILIES
from qtldesk.project.results.tables import FamilyScan
from qtldesk.project.wording.tables import FAMILY_COLUMNS, family_table
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import column, row
from qtldesk.ui.pages.page import Page
from qtldesk.ui.plots.design import DesignDiagram
from qtldesk.ui.plots.family_curves import FamilyCurvesDrawing
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.live.genome import follow_view
from qtldesk.ui.plots.live.truth import TruthMarks
from qtldesk.ui.state.glance import Glance
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.workspace import Workspace


class FamiliesPage(Page):
    """The curves are computed when they are looked at, with the toolbar's settings."""

    title = "Families"
    analysis = FAMILIES

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__(workspace)
        self._settings = settings
        self._scans = Glance(workspace, FAMILIES, "Scanning each family", self)
        self.diagram = DesignDiagram()
        self.curves = OnDemand(self._make_curves)
        #: For the lecture view, where the table cannot stand beside the curves to say which is which.
        self.key = Key(lines=True)
        self.table = RowsTable("Families", FAMILY_COLUMNS)
        self.table.setSelectionMode(RowsTable.SelectionMode.SingleSelection)

        top = row(self.diagram, self.table)
        top.setStretch(0, 2)
        top.setStretch(1, 3)
        layout = column(top, self.curves, self.key, margins=(0, 4, 0, 0))
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.key.hide()

        self.table.selectionModel().selectionChanged.connect(self._show_selected)
        self._scans.changed.connect(self._list_families)
        workspace.trait_changed.connect(self._look)
        workspace.restored.connect(self._look)
        theme().lecturing_changed.connect(self._show_selected)

    def _make_curves(self) -> FamilyCurvesDrawing:
        curves = FamilyCurvesDrawing()
        follow_view(curves, self.workspace)
        TruthMarks(curves, self.workspace)
        return curves

    def repeatable(self) -> list[Repeatable]:
        return self._scans.repeatable("Each family's scan")

    def showEvent(self, event: QShowEvent) -> None:
        self._look()

    def _look(self) -> None:
        if not (self.isVisible() and self.is_offered):
            return
        try:
            settings = self._settings()
        except InputError:
            self._scans.clear()
        else:
            self._scans.look_at(settings, settings.model.trait)

    @property
    def _design(self) -> LineFamilies:
        assert self.workspace.study is not None
        return self.workspace.study.population_as(LineFamilies)

    @property
    def _scanned(self) -> Sequence[FamilyScan]:
        return self._scans.result.families if self._scans.result else self._scans.pieces

    def _list_families(self) -> None:
        """Every family is listed from the start, and gets its peak when its scan arrives."""
        if not self.is_offered:
            return
        scanned = {family.name: family for family in self._scanned}
        reason = explain(self._scans.error) if self._scans.error else ""
        families = [
            scanned.get(family.name) or FamilyScan(family.name, len(members), None, reason)
            for family, members in self._design.groups()
        ]
        names = [family.name for family in families]
        chosen = self.curves.widget.chosen
        self.table.set_table(family_table(families))
        self.table.selectRow(names.index(chosen) if chosen in names else 0)

    def _show_selected(self) -> None:
        rows, _ = self.table.selected()
        if not rows or not self.is_offered:
            return
        name = self.table.source.rows[rows[0]].subject
        scans = {one.name: one.scan for one in self._scanned if one.scan is not None}
        curves = self.curves.widget
        curves.show_scans(scans, None if theme().is_lecturing else name)
        self.key.set(curves.key())
        self.key.setVisible(theme().is_lecturing)
        mating = next((family for family in self._design.families if family.name == name), None)
        self.diagram.show_design(self._design, mating)
