"""Full sibs' resemblance against the share of genes that they have in common at the pick."""

import numpy as np

from qtldesk.engine.analyses.estimates.result import Resemblance
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import dots, line, upright_segments


class ResemblancePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Sib resemblance against sharing")
        self.resemblance: Resemblance | None = None
        self.set_title("left", "Sib correlation")
        self.set_title("bottom", "Share of genes identical by descent")
        self.setToolTip(
            tip("Pairs of full sibs, grouped by their sharing, ± one standard error. The line is the fitted model's.")
        )

    def show_resemblance(self, resemblance: Resemblance | None) -> None:
        self.resemblance = resemblance
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self.resemblance is None:
            return
        sharing, correlation, se, _ = self.resemblance.groups.T
        ends = np.array([0.0, 1.0])
        fitted = self.resemblance.middle + self.resemblance.slope * (ends - 0.5)
        ink = colours().curve(0)
        self.add(
            line(ends, fitted, colours().muted, 1.5),
            upright_segments(sharing, correlation - se, correlation + se, ink, 1.6),
            dots(sharing, correlation, ink),
        )
        heights = np.concatenate([correlation - se, correlation + se, fitted])
        self.box.setXRange(0, 1, padding=0.06)
        self.box.setYRange(min(0, heights.min()), heights.max(), padding=0.08)
