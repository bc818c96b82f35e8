"""The page on which a model is built."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.project.analyses.another import ANOTHER
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.profiles import PROFILES
from qtldesk.project.analyses.search import SEARCH
from qtldesk.project.results.models import AnotherSettings
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, row, tool_button
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.pages.model.interactions import InteractionsTab
from qtldesk.ui.pages.model.predictions import PredictionsTab
from qtldesk.ui.pages.model.qtl import QtlTab
from qtldesk.ui.pages.model.saved import SavedTab
from qtldesk.ui.pages.model.search import SearchTab
from qtldesk.ui.pages.page import Page
from qtldesk.ui.plots.live.profiles import ProfilePlot
from qtldesk.ui.state.results import AnyEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

_LOOK_FOR_ANOTHER = "Scan for one more QTL"


class ModelPage(Page):
    title = "Model"
    menu_text = "Model with several &QTL"
    analysis = SEARCH
    needs_a_full_method = True

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__(workspace)
        self._model = model = workspace.model
        self.readout = ElidedLabel("", "muted")
        self.another_button = button(_LOOK_FOR_ANOTHER, self._switch_curves, hint="Given the QTL in the model.")
        self.partner = combo(hint="The new QTL alone, or with its interaction with one in the model.")
        self.partner.setAccessibleName("Interaction of the new QTL")
        self.partner.setSizeAdjustPolicy(self.partner.SizeAdjustPolicy.AdjustToContents)
        self.undo_button = tool_button("arrow-counter-clockwise", "Undo", workspace.history.undo)
        self.undo_button.setEnabled(False)
        self.plot = OnDemand(lambda: ProfilePlot(workspace))
        self.qtl = QtlTab(workspace)
        self.interactions = InteractionsTab(workspace)
        self.search = SearchTab(workspace, settings)
        self.saved = SavedTab(workspace)
        self.predictions = PredictionsTab(workspace)
        self.tabs = QTabWidget()
        self._lay_out()

        model.changed.connect(self._follow_model)
        model.changed.connect(self.changed)
        model.curves_changed.connect(self._follow_curves)
        workspace.history.canUndoChanged.connect(self.undo_button.setEnabled)

    def _lay_out(self) -> None:
        self.tabs.addTab(self.qtl, "QTL")
        self.tabs.addTab(self.interactions, "Interactions")
        self.tabs.addTab(self.search, "Search")
        self.tabs.addTab(self.saved, "Saved models")
        self.tabs.addTab(self.predictions, "Predicted values")
        self.plot.setMinimumHeight(110)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.plot)
        split.addWidget(self.tabs)
        split.setSizes([200, 200])
        controls = (self.another_button, self.partner, self.undo_button)
        top = row(self.readout, *controls, margins=(6, 4, 0, 0), grow=self.readout)
        self.setLayout(column(top, split, grow=split))

    @property
    def trait(self) -> str | None:
        return self._model.settings.model.trait if self._model.settings else None

    def repeatable(self) -> list[Repeatable]:
        offers = []
        settings = self._model.settings
        if settings is not None:
            offers.append(Repeatable("The model", FIT.key, settings))
        if settings is not None and self._model.another is None:
            offers.append(Repeatable("Its profiles", PROFILES.key, settings))
        elif settings is not None:
            another = AnotherSettings(fit=settings, partner=self._model.partner)
            offers.append(Repeatable("The scan for one more QTL", ANOTHER.key, another))
        offers += self.interactions.tests.repeatable("Its interactions")
        offers += self.predictions.values.repeatable("Its predicted values")
        offers += self._repeating("The search", self.search.chosen.entry)
        offers += self._repeating("The selected saved model", self.saved.selected)
        return offers

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key in (FIT.key, SEARCH.key) and not entry.settings.model.only_scans_and_fits

    def open(self, entry: AnyEntry) -> None:
        if entry.key == SEARCH.key:
            self.workspace.jobs.stop("search")
            self.search.chosen.choose(entry)
            self.tabs.setCurrentWidget(self.search)
        else:
            self._model.open_saved(entry.settings)
            self.tabs.setCurrentWidget(self.qtl)

    def _switch_curves(self) -> None:
        if self._model.another is None:
            self._model.look_for_another(self.partner.currentData())
        else:
            self._model.hide_another()

    def _follow_model(self) -> None:
        self.another_button.setEnabled(self._model.fit is not None)
        has_epistasis = self.workspace.can(Capability.EPISTASIS)
        self.partner.setVisible(has_epistasis)
        self.search.epistasis.setVisible(has_epistasis)
        self.tabs.setTabVisible(self.tabs.indexOf(self.interactions), has_epistasis)
        count = len(self._model.settings.qtl) if self._model.settings and has_epistasis else 0
        partners = {number: f"interacting with Q{number}" for number in range(1, count + 1)}
        offer(self.partner, {None: "alone"} | partners)

    def _follow_curves(self) -> None:
        shows_profiles = self._model.another is None
        self.another_button.setText(_LOOK_FOR_ANOTHER if shows_profiles else "Back to the profiles")
        self.partner.setEnabled(self._model.settings is not None and shows_profiles)
        self.readout.setText(self._advice())

    def _advice(self) -> str:
        model = self._model
        if model.settings is None:
            return "Pick a peak and press Add to model, or use Search below."
        if model.another is None:
            return "Drag a QTL to move it."
        if not model.another:
            return ""
        best = max(model.another, key=lambda curve: curve.lrt.max())
        return f"Highest: LOD {best.lod.max():.2f} on chromosome {best.chromosome}. Click a peak to add it."
