"""The estimated effects along the genome, for the current scan."""

import numpy as np
import pyqtgraph as pg

from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import line_item, pen, set_line
from qtldesk.ui.plots.live.genome import GenomePlot
from qtldesk.ui.state.workspace import Workspace


class EffectsPlot(GenomePlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Effects along the genome")
        self.set_title("left", "Effect")
        self.canvas.getAxis("right").setStyle(showValues=False, tickLength=0)
        self.lines: dict[str, pg.PlotCurveItem] = {}
        self._zero = pg.InfiniteLine(angle=0)
        self.canvas.addItem(self._zero)
        workspace.scans.changed.connect(self.redraw)
        workspace.scans.grew.connect(self.redraw)

    def key(self) -> list[tuple[str, str]]:
        """Each line's colour and meaning."""
        words = {
            "a": "additive a",
            "d": "dominance d",
            "qtl_h2": "the QTL's share",
            "information": "marker information",
        }
        return [(item.opts["pen"].color().name(), words.get(name, name)) for name, item in self.lines.items()]

    def redraw(self) -> None:
        for item in self.lines.values():
            self.canvas.removeItem(item)
        self.lines = {}
        current = self.workspace.scans.current
        curves = [c for c in current.curves.values() if c.chromosome in self.genome.spans] if current else []
        if current is None or self.isHidden():
            return
        self._zero.setPen(pen(colours().border, 1))
        names = list(dict.fromkeys(name for curve in curves for name in curve.effect_names))
        for k, name in enumerate(names):
            parts = (
                (curve.chromosome, curve.positions, curve.effects[:, curve.effect_names.index(name)])
                for curve in curves
                if name in curve.effect_names
            )
            colour = colours().muted if k == 1 else colours().curve(current.colour + k)
            self.lines[name] = line_item(colour, 1.6)
            set_line(self.lines[name], *self.genome.joined(parts, 3.0))
            self.canvas.addItem(self.lines[name])
        largest = max((float(np.abs(curve.effects).max(initial=0)) for curve in curves), default=0.0) or 1.0
        outbred = current.study.pedigree is not None
        self.set_title("left", "Share" if outbred else "Effect")
        self.box.setYRange(*((0, max(largest, 1)) if outbred else (-largest, largest)), padding=0.08)
