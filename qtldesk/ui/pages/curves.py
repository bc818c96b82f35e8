"""The page of scans: curves, effects and the table of peaks."""

from functools import cached_property

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.prose import counted
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.scan import SCAN
from qtldesk.project.wording.parts import curves_sentence
from qtldesk.ui.kit.notices import Notice, Notices
from qtldesk.ui.kit.theme import theme
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, holding, row, select, tool_button
from qtldesk.ui.pages.curve_choice import CurveChoice
from qtldesk.ui.pages.environments_offer import EnvironmentsOffer
from qtldesk.ui.pages.page import Page
from qtldesk.ui.pages.peak_table import PeakTable
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.live.curves import CurvePlot
from qtldesk.ui.plots.live.effects import EffectsPlot
from qtldesk.ui.state.results import Repeatable
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace


class CurvesPage(Page):
    title = "Curves"
    analysis = SCAN

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.key = Key(lines=True)
        self.curves = CurvePlot(workspace)
        self.curves.setProperty("key", self.key)
        self.peaks = PeakTable(workspace)
        self.readout = ElidedLabel("", "muted")
        self.notes = Notices()
        self.rescan_button = button("Scan again", workspace.rescan)
        self.outdated = Notice("The data has been edited since this scan.", "caution", self.rescan_button)
        self.outdated.hide()
        self.environments = EnvironmentsOffer(workspace)
        self.notes_button = tool_button("info", "Notes on this scan", text="Notes")
        self.effects_button = tool_button(
            "activity", "Show the effects, or the markers' information, along the genome", text="Effects"
        )
        self.curve_choice = CurveChoice()
        self.chromosome = combo(hint="The whole genome, or one chromosome. A double click on the plot switches too.")
        self.chromosome.setAccessibleName("Chromosome in view")
        self.chromosome.setSizeAdjustPolicy(self.chromosome.SizeAdjustPolicy.AdjustToContents)
        self._lay_out()

        self.curves.hovered.connect(self._show_readout)
        self.chromosome.activated.connect(lambda: workspace.show_chromosome(self.chromosome.currentData()))
        self.effects_button.toggled.connect(self._show_effects)
        self.notes_button.toggled.connect(self._describe)
        self.curve_choice.changed.connect(self.curves.hide_parts)
        self.curve_choice.changed.connect(self._describe)
        workspace.thresholds.changed.connect(self._follow_thresholds)
        workspace.study_changed.connect(self._follow_study)
        workspace.view_changed.connect(self._follow_view)
        workspace.scans.changed.connect(self._describe)
        theme().changed.connect(self._describe)

    def _lay_out(self) -> None:
        self.key_or_readout = line = QStackedWidget()
        line.addWidget(self.key)
        line.addWidget(self.readout)
        line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        top = row(
            line,
            self.notes_button,
            self.curve_choice,
            self.effects_button,
            self.chromosome,
            spacing=4,
            margins=(6, 0, 0, 0),
            grow=line,
        )

        self.curves.setMinimumHeight(130)
        self.peaks.setMinimumHeight(56)
        self._plots = column(spacing=0)
        self._plots.addWidget(self.curves, 5)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(holding(self._plots))
        split.addWidget(self.peaks)
        split.setStretchFactor(0, 3)
        split.setStretchFactor(1, 1)
        split.setSizes([310, 112])
        self.setLayout(column(top, self.environments, self.outdated, self.notes, split, spacing=3, grow=split))

    @cached_property
    def effects(self) -> EffectsPlot:
        """It is made when it is first wanted."""
        effects = EffectsPlot(self.workspace)
        effects.hide()
        effects.setMinimumHeight(80)
        effects.box.setXLink(self.curves.box)
        self._plots.addWidget(effects.legend)
        self._plots.addWidget(effects, 3)
        return effects

    def repeatable(self) -> list[Repeatable]:
        scan = self.workspace.scans.current
        if scan is None or scan.outdated:
            return []
        offers = [Repeatable("The scan", SCAN.key, scan.settings)]
        picking = self.workspace.picking
        if picking.pick is not None and picking.fit is not None and not picking.pick.scan.outdated:
            offers.append(Repeatable("The picked peak", FIT.key, picking.fit.settings))
        return offers

    def _follow_study(self) -> None:
        study = self.workspace.study
        assert study is not None
        # Without genotypes of inbred lines, a QTL has a variance and no effects to draw.
        self.effects_button.setText("Effects" if study.can(Capability.GENOTYPES) else "Information")
        self.chromosome.clear()
        self.chromosome.addItem("All chromosomes", None)
        for chromosome in study.chromosomes:
            self.chromosome.addItem(f"Chromosome {chromosome.name}", chromosome.name)
        self._follow_view()

    def _follow_view(self) -> None:
        select(self.chromosome, self.workspace.chromosome)

    def _show_effects(self, shown: bool) -> None:
        self.effects.setVisible(shown)
        self.curves.canvas.showAxis("bottom", not shown)
        self.effects.redraw()

    def _follow_thresholds(self, scan: LiveScan) -> None:
        if scan.settings.model.parts and not scan.is_provisional:
            self._describe()

    def _describe(self) -> None:
        scans = self.workspace.scans
        self.curve_choice.offer(scans.current.settings.model.parts if scans.current else ())
        self.key.set(self.curves.key())
        self.outdated.setVisible(scans.current is not None and scans.current.outdated)
        notes = self._notes()
        self.notes_button.setText(counted(len(notes), "note"))
        self.notes_button.setVisible(bool(notes))
        self.notes.set(notes if self.notes_button.isChecked() else [])
        self._show_readout("")

    def _notes(self) -> list[str]:
        scan = self.workspace.scans.current
        if scan is None or scan.result is None:
            return []
        notes = [*scan.result.warnings, *scan.outcome.found_by_parts_only]
        if scan.settings.model.parts:
            notes.append(curves_sentence(scan.settings.model))
        if scan.result.cofactors:
            notes.append(f"Cofactors, marked ▲ under the curve: {', '.join(scan.result.cofactors)}.")
        return notes

    def _show_readout(self, text: str) -> None:
        """At rest the line holds the key."""
        if not text and not self.workspace.scans.all:
            text = "Choose a trait and press Scan."
        self.readout.setText(text)
        self.key_or_readout.setCurrentWidget(self.readout if text else self.key)
