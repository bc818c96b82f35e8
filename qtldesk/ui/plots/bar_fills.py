"""Bars that differ from each other by ink and hatching, for more traits than there are colours or greys.

The hatching is drawn stroke by stroke, since Qt's own patterns become pictures within PDF and SVG.
"""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from qtldesk.ui.kit.theme import colours

_GREYS = ("#000000", "#ffffff", "#b4b4b4", "#686868")
#: Each hatching's strokes, as how far their left and right ends lie down the bar, in steps.
_HATCHINGS: tuple[tuple[tuple[float, float], ...], ...] = (
    (),
    ((0.5, 0.5),),
    ((1, 0),),
    ((0, 1),),
    ((0, 1), (1, 0)),
)
# In pixels.
_STEP = 4.5
_STROKE = 1.1


def paint_bar(painter: QPainter, box: QRectF, number: int) -> None:
    """An upright bar in the fill with this number. Each ink is used plain, and then with each hatching in turn."""
    inks = _GREYS if colours().is_grey else colours().curves
    turn, index = divmod(number, len(inks))
    ink = QColor(inks[index])
    painter.setPen(QPen(QColor(colours().text) if colours().is_grey else ink, 0.8))
    painter.setBrush(ink)
    painter.drawRect(box)

    is_pale_grey = colours().is_grey and ink.lightnessF() > 0.5
    contrast = QColor(colours().text if is_pale_grey else colours().surface)
    painter.setPen(QPen(contrast, _STROKE, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
    for stroke in _strokes(box.adjusted(0.6, 0, -0.6, 0), turn):
        painter.drawLine(stroke)


def _strokes(box: QRectF, turn: int) -> Iterator[QLineF]:
    """When the hatchings run out they come again, with a stripe down the middle."""
    striped, hatching = divmod(turn, len(_HATCHINGS))
    if striped % 2:
        yield QLineF(box.center().x(), box.top() + 0.6, box.center().x(), box.bottom() - 0.6)
    count = max(int(box.height() / _STEP), 1)
    step = box.height() / count
    for top in box.top() + step * np.arange(count):
        for left, right in _HATCHINGS[hatching]:
            yield QLineF(box.left(), top + left * step, box.right(), top + right * step)
