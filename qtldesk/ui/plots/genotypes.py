"""Every call as a coloured cell: markers across, individuals down."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qtldesk.engine.data.study import Study, Trait
from qtldesk.engine.genetics.crosses import CALL_VALUES
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import Plot, pen
from qtldesk.ui.plots.live.genome import ChromosomeAxis


class GenotypePicture(Plot):
    hovered = Signal(str)

    def __init__(self) -> None:
        self._axis = ChromosomeAxis()
        super().__init__("Genotype picture", bottom=self._axis)
        self.set_title("bottom", "Markers, by chromosome")
        self.box.invertY(True)
        self.box.setMouseEnabled(True, True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.study: Study | None = None
        self.image = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self._borders = pg.PlotCurveItem()
        self.canvas.addItem(self.image)
        self.canvas.addItem(self._borders)
        self._order = np.empty(0, dtype=np.intp)
        self._markers: list[str] = []
        #: The call values that occur.
        self.calls: list[int] = []

    def show_study(self, study: Study, by: Trait | None) -> None:
        self.study = study
        n = len(study.individuals)
        self._order = np.arange(n) if by is None else np.argsort(-by.values, kind="stable")
        self._markers = list(study.marker_index)
        calls = np.concatenate([chromosome.calls[:, self._order] for chromosome in study.chromosomes])
        self.calls = np.flatnonzero(np.bincount(calls[:: 1 + len(calls) // 2000].ravel())).tolist()
        self.image.setImage(np.ascontiguousarray(calls.T), levels=(0, 255))
        edges = np.cumsum([0, *(len(chromosome.markers) for chromosome in study.chromosomes)])
        self._axis.set_names(
            {(a + b) / 2: c.name for a, b, c in zip(edges, edges[1:], study.chromosomes, strict=False)}
        )
        self._borders.setData(np.repeat(edges[1:-1], 2), np.tile([0, n], len(edges) - 2), connect="pairs")
        self.set_title("left", "Individuals" if by is None else f"Individuals, highest {by.name} first")
        self.box.setLimits(xMin=0, xMax=edges[-1], yMin=0, yMax=n, minXRange=1, minYRange=1)
        self.box.setRange(xRange=(0, edges[-1]), yRange=(0, n), padding=0)
        self.redraw()

    def redraw(self) -> None:
        shades = [colours().call(call % CALL_VALUES) for call in range(256)]
        self.image.setLookupTable(np.array([(c.red(), c.green(), c.blue()) for c in shades], dtype=np.uint8))
        self._borders.setPen(pen(colours().text, 1))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point, study = self.data_at(event.position()), self.study
        if study is None or not (0 <= point.x() < len(self._markers) and 0 <= point.y() < len(self._order)):
            self.hovered.emit("")
            return
        marker, individual = self._markers[int(point.x())], self._order[int(point.y())]
        chromosome, index = study.marker(marker)
        place = f" (chr {chromosome.name}, {chromosome.positions[index]:.1f} cM)" if study.mapped else ""
        call = study.call_text(chromosome.calls[index, individual], individual) or "missing"
        self.hovered.emit(f"Individual {study.individuals[individual]} at {marker}{place}: {call}")
