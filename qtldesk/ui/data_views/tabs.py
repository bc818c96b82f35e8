"""What the data pane adds when it fills the window: the table, pictures and a summary of the data, and checks."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from qtldesk.engine.analyses.checks.finding import STRUCTURE
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.summaries import describe
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.data_views.checks import ChecksView
from qtldesk.ui.data_views.data_table import DataTable
from qtldesk.ui.data_views.genotypes import GenotypesView
from qtldesk.ui.data_views.kinship import KinshipView
from qtldesk.ui.data_views.linkage import LinkageView
from qtldesk.ui.data_views.pedigrees import PedigreesView
from qtldesk.ui.data_views.plot_table import PlotsView
from qtldesk.ui.data_views.summary import SummaryView
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.widgets import ElidedLabel, column, holding
from qtldesk.ui.plots.histogram import HistogramPlot
from qtldesk.ui.state.workspace import Workspace

_HOW_TO_EDIT = "Double-click a value to correct it; right-click to exclude. Your files are never changed."


class DataViews(QTabWidget):
    """A view that not every study can fill says what it `needs`."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table = DataTable(workspace)
        self.table_page = holding(column(self.table, ElidedLabel(_HOW_TO_EDIT, "muted"), grow=self.table))
        self.plots = OnDemand(partial(PlotsView, workspace))
        self.genotypes = OnDemand(partial(GenotypesView, workspace))
        self._trait: Trait | None = None
        self.histogram = OnDemand(self._make_histogram)
        self._description = ElidedLabel("", "muted")
        histogram_box = column(self._description, self.histogram, margins=(4, 8, 4, 0), grow=self.histogram)
        self.histogram_page = holding(histogram_box)
        self.summary = OnDemand(partial(SummaryView, workspace))
        self.linkage = OnDemand(partial(LinkageView, workspace, "linkage"))
        self.kinship = OnDemand(partial(KinshipView, workspace, "kinship"))
        self.checks = OnDemand(partial(ChecksView, workspace))
        self.pedigrees = OnDemand(partial(PedigreesView, workspace))

        self.addTab(self.table_page, "Table")
        self.addTab(self.plots, "Plots")
        self.addTab(self.genotypes, "Genotypes")
        self.addTab(self.histogram_page, "Histogram")
        self.addTab(self.summary, "Summary")
        self.addTab(self.linkage, "Linkage")
        self.addTab(self.checks, "Checks")
        # The Data menu counts on the order of the tabs above.
        self.addTab(self.kinship, "Kinship")
        self.addTab(self.pedigrees, "Families")
        workspace.opened.connect(self._offer_views)
        workspace.checks.changed.connect(self._offer_kinship)
        workspace.method.changed.connect(self._offer_kinship)
        workspace.study_changed.connect(self._fill_table)

    def show_trait(self, trait: Trait) -> None:
        self._trait = trait
        if self.histogram.made is not None:
            self.histogram.made.show_trait(trait)
        self._description.setText(f"{trait.name}: {describe(trait)}")

    def _make_histogram(self) -> HistogramPlot:
        plot = HistogramPlot()
        plot.show_trait(self._trait)
        return plot

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fill_table()

    def _offer_views(self) -> None:
        study = self._workspace.study
        needs: dict[QWidget, tuple[Capability, ...]] = {
            self.plots: PlotsView.needs,
            self.genotypes: GenotypesView.needs,
            self.linkage: LinkageView.needs,
            self.pedigrees: PedigreesView.needs,
        }
        for view, needed in needs.items():
            self.setTabVisible(self.indexOf(view), study is not None and study.can(*needed))
        self._offer_kinship()

    def _offer_kinship(self) -> None:
        """Only where it matters: the checks have found families, or the method allows for them."""
        kind = self._workspace.method.kind
        has_families = any(one.key == STRUCTURE for one in self._workspace.checks.findings or ())
        self.setTabVisible(self.indexOf(self.kinship), has_families or bool(kind and kind.has_kinship))
        self.setElideMode(self.elideMode())  # or Qt leaves a gap for a hidden tab

    def _fill_table(self) -> None:
        study = self._workspace.study
        if study is not None and study is not self.table.source.study and self.isVisible():
            self.table.set_study(study)
