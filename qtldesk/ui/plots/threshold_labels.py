"""Labels for a plot's thresholds: beside their lines where no curve is in the way, or else above the frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QStyleOptionGraphicsItem, QWidget

from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.base import MARGINS, Plot
from qtldesk.ui.plots.key import Entry, Flow

#: The x and y of a line, broken by NaN.
Line = tuple[Floats, Floats]
# In pixels: between a label and its own line, and between a label and any other.
_LIFT = 2
_CLEARANCE = 3
_MOST_ROUNDS = 4


@dataclass(frozen=True)
class Level:
    """One threshold's line, in the data's units."""

    left: float
    right: float
    height: float
    text: str

    @property
    def line(self) -> Line:
        return np.array([self.left, self.right]), np.array([self.height, self.height])


def free_place(box: QRectF, lines: Sequence[Line], ends: tuple[float, float], width: float) -> QRectF | None:
    """`box`, moved sideways to the rightmost place where no line comes near it. All is in pixels.

    Its right edge stays between `ends`, and all of it between 0 and `width`.
    """
    rights = np.arange(min(ends[1], width) - _CLEARANCE, max(ends[0], 0) + min(box.width(), np.ptp(ends) / 2), -1.0)
    rights = rights[rights >= box.width()]
    for x, y in lines:
        # A piece of line is in the way if it reaches into the box's height. One that ends in NaN never does.
        reaches_down = np.maximum(y[:-1], y[1:]) >= box.top() - _LIFT
        reaches_up = np.minimum(y[:-1], y[1:]) <= box.bottom() + _LIFT
        in_the_way = reaches_down & reaches_up
        starts = np.sort(x[:-1][in_the_way] - _CLEARANCE)
        stops = np.sort(x[1:][in_the_way] + _CLEARANCE)
        begun = np.searchsorted(starts, rights)
        ended = np.searchsorted(stops, rights - box.width())
        rights = rights[begun == ended]
    return box.translated(rights[0] - box.right(), 0) if len(rights) else None


class ThresholdLabels(pg.GraphicsWidget):
    """It lies over the whole plot, and works in pixels from the top left of the frame."""

    def __init__(self, plot: Plot) -> None:
        super().__init__(plot.canvas)
        self.setZValue(10)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self._canvas = plot.canvas
        self._box = plot.box
        self._levels: Sequence[Level] = ()
        self._entries: Sequence[Entry] = ()
        self._curves: Sequence[Line] = ()
        self._above_frame: Flow | None = None
        self._is_arranging = False
        #: Each label's text and place.
        self.placed: list[tuple[str, QRectF]] = []
        plot.box.sigResized.connect(self._arrange)

    def set(self, levels: Sequence[Level], entries: Sequence[Entry], curves: Sequence[Line]) -> None:
        """`entries` go above the frame, unless there are `levels` and each of them finds room beside its line."""
        if entries or self._entries:
            self._levels = levels
            self._entries = entries
            self._curves = curves
            self._arrange()

    def _arrange(self) -> None:
        if self._is_arranging:
            return
        self._is_arranging = True
        # The layout may have changes waiting, such as an axis that has grown, and they move the lines.
        for _ in range(_MOST_ROUNDS):
            frame = self._box.geometry()
            self._place()
            if self._box.geometry() == frame:
                break
        self._is_arranging = False

    def _place(self) -> None:
        self.prepareGeometryChange()
        metrics = QFontMetrics(theme().plot_font)
        # The choice is made for the frame's full height, so that it does not depend on the one made before.
        height = self._box.height() + self._room_above
        self.placed = self._beside_lines(metrics, height)
        self._above_frame = None
        if self._entries and not self.placed:
            self._above_frame = flow = Flow(self._entries, metrics, self._box.width())
            boxes = [box.translated(0, -flow.height) for box in flow.boxes]
            self.placed = [(entry.text, box) for entry, box in zip(self._entries, boxes, strict=True)]
        left, top, right, bottom = MARGINS
        self._canvas.layout.setContentsMargins(left, top + self._room_above, right, bottom)
        self._canvas.layout.activate()
        self.setPos(self._box.pos())
        self.update()

    @property
    def _room_above(self) -> int:
        return self._above_frame.height - MARGINS[1] + 2 if self._above_frame else 0

    def _beside_lines(self, metrics: QFontMetrics, height: float) -> list[tuple[str, QRectF]]:
        """Empty unless all find room."""
        width = self._box.width()
        (left, right), (bottom, top) = self._box.viewRange()

        def in_pixels(line: Line) -> Line:
            x, y = line
            return (x - left) / (right - left) * width, (top - y) / (top - bottom) * height

        placed: list[tuple[str, QRectF]] = []
        for level in self._levels:
            (start, end), (y, _) = in_pixels(level.line)
            others = [other.line for other in self._levels if other is not level]
            lines = [in_pixels(line) for line in (*self._curves, *others)]
            lines += [(np.array([box.left(), box.right()]), np.array([box.top(), box.bottom()])) for _, box in placed]
            above = QRectF(0, y - _LIFT - metrics.height(), metrics.horizontalAdvance(level.text), metrics.height())
            below = above.translated(0, metrics.height() + 2 * _LIFT)
            within = [box for box in (above, below) if box.top() >= 0 and box.bottom() <= height]
            found = next(filter(None, (free_place(box, lines, (start, end), width) for box in within)), None)
            if found is None:
                return []
            placed.append((level.text, found))
        return placed

    def boundingRect(self) -> QRectF:
        whole = QRectF()
        for _, box in self.placed:
            whole = whole.united(box.adjusted(-2, -2, 2, 2))
        return whole

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None) -> None:
        painter.setFont(theme().plot_font)
        if self._above_frame is not None:
            painter.translate(0, -self._above_frame.height)
            self._above_frame.paint(painter)
            return
        painter.setPen(QColor(colours().muted))
        for text, box in self.placed:
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
