"""What the data pane adds when it fills the window: the table, pictures of the data, and the checks."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QTabWidget

from qtldesk.engine.data.summaries import describe
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.data_views.checks import ChecksView
from qtldesk.ui.data_views.data_table import DataTable
from qtldesk.ui.data_views.linkage import LinkageView
from qtldesk.ui.data_views.pedigrees import PedigreesView
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import ElidedLabel, column, holding, row
from qtldesk.ui.plots.genotypes import GenotypePicture
from qtldesk.ui.plots.histogram import HistogramPlot
from qtldesk.ui.plots.key import Key
from qtldesk.ui.state.workspace import Workspace


class DataViews(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.table = DataTable(workspace)
        self.picture = GenotypePicture()
        self.by_trait = QCheckBox("Sort by the trait")
        self._key = Key()
        readout = ElidedLabel("", "muted")
        self.picture.hovered.connect(readout.setText)
        top = row(self._key, self.by_trait, grow=self._key)
        self.picture_page = holding(column(top, self.picture, readout, margins=(4, 8, 4, 0), grow=self.picture))
        self.histogram = HistogramPlot()
        self._description = ElidedLabel("", "muted")
        self.histogram_page = holding(
            column(self._description, self.histogram, margins=(4, 8, 4, 0), grow=self.histogram)
        )
        hint = ElidedLabel(
            "Double-click a value to correct it; right-click to exclude. Your files are never changed.", "muted"
        )
        self.table_page = holding(column(self.table, hint, grow=self.table))
        self.linkage = LinkageView(workspace, "linkage")
        self.checks = ChecksView(workspace)
        self.addTab(self.table_page, "Table")
        self.addTab(self.picture_page, "Genotypes")
        self.addTab(self.histogram_page, "Histogram")
        self.addTab(self.linkage, "Linkage")
        self.addTab(self.checks, "Checks")
        self.pedigrees = PedigreesView(workspace)
        self.addTab(self.pedigrees, "Families")
        workspace.opened.connect(self._offer)
        self._drawn: object = None
        self._tabled: object = None
        for signal in (
            self.currentChanged,
            self.by_trait.toggled,
            workspace.study_changed,
            workspace.trait_changed,
            theme().changed,
        ):
            signal.connect(self._refresh)

    def _offer(self) -> None:
        outbred = self._workspace.study is not None and self._workspace.study.pedigree is not None
        for page in (self.picture_page, self.linkage, self.pedigrees):
            self.setTabVisible(self.indexOf(page), outbred == (page is self.pedigrees))
        self.setElideMode(self.elideMode())  # or Qt leaves a gap for a hidden tab

    def show_trait(self, trait: Trait) -> None:
        self.histogram.show_trait(trait)
        self._description.setText(f"{trait.name}: {describe(trait)}")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        """The picture is made only when it is looked at."""
        study, trait = self._workspace.study, self._workspace.trait
        if study is None or not self.isVisible():
            return
        if self._tabled is not study:
            self._tabled = study
            self.table.set_study(study)
        if self.currentWidget() is self.picture_page and study.pedigree is None:
            by = study.traits.get(trait or "") if self.by_trait.isChecked() else None
            if self._drawn != (study, by):
                self._drawn = study, by
                self.picture.show_study(study, by)
            calls = sorted(self.picture.calls, key=lambda call: (call == 0, call.bit_count(), call))
            self._key.set([(colours().call(call), study.call_text(call) or "missing") for call in calls])
