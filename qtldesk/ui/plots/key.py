"""A line of colour swatches with their meanings."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qtldesk.ui.kit.palettes import Ink
from qtldesk.ui.kit.theme import colours, theme

# In pixels: from an entry's start to its text, and from its text to the next entry.
_SWATCH_ROOM = 20
_GAP = 16


class Key(QWidget):
    def __init__(self, *, lines: bool = False) -> None:
        """With `lines` the swatches are short lines, and otherwise squares."""
        super().__init__()
        self._lines = lines
        self.entries: list[tuple[Ink, str]] = []
        self._source: Callable[[], Sequence[tuple[Ink, str]]] = list
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 2)

    def set(self, entries: Sequence[tuple[Ink, str]]) -> None:
        self.entries = list(entries)
        self.setAccessibleName(", ".join(text for _, text in entries))
        self.update()

    def follow(self, entries: Callable[[], Sequence[tuple[Ink, str]]]) -> None:
        """Show these entries, and ask for them again whenever the theme changes their colours."""
        self._source = entries
        theme().changed.connect(self._ask_source)
        self._ask_source()

    def _ask_source(self) -> None:
        self.set(self._source())

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        needs = [_SWATCH_ROOM + metrics.horizontalAdvance(text) + _GAP for _, text in self.entries]
        x = 1.0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, (ink, text) in enumerate(self.entries):
                # An entry gets what the later ones do not need, and at least an equal share of what remains.
                remaining = self.width() - x
                room = max(remaining - sum(needs[index + 1 :]), remaining / (len(needs) - index))
                shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room) - _SWATCH_ROOM - _GAP // 2)
                self._paint_swatch(painter, x, ink)
                painter.setPen(QColor(colours().muted))
                painter.drawText(QRectF(x + _SWATCH_ROOM, 0, room, self.height()), Qt.AlignmentFlag.AlignVCenter, shown)
                x += _SWATCH_ROOM + metrics.horizontalAdvance(shown) + _GAP

    def _paint_swatch(self, painter: QPainter, x: float, ink: Ink) -> None:
        middle = self.height() / 2
        painter.setBrush(QColor(ink))
        if self._lines:
            painter.setPen(QColor(ink))
            painter.drawRoundedRect(QRectF(x, middle - 1, 14, 2), 2, 2)
        else:
            painter.setPen(QColor(colours().border))
            painter.drawRoundedRect(QRectF(x + 2, middle - 6, 12, 12), 2, 2)
