"""The peak pane: estimates with standard errors for the picked position."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QLabel, QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.project import glossary
from qtldesk.project.analyses.search import SEARCH
from qtldesk.project.blocks import Table
from qtldesk.project.figures import Figure, GenotypeFigure, ResemblanceFigure, SibPairsFigure
from qtldesk.project.wording.listed import ListedPeak
from qtldesk.project.wording.peak import PeakWording
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row
from qtldesk.ui.panes.fit_pane import FitPane
from qtldesk.ui.panes.joint_effects import JointEffectsView
from qtldesk.ui.panes.line_effects import LineEffects
from qtldesk.ui.plots.by_genotype import ByGenotypePlot
from qtldesk.ui.plots.chances import ChancePlot
from qtldesk.ui.plots.resemblance import ResemblancePlot
from qtldesk.ui.plots.sib_pairs import SibPairsPlot
from qtldesk.ui.state.listed import listed_trait
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.workspace import Workspace


class PeakPane(FitPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Peak")
        self._workspace = workspace
        self._listed: ListedPeak | None = None
        self.verdict = label("", "strong", wrap=True, hint=glossary.P_VALUE)
        self.further = label(wrap=True)
        self.slope = label(wrap=True, hint=glossary.SIB_SLOPE)
        self.borrowed = label("", "muted", wrap=True)
        self.sentence = label(wrap=True)
        self.two_tests = label("", "muted", wrap=True)
        self.snap_button = button("Placed by hand. Go to the nearest peak", self._snap, "link", glyph="magnet")
        self.lines = LineEffects()
        self.joint = JointEffectsView()
        self.estimates = CompactTable("Estimates")
        self.intervals = CompactTable("Intervals")
        self.flanks = label("", "muted", wrap=True, hint=glossary.FLANKS)
        self.flanks.setIndent(7)
        self.plot = OnDemand(ByGenotypePlot)
        self.chance_plot = OnDemand(ChancePlot)
        self.chances = CompactTable("Chances")
        self.odds_ratios = CompactTable("Odds ratios")
        self.resemblance = OnDemand(ResemblancePlot)
        self.sib_pairs = OnDemand(SibPairsPlot)
        self.means = CompactTable("Genotype means")
        self.model = ElidedLabel("", "muted")
        self.add_button = button("Add to model", self._add, glyph="plus", hint="Fit this QTL together with others.")
        self._lay_out()
        workspace.picking.changed.connect(self._refresh)
        workspace.results.changed.connect(self._refresh)
        workspace.scans.changed.connect(self._refresh)
        workspace.thresholds.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        words = (self.verdict, self.further, self.slope, self.borrowed, self.sentence, self.two_tests)
        top = column(self.headline(glossary.EXPLAINED), *words, self.snap_button, self.doubts, margins=(6, 0, 4, 0))
        numbers = column(top, self.joint, self.lines, self.estimates, self.intervals, self.flanks, STRETCH, spacing=5)
        plots: list[QWidget] = [self.plot, self.resemblance, self.sib_pairs]
        for plot in (*plots, self.chance_plot):
            plot.setMinimumHeight(130)
        of_chances = (self.chance_plot, self.chances, self.odds_ratios)
        tables = (self.means, self.joint.table)
        picture = column(*of_chances, *plots, *tables, row(self.model, margins=(4, 0, 0, 0)), grow=self.plot)
        self._picture = picture
        picture.setStretchFactor(self.chance_plot, 1)
        self._both = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._both.setContentsMargins(0, 0, 0, 0)
        self._both.addLayout(numbers)
        self._both.addLayout(picture, 1)
        self.fill_with_fit(self._both, self.add_button)

    def set_expanded(self, expanded: bool) -> None:
        """With the whole window to itself, it puts the picture beside the numbers."""
        super().set_expanded(expanded)
        self._both.setDirection(QBoxLayout.Direction.LeftToRight if expanded else QBoxLayout.Direction.TopToBottom)
        self._both.setStretch(0, 1 if expanded else 0)
        self._both.setSpacing(32 if expanded else 6)
        self._refresh()

    def cells(self) -> list[list[str]]:
        cells = [[self.title.text()], ["LOD", self.lod.text()], ["LRT", self.lrt.text()]]
        cells += [["Variance explained", self.explained.text()], [self.flanks.text()], [self.model.text()]]
        for table in (
            self.joint.table,
            self.lines.table,
            self.estimates,
            self.intervals,
            self.chances,
            self.odds_ratios,
            self.means,
        ):
            if table.isVisibleTo(self):
                cells += [[], *table.cells()]
        cells += [[], [self.verdict.text()]]
        lines = (self.further, self.slope, self.borrowed, self.sentence, self.two_tests)
        cells += [[line.text()] for line in lines if line.text()]
        warnings = list(self.fit.warnings) if self.fit else []
        if self._listed is not None:
            warnings = self._listed.doubts(warnings)
        return cells + [[doubt] for doubt in dict.fromkeys([*self.doubts.sentences, *warnings])]

    def _refresh(self) -> None:
        picking = self._workspace.picking
        if picking.pick is not None and picking.fit is not None:
            self._show(picking.pick, picking.fit)
            return
        self.title.setText("Peak")
        self.add_button.hide()
        self.show_message(self._why_empty())

    def _why_empty(self) -> str:
        picking = self._workspace.picking
        if picking.error is not None:
            return explain(picking.error)
        if picking.pick is not None:
            return "Fitting…"
        if self._workspace.scans.visible:
            return "Click a peak on the curve to see its estimates and standard errors."
        return "After a scan, click a peak to see its estimates here."

    def _show(self, pick: Pick, fit: FitResult) -> None:
        """The verdict and the doubts follow the permutations. The rest is drawn once for each fit."""
        scan = pick.scan
        listed = self._listed_at(pick)
        wording = PeakWording(scan.study, pick.on_outcome, fit, listed)
        # The scan's own warnings are shown with the scan, unless this pane hides it.
        beside = scan.result.warnings if scan.result and not self.expanded else ()
        self.doubts.set(wording.doubts(beside=beside, outdated=scan.outdated))
        _say(self.verdict, wording.verdict)
        _say(self.further, wording.further)
        _say(self.two_tests, wording.two_tests)
        if fit is self.fit and listed == self._listed:
            return
        self._listed = listed
        # A pick that is being dragged is the same peak, and the reader may be watching a number further down.
        if not pick.fixed:
            self.scroller.verticalScrollBar().setValue(0)
        self.set_fit(fit)
        self._show_words(wording)
        self._show_tables(wording)
        self._show_figure(wording.figure)
        self._show_chances(wording)
        self.model.setText(f"n = {fit.n:,}; {scan.title}")
        self.snap_button.setVisible(pick.on_outcome.is_by_hand and not (listed and listed.verdict))
        self.add_button.setVisible(
            SEARCH.needs <= scan.study.capabilities and not fit.settings.model.only_scans_and_fits
        )

    def _listed_at(self, pick: Pick) -> ListedPeak | None:
        trait = listed_trait(self._workspace.results, pick.scan)
        qtl = trait and trait.qtl_at(pick.chromosome, pick.position)
        return ListedPeak(trait, qtl) if trait and qtl else None

    def _show_words(self, wording: PeakWording) -> None:
        self.title.setText(wording.title)
        self.lod.setText(wording.lod)
        self.lrt.setText(wording.lrt)
        self.explained.setText(wording.explained)
        _say(self.slope, wording.slope)
        _say(self.borrowed, wording.borrowed)
        self.sentence.setText(wording.qtl.sentence)
        self.flanks.setText(wording.flanks)

    def _show_tables(self, wording: PeakWording) -> None:
        self.estimates.set_table(wording.estimates)
        self.intervals.set_table(wording.intervals)
        _fill(self.means, wording.means)
        for widget in (self.joint, self.joint.table):
            widget.setVisible(wording.qtl.joint is not None)
        self._picture.setAlignment(Qt.AlignmentFlag.AlignTop if wording.qtl.joint else Qt.AlignmentFlag(0))
        if wording.qtl.joint is not None:
            self.joint.show_effects(wording.qtl.joint, wording.fit)
        self.estimates.setVisible(bool(wording.estimates.rows))
        self.means.setVisible(bool(wording.means.rows))
        self.lines.setVisible(bool(wording.fit.line_sets))
        if wording.fit.line_sets:
            self.lines.show_fit(wording.fit)

    def _show_chances(self, wording: PeakWording) -> None:
        _fill(self.chances, wording.chances)
        _fill(self.odds_ratios, wording.odds_ratios)
        figure = wording.chance_figure
        self.chance_plot.setVisible(figure is not None)
        if figure is not None:
            self.chance_plot.widget.show_classes(figure.classes, figure.event)

    def _show_figure(self, figure: Figure | None) -> None:
        """The plots are kept and refilled, since making one anew at each step of a drag would be slow."""
        self.plot.setVisible(isinstance(figure, GenotypeFigure))
        self.resemblance.setVisible(isinstance(figure, ResemblanceFigure))
        self.sib_pairs.setVisible(isinstance(figure, SibPairsFigure))
        match figure:
            case GenotypeFigure(classes, axis_title):
                self.plot.widget.show_classes(classes, axis_title)
            case ResemblanceFigure(resemblance):
                self.resemblance.widget.show_resemblance(resemblance)
            case SibPairsFigure(pairs):
                self.sib_pairs.widget.show_pairs(pairs)

    def _add(self) -> None:
        if self.fit is not None:
            self._workspace.model.add(self.fit.settings.model, self.fit.as_fixed().qtl[0])

    def _snap(self) -> None:
        pick = self._workspace.picking.pick
        if pick is not None:
            self._workspace.picking.pick_peak(pick.scan, pick.chromosome, pick.position)


def _fill(view: CompactTable, table: Table) -> None:
    """A table without rows takes no room."""
    view.set_table(table)
    view.setVisible(bool(table.rows))


def _say(line: QLabel, text: str) -> None:
    """An empty line takes no room."""
    line.setText(text)
    line.setVisible(bool(text))
