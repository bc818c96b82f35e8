"""The simulated QTL, marked on a plot of the genome or of pairs once the teacher reveals them."""

import pyqtgraph as pg
from PySide6.QtCore import QObject
from PySide6.QtGui import QColor

from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import DASHED, level_rule, upright_rule
from qtldesk.ui.plots.lod_maps import PairsPicture
from qtldesk.ui.state.workspace import Workspace

# As a share of the plot's height. The label goes under the peak, and above the threshold and the valleys.
_LABEL_HEIGHT = 0.58
# On the map of pairs, whose rows run downwards, this is near the bottom.
_PAIR_LABEL_HEIGHT = 0.95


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
                _label(rule, qtl.position, _LABEL_HEIGHT)
                self.rules.append(rule)


class PairTruthMarks(QObject):
    """A rule across and a rule down for each QTL, so that two rules cross at every true pair."""

    def __init__(self, picture: PairsPicture, workspace: Workspace) -> None:
        super().__init__(picture)
        self._picture = picture
        self._workspace = workspace
        self.rules: list[pg.InfiniteLine] = []
        workspace.teaching.truth_changed.connect(self.draw)
        theme().changed.connect(self.draw)

    def draw(self) -> None:
        """Call it when the picture has another scan."""
        self._picture.remove(self.rules)
        self.rules = []
        experiment = self._workspace.experiment
        if experiment is None or not self._workspace.teaching.shows_truth:
            return
        ink = QColor("white")  # the map is dark in every theme
        for qtl in experiment.qtl:
            place = self._picture.along_axis(qtl.chromosome, qtl.position)
            if place is None:
                continue
            upright = upright_rule(place, ink, 1.2, DASHED)
            level = level_rule(place, ink, 1.2, DASHED)
            self._picture.add(upright, level)
            _label(upright, qtl.position, _PAIR_LABEL_HEIGHT)
            self.rules += [upright, level]


def _label(rule: pg.InfiniteLine, position: float, height: float) -> None:
    fill = translucent(colours().surface, 215)
    label = pg.InfLineLabel(rule, f"True: {position:g} cM", position=height, color=colours().text, fill=fill)
    label.setFont(theme().plot_font)
