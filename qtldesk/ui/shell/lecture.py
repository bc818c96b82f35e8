"""The main window's lecture view: its scenes, and how they follow what the teacher does."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QComboBox, QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.ui.classroom.lessons import TruthBox
from qtldesk.ui.classroom.marker_means import MarkerMeansPlot
from qtldesk.ui.kit.lecture.scene import Scene
from qtldesk.ui.kit.lecture.stage import Stage
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, holding, row, tool_button
from qtldesk.ui.pages.page import Page
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.shell.toolbar import Toolbar
from qtldesk.ui.shell.workbench import Workbench
from qtldesk.ui.state.workspace import Workspace


class MainLecture(QObject):
    """It lasts as long as its stage."""

    def __init__(
        self,
        content: QWidget,
        workspace: Workspace,
        bench: Workbench,
        toolbar: Toolbar,
        *,
        strips: Sequence[QWidget],
    ) -> None:
        super().__init__()
        self._workspace = workspace
        self._bench = bench
        self._toolbar = toolbar
        #: The scene that shows each page of results, or each pane when it fills the window.
        self._scene_of: dict[Page | Pane, Scene] = {}
        self._make_own_widgets()
        self.stage = Stage(content, self._scenes(), strips=strips)
        self.setParent(self.stage)
        self._shelf.setParent(self.stage)
        self._shelf.hide()

        bench.results.tabs.currentChanged.connect(self._follow_page)
        bench.expanded.connect(self._follow_expansion)
        for signal in (workspace.opened, workspace.scans.started, workspace.model.wanted):
            signal.connect(self._follow_page)
        for signal in (workspace.study_changed, workspace.picking.changed, workspace.model.changed):
            signal.connect(self._follow_results)
        self._follow_expansion(next((pane for pane in bench.panes if pane.expanded), bench.results))
        self._follow_results()

    def _make_own_widgets(self) -> None:
        """A toolbar cannot lend its controls, so these work them. Between scenes they lie on a hidden shelf."""
        toolbar = self._toolbar
        self.trait = _twin_of(toolbar.trait)
        self.method = _twin_of(toolbar.method)
        self.options_button = button("Options", toolbar.options_action.trigger)
        self.scan_button = button("Scan", toolbar.scan_action.trigger, "primary", glyph="play-fill")
        self.stop_button = tool_button("stop-fill", "Stop what is running", toolbar.stop_action.trigger)
        #: Where the pick is and its LOD, since the Peak pane is out of view.
        self.pick = ElidedLabel("", "strong")
        self.pick.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.truth = TruthBox(self._workspace, for_lecture=True)
        self._scan_controls = (self.trait, self.method, self.options_button, self.scan_button, self.stop_button)
        self.means = OnDemand(partial(MarkerMeansPlot, self._bench.results.markers.table))
        self._shelf = holding(column(row(*self._scan_controls, self.truth), self.pick, self.means))
        for signal in (self._workspace.jobs.changed, self._workspace.trait_changed, toolbar.method.currentIndexChanged):
            signal.connect(self._follow_toolbar)
        self._follow_toolbar()

    def _scenes(self) -> list[Scene]:
        bench = self._bench
        scenes = [
            self._curves(),
            self._thresholds(),
            self._pairs(),
            *self._families(),
            self._markers(),
            # These appear in the course of the work, so they come last, where they move no other tab.
            *self._peak(),
            *self._model(),
        ]
        # The rest have a tab only while they are what the menus have put in view.
        for page in bench.results.pages:
            if page not in self._scene_of:
                self._scene_of[page] = Scene(page.title, [page], is_offered=partial(self._is_current, page))
                scenes.append(self._scene_of[page])
        for pane in (bench.data, bench.map):
            self._scene_of[pane] = Scene(pane.accessibleName(), [pane], is_offered=partial(getattr, pane, "expanded"))
            scenes.append(self._scene_of[pane])
        return scenes

    def _is_current(self, page: Page) -> bool:
        return page.is_offered and self._bench.results.page is page

    def _on_page(
        self,
        page: Page,
        figures: Sequence[QWidget],
        title: str = "",
        *,
        tab: QWidget | None = None,
        when: Callable[[], bool] = lambda: True,
        **parts: Sequence[QWidget],
    ) -> Scene:
        """The first that is made for a page stands for it. `tab` is the one of the model's page that it needs."""
        results = self._bench.results

        def prepare() -> None:
            self._bench.reveal_results()
            results.show_page(page)
            if tab is not None:
                results.model.tabs.setCurrentWidget(tab)

        scene = Scene(
            title or page.title,
            figures,
            is_offered=lambda: page.is_offered and (when() or (not title and results.page is page)),
            prepare=prepare,
            **parts,
        )
        self._scene_of.setdefault(page, scene)
        return scene

    def _curves(self) -> Scene:
        page = self._bench.results.scans
        controls = (*self._scan_controls, self.truth, self._bench.peak.add_button)
        heading = (page.key_or_readout, self.pick)
        return self._on_page(page, [page.curves], above=[page.outdated], heading=heading, controls=controls)

    def _peak(self) -> list[Scene]:
        peak = self._bench.peak
        picking = self._workspace.picking
        numbers = Scene(
            "Peak",
            [peak.chance_plot, peak.plot, peak.resemblance, peak.sib_pairs, peak.joint],
            beside=[peak.title, peak.numbers, peak.verdict, peak.estimates, peak.intervals, peak.slope],
            above=[peak.doubts],
            controls=[peak.add_button],
            is_offered=lambda: picking.pick is not None and picking.error is None,
        )
        alleles = Scene(
            "Alleles",
            [peak.lines.plot],
            beside=[peak.title, peak.lines.table, peak.lines.shared],
            is_offered=lambda: picking.fit is not None and bool(picking.fit.line_sets),
        )
        self._scene_of[peak] = numbers
        return [numbers, alleles]

    def _thresholds(self) -> Scene:
        page = self._bench.results.thresholds
        return self._on_page(page, [page.plot], below=[page.status], controls=[page.run_button, page.region])

    def _model(self) -> list[Scene]:
        page = self._bench.results.model
        pane = self._bench.model
        model = self._workspace.model

        def has_a_pair() -> bool:
            has_two = model.settings is not None and len(model.settings.qtl) > 1
            return has_two and self._workspace.can(Capability.EPISTASIS)

        def has_qtl() -> bool:
            return model.settings is not None

        profiles = self._on_page(
            page, [page.plot], when=has_qtl, below=[page.readout], controls=[self.truth, page.another_button]
        )
        estimates = self._on_page(
            page, [], "Estimates", when=has_qtl, beside=[pane.title, pane.numbers, pane.terms, pane.doubts]
        )
        tab = page.interactions
        interactions = self._on_page(page, [tab.plot], "Interactions", tab=tab, when=has_a_pair)
        self._scene_of[pane] = estimates
        return [profiles, estimates, interactions]

    def _pairs(self) -> Scene:
        page = self._bench.results.pairs
        controls = (page.run_button, page.view, self.truth, page.colour_scale)
        return self._on_page(page, [page.picture], below=[page.readout], controls=controls)

    def _families(self) -> list[Scene]:
        page = self._bench.results.families
        return [
            self._on_page(page, [page.diagram], beside=[page.table]),
            self._on_page(page, [page.curves], "Each family", heading=[page.key], controls=[self.truth]),
        ]

    def _markers(self) -> Scene:
        page = self._bench.results.markers
        return self._on_page(page, [self.means], above=[page.about], below=[page.table], controls=[page.linkage_button])

    def _follow_page(self) -> None:
        self._show(self._bench.results.page)

    def _follow_expansion(self, pane: Pane | None) -> None:
        self._show(pane if pane in self._scene_of else self._bench.results.page)

    def _show(self, part: Page | Pane) -> None:
        scene = self._scene_of[part]
        if scene.is_offered():
            self.stage.show_scene(scene)
        self.stage.follow_offers()

    def _follow_results(self) -> None:
        peak = self._bench.peak
        self.pick.setText(f"{peak.title.text()}: LOD {peak.lod.text()}")
        self.pick.setVisible(peak.fit is not None)
        self.stage.follow_offers()

    def _follow_toolbar(self) -> None:
        self.trait.setCurrentIndex(self._toolbar.trait.currentIndex())
        self.method.setCurrentIndex(self._toolbar.method.currentIndex())
        self.trait.setHidden(self.trait.count() < 2)
        self.stop_button.setEnabled(self._workspace.jobs.busy)


def _twin_of(original: QComboBox) -> QComboBox:
    """It has the same choices, and a choice in either is made in both."""
    twin = combo()
    twin.setAccessibleName(original.accessibleName())
    twin.setModel(original.model())
    twin.setSizeAdjustPolicy(original.sizeAdjustPolicy())
    twin.setMinimumContentsLength(original.minimumContentsLength())
    twin.activated.connect(original.setCurrentIndex)
    return twin
