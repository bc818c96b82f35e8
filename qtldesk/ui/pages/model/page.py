"""The page on which a model is built."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, row, select, tool_button
from qtldesk.ui.pages.model.interactions import InteractionsTab
from qtldesk.ui.pages.model.predictions import PredictionsTab
from qtldesk.ui.pages.model.qtl import QtlTab
from qtldesk.ui.pages.model.saved import SavedTab
from qtldesk.ui.pages.model.search import SearchTab
from qtldesk.ui.plots.live.profiles import ProfilePlot
from qtldesk.ui.state.workspace import Workspace


class ModelPage(QWidget):
    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._model = model = workspace.model
        self.readout = ElidedLabel("", "muted")
        self.another_button = button("Scan for one more QTL", self._look, hint="Given the QTL in the model.")
        self.partner = combo(hint="The new QTL alone, or with its interaction with one in the model.")
        self.partner.setAccessibleName("Interaction of the new QTL")
        self.partner.setSizeAdjustPolicy(self.partner.SizeAdjustPolicy.AdjustToContents)
        self.undo_button = tool_button("arrow-counter-clockwise", "Undo", workspace.history.undo)
        self.plot = ProfilePlot(workspace)
        self.plot.setMinimumHeight(110)
        self.qtl, self.interactions = QtlTab(workspace), InteractionsTab(workspace)
        self.search, self.saved = SearchTab(workspace, settings), SavedTab(workspace)
        self.predictions = PredictionsTab(workspace)
        self.tabs = QTabWidget()
        for title, tab in (
            ("QTL", self.qtl),
            ("Interactions", self.interactions),
            ("Search", self.search),
            ("Saved models", self.saved),
            ("Predicted values", self.predictions),
        ):
            self.tabs.addTab(tab, title)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.plot)
        split.addWidget(self.tabs)
        split.setSizes([200, 200])
        controls = self.another_button, self.partner, self.undo_button
        self.setLayout(column(row(self.readout, *controls, margins=(6, 4, 0, 0), grow=self.readout), split, grow=split))
        model.changed.connect(self._refresh)
        model.curves_changed.connect(self._describe)
        workspace.history.canUndoChanged.connect(self.undo_button.setEnabled)
        self.undo_button.setEnabled(False)

    def _look(self) -> None:
        if self._model.another is None:
            self._model.look_for_another(self.partner.currentData())
        else:
            self._model.hide_another()

    def _refresh(self) -> None:
        settings, chosen = self._model.settings, self.partner.currentData()
        self.another_button.setEnabled(self._model.fit is not None)
        self.partner.clear()
        self.partner.addItem("alone", None)
        one_cross = self._model.study is None or self._model.study.matings is None
        self.partner.setVisible(one_cross)
        self.search.epistasis.setVisible(one_cross)
        self.tabs.setTabVisible(self.tabs.indexOf(self.interactions), one_cross)
        for number in range(1, 1 + len(settings.qtl if settings and one_cross else ())):
            self.partner.addItem(f"interacting with Q{number}", number)
        select(self.partner, chosen)

    def _describe(self) -> None:
        model = self._model
        self.another_button.setText("Scan for one more QTL" if model.another is None else "Back to the profiles")
        self.partner.setEnabled(model.settings is not None and model.another is None)
        if model.settings is None:
            text = "Pick a peak and press Add to model, or use Search below."
        elif model.another:
            best = max(model.another, key=lambda curve: curve.lrt.max())
            text = f"Highest: LOD {best.lod.max():.2f} on chromosome {best.chromosome}. Click a peak to add it."
        else:
            text = "Drag a QTL to move it." if model.another is None else ""
        self.readout.setText(text)
