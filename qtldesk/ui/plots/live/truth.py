"""The simulated QTL, marked on a plot of the genome once the teacher reveals them."""

import pyqtgraph as pg
from PySide6.QtCore import QObject

from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import DASHED, upright_rule
from qtldesk.ui.state.workspace import Workspace

# As a share of the plot's height. The label goes under the peak, and above the threshold and the valleys.
_LABEL_HEIGHT = 0.58


class TruthMarks(QObject):
    """Make it after `follow_view`, so that the plot has laid out its chromosomes by the time that it marks them."""

    def __init__(self, plot: GenomePlot, workspace: Workspace) -> None:
        super().__init__(plot)
        self._plot = plot
        self._workspace = workspace
        #: A rule at each QTL in view.
        self.rules: list[pg.InfiniteLine] = []
        #: Said in their place, where the trait has no QTL.
        self.none_at_all = pg.TextItem("The truth: no QTL anywhere", anchor=(0, 0))
        self.none_at_all.setParentItem(plot.box)
        self.none_at_all.setZValue(30)
        for signal in (workspace.teaching.truth_changed, workspace.view_changed, workspace.study_changed):
            signal.connect(self.draw)
        theme().changed.connect(self.draw)
        self.draw()

    def draw(self) -> None:
        self._plot.remove(self.rules)
        self.rules = []
        experiment = self._workspace.experiment if self._workspace.teaching.shows_truth else None
        ink = colours().text
        self.none_at_all.setVisible(experiment is not None and not experiment.qtl)
        self.none_at_all.setColor(ink)
        self.none_at_all.fill = pg.mkBrush(colours().surface)
        self.none_at_all.setFont(theme().plot_font)
        if experiment is None:
            return
        offsets = self._plot.genome.offsets
        for qtl in experiment.qtl:
            if qtl.chromosome in offsets:
                rule = upright_rule(qtl.position + offsets[qtl.chromosome], ink, 1.6, DASHED)
                rule.setZValue(15)
                self._plot.add(rule)
                label = pg.InfLineLabel(
                    rule,
                    f"True: {qtl.position:g} cM",
                    position=_LABEL_HEIGHT,
                    color=ink,
                    fill=translucent(colours().surface, 215),
                )
                label.setFont(theme().plot_font)
                self.rules.append(rule)
