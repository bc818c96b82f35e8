"""The peak pane: estimates with standard errors for the picked position."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QLabel, QLayout, QStackedLayout, QWidget

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.peaks import RULE_OF_THUMB
from qtldesk.engine.analyses.thresholds.significance import p_text
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.project import glossary
from qtldesk.ui.dialogs.covariance import CovarianceDialog
from qtldesk.ui.kit import estimates
from qtldesk.ui.kit.notices import Notices, explain
from qtldesk.ui.kit.tables import Column, CompactTable, Row, copy_cells
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, label, row, scrolling, tool_button
from qtldesk.ui.pages.peak_table import span
from qtldesk.ui.panes.line_effects import LineEffects
from qtldesk.ui.panes.pane import Pane
from qtldesk.ui.panes.verdict import verdict
from qtldesk.ui.plots.by_genotype import ByGenotypePlot
from qtldesk.ui.plots.resemblance import ResemblancePlot
from qtldesk.ui.plots.sib_pairs import SibPairsPlot
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.workspace import Workspace


class PeakPane(Pane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Peak")
        self._workspace = workspace
        self._shown: FitResult | None = None
        self.message = label("", "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(20)
        self.lod, self.lrt, self.explained = (label("", "strong", scale=1.5) for _ in range(3))
        self.sentence = label(wrap=True)
        self.verdict = label("", "strong", wrap=True, hint=glossary.P_VALUE)
        self.doubts = Notices()
        self.slope = label(wrap=True, hint=glossary.SIB_SLOPE)
        self.borrowed = label("", "muted", wrap=True)
        self.snap_button = button("Placed by hand. Go to the nearest peak", self._snap, "link", glyph="magnet")
        self.estimates = CompactTable("Estimates", estimates.COLUMNS)
        self.intervals = CompactTable(
            "Intervals", (Column("Where it lies, if it is one QTL", glossary.ONE_QTL), Column("cM", numeric=True))
        )
        self.flanks = label("", "muted", wrap=True, hint=glossary.FLANKS)
        self.flanks.setIndent(7)
        self.lines = LineEffects()
        self.plot = ByGenotypePlot()
        self.resemblance = ResemblancePlot()
        self.sib_pairs = SibPairsPlot()
        for plot in self.plots:
            plot.setMinimumHeight(130)
        self.means = CompactTable("Genotype means", ())
        self.model = ElidedLabel("", "muted")
        self.covariance_button = tool_button("grid-four", "Show the covariance matrix", self._show_covariance)
        self.copy_button = tool_button("copy", "Copy these results", self._copy)

        self.add_button = button("Add to model", self._add, glyph="plus", hint="Fit this QTL together with others.")

        figures = row(
            figure(self.lod, "LOD", glossary.LOD),
            figure(self.lrt, "LRT", glossary.LRT),
            figure(self.explained, "of variance", glossary.EXPLAINED),
        )
        top = column(
            figures,
            self.verdict,
            self.slope,
            self.borrowed,
            self.sentence,
            self.snap_button,
            self.doubts,
            margins=(6, 0, 4, 0),
        )
        self._numbers = column(top, self.lines, self.estimates, self.intervals, self.flanks, STRETCH, spacing=5)
        self._picture = column(*self.plots, self.means, row(self.model, margins=(4, 0, 0, 0)), grow=self.plot)
        self._both = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._both.setContentsMargins(0, 0, 0, 0)
        self._both.addLayout(self._numbers)
        self._both.addLayout(self._picture, 1)
        self.message.setParent(self)  # a stacked layout shows it at once, as a window if it has no parent
        self._stack = QStackedLayout()
        self._stack.addWidget(self.message)
        self._stack.addWidget(scrolling(self._both))
        self.fill(column(self._stack, self.add_button, grow=self._stack), self.covariance_button, self.copy_button)
        workspace.picking.changed.connect(self._refresh)
        workspace.scans.changed.connect(self._refresh)
        workspace.thresholds.changed.connect(self._refresh)

    @property
    def plots(self) -> tuple[QWidget, ...]:
        """One of them is shown."""
        return self.plot, self.resemblance, self.sib_pairs

    def set_expanded(self, expanded: bool) -> None:
        super().set_expanded(expanded)
        self._both.setDirection(QBoxLayout.Direction.LeftToRight if expanded else QBoxLayout.Direction.TopToBottom)
        self._both.setStretch(0, int(expanded))
        self._both.setSpacing(32 if expanded else 6)
        self._refresh()

    def _refresh(self) -> None:
        workspace = self._workspace
        pick, fit = workspace.picking.pick, workspace.picking.fit
        for control in (self.covariance_button, self.copy_button):
            control.setEnabled(fit is not None)
        self._stack.setCurrentIndex(int(fit is not None))
        self.add_button.setVisible(fit is not None and not fit.variances)
        if pick is not None and fit is not None:
            self._show(pick, fit)
            return
        self._shown = None
        self.title.setText("Peak")
        if workspace.picking.error is not None:
            self.message.setText(explain(workspace.picking.error))
        elif pick is not None:
            self.message.setText("Fitting…")
        elif workspace.scans.visible:
            self.message.setText("Click a peak on the curve to see its estimates and standard errors.")
        else:
            self.message.setText("After a scan, click a peak to see its estimates here.")

    def _show(self, pick: Pick, fit: FitResult) -> None:
        self.doubts.set(self._doubts(pick, fit))
        p = fit.pointwise_p if pick.scan.is_mixture else None
        pointwise = "" if p is None else f"At this position alone, p = {p_text(p)}"
        self.verdict.setText("\n".join(filter(None, [verdict(pick), pointwise])))
        self.verdict.setVisible(bool(self.verdict.text()))
        if fit is self._shown:
            return
        self._shown = fit
        qtl, model = fit.qtl[0], fit.settings.model
        self.title.setText(f"Chromosome {qtl.chromosome} at {qtl.position:.1f} cM")
        self._show_heading(pick, fit)
        self.sentence.setText(qtl.sentence)
        self.snap_button.setVisible(pick.is_by_hand)
        self.estimates.set_rows(estimates.parameter_rows(pick.scan.study, fit))
        self.lines.setVisible(bool(fit.line_sets))
        self.plot.setVisible(pick.scan.study.matings is None and not fit.variances)
        self.resemblance.setVisible(fit.resemblance is not None and self.sib_pairs.isHidden())
        self.resemblance.show_resemblance(fit.resemblance)
        if fit.line_sets:
            self.lines.show_fit(fit)
        intervals = [
            Row(("1.5-LOD interval", span(qtl.support)), hint=glossary.SUPPORT),
            Row(("95% Bayes interval", span(qtl.credible)), hint=glossary.CREDIBLE),
        ]
        if qtl.wald is not None:
            intervals.append(Row(("± 1.96 SE (too narrow)", span(qtl.wald)), hint=glossary.WALD, faint=True))
        self.intervals.set_rows(intervals)
        left, right = qtl.flanks
        self.flanks.setText(f"On marker {left}" if left == right else f"Between markers {left} and {right}")
        adjusted = bool(model.covariates or model.cofactors)
        self.plot.show_classes(qtl.classes, f"{model.trait}, adjusted" if adjusted else model.trait)
        self.means.set_rows(
            [
                estimates.estimate_row(f"{c.mean.name} (n = {len(c.values)})", c.mean, glossary.GENOTYPE_MEAN)
                for c in qtl.classes
            ],
            (Column("Genotype"), Column("Mean", numeric=True), estimates.COLUMNS[2]),
        )
        if fit.variances:
            self.means.set_rows(
                estimates.share_rows(fit),
                (Column("Share of variance"), Column("%", numeric=True), estimates.COLUMNS[2]),
            )
        self.model.setText(f"n = {fit.n:,}; {pick.scan.title}")

    def _show_heading(self, pick: Pick, fit: FitResult) -> None:
        """The LOD is that of the curve that was picked. What comes from another method is marked."""
        is_borrowed = not pick.scan.is_mixture
        lod = pick.lod if is_borrowed else fit.lod
        self.lod.setText(f"{lod:.2f}")
        self.lrt.setText(f"{lod * LRT_PER_LOD:.1f}")
        self.explained.setText(f"{fit.r2:.1%}" + "*" * is_borrowed)
        lender = "variance components" if fit.variances else "interval mapping"
        self.borrowed.setText(
            f"* This share and the estimates below are borrowed from {lender}, whose LOD here is {fit.lod:.2f}."
            if is_borrowed
            else ""
        )
        pairs = fit.sib_pairs if is_borrowed else None
        self.sib_pairs.show_pairs(pairs)
        self.sib_pairs.setVisible(pairs is not None)
        self.slope.setText(estimates.slope_sentence(pairs) if pairs else "")
        for line in (self.borrowed, self.slope):
            line.setVisible(bool(line.text()))

    def _doubts(self, pick: Pick, fit: FitResult) -> list[str]:
        """Those about the scan as a whole are shown with the scan, unless this pane hides it."""
        general = pick.scan.result.warnings if pick.scan.result and not self.expanded else ()
        doubts = [warning for warning in fit.warnings if warning not in general]
        if any(parameter.estimate is None for parameter in fit.parameters) or len(fit.line_sets) > 1:
            causes = "collinear", "cannot separate", "cannot be compared", "segregates in no"
            doubts = [text for text in fit.warnings if text in doubts or any(cause in text for cause in causes)]
        if pick.scan.outdated:
            doubts.insert(0, "These estimates are for the data as it was before your last edit.")
        if pick.scan.test is None and pick.lod < RULE_OF_THUMB:
            doubts.insert(0, "A LOD below 3 often arises by chance somewhere in a genome.")
        return doubts

    def _add(self) -> None:
        if self._shown is not None:
            self._workspace.model.add(self._shown.settings.model, self._shown.as_fixed().qtl[0])

    def _snap(self) -> None:
        if (pick := self._workspace.picking.pick) is not None:
            self._workspace.picking.pick_peak(pick.scan, pick.chromosome, pick.position)

    def _show_covariance(self) -> None:
        if self._shown is not None:
            CovarianceDialog(self._shown, self).show()

    def _copy(self) -> None:
        head = [[self.title.text()], ["LOD", self.lod.text()], ["LRT", self.lrt.text()]]
        head += [["Variance explained", self.explained.text()], [self.flanks.text()], [self.model.text()]]
        shown = [t for t in (self.lines.table, self.estimates, self.intervals, self.means) if t.isVisibleTo(self)]
        tables = [cells for table in shown for cells in ([], *table.cells())]
        doubts = dict.fromkeys([*self.doubts.sentences, *(self._shown.warnings if self._shown else ())])
        copy_cells(
            [
                *head,
                *tables,
                [],
                [self.verdict.text()],
                *([line.text()] for line in (self.slope, self.borrowed, self.sentence) if line.text()),
                *([doubt] for doubt in doubts),
            ]
        )


def figure(value: QLabel, caption: str, hint: str) -> QLayout:
    below = label(caption, "muted", hint=hint)
    value.setToolTip(below.toolTip())
    return row(column(value, below, spacing=0), STRETCH)
