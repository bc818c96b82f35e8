"""Each family's own curve, in a study of several lines."""

from collections.abc import Mapping

import pyqtgraph as pg

from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import line
from qtldesk.ui.plots.key import Entry, curve_entry

# An LRT of about LOD 3.
_LEAST_HEIGHT = 14.0


class FamilyCurvesDrawing(GenomePlot):
    def __init__(self) -> None:
        super().__init__("Each family's own curve")
        self.set_lrt_axes(", each family alone")
        self.scans: Mapping[str, ScanResult] = {}
        self.chosen: str | None = None
        self._lines: list[pg.PlotCurveItem] = []

    def show_scans(self, scans: Mapping[str, ScanResult], chosen: str | None = None) -> None:
        """By the families' names. A chosen family stands out from the rest; with none, each has its own colour."""
        self.scans = scans
        self.chosen = chosen
        self.redraw()

    def key(self) -> list[Entry]:
        """Where colours repeat, a key could not tell the families apart."""
        if len(self.scans) > colours().distinct_curves:
            return []
        return [curve_entry(index, name) for index, name in enumerate(self.scans)]

    def twin(self) -> "FamilyCurvesDrawing":
        twin = FamilyCurvesDrawing()
        twin.show_scans(self.scans)
        return twin

    def redraw(self) -> None:
        self.remove(self._lines)
        self._lines = [self._line(index, name) for index, name in enumerate(self.scans)]
        self.add(*self._lines)
        heights = [float(curve.lrt.max()) for scan in self.scans.values() for curve in scan.curves]
        self.box.setYRange(0, self.chosen_top or 1.06 * max([_LEAST_HEIGHT, *heights]), padding=0)

    def _line(self, index: int, name: str) -> pg.PlotCurveItem:
        x, y = self.genome.lrt_line(self.scans[name].curves)
        if self.chosen is None:
            return line(x, y, colours().curve(index), 1.3, colours().dashes_of(index))
        if name != self.chosen:
            return line(x, y, translucent(colours().muted, 90), 1)
        item = line(x, y, colours().curve(0))
        item.setZValue(1)
        return item
