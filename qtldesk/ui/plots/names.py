"""Finding room for every name along an axis. Lengths are in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

_GAP = 5
# As shares of the usual size of type: what is tried before names are staggered, and the least that can be read.
_SMALLER = 0.85
SMALLEST = 0.7
# Names that are stacked need this share of a line's height each.
_TIGHT_LINE = 0.85
# A name that is turned upright is cut to this many lines' height.
_LONGEST_TURNED = 7
_FAR = 1000


def scaled_font(font: QFont, factor: float) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(font.pointSizeF() * factor)
    return scaled


@dataclass(frozen=True)
class Placed:
    text: str
    #: Along the axis.
    centre: float
    #: Counted away from the axis.
    row: int = 0


@dataclass(frozen=True)
class Names:
    placed: Sequence[Placed]
    font: QFont
    #: Whether they stand at right angles to the axis.
    are_stacked: bool = False

    @property
    def depth(self) -> float:
        """How far they reach from the axis."""
        metrics = QFontMetricsF(self.font)
        if self.are_stacked:
            return max((metrics.horizontalAdvance(name.text) for name in self.placed), default=0)
        return metrics.height() * (1 + max((name.row for name in self.placed), default=0))

    def paint_below(self, painter: QPainter, top: float) -> None:
        """Along a level axis."""
        painter.save()
        painter.setFont(self.font)
        if self.are_stacked:
            painter.rotate(-90)
            self.paint_left_of(painter, -top)
        else:
            line = QFontMetricsF(self.font).height()
            for name in self.placed:
                box = QRectF(name.centre - _FAR, top + name.row * line, 2 * _FAR, line)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name.text)
        painter.restore()

    def paint_left_of(self, painter: QPainter, right: float) -> None:
        """Along an upright axis."""
        painter.setFont(self.font)
        for name in self.placed:
            box = QRectF(right - _FAR, name.centre - _FAR, _FAR, 2 * _FAR)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, name.text)


def along(names: Sequence[Placed], font: QFont, length: float) -> Names:
    """For a level axis: in one row, or else in smaller type, in two rows, or turned upright."""
    for row_count, factor in ((1, 1.0), (1, _SMALLER), (2, 1.0), (2, _SMALLER)):
        tried = scaled_font(font, factor)
        placed = _in_rows(names, QFontMetricsF(tried), row_count)
        if placed is not None:
            return Names(placed, tried)
    return stacked(names, scaled_font(font, _SMALLER), length, longest=_LONGEST_TURNED * QFontMetricsF(font).height())


def _in_rows(names: Sequence[Placed], metrics: QFontMetricsF, row_count: int) -> list[Placed] | None:
    """The names take the rows in turn. None if two would touch."""
    taken_up_to = [-np.inf] * row_count
    placed = []
    for index, name in enumerate(names):
        row = index % row_count
        half = metrics.horizontalAdvance(name.text) / 2
        if name.centre - half < taken_up_to[row] + _GAP:
            return None
        taken_up_to[row] = name.centre + half
        placed.append(Placed(name.text, name.centre, row))
    return placed


def shrinking(count: int, font: QFont, length: float) -> float:
    """By how much type must shrink for this many stacked names to fit, as far as it can."""
    needed = count * _TIGHT_LINE * QFontMetricsF(font).height()
    return float(np.clip(length / max(needed, 1), SMALLEST, 1))


def stacked(names: Sequence[Placed], font: QFont, length: float, *, longest: float) -> Names:
    """At right angles to the axis. Only where the smallest type leaves no room are some left out, evenly."""
    factor = shrinking(len(names), font, length)
    pitch = factor * _TIGHT_LINE * QFontMetricsF(font).height()
    font = scaled_font(font, factor)
    metrics = QFontMetricsF(font)
    room_for = max(round(length / pitch), 1)
    kept = names[:: max(-(-len(names) // room_for), 1)]
    centres = _spread([name.centre for name in kept], pitch, length)
    texts = [metrics.elidedText(name.text, Qt.TextElideMode.ElideMiddle, longest) for name in kept]
    return Names([Placed(text, centre) for text, centre in zip(texts, centres, strict=True)], font, are_stacked=True)


def _spread(centres: Sequence[float], pitch: float, length: float) -> list[float]:
    """At least `pitch` apart: halfway between crowded names pushed forwards and pushed backwards."""
    steps = pitch * np.arange(len(centres))
    slack = np.array(centres) - steps
    forwards = np.maximum.accumulate(slack)
    backwards = np.minimum.accumulate(slack[::-1])[::-1]
    most = max(length - pitch * (len(centres) - 1), 0)
    return (np.clip((forwards + backwards) / 2, 0, most) + steps).tolist()
