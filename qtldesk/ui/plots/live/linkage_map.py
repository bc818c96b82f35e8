"""The genetic map: chromosomes with their markers, and the QTL found beside them."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.data.study import Chromosome
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.live.marker_menu import offer_marker
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

Align = Qt.AlignmentFlag
_HALF_WIDTH = 4.5
_LANE = 8.0
_ROOM_FOR_NAMES = 125
_MOST_ZOOM = 400.0


class LinkageMap(QWidget):
    """Zooming widens the columns first, until marker names fit, and then stretches the cM."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setAccessibleName("Genetic map")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        offer_export(self, own_menu=True)
        self.setMinimumHeight(80)
        self.zoom = 1.0
        #: The view's top left corner, in columns and cM.
        self._corner = QPointF()
        self.highlighted: str | None = None
        self._drag: QPointF | None = None
        self._moved = 0.0
        self._ends = 0.0, 1.0
        workspace.study_changed.connect(self.reset)
        for signal in (workspace.scans.changed, workspace.picking.changed, theme().changed):
            signal.connect(self.update)
        self._drawn: list[Peak] = []
        workspace.thresholds.changed.connect(self._follow_thresholds)

    @property
    def _chromosomes(self) -> tuple[Chromosome, ...]:
        study = self.workspace.study
        return study.chromosomes if study and study.mapped else ()

    @property
    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(2.4 * line, line + 9, -4, -9)

    @property
    def _column(self) -> float:
        """A chromosome's share of the width, in pixels."""
        fitted = self._area.width() / max(len(self._chromosomes), 1)
        return min(fitted * self.zoom, max(fitted, _ROOM_FOR_NAMES * 1.3))

    @property
    def _per_cm(self) -> float:
        widening = self._column * max(len(self._chromosomes), 1) / max(self._area.width(), 1)
        return max(self._area.height(), 1) / (self._ends[1] - self._ends[0]) * max(self.zoom / widening, 1)

    def pixel_of(self, column: int, position: float) -> QPointF:
        inset = 0.5 if self._column < _ROOM_FOR_NAMES else 0.25
        x = self._area.left() + (column + inset - self._corner.x()) * self._column
        return QPointF(x, self._area.top() + (position - self._corner.y()) * self._per_cm)

    def _place_of(self, pixel: QPointF) -> QPointF:
        offset = pixel - self._area.topLeft()
        return self._corner + QPointF(offset.x() / self._column, offset.y() / self._per_cm)

    def _follow_thresholds(self) -> None:
        found = [peak for analysis in self.workspace.scans.visible for peak in analysis.found]
        if found != self._drawn:
            self._drawn = found
            self.update()

    def reset(self) -> None:
        first = min((c.positions[0] for c in self._chromosomes), default=0.0)
        last = max((c.positions[-1] for c in self._chromosomes), default=1.0)
        self._ends = min(first, 0.0) if first < last / 4 else first, max(last, first + 1)
        self.zoom, self.highlighted = 1.0, None
        self._pan(QPointF())

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        about = self._area.center() if about is None else about
        place = self._place_of(about)
        self.zoom = float(np.clip(self.zoom * factor, 1, _MOST_ZOOM))
        self._pan(place - self._place_of(about))

    def show_marker(self, name: str) -> None:
        assert self.workspace.study is not None
        self.workspace.study.require_map()
        chromosome, index = self.workspace.study.marker(name)
        self.highlighted, self.zoom = chromosome.markers[index], 1.0
        crowding = len(chromosome.markers) / max(float(np.ptp(chromosome.positions)), 1) * self.fontMetrics().height()
        while self.zoom < _MOST_ZOOM and (self._column < _ROOM_FOR_NAMES or self._per_cm < crowding):
            self.zoom *= 1.25
        target = QPointF(self._chromosomes.index(chromosome) + 0.5, chromosome.positions[index])
        self._pan(target - self._place_of(self._area.center()))

    def _pan(self, shift: QPointF) -> None:
        corner = self._corner + shift
        right = max(len(self._chromosomes) - self._area.width() / self._column, 0)
        bottom = max(self._ends[1] - self._area.height() / self._per_cm, self._ends[0])
        self._corner = QPointF(np.clip(corner.x(), 0, right), np.clip(corner.y(), self._ends[0], bottom))
        self.update()

    def qtl_bars(self) -> Iterator[tuple[LiveScan, Peak, QRectF]]:
        """Each scan with a QTL on a chromosome has a lane beside it."""
        pick = self.workspace.picking.pick
        shown: dict[str, dict[LiveScan, list[Peak]]] = {}
        for analysis in self.workspace.scans.visible:
            picked = [pick.peak] if pick and pick.scan is analysis and pick.peak else []
            for peak in dict.fromkeys([*analysis.found, *picked]):
                shown.setdefault(peak.chromosome, {}).setdefault(analysis, []).append(peak)
        for column, chromosome in enumerate(self._chromosomes):
            own = shown.get(chromosome.name, {})
            for (analysis, peaks), (offset, width) in zip(own.items(), self._lanes(len(own)), strict=True):
                for peak in peaks:
                    top, bottom = (self.pixel_of(column, end) for end in peak.support)
                    yield analysis, peak, QRectF(top.x() + offset, top.y() - 1, width, bottom.y() - top.y() + 2)

    def _lanes(self, count: int) -> list[tuple[float, float]]:
        """Each one's offset from its chromosome, and width. They stay within the chromosome's own column."""
        has_names, half = self._column >= _ROOM_FOR_NAMES, self._half_width + 1
        room = self._column * (0.25 if has_names else 0.45) - half
        left = count if has_names or count * _LANE <= room else (count + 1) // 2
        pitch = float(np.clip(room / max(left, 1), 0.5, _LANE))
        offsets = [-half - pitch * (k + 0.85) for k in range(left)]
        offsets += [half + pitch * (k + 0.15) for k in range(count - left)]
        return [(offset, 0.7 * pitch) for offset in offsets]

    @property
    def _half_width(self) -> float:
        return min(_HALF_WIDTH, self._column / 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._chromosomes or self._area.height() < 10:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_scale(painter)
            painter.setClipRect(self._area.adjusted(0, -100, 4, 100))
            shown = range(int(self._corner.x()), int(self._place_of(self._area.topRight()).x()) + 1)
            edge = -np.inf
            for k in shown[: len(self._chromosomes) - shown.start]:
                name, x = self._chromosomes[k].name, self.pixel_of(k, 0).x()
                half = self.fontMetrics().horizontalAdvance(name) / 2
                if x - half > edge:
                    painter.setPen(QColor(colours().text))
                    painter.drawText(QRectF(x - 100, 0, 200, self._area.top() - 7), Align.AlignCenter, name)
                    edge = x + half + 3
            painter.setClipRect(self._area.adjusted(0, -7, 4, 9))
            for k in shown[: len(self._chromosomes) - shown.start]:
                self._paint_chromosome(painter, k)
            self._paint_qtl(painter)

    def _paint_scale(self, painter: QPainter) -> None:
        area, line = self._area, self.fontMetrics().height()
        step = next((s for s in (0.1, 0.5, 1, 2, 5, 10, 20, 50, 100, 500) if s * self._per_cm > 1.5 * line), 2000)
        painter.setPen(QColor(colours().muted))
        painter.drawText(QRectF(0, 0, area.left() - 8, area.top() - 7), Align.AlignRight | Align.AlignVCenter, "cM")
        for k in range(int(np.ceil(self._corner.y() / step)), int(self._place_of(area.bottomLeft()).y() / step) + 1):
            y = self.pixel_of(0, k * step).y()
            painter.setPen(QColor(colours().muted))
            painter.drawText(
                QRectF(0, y - line, area.left() - 8, 2 * line), Align.AlignRight | Align.AlignVCenter, f"{k * step:g}"
            )
            painter.setPen(QColor(colours().band))
            painter.drawLine(QLineF(area.left() - 4, round(y) + 0.5, area.right(), round(y) + 0.5))

    def _paint_chromosome(self, painter: QPainter, column: int) -> None:
        chromosome, area = self._chromosomes[column], self._area
        top = self.pixel_of(column, chromosome.positions[0])
        x, ys = top.x(), top.y() + (chromosome.positions - chromosome.positions[0]) * self._per_cm
        half = self._half_width
        painter.setPen(QPen(QColor(colours().muted), 0.8))
        painter.setBrush(QColor(colours().band))
        painter.drawRoundedRect(QRectF(x - half, ys[0] - half, 2 * half, ys[-1] - ys[0] + 2 * half), half, half)
        seen = np.flatnonzero((ys > area.top() - 8) & (ys < area.bottom() + 8))
        painter.setPen(QPen(translucent(colours().text, 170), 1))
        painter.drawLines([QLineF(x - half, y, x + half, y) for y in np.unique(np.floor(ys[seen])) + 0.5])
        if self._column < _ROOM_FOR_NAMES or (self.zoom == 1 and area.height() < 200 and not self.highlighted):
            return
        line, taken = self.fontMetrics().height(), list[float]()
        wanted = [k for k in seen if chromosome.markers[k] == self.highlighted]
        for k in [*wanted, *seen[:: 1 + len(seen) // 400]]:
            if all(abs(ys[k] - y) >= 0.8 * line for y in (*taken[:1], *taken[-1:])):
                taken.append(ys[k])
                self._paint_name(painter, chromosome.markers[k], QPointF(x + half, ys[k]))

    def _paint_name(self, painter: QPainter, marker: str, tick: QPointF) -> None:
        metrics = self.fontMetrics()
        text = metrics.elidedText(marker, Qt.TextElideMode.ElideMiddle, int(self._column * 0.6))
        box = QRectF(
            tick.x() + 5, tick.y() - metrics.height() / 2, metrics.horizontalAdvance(text) + 8, metrics.height()
        )
        found = marker == self.highlighted
        if found:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours().accent))
            painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(colours().accent if found else colours().muted))
        painter.drawLine(tick, tick + QPointF(5, 0))
        painter.setPen(QColor(colours().on_accent if found else colours().muted))
        painter.drawText(box, Align.AlignCenter, text)

    def _paint_qtl(self, painter: QPainter) -> None:
        pick, position = self.workspace.picking.pick, self.workspace.picking.position
        names = [chromosome.name for chromosome in self._chromosomes]
        for analysis, peak, bar in self.qtl_bars():
            colour = colours().curve(analysis.colour)
            painter.setPen(Qt.PenStyle.NoPen)
            if pick is not None and pick.is_on(analysis, peak):
                painter.setBrush(translucent(colour, 45))
                x, half = self.pixel_of(names.index(peak.chromosome), 0).x(), self._half_width
                around = bar.united(QRectF(x - half, bar.top(), 2 * half, bar.height()))
                painter.drawRoundedRect(around.adjusted(-3, -3, 3, 3), 4, 4)
            painter.setBrush(translucent(colour, 170))
            painter.drawRoundedRect(bar, 2.5, 2.5)
            painter.setPen(QPen(QColor(colours().surface), 1))
            painter.setBrush(colour)
            radius = max(0.75 * bar.width(), 2.5)
            painter.drawEllipse(QPointF(bar.center().x(), self.pixel_of(0, peak.position).y()), radius, radius)
        if pick is not None and position is not None and pick.chromosome in names:
            point = self.pixel_of(names.index(pick.chromosome), position)
            painter.setPen(QPen(QColor(colours().text), 2))
            painter.drawLine(point - QPointF(_HALF_WIDTH + 1, 0), point + QPointF(_HALF_WIDTH + 3, 0))

    def _qtl_at(self, pixel: QPointF) -> tuple[LiveScan, Peak] | None:
        hits = [(a, peak, bar) for a, peak, bar in self.qtl_bars() if bar.adjusted(-4, -4, 3, 4).contains(pixel)]
        return min(hits, key=lambda hit: abs(hit[2].center().x() - pixel.x()))[:2] if hits else None

    def marker_at(self, pixel: QPointF) -> tuple[Chromosome, int] | None:
        place = self._place_of(pixel)
        if not 0 <= place.x() < len(self._chromosomes):
            return None
        chromosome = self._chromosomes[int(place.x())]
        return chromosome, int(np.abs(chromosome.positions - place.y()).argmin())

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        text = ""
        if hit := self._qtl_at(QPointF(event.pos())):
            text = f"{hit[0].title}\nLOD {hit[1].lod:.2f} at {hit[1].position:.1f} cM, with its 1.5-LOD interval"
            text += ". The threshold is provisional." * hit[0].is_provisional
        elif marker := self.marker_at(QPointF(event.pos())):
            text = f"{marker[0].markers[marker[1]]}, {marker[0].positions[marker[1]]:.1f} cM"
        QToolTip.showText(event.globalPos(), tip(text), self)
        return True

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if place := self.marker_at(QPointF(event.pos())):
            offer_marker(self, self.workspace, place[0].markers[place[1]], event.globalPos())

    def resizeEvent(self, event: QEvent) -> None:
        if self._area.width() > 0:
            self._pan(QPointF())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0018 ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag, self._moved = event.position(), 0.0

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None:
            self._moved += (event.position() - self._drag).manhattanLength()
            self._pan(self._place_of(self._drag) - self._place_of(event.position()))
            self._drag = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._drag = self._drag is not None and self._moved < 4, None
        current = self.workspace.scans.current
        if clicked and (hit := self._qtl_at(event.position())):
            self.workspace.picking.set(Pick.of(*hit))
        elif clicked and current is not None and (marker := self.marker_at(event.position())):
            self.workspace.picking.pick_peak(current, marker[0].name, self._place_of(event.position()).y())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        moves = {
            Qt.Key.Key_Left: (-40, 0),
            Qt.Key.Key_Right: (40, 0),
            Qt.Key.Key_Up: (0, -40),
            Qt.Key.Key_Down: (0, 40),
        }
        if (move := moves.get(Qt.Key(event.key()))) is not None:
            self._pan(QPointF(move[0] / self._column, move[1] / self._per_cm))
        elif event.text() in ("+", "=", "-"):
            self.zoom_by(1 / 1.5 if event.text() == "-" else 1.5)
        else:
            super().keyPressEvent(event)
