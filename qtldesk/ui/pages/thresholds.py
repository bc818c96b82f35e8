"""The current scan's permutation test: thresholds, the histogram of maxima, and what was done."""

from collections.abc import Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from qtldesk.engine.analyses.thresholds.result import LEVELS, MOST_PERMUTATIONS, PermutationResult, Region
from qtldesk.engine.core.prose import capitalised
from qtldesk.project import glossary
from qtldesk.ui.kit.tables import Column, CompactTable, Row
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, combo, label, row, scrolling, tip
from qtldesk.ui.plots.maxima import MaximaPlot
from qtldesk.ui.state.workspace import Workspace

_COLUMNS = (
    Column("Level", glossary.THRESHOLD),
    Column("LOD", glossary.THRESHOLD, numeric=True),
    Column("Could be", glossary.MONTE_CARLO, numeric=True),
)


class ThresholdsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, thresholds = workspace, workspace.thresholds
        self.status = ElidedLabel("", "muted")
        self.region = combo([(0, "Autosomes"), (1, "X")])
        self.region.setAccessibleName("Region")
        self.plot = MaximaPlot()
        self.table = CompactTable("Thresholds", _COLUMNS)
        self.method = label("", "muted", wrap=True)
        self.count = QSpinBox(minimum=100, maximum=100_000, singleStep=500, value=thresholds.count)
        self.count.setAccessibleName("Permutations")
        self.seed = QSpinBox(minimum=0, maximum=2**31 - 1, value=thresholds.seed)
        self.seed.setAccessibleName("Seed")
        self.seed.setToolTip(tip("The same seed gives the same permutations."))
        self.run_button = button("", self._run)
        self.automatic = QCheckBox("After every scan")
        self.automatic.setChecked(thresholds.automatic)

        side = scrolling(column(self.table, self.method, STRETCH, spacing=8))
        side.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        middle = row(self.plot, side, spacing=12, grow=self.plot)
        controls = row(
            self.run_button, self.count, label("at a time, seed", "muted"), self.seed, STRETCH, self.automatic
        )
        self.setLayout(
            column(row(self.status, self.region, grow=self.status), middle, controls, margins=(6, 4, 2, 0), grow=middle)
        )
        workspace.restored.connect(self._restore)
        self.automatic.toggled.connect(thresholds.set_automatic)
        for box in (self.count, self.seed):
            box.valueChanged.connect(self._settings_changed)
        for signal in (workspace.scans.changed, thresholds.changed, self.region.activated):
            signal.connect(self._refresh)

    def _restore(self) -> None:
        if (current := self._workspace.scans.current) and current.test:
            self.seed.setValue(min(current.test.settings.seed, self.seed.maximum()))

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    @staticmethod
    def cells(test: PermutationResult) -> list[Sequence[str]]:
        """Every region's thresholds, under their headings."""
        rows = [
            (capitalised(test.name_of(region)), *_threshold_row(region, level).cells)
            for region in test.regions
            for level in LEVELS
        ]
        return [("Region", *(column.title for column in _COLUMNS)), *rows]

    def _settings_changed(self) -> None:
        self._workspace.thresholds.count, self._workspace.thresholds.seed = self.count.value(), self.seed.value()
        self._refresh()

    def _target(self) -> int:
        """What was asked for, if that is unfinished; otherwise another lot."""
        analysis = self._workspace.scans.current
        if analysis is None or analysis.test is None or analysis.test.settings.seed != self.seed.value():
            return self.count.value()
        done = analysis.test.settings.count
        return (
            analysis.wanted_permutations
            if done < analysis.wanted_permutations
            else min(done + self.count.value(), MOST_PERMUTATIONS)
        )

    def _run(self) -> None:
        analysis, thresholds = self._workspace.scans.current, self._workspace.thresholds
        if analysis is not None and thresholds.is_running(analysis):
            thresholds.stop(analysis)
        elif analysis is not None:
            thresholds.start(analysis, self._target())

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        analysis = self._workspace.scans.current
        test, running = analysis and analysis.test, bool(analysis and self._workspace.thresholds.is_running(analysis))
        goes_on = test and test.settings.seed == self.seed.value()
        runs = "simulations" if analysis and analysis.study.pedigree else "permutations"
        self.run_button.setText("Stop" if running else f"Go on to {self._target():,}" if goes_on else f"Run {runs}")
        self.run_button.setEnabled(bool(analysis and analysis.result))
        self.region.setVisible(bool(test and len(test.regions) > 1))
        self.method.setText(" ".join(test.warnings) if test else glossary.THRESHOLD)
        if analysis is None or not test:
            self.status.setText(f"The {runs} are starting…" if running else f"No {runs} yet.")
            self.plot.show_region(None, None, 0)
            self.table.set_rows([])
            return
        region = test.regions[min(self.region.currentIndex(), len(test.regions) - 1)]
        so_far = " so far (provisional)" if analysis.is_provisional else ""
        self.status.setText(f"{analysis.title}: {len(region.maxima):,} {runs}{so_far}, over {test.searched}")
        observed = max((peak.lod for peak in analysis.peaks if peak.chromosome in region.chromosomes), default=None)
        self.plot.show_region(region, observed, analysis.colour)
        self.table.set_rows([_threshold_row(region, level) for level in LEVELS])


def _threshold_row(region: Region, level: float) -> Row:
    low, high = region.interval(level)
    return Row(
        (
            f"{level:.0%}",
            f"{region.threshold(level):.2f}",
            f"{low:.2f} or more" if high is None else f"{low:.2f} to {high:.2f}",
        )
    )
