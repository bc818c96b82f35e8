"""The heat map of the correlations between traits. Every row has its trait's name, and every cell with room its r."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.summary.correlations import Correlations
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.heat_map import NO_CELL

#: At r = -1, 0 and 1. Okabe and Ito's blue and vermilion, through a grey that differs from the page.
_SCALE = ((0, 114, 178), (243, 243, 243), (213, 94, 0))
#: At r = 0 and ±1.
_GREY_SCALE = (243, 20)
#: Beyond this size of r a cell is dark enough for white type.
_DARK = 0.7
_DARK_GREY = 0.5
_KEY_STEPS = 21
# In pixels.
_GAP = 6
_LARGEST_CELL = 76
_SMALLEST_TYPE = 7
_KEY_WIDTH = 105
#: The names may take this share of the width.
_ROOM_FOR_NAMES = 0.5

_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def _shade(r: float) -> QColor:
    """A grey can show only the size of r."""
    if colours().is_grey:
        level = round(float(np.interp(abs(r), (0, 1), _GREY_SCALE)))
        return QColor(level, level, level)
    red, green, blue = (round(float(np.interp(r, (-1, 0, 1), channel))) for channel in zip(*_SCALE, strict=True))
    return QColor(red, green, blue)


@dataclass(frozen=True)
class _Layout:
    """In pixels. The cells are squares."""

    corner: QPointF
    cell: float
    font: QFont
    #: Whether the columns have room for the traits' names. If not, rows and columns share numbers.
    names_columns: bool

    def box(self, row: int, column: int) -> QRectF:
        return QRectF(self.corner.x() + column * self.cell, self.corner.y() + row * self.cell, self.cell, self.cell)


class CorrelationsPicture(QWidget):
    #: The row and the column under the pointer, or `NO_CELL`.
    hovered = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Correlations between the traits")
        self.setMouseTracking(True)
        self.setMinimumSize(200, 160)
        offer_export(self)
        self._correlations: Correlations | None = None
        self._title = ""
        theme().changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(500, 400)

    def show_correlations(self, correlations: Correlations | None, title: str = "") -> None:
        self._correlations = correlations
        self._title = title
        self.update()

    def height_for(self, width: float) -> float:
        """That at which the cells fill the width."""
        traits = self._correlations.traits if self._correlations else ("",)
        metrics = QFontMetricsF(self.font())
        side = min(width - _room_for_names(traits, metrics, width) - _GAP, _LARGEST_CELL * len(traits))
        return side + 3 * metrics.height() + 2 * _GAP + 3

    def centre_of(self, row: int, column: int) -> QPointF:
        assert self._correlations is not None
        return self._layout(self._correlations.traits).box(row, column).center()

    def _layout(self, traits: tuple[str, ...]) -> _Layout:
        """With the largest type, up to the usual one, that gives each row a line."""
        line = self.fontMetrics().height()
        top = line + 2 * _GAP
        font = QFont(self.font())
        for size in range(max(self.fontInfo().pixelSize(), _SMALLEST_TYPE), _SMALLEST_TYPE - 1, -1):
            font.setPixelSize(size)
            metrics = QFontMetricsF(font)
            widest_name = max(map(metrics.horizontalAdvance, traits))
            left = _room_for_names(traits, metrics, self.width())
            side = min(self.width() - left - _GAP, self.height() - top - 2 * metrics.height() - 2)
            cell = max(min(side / len(traits), _LARGEST_CELL), 0.1)
            if cell >= size + 1:
                break
        return _Layout(QPointF(left, top), cell, font, names_columns=widest_name + _GAP <= cell)

    def paintEvent(self, event: QPaintEvent) -> None:
        correlations = self._correlations
        if correlations is None:
            return
        layout = self._layout(correlations.traits)
        with QPainter(self) as painter:
            self._paint_key(painter)
            painter.setFont(layout.font)
            _paint_cells(painter, layout, correlations)
            _paint_names(painter, layout, correlations.traits)

    def _paint_key(self, painter: QPainter) -> None:
        metrics = self.fontMetrics()
        is_grey = colours().is_grey
        before = f"{self._title}   {'0' if is_grey else '−1'} "
        after = " ±1; a minus marks r < 0" if is_grey else " 1"
        line = QRectF(_GAP, _GAP / 2, self.width(), metrics.height())
        left = _GAP + metrics.horizontalAdvance(before)
        step = _KEY_WIDTH / _KEY_STEPS
        for k, r in enumerate(np.linspace(0 if is_grey else -1, 1, _KEY_STEPS)):
            painter.fillRect(QRectF(left + k * step, line.center().y() - 4, step + 0.5, 8), _shade(float(r)))
        painter.setPen(QColor(colours().muted))
        painter.drawText(line, _LEFT, before)
        painter.drawText(line.translated(left + _KEY_WIDTH - _GAP, 0), _LEFT, after)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._correlations is None:
            return
        layout = self._layout(self._correlations.traits)
        place = (event.position() - layout.corner) / layout.cell
        cell = (math.floor(place.y()), math.floor(place.x()))
        is_inside = all(0 <= index < len(self._correlations.traits) for index in cell)
        self.hovered.emit(*(cell if is_inside else NO_CELL))

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(*NO_CELL)


def _room_for_names(traits: tuple[str, ...], metrics: QFontMetricsF, width: float) -> float:
    widest_name = max(map(metrics.horizontalAdvance, traits))
    number_width = metrics.horizontalAdvance(str(len(traits)))
    return min(widest_name + number_width + 3 * _GAP, _ROOM_FOR_NAMES * width)


def _paint_cells(painter: QPainter, layout: _Layout, correlations: Correlations) -> None:
    """A pair without a correlation stays blank, and the diagonal is struck through."""
    has_numbers = QFontMetricsF(layout.font).horizontalAdvance("−0.00") + 2 <= layout.cell
    margin = min(0.5, layout.cell / 20)
    for (row, column), r in np.ndenumerate(correlations.r):
        box = layout.box(row, column).adjusted(margin, margin, -margin, -margin)
        if row == column:
            painter.setPen(QColor(colours().muted))
            painter.drawLine(box.topLeft(), box.bottomRight())
        elif not math.isnan(r):
            painter.fillRect(box, _shade(float(r)))
            is_dark = abs(r) > (_DARK_GREY if colours().is_grey else _DARK)
            painter.setPen(QColor("white" if is_dark else "black"))
            if has_numbers:
                painter.drawText(box, _CENTRED, f"{r:z.2f}".replace("-", "−"))
            elif r < 0 and colours().is_grey:
                half = QPointF(box.width() / 5, 0)
                painter.drawLine(box.center() - half, box.center() + half)


def _paint_names(painter: QPainter, layout: _Layout, traits: tuple[str, ...]) -> None:
    """Only if even the smallest type has no room are some passed over, at even steps."""
    metrics = QFontMetricsF(layout.font)
    line = metrics.height()
    number_width = metrics.horizontalAdvance(str(len(traits)))
    number_room = 0 if layout.names_columns else number_width + _GAP
    name_room = layout.corner.x() - number_room - _GAP
    for row in range(0, len(traits), math.ceil(layout.font.pixelSize() / layout.cell)):
        top = layout.box(row, 0).center().y() - line / 2
        name = metrics.elidedText(traits[row], Qt.TextElideMode.ElideMiddle, name_room)
        painter.setPen(QColor(colours().text))
        painter.drawText(QRectF(0, top, name_room, line), _RIGHT, name)
        if not layout.names_columns:
            painter.setPen(QColor(colours().muted))
            painter.drawText(QRectF(name_room, top, number_room, line), _RIGHT, str(row + 1))

    painter.setPen(QColor(colours().text if layout.names_columns else colours().muted))
    # Numbers that are wider than their columns take turns on two lines.
    lines = 1 if number_width + 3 <= layout.cell else 2
    stride = math.ceil((number_width + 3) / (lines * layout.cell))
    for turn, column in enumerate(range(0, len(traits), stride)):
        below = layout.box(len(traits), column)
        top = below.top() + 2 + line * (turn % lines)
        box = QRectF(below.center().x() - _LARGEST_CELL / 2, top, _LARGEST_CELL, line)
        painter.drawText(box, _CENTRED, traits[column] if layout.names_columns else str(column + 1))
