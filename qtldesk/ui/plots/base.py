"""What all plots share: the theme, and axes that stay readable."""

from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QApplication

from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme, translucent

_MOST_POINTS = 3000


class Axis(pg.AxisItem):
    """One level of ticks at round numbers, with the grid lines fainter than the labels."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=4, tickTextOffset=4, maxTickLevel=0, hideOverlappingLabels=False)

    def tickSpacing(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, float]]:
        room = 26 if self.orientation in ("left", "right") else 70
        wanted = abs(maxVal - minVal) / max(size / room, 2)
        if not 0 < wanted < np.inf:
            return []
        power = 10 ** np.floor(np.log10(wanted))
        return [(next(power * k for k in (1, 2, 5, 10) if power * k >= wanted * 0.999), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(value / spacing) * spacing * scale + 0.0:.8g}" for value in values]


class Plot(pg.PlotWidget):
    """Subclasses draw in `redraw`, which also runs when the theme changes."""

    def __init__(self, name: str, **axes: Any) -> None:
        super().__init__(axisItems={side: Axis(side) for side in ("left", "bottom", "right")} | axes, enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # files dropped on a plot go to the window
        offer_export(self)
        self.canvas = self.getPlotItem()
        self.box = self.canvas.getViewBox()
        self.canvas.hideButtons()
        self.canvas.hideAxis("right")
        self.canvas.layout.setContentsMargins(2, 8, 6, 2)
        self.box.setMouseEnabled(False, False)
        self.box.disableAutoRange()
        self._titles: dict[str, str] = {}
        self._style_axes()
        theme().changed.connect(self._restyle)

    def sizeHint(self) -> QSize:
        return QSize(200, max(self.minimumHeight(), 100))

    def redraw(self) -> None:
        raise NotImplementedError

    def set_title(self, side: str, text: str) -> None:
        self._titles[side] = text
        short = text if len(text) <= 44 else text[:43] + "…"
        self.canvas.getAxis(side).setLabel(escape(short), color=colours().muted)

    def data_at(self, pixel: QPointF) -> QPointF:
        return self.box.mapSceneToView(self.mapToScene(pixel.toPoint()))

    def pixel_at(self, x: float, y: float) -> QPointF:
        return QPointF(self.mapFromScene(self.box.mapViewToScene(QPointF(x, y))))

    def _restyle(self) -> None:
        self._style_axes()
        self.redraw()

    def _style_axes(self) -> None:
        self.setBackground(colours().surface)
        for side in ("left", "bottom", "right"):
            axis = self.canvas.getAxis(side)
            axis.setPen(pen(translucent(colours().muted, 150), 1))
            axis.setTickFont(QApplication.font())
            axis.label.setFont(QApplication.font())
            axis.setTextPen(pen(colours().muted, 1))
        for side, text in self._titles.items():
            self.set_title(side, text)


def pen(colour: QColor | str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    line = QPen(QColor(colour), width * theme().thickness, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    line.setCosmetic(True)
    return line


def line_item(colour: QColor | str, width: float = 2.0) -> pg.PlotCurveItem:
    return pg.PlotCurveItem(pen=pen(colour, width), antialias=True)


def set_line(item: pg.PlotCurveItem, x: Floats, y: Floats) -> None:
    """NaN breaks the line. A long one is drawn as separate segments, since Qt strokes a wide path slowly."""
    item.setSegmentedLineMode("on" if len(x) > 400 else "off")
    item.setData(x, y, connect="finite")


def thinned(x: Floats, y: Floats, share: float) -> tuple[Floats, Floats]:
    """No more points than a screen can show, for a part of a curve that has this share of its width.

    Each bin keeps its lowest and highest point, so no peak is lost.
    """
    size = int(np.ceil(2 * len(x) / max(_MOST_POINTS * share, 8)))
    if size <= 2:
        return x, y
    bins = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(bins))
    keep = np.concatenate([[0, len(x) - 1], starts + bins.argmin(axis=1), starts + bins.argmax(axis=1)])
    keep = np.unique(np.minimum(keep, len(x) - 1))
    return x[keep], y[keep]
