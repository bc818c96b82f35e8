"""Each family's own curve, in a study of several lines."""

from collections.abc import Mapping

import pyqtgraph as pg

from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import line

# An LRT of about LOD 3.
_LEAST_HEIGHT = 14.0


class FamilyCurvesDrawing(GenomePlot):
    def __init__(self) -> None:
        super().__init__("Each family's own curve")
        self.set_lrt_axes("LRT, each family alone")
        self.scans: Mapping[str, ScanResult] = {}
        self.chosen: str | None = None
        self._lines: list[pg.PlotCurveItem] = []

    def show_scans(self, scans: Mapping[str, ScanResult], chosen: str | None = None) -> None:
        """By the families' names. A chosen family stands out from the rest; with none, each has its own colour."""
        self.scans = scans
        self.chosen = chosen
        self.redraw()

    def key(self) -> list[tuple[str, str]]:
        """Each line's colour and family."""
        return [(item.opts["pen"].color().name(), name) for item, name in zip(self._lines, self.scans, strict=True)]

    def redraw(self) -> None:
        self.remove(self._lines)
        self._lines = [self._line(index, name) for index, name in enumerate(self.scans)]
        self.add(*self._lines)
        heights = [float(curve.lrt.max()) for scan in self.scans.values() for curve in scan.curves]
        self.box.setYRange(0, 1.06 * max([_LEAST_HEIGHT, *heights]), padding=0)

    def _line(self, index: int, name: str) -> pg.PlotCurveItem:
        x, y = self.genome.lrt_line(self.scans[name].curves)
        if self.chosen is None:
            return line(x, y, colours().curve(index), 1.3)
        if name != self.chosen:
            return line(x, y, translucent(colours().muted, 90), 1)
        item = line(x, y, colours().curve(0))
        item.setZValue(1)
        return item
