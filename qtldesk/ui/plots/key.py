"""Swatches with their meanings, in as many lines as they need. Lengths are in pixels."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QFontMetricsF, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qtldesk.ui.kit.palettes import Dashes, Ink
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.wrapping import wrapped
from qtldesk.ui.plots.items import dashed

_SQUARE = 12
_LINE = 14
_DASHED_LINE = 28
# A wider swatch stands for a bar, and would touch its text if it grew with the type.
_WIDEST_LINE = 3
# From a swatch to its text, and from the text to the next entry.
_AFTER_SWATCH = 6
_GAP = 16
# An entry that is wider than the key is broken into at most this many lines.
_MOST_LINES = 3


class Entry(NamedTuple):
    ink: Ink
    text: str
    dashes: Dashes = ()
    width: float = 2.0


Entries = Sequence[Entry | tuple[Ink, str]]


def curve_entry(index: int, text: str) -> Entry:
    """For the curve with this number's colour."""
    return Entry(colours().curve(index), text, colours().dashes_of(index))


class Flow:
    """Where entries go, from left to right and then down. The swatches are `lines`, or else squares."""

    def __init__(self, entries: Sequence[Entry], metrics: QFontMetrics, width: float, *, lines: bool = True) -> None:
        self._entries = entries
        self._metrics = metrics
        self._lines = lines
        self._swatch = _DASHED_LINE if any(entry.dashes for entry in entries) else _LINE
        self.boxes: list[QRectF] = []
        x = 1.0
        y = 0.0
        bottom = float(metrics.height())
        for entry in entries:
            need = self._swatch + _AFTER_SWATCH + metrics.horizontalAdvance(entry.text) + 2
            if self.boxes and x + need > width:
                x = 1.0
                y = bottom
            box = QRectF(x, y, min(need, width - x), metrics.height())
            box.setHeight(len(self._lines_of(entry, box)) * metrics.height())
            self.boxes.append(box)
            bottom = box.bottom()
            x += need + _GAP
        self.height = int(bottom) + 2

    def _lines_of(self, entry: Entry, box: QRectF) -> list[str]:
        room = box.width() - self._swatch - _AFTER_SWATCH
        return wrapped(entry.text, QFontMetricsF(self._metrics), [room] * _MOST_LINES)

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = self._metrics.height()
        for entry, box in zip(self._entries, self.boxes, strict=True):
            self._paint_swatch(painter, entry, box.left(), box.top() + line / 2 + 1)
            painter.setPen(QColor(colours().muted))
            room = QRectF(box.left() + self._swatch + _AFTER_SWATCH, box.top() + 1, box.width(), line)
            for text in self._lines_of(entry, box):
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
                room.translate(0, line)

    def _paint_swatch(self, painter: QPainter, entry: Entry, x: float, y: float) -> None:
        if self._lines:
            width = max(entry.width, min(entry.width, _WIDEST_LINE) * theme().magnification)
            stroke = QPen(QColor(entry.ink), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
            painter.setPen(dashed(stroke, entry.dashes))
            painter.drawLine(QLineF(x + 1, y, x + self._swatch, y))
        else:
            painter.setBrush(QColor(entry.ink))
            painter.setPen(QColor(colours().border))
            painter.drawRoundedRect(QRectF(x + 2, y - _SQUARE / 2, _SQUARE, _SQUARE), 2, 2)


class Key(QWidget):
    def __init__(self, *, lines: bool = False, indent: int = 0) -> None:
        """With `lines` the swatches are short lines, and otherwise squares."""
        super().__init__()
        self._lines = lines
        self._indent = indent
        self.entries: list[Entry] = []
        self._source: Callable[[], Entries] = list
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(100, self.heightForWidth(self.width()))

    def heightForWidth(self, width: int) -> int:
        return self._flow(width).height

    def _flow(self, width: int) -> Flow:
        return Flow(self.entries, self.fontMetrics(), width - self._indent, lines=self._lines)

    def set(self, entries: Entries) -> None:
        self.entries = [Entry(*entry) for entry in entries]
        self.setAccessibleName(", ".join(entry.text for entry in self.entries))
        self._fit_height()
        self.update()

    def follow(self, entries: Callable[[], Entries]) -> None:
        """Show these entries, and ask for them again whenever the theme changes their colours."""
        self._source = entries
        theme().changed.connect(self._ask_source)
        self._ask_source()

    def _ask_source(self) -> None:
        self.set(self._source())

    def _fit_height(self) -> None:
        if self.sizeHint().height() != self.height():
            self.updateGeometry()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.translate(self._indent, 0)
            self._flow(self.width()).paint(painter)


def give_key(figure: QWidget, entries: Entries, *, lines: bool = True) -> None:
    """For a figure on paper, which is drawn once."""
    if entries:
        key = Key(lines=lines)
        key.set(entries)
        key.setParent(figure)  # a property does not keep it alive
        key.hide()
        figure.setProperty("key", key)
