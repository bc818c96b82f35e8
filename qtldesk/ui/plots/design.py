"""The lines of a study in a ring, joined by their crosses. Lengths are in pixels."""

import math
from collections import Counter

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.genetics.matings import Mating
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip

_WIDEST_NAME = 64
# How much further out each further pair of arcs between the same two lines bends, as a share of their distance.
_BEND = 0.16


class _Arcs:
    """The first arc between two lines is straight. Later ones bend to either side by turns, so that all can be seen."""

    def __init__(self, places: dict[str, QPointF]) -> None:
        self._places = places
        self._drawn = Counter[frozenset[str]]()

    def next_between(self, first: str, second: str) -> QPainterPath:
        pair = frozenset((first, second))
        earlier = self._drawn[pair]
        self._drawn[pair] += 1
        start, end = (self._places[line] for line in sorted((first, second)))
        sideways = QPointF(start.y() - end.y(), end.x() - start.x())
        side = -1 if earlier % 2 else 1
        path = QPainterPath(start)
        path.quadTo((start + end) / 2 + sideways * _BEND * side * math.ceil(earlier / 2), end)
        return path


class DesignDiagram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Diagram of lines and crosses")
        self.setToolTip(tip("Each solid line is a family's F1. A dashed one leads to the line that it was crossed to."))
        self.setMinimumSize(200, 150)
        offer_export(self)
        self.design: LineFamilies | None = None
        self.chosen: Mating | None = None

    def show_design(self, design: LineFamilies | None, chosen: Mating | None = None) -> None:
        self.design = design
        self.chosen = chosen
        self.update()

    def choices(self) -> Choices:
        return Choices()

    def copy_for_paper(self, look: Look) -> "DesignDiagram":
        copy = DesignDiagram()
        copy.show_design(self.design)
        return copy

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.design is None:
            return
        places = self._places(self.design)
        arcs = _Arcs(places)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for family in self.design.families:
                self._paint_family(painter, family, places, arcs)
            for line, place in places.items():
                self._paint_name(painter, line, place)

    def _places(self, design: LineFamilies) -> dict[str, QPointF]:
        """One line that is a parent of every family goes in the middle, if at least three lie around it."""
        middle = QRectF(self.rect()).center()
        common = [line for line in design.founders if all(line in family.parents for family in design.families)]
        places = {common[0]: middle} if len(common) == 1 and len(design.founders) > 3 else {}
        ring = [line for line in design.founders if line not in places]
        half_width = max(self.width() / 2 - 40, 10)
        half_height = max(self.height() / 2 - 16, 10)
        for index, line in enumerate(ring):
            angle = 2 * math.pi * index / len(ring)
            places[line] = middle + QPointF(half_width * math.sin(angle), -half_height * math.cos(angle))
        return places

    def _paint_family(self, painter: QPainter, family: Mating, places: dict[str, QPointF], arcs: _Arcs) -> None:
        is_chosen = family == self.chosen
        ink = colours().curve(0) if is_chosen else translucent(colours().muted, 150)
        width = 3.0 if is_chosen else 1.3
        first, second, *others = family.parents
        f1 = arcs.next_between(first, second)
        painter.strokePath(f1, QPen(ink, width))
        if not others:
            return
        if len(others) == 1:
            mate = places[others[0]]
        else:
            other_f1 = arcs.next_between(*others)
            painter.strokePath(other_f1, QPen(ink, width))
            mate = other_f1.pointAtPercent(0.5)
        painter.setPen(QPen(ink, width * 0.7, Qt.PenStyle.DashLine))
        painter.drawLine(f1.pointAtPercent(0.5), mate)

    def _paint_name(self, painter: QPainter, line: str, place: QPointF) -> None:
        metrics = self.fontMetrics()
        text = metrics.elidedText(line, Qt.TextElideMode.ElideRight, _WIDEST_NAME)
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
        box.moveCenter(place)
        is_chosen = self.chosen is not None and line in self.chosen.parents
        painter.setPen(QColor(colours().accent if is_chosen else colours().border))
        painter.setBrush(QColor(colours().selection if is_chosen else colours().band))
        painter.drawRoundedRect(box, 8, 8)
        painter.setPen(QColor(colours().text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
