"""The page of scans: curves, effects and the table of peaks."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QWidget

from qtldesk.engine.core.prose import counted
from qtldesk.ui.kit.notices import Notice, Notices
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import ElidedLabel, button, column, combo, holding, row, select, tool_button
from qtldesk.ui.pages.peak_table import PeakTable
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.live.curves import CurvePlot
from qtldesk.ui.plots.live.effects import EffectsPlot
from qtldesk.ui.state.workspace import Workspace


class CurvesPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.curves = CurvePlot(workspace)
        self.curves.setMinimumHeight(130)
        self.effects = EffectsPlot(workspace)
        self.effects.setMinimumHeight(80)
        self.effects.hide()
        self.effects.box.setXLink(self.curves.box)
        self.peaks = PeakTable(workspace)
        self.peaks.setMinimumHeight(56)
        self.key = Key(lines=True)
        self.curves.setProperty("key", self.key)
        self.readout = ElidedLabel("", "muted")
        self.notes = Notices()
        self.rescan_button = button("Scan again", workspace.rescan)
        self.outdated = Notice("The data has been edited since this scan.", "caution", self.rescan_button)
        self.outdated.hide()
        self.notes_button = tool_button("info", "Notes on this scan", text="Notes")
        self.effects_button = tool_button(
            "activity", "Show the effects, or the markers' information, along the genome", text="Effects"
        )
        self.chromosome = combo(hint="The whole genome, or one chromosome. A double click on the plot switches too.")
        self.chromosome.setAccessibleName("Chromosome in view")
        self.chromosome.setSizeAdjustPolicy(self.chromosome.SizeAdjustPolicy.AdjustToContents)

        self._line = QStackedWidget()
        self._line.addWidget(self.key)
        self._line.addWidget(self.readout)
        self._line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        top = row(
            self._line,
            self.notes_button,
            self.effects_button,
            self.chromosome,
            spacing=4,
            margins=(6, 0, 0, 0),
            grow=self._line,
        )
        plots = column(spacing=0)
        plots.addWidget(self.curves, 5)
        plots.addWidget(self.effects, 3)
        self._split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._split.addWidget(holding(plots))
        self._split.addWidget(self.peaks)
        self._split.setStretchFactor(0, 3)
        self._split.setStretchFactor(1, 1)
        self._split.setSizes([310, 112])
        self.setLayout(column(top, self.outdated, self.notes, self._split, spacing=3, grow=self._split))

        self.curves.hovered.connect(self._show_readout)
        self.chromosome.activated.connect(lambda: workspace.show_chromosome(self.chromosome.currentData()))
        self.effects_button.toggled.connect(self._show_effects)
        self.notes_button.toggled.connect(self._describe)
        workspace.study_changed.connect(self._load)
        workspace.view_changed.connect(self._follow_view)
        workspace.scans.changed.connect(self._describe)
        theme().changed.connect(self._describe)

    def _load(self) -> None:
        outbred = self._workspace.study is not None and self._workspace.study.pedigree is not None
        self.effects_button.setText("Information" if outbred else "Effects")
        self.chromosome.clear()
        self.chromosome.addItem("All chromosomes", None)
        for chromosome in self._workspace.study.chromosomes if self._workspace.study else ():
            self.chromosome.addItem(f"Chromosome {chromosome.name}", chromosome.name)
        self._follow_view()

    def _follow_view(self) -> None:
        select(self.chromosome, self._workspace.chromosome)

    def _show_effects(self, shown: bool) -> None:
        self.effects.setVisible(shown)
        self.curves.canvas.showAxis("bottom", not shown)
        self.effects.redraw()
        self._describe()

    def _describe(self) -> None:
        workspace = self._workspace
        entries = [(colours().curve(analysis.colour).name(), analysis.title) for analysis in workspace.scans.visible]
        self.key.set(entries + (self.effects.key() if self.effects_button.isChecked() else []))
        self.outdated.setVisible(bool(workspace.scans.current and workspace.scans.current.outdated))
        result = workspace.scans.current.result if workspace.scans.current else None
        notes = list(result.warnings) if result else []
        if result and result.cofactors:
            notes.append(f"Cofactors, marked ▲ under the curve: {', '.join(result.cofactors)}.")
        self.notes_button.setText(counted(len(notes), "note"))
        self.notes_button.setVisible(bool(notes))
        self.notes.set(notes if self.notes_button.isChecked() else [])
        self._show_readout("")

    def _show_readout(self, text: str) -> None:
        """At rest the line holds the key."""
        if not text and not self._workspace.scans.all:
            text = "Choose a trait and press Scan."
        self.readout.setText(text)
        self._line.setCurrentIndex(int(bool(text)))
