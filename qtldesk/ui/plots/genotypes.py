"""Every call as a coloured cell: markers across, individuals down."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import at_most, pen

# A call is one byte, and serves as an index into the table of colours.
_BYTE_VALUES = 256
# The key needs only the calls that occur, and this many markers are enough to find them.
_MARKERS_SAMPLED = 2000


class GenotypePicture(Plot):
    #: A line about the call under the pointer, or an empty one.
    hovered = Signal(str)

    def __init__(self) -> None:
        self._axis = NamesAxis()
        super().__init__("Genotype picture", bottom=self._axis)
        self.set_title("bottom", "Markers, by chromosome")
        self.box.invertY(True)
        self.box.setMouseEnabled(True, True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.study: Study | None = None
        self.image = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self._borders = pg.PlotCurveItem()
        self.add(self.image, self._borders)
        #: The individual in each row, and the marker in each column.
        self._order = np.empty(0, dtype=np.intp)
        self._markers: list[str] = []
        #: The calls that occur.
        self.calls: list[int] = []

    def show_study(self, study: Study, by: Trait | None) -> None:
        """With `by`, the individuals are sorted by that trait."""
        self.study = study
        height = len(study.individuals)
        width = study.marker_count
        self._order = np.arange(height) if by is None else np.argsort(-by.values, kind="stable")
        self._markers = list(study.marker_index)
        calls = np.concatenate([chromosome.calls[:, self._order] for chromosome in study.chromosomes])
        sampled = calls[at_most(width, _MARKERS_SAMPLED)]
        self.calls = np.flatnonzero(np.bincount(sampled.ravel())).tolist()
        self.image.setImage(np.ascontiguousarray(calls.T), levels=(0, _BYTE_VALUES - 1))

        edges = np.cumsum([0, *(len(chromosome.markers) for chromosome in study.chromosomes)])
        middles = (edges[:-1] + edges[1:]) / 2
        self._axis.set_names({middle: one.name for middle, one in zip(middles, study.chromosomes, strict=True)})
        borders = edges[1:-1]
        self._borders.setData(borders.repeat(2), np.tile([0, height], len(borders)), connect="pairs")
        self.set_title("left", "Individuals" if by is None else f"Individuals, highest {by.name} first")
        self.box.setLimits(xMin=0, xMax=width, yMin=0, yMax=height, minXRange=1, minYRange=1)
        self.box.setRange(xRange=(0, width), yRange=(0, height), padding=0)
        self.redraw()

    def redraw(self) -> None:
        shades = [colours().call(call) for call in range(_BYTE_VALUES)]
        table = [(shade.red(), shade.green(), shade.blue()) for shade in shades]
        self.image.setLookupTable(np.array(table, dtype=np.uint8))
        self._borders.setPen(pen(colours().text, 1))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(self._readout(self.data_at(event.position())))

    def _readout(self, point: QPointF) -> str:
        study = self.study
        if study is None or not (0 <= point.x() < len(self._markers) and 0 <= point.y() < len(self._order)):
            return ""
        marker = self._markers[int(point.x())]
        individual = self._order[int(point.y())]
        chromosome, index = study.marker(marker)
        place = f" (chr {chromosome.name}, {chromosome.positions[index]:.1f} cM)" if study.mapped else ""
        call = study.call_text(chromosome.calls[index, individual], individual) or "missing"
        return f"Individual {study.individuals[individual]} at {marker}{place}: {call}"
