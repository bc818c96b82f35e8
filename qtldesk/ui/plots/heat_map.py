"""A matrix as colours, with chromosomes along one axis or both."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.base import CLICK_SLACK, Plot
from qtldesk.ui.plots.items import pen

#: The row and the column that stand for no cell.
NO_CELL = (-1, -1)
_SHADE_COUNT = 256
# Darker than the paper, which stands for no value.
_PALEST_GREY = "#f2f2f2"
# The colour scale's bar, in pixels.
_BAR_WIDTH = 70
_BAR_HEIGHT = 8


@cache
def _shades(is_grey: bool) -> NDArray[np.uint8]:
    """(`_SHADE_COUNT` + 1, 4): red, green, blue and opacity, from the lowest value to the highest and then a blank."""
    scale = pg.ColorMap([0, 1], [_PALEST_GREY, "black"]) if is_grey else pg.colormap.get("viridis")
    shades = scale.getLookupTable(nPts=_SHADE_COUNT, alpha=True)
    return np.vstack([shades, np.zeros(4)]).astype(np.uint8)


def _runs(names: Sequence[str]) -> tuple[dict[float, str], list[int]]:
    """The middle of each run of one name, and the borders between the runs."""
    middles = {}
    edges = [0]
    for name, run in groupby(names):
        length = len(list(run))
        middles[edges[-1] + length / 2] = name
        edges.append(edges[-1] + length)
    return middles, edges[1:-1]


class HeatMap(Plot):
    """Signals give a cell's row and column, or `NO_CELL`."""

    hovered = Signal(int, int)
    clicked = Signal(int, int)

    def __init__(self, name: str) -> None:
        self._row_axis = NamesAxis("left")
        self._column_axis = NamesAxis("bottom")
        super().__init__(name, left=self._row_axis, bottom=self._column_axis)
        self.set_title("bottom", "Chromosome")
        self.box.invertY(True)
        self.box.setMouseEnabled(True, True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.image = pg.ImageItem(axisOrder="row-major", autoDownsample=False)
        self._borders = pg.PlotCurveItem()
        self.add(self.image, self._borders)
        self._row_count = 0
        self._column_count = 0
        self._pressed = QPointF()
        #: Each cell's index into the shades, and whether they were last drawn in grey.
        self._cells = np.zeros((1, 1), dtype=np.int16)
        self._is_grey = False

    def set_axes(self, rows: Sequence[str], columns: Sequence[str], *, row_borders: bool = True) -> None:
        """The chromosome, or other name, of each row and column."""
        height = self._row_count = len(rows)
        width = self._column_count = len(columns)
        row_names, row_edges = _runs(rows)
        column_names, column_edges = _runs(columns)
        self._row_axis.set_names(row_names)
        self._column_axis.set_names(column_names)
        borders = [[(x, 0), (x, height)] for x in column_edges]
        if row_borders:
            borders += [[(0, y), (width, y)] for y in row_edges]
        across, down = np.array(borders, dtype=float).reshape(-1, 2).T
        self._borders.setData(across, down, connect="pairs")
        self.box.setLimits(xMin=0, xMax=width, yMin=0, yMax=height, minXRange=1, minYRange=1)
        self.box.setRange(xRange=(0, width), yRange=(0, height), padding=0)
        self.redraw()

    def set_values(self, values: Floats) -> None:
        """(rows, columns), from 0 to 1. NaN is left blank."""
        shade = np.nan_to_num(np.clip(values, 0, 1) * (_SHADE_COUNT - 1), nan=_SHADE_COUNT)
        self._cells = shade.astype(np.int16)
        self._shade()

    def _shade(self) -> None:
        self._is_grey = colours().is_grey
        self.image.setImage(_shades(self._is_grey)[self._cells], levels=None)

    def redraw(self) -> None:
        if self._is_grey != colours().is_grey:
            self._shade()
        self._borders.setPen(pen(translucent(colours().muted if self._is_grey else colours().surface, 130), 1))

    def _cell_at(self, pixel: QPointF) -> tuple[int, int]:
        point = self.data_at(pixel)
        is_on_matrix = 0 <= point.y() < self._row_count and 0 <= point.x() < self._column_count
        if is_on_matrix and self.box.viewRect().contains(point):
            return int(point.y()), int(point.x())
        return NO_CELL

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(*self._cell_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(*NO_CELL)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        cell = self._cell_at(event.position())
        moved = (event.position() - self._pressed).manhattanLength()
        if moved < CLICK_SLACK and cell != NO_CELL:
            self.clicked.emit(*cell)


class ColourScale(QWidget):
    """A title, and the values at the two ends of a heat map's colours."""

    def __init__(self, title: str = "", low: str = "", high: str = "") -> None:
        super().__init__()
        self.set(title, low, high)

    def set(self, title: str, low: str, high: str) -> None:
        self._before = f"{title}  {low} "
        self._after = f" {high}"
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def _fit(self) -> None:
        metrics = self.fontMetrics()
        text_width = metrics.horizontalAdvance(self._before + self._after)
        self.setFixedSize(text_width + _BAR_WIDTH + 14, metrics.height() + 2)
        self.update()

    def sizeHint(self) -> QSize:
        return self.size()

    def paintEvent(self, event: QPaintEvent) -> None:
        left = self.fontMetrics().horizontalAdvance(self._before)
        bar = QRectF(left, (self.height() - _BAR_HEIGHT) / 2, _BAR_WIDTH, _BAR_HEIGHT)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for share in np.linspace(0, 1, 6):
            gradient.setColorAt(share, QColor(*_shades(colours().is_grey)[round(share * (_SHADE_COUNT - 1))].tolist()))
        right_of_bar = self.rect().adjusted(int(bar.right()), 0, 0, 0)
        with QPainter(self) as painter:
            painter.fillRect(bar, gradient)
            painter.setPen(QColor(colours().muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, self._before)
            painter.drawText(right_of_bar, Qt.AlignmentFlag.AlignVCenter, self._after)
