"""The current scan's permutation test: thresholds, the histogram of maxima, and what was done."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QSpinBox

from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project import glossary
from qtldesk.project.analyses.scan import PERMUTE
from qtldesk.project.wording.scans import THRESHOLD_COLUMNS, threshold_table
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, combo, label, row, scrolling, tip
from qtldesk.ui.pages.page import Page
from qtldesk.ui.plots.maxima import MaximaPlot
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

#: The most that a spin box can hold.
_HIGHEST_SEED = 2**31 - 1


class ThresholdsPage(Page):
    title = "Thresholds"
    menu_text = "T&hresholds"
    analysis = PERMUTE

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._thresholds = thresholds = workspace.thresholds
        self.status = ElidedLabel("", "muted")
        self.region = combo([(0, "Autosomes"), (1, "X")])
        self.region.setAccessibleName("Region")
        self.curve = combo(hint="Each curve of the scan has thresholds of its own.")
        self.curve.setAccessibleName("Curve")
        self.curve.setSizeAdjustPolicy(self.curve.SizeAdjustPolicy.AdjustToContents)
        self.plot = OnDemand(MaximaPlot)
        self.table = CompactTable("Thresholds", THRESHOLD_COLUMNS)
        self.method = label("", "muted", wrap=True)
        self.count = QSpinBox(minimum=100, maximum=100_000, singleStep=500, value=thresholds.count)
        self.count.setAccessibleName("Permutations")
        self.seed = QSpinBox(minimum=0, maximum=_HIGHEST_SEED, value=thresholds.seed)
        self.seed.setAccessibleName("Seed")
        self.seed.setToolTip(tip("The same seed gives the same permutations."))
        self.run_button = button("", self._run_or_stop)
        self.automatic = QCheckBox("After every scan")
        self.automatic.setChecked(thresholds.automatic)

        side = scrolling(column(self.table, self.method, STRETCH, spacing=8))
        side.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        top = row(self.status, self.curve, self.region, grow=self.status)
        middle = row(self.plot, side, spacing=12, grow=self.plot)
        controls = row(
            self.run_button, self.count, label("at a time, seed", "muted"), self.seed, STRETCH, self.automatic
        )
        self.setLayout(column(top, middle, controls, margins=(6, 4, 2, 0), grow=middle))

        workspace.restored.connect(self._take_up_the_seed)
        self.automatic.toggled.connect(thresholds.set_automatic)
        for box in (self.count, self.seed):
            box.valueChanged.connect(self._apply_settings)
        for signal in (workspace.scans.changed, thresholds.changed, self.region.activated, self.curve.activated):
            signal.connect(self._refresh)

    def repeatable(self) -> list[Repeatable]:
        """The permutations that were done or, before there are any, those that the button would start."""
        scan = self.workspace.scans.current
        if scan is None or scan.outdated:
            return []
        planned = PermutationSettings(scan=scan.settings, count=self._thresholds.count, seed=self._thresholds.seed)
        return [Repeatable("The thresholds", PERMUTE.key, scan.test.settings if scan.test else planned)]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _take_up_the_seed(self) -> None:
        """So that a project's permutations can be extended."""
        scan = self.workspace.scans.current
        if scan is not None and scan.test is not None:
            self.seed.setValue(min(scan.test.settings.seed, _HIGHEST_SEED))

    def _apply_settings(self) -> None:
        self._thresholds.count = self.count.value()
        self._thresholds.seed = self.seed.value()
        self._refresh()

    def _run_or_stop(self) -> None:
        scan = self.workspace.scans.current
        if scan is None:
            return
        if self._thresholds.is_running(scan):
            self._thresholds.stop(scan)
        else:
            self._thresholds.start(scan, self._thresholds.next_count(scan))

    @property
    def _runs(self) -> str:
        """Relatives cannot be exchanged, so their thresholds come from simulation."""
        return "simulations" if self.workspace.can(Capability.RELATIVES) else "permutations"

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        scan = self.workspace.scans.current
        self.run_button.setText(self._button_text(scan))
        self.run_button.setEnabled(scan is not None and scan.result is not None)
        if scan is not None and scan.test is not None:
            self._show_test(scan, scan.test)
        else:
            self._show_no_test(starting=scan is not None and self._thresholds.is_running(scan))

    def _button_text(self, scan: LiveScan | None) -> str:
        if scan is not None and self._thresholds.is_running(scan):
            return "Stop"
        if scan is not None and self._thresholds.to_go_on_from(scan):
            return f"Go on to {self._thresholds.next_count(scan):,}"
        return f"Run {self._runs}"

    def _show_no_test(self, *, starting: bool) -> None:
        self.status.setText(f"The {self._runs} are starting…" if starting else f"No {self._runs} yet.")
        self.region.hide()
        self.curve.hide()
        self.method.setText(glossary.THRESHOLD)
        self.plot.widget.show_region(None, None, 0)
        self.table.set_rows([])

    def _show_test(self, scan: LiveScan, test: PermutationResult) -> None:
        self.region.setVisible(len(test.regions) > 1)
        key = self._chosen_curve(scan.settings.model)
        regions = test.part(key).regions if key else test.regions
        region = regions[min(self.region.currentIndex(), len(regions) - 1)]
        so_far = " so far (provisional)" if scan.is_provisional else ""
        self.status.setText(f"{scan.title}: {len(region.maxima):,} {self._runs}{so_far}, over {test.searched}")
        self.method.setText(" ".join(test.warnings))
        observed = max((peak.lod for peak in scan.peaks if peak.chromosome in region.chromosomes), default=None)
        if key:
            curves = (curve for name, curve in scan.curves.items() if name in region.chromosomes)
            observed = max((float(curve.part(key).lod.max()) for curve in curves), default=None)
        self.plot.widget.show_region(region if region.is_tested else None, observed, scan.colour)
        self.table.set_table(threshold_table(region))

    def _chosen_curve(self, model: TraitModel) -> str:
        """A further curve's key, or nothing for the main one."""
        curves = [(part.key, part.title) for part in (model.whole, *model.parts)]
        if curves != [(self.curve.itemData(k), self.curve.itemText(k)) for k in range(self.curve.count())]:
            self.curve.clear()
            for key, title in curves:
                self.curve.addItem(title, key)
        self.curve.setVisible(bool(model.parts))
        return str(self.curve.currentData())
