"""The lines in a ring, joined by their crosses."""

import math
from collections import Counter

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.genetics.matings import Mating, Matings
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip


class DesignDiagram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Diagram of lines and crosses")
        self.setToolTip(tip("Each solid line is a family's F1. A dashed one leads to the line that it was crossed to."))
        offer_export(self)
        self.setMinimumSize(200, 150)
        self.matings: Matings | None = None
        self.chosen: Mating | None = None

    def show_design(self, matings: Matings | None, chosen: Mating | None) -> None:
        self.matings, self.chosen = matings, chosen
        self.update()

    def _places(self, matings: Matings) -> dict[str, QPointF]:
        """A parent of every family goes in the middle."""
        lines, middle = matings.lines, QRectF(self.rect()).center()
        hubs = [line for line in lines if all(line in family.parents for family in matings.families)]
        hub = hubs[0] if len(hubs) == 1 and len(lines) > 3 else None
        ring = [line for line in lines if line != hub]
        across, down = max(self.width() / 2 - 40, 10), max(self.height() / 2 - 16, 10)
        angles = (2 * math.pi * k / len(ring) for k in range(len(ring)))
        places = {
            line: middle + QPointF(across * math.sin(a), -down * math.cos(a))
            for line, a in zip(ring, angles, strict=True)
        }
        return places | ({hub: middle} if hub else {})

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.matings is None:
            return
        places, drawn = self._places(self.matings), Counter[frozenset[str]]()

        def arc(first: str, second: str) -> QPainterPath:
            a, b = (places[line] for line in sorted((first, second)))
            times = drawn[frozenset((first, second))]
            drawn[frozenset((first, second))] += 1
            bend = QPointF(a.y() - b.y(), b.x() - a.x()) * 0.16 * ((times + 1) // 2) * (-1) ** times
            path = QPainterPath(a)
            path.quadTo((a + b) / 2 + bend, b)
            return path

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for family in self.matings.families:
                chosen, parents = family == self.chosen, family.parents
                ink, width = (colours().curve(0), 3.0) if chosen else (translucent(colours().muted, 150), 1.3)
                f1s = [arc(*parents[:2]), *([arc(*parents[2:])] if len(parents) == 4 else [])]
                for f1 in f1s:
                    painter.strokePath(f1, QPen(ink, width))
                if len(parents) > 2:
                    painter.setPen(QPen(ink, width * 0.7, Qt.PenStyle.DashLine))
                    painter.drawLine(
                        f1s[0].pointAtPercent(0.5), f1s[1].pointAtPercent(0.5) if f1s[1:] else places[parents[2]]
                    )
            metrics = self.fontMetrics()
            for line, place in places.items():
                text = metrics.elidedText(line, Qt.TextElideMode.ElideRight, 64)
                box = QRectF(0, 0, metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
                box.moveCenter(place)
                chosen = self.chosen is not None and line in self.chosen.parents
                painter.setPen(QColor(colours().accent if chosen else colours().border))
                painter.setBrush(QColor(colours().selection if chosen else colours().band))
                painter.drawRoundedRect(box, 8, 8)
                painter.setPen(QColor(colours().text))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
