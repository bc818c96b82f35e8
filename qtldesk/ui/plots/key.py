"""A line of colour swatches with their meanings."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qtldesk.ui.kit.theme import colours


class Key(QWidget):
    def __init__(self, *, lines: bool = False) -> None:
        super().__init__()
        self._lines = lines
        self.entries: list[tuple[QColor | str, str]] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 2)

    def set(self, entries: Sequence[tuple[QColor | str, str]]) -> None:
        self.entries = list(entries)
        self.setAccessibleName(", ".join(text for _, text in entries))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, middle, x = self.fontMetrics(), self.height() / 2, 1.0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            needs = [metrics.horizontalAdvance(text) + 36 for _, text in self.entries]
            for k, (colour, text) in enumerate(self.entries):
                left = self.width() - x
                room = max(left - sum(needs[k + 1 :]), left / (len(needs) - k))
                text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room) - 30)
                painter.setBrush(QColor(colour))
                painter.setPen(QColor(colour if self._lines else colours().border))
                swatch = QRectF(x, middle - 1, 14, 2) if self._lines else QRectF(x + 2, middle - 6, 12, 12)
                painter.drawRoundedRect(swatch, 2, 2)
                painter.setPen(QColor(colours().muted))
                painter.drawText(QRectF(x + 20, 0, room, self.height()), Qt.AlignmentFlag.AlignVCenter, text)
                x += metrics.horizontalAdvance(text) + 36
