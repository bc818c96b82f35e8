"""A matrix as colours, with chromosomes along one axis or both."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot, pen
from qtldesk.ui.plots.live.genome import ChromosomeAxis


def _shades() -> np.ndarray:
    return pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)


def runs(names: Sequence[str]) -> tuple[dict[float, str], list[int]]:
    """The middle of each run of one name, and the borders between the runs."""
    middles, edges = {}, [0]
    for name, run in groupby(names):
        edges.append(edges[-1] + len(list(run)))
        middles[(edges[-2] + edges[-1]) / 2] = name
    return middles, edges[1:-1]


class HeatMap(Plot):
    """Values run from 0 to 1, and NaN is blank. Signals give a cell's row and column, or -1 and -1."""

    hovered = Signal(int, int)
    clicked = Signal(int, int)

    def __init__(self, name: str) -> None:
        self._axes = {side: ChromosomeAxis(side) for side in ("bottom", "left")}
        super().__init__(name, **self._axes)
        self.set_title("bottom", "Chromosome")
        self.box.invertY(True)
        self.box.setMouseEnabled(True, True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.image = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self._borders = pg.PlotCurveItem()
        self.canvas.addItem(self.image)
        self.canvas.addItem(self._borders)
        self._shape = 0, 0
        self._pressed = QPointF()

    def set_axes(self, rows: Sequence[str], columns: Sequence[str], *, row_borders: bool = True) -> None:
        """The chromosome, or other name, of each row and column."""
        height, width = self._shape = len(rows), len(columns)
        (down, across_lines), (across, down_lines) = runs(rows), runs(columns)
        self._axes["left"].set_names(down)
        self._axes["bottom"].set_names(across)
        lines = [((x, 0), (x, height)) for x in down_lines]
        lines += [((0, y), (width, y)) for y in across_lines if row_borders]
        self._borders.setData(*np.array(lines, dtype=float).reshape(-1, 2).T, connect="pairs")
        self.box.setLimits(xMin=0, xMax=width, yMin=0, yMax=height, minXRange=1, minYRange=1)
        self.box.setRange(xRange=(0, width), yRange=(0, height), padding=0)
        self.redraw()

    def set_values(self, values: Floats) -> None:
        shades = np.vstack([np.column_stack([_shades(), np.full(256, 255)]), np.zeros(4)]).astype(np.uint8)
        index = np.nan_to_num(np.clip(values, 0, 1) * 255, nan=256).astype(np.int16)
        self.image.setImage(shades[index], levels=None)

    def redraw(self) -> None:
        self._borders.setPen(pen(translucent(colours().surface, 130), 1))

    def _cell(self, pixel: QPointF) -> tuple[int, int]:
        point = self.data_at(pixel)
        inside = (
            self.box.viewRect().contains(point) and 0 <= point.y() < self._shape[0] and 0 <= point.x() < self._shape[1]
        )
        return (int(point.y()), int(point.x())) if inside else (-1, -1)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(*self._cell(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(-1, -1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        cell = self._cell(event.position())
        if (event.position() - self._pressed).manhattanLength() < 4 and cell[0] >= 0:
            self.clicked.emit(*cell)


class ColourScale(QWidget):
    """A title, and the values at the two ends of a heat map's colours."""

    def __init__(self, title: str = "", low: str = "", high: str = "") -> None:
        super().__init__()
        self.set(title, low, high)

    def set(self, title: str, low: str, high: str) -> None:
        self._before, self._after = f"{title}  {low} ", f" {high}"
        metrics = self.fontMetrics()
        self.setFixedSize(metrics.horizontalAdvance(self._before + self._after) + 84, metrics.height() + 2)
        self.update()

    def sizeHint(self) -> QSize:
        return self.size()

    def paintEvent(self, event: QPaintEvent) -> None:
        bar = QRectF(self.fontMetrics().horizontalAdvance(self._before), self.height() / 2 - 4, 70, 8)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for k, shade in enumerate(_shades()[::51].tolist()):
            gradient.setColorAt(k / 5, QColor(*shade))
        with QPainter(self) as painter:
            painter.fillRect(bar, gradient)
            painter.setPen(QColor(colours().muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, self._before)
            painter.drawText(
                self.rect().adjusted(int(bar.right()), 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self._after
            )
