"""The genetic map: chromosomes with their markers, and the QTL found beside them. Lengths are in pixels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.plots.genome import ends_of
from qtldesk.ui.plots.items import at_most
from qtldesk.ui.plots.key import give_key
from qtldesk.ui.plots.map_viewport import MapViewport
from qtldesk.ui.plots.names import Names, Placed, along

_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Half a chromosome's width, and the width of a lane of QTL beside it. Both shrink in a narrow column.
_HALF_WIDTH = 4.5
_LANE = 8.0
# The chromosomes' round ends and the QTL's dots reach this far beyond the scale.
_OVERHANG = 8
_SCALE_STEPS_CM = (0.1, 0.5, 1, 2, 5, 10, 20, 50, 100, 500, 2000)
# A whole map that is lower than this would show only a few arbitrary marker names, so it shows none.
_LEAST_HEIGHT_FOR_NAMES = 200
_MOST_NAMES_TRIED = 400
_LINES_ON_PAPER = 26


@dataclass(frozen=True)
class ScanQtl:
    """The QTL of one scan."""

    peaks: tuple[Peak, ...]
    colour: int
    #: The one of them that is highlighted.
    picked: Peak | None = None
    #: What they came from, for the owner's use.
    subject: Any = None
    #: For the key of an exported map.
    title: str = ""


class QtlBar(NamedTuple):
    """A QTL's support interval, as it is drawn."""

    scan: ScanQtl
    peak: Peak
    box: QRectF


class MapDrawing(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Genetic map")
        self.setMinimumHeight(80)
        offer_export(self, own_menu=True)
        self.chromosomes: Sequence[Chromosome] = ()
        self.view = MapViewport(self.area)
        #: The name of a marker.
        self.highlighted: str | None = None
        self._scans: list[ScanQtl] = []
        self._pick: Locus | None = None
        self._heading_height = 0.0
        theme().changed.connect(self.update)

    def show_chromosomes(self, chromosomes: Sequence[Chromosome]) -> None:
        self.chromosomes = chromosomes
        self.highlighted = None
        self._measure_headings()
        self.view.show_whole(chromosomes)
        self.update()

    def show_qtl(self, scans: Sequence[ScanQtl], pick: Locus | None = None) -> None:
        """A tick marks the position of `pick`."""
        with_qtl = [scan for scan in scans if scan.peaks]
        if with_qtl != self._scans or pick != self._pick:
            self._scans = with_qtl
            self._pick = pick
            self.update()

    def choices(self) -> Choices:
        area = self.area()
        origins = self.view.origins_in_view() if self.chromosomes else {}
        in_view = [
            self.chromosomes[column].name for column, at in origins.items() if area.left() <= at.x() <= area.right()
        ]
        stretch = (self.view.corner.y(), self.view.place_of(area.bottomLeft()).y())
        return Choices(
            chromosomes=tuple(one.name for one in self.chromosomes),
            in_view=tuple(in_view),
            ends=ends_of(self.chromosomes),
            stretch=stretch if len(in_view) == 1 and self.view.zoom > 1 else None,
        )

    def height_for(self, width: float) -> float:
        return _LINES_ON_PAPER * self.fontMetrics().height()

    def copy_for_paper(self, look: Look) -> "MapDrawing":
        scans = [scan for scan in self._unpicked() if scan.peaks]
        if colours().is_grey:
            scans = [replace(scan, colour=index) for index, scan in enumerate(scans)]
        copy = MapDrawing()
        copy.show_chromosomes([one for one in self.chromosomes if not look.chromosomes or one.name in look.chromosomes])
        copy.view.show_whole(copy.chromosomes, look.stretch)
        copy.show_qtl(scans)
        give_key(copy, [(colours().curve(scan.colour), scan.title) for scan in scans if scan.title], lines=False)
        return copy

    def _unpicked(self) -> list[ScanQtl]:
        """The QTL that it would show if nothing were picked."""
        return [replace(scan, picked=None) for scan in self._scans]

    def area(self) -> QRectF:
        """What the scale on the left and the names above leave for the chromosomes."""
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(2.4 * line, self._heading_height + _OVERHANG + 1, -4, -_OVERHANG - 1)

    def _measure_headings(self) -> None:
        """They are most crowded in the whole map, and keep that much room as it zooms."""
        width = self.area().width()
        pitch = width / max(len(self.chromosomes), 1)
        names = [Placed(one.name, (column + 0.5) * pitch) for column, one in enumerate(self.chromosomes)]
        self._heading_height = along(names, self.font(), width).depth

    def headings(self) -> Names:
        """The chromosomes' names, placed from the left of the area."""
        area = self.area()
        origins = self.view.origins_in_view()
        names = [Placed(self.chromosomes[column].name, at.x() - area.left()) for column, at in origins.items()]
        return along(names, self.font(), area.width())

    def pixel_of(self, column: int, position: float) -> QPointF:
        return self.view.pixel_of(column, position)

    def qtl_bars(self) -> Iterator[QtlBar]:
        """Each scan with a QTL on a chromosome has a lane beside it."""
        for column, chromosome in enumerate(self.chromosomes):
            scans = [scan for scan in self._scans if any(peak.chromosome == chromosome.name for peak in scan.peaks)]
            if not scans:
                continue
            offsets, width = self._lanes(len(scans))
            for scan, offset in zip(scans, offsets, strict=True):
                for peak in scan.peaks:
                    if peak.chromosome == chromosome.name:
                        top, bottom = (self.pixel_of(column, end) for end in peak.support)
                        box = QRectF(top.x() + offset, top.y() - 1, width, bottom.y() - top.y() + 2)
                        yield QtlBar(scan, peak, box)

    def _lanes(self, count: int) -> tuple[list[float], float]:
        """Each lane's offset from its chromosome, and the width of a bar. All stay within the chromosome's column.

        They lie on the left. If that is too narrow, half of them go to the right, unless names stand there.
        """
        has_names = self.view.has_room_for_names
        clearance = self._half_width + 1
        room = self.view.column_width * (0.25 if has_names else 0.45) - clearance
        on_left = count if has_names or count * _LANE <= room else (count + 1) // 2
        pitch = float(np.clip(room / on_left, 0.5, _LANE))
        margin = 0.15 * pitch
        left = [-clearance - pitch * (lane + 1) + margin for lane in range(on_left)]
        right = [clearance + pitch * lane + margin for lane in range(count - on_left)]
        return left + right, pitch - 2 * margin

    @property
    def _half_width(self) -> float:
        return min(_HALF_WIDTH, self.view.column_width / 6)

    def _column_of(self, name: str) -> int | None:
        return next((column for column, one in enumerate(self.chromosomes) if one.name == name), None)

    def resizeEvent(self, event: QEvent) -> None:
        self._measure_headings()
        self.view.keep_in_bounds()

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.area()
        if not self.chromosomes or area.height() < 10 or area.width() <= 0:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_scale(painter, area)
            painter.setClipRect(QRectF(self.rect()).adjusted(area.left(), 0, 0, 0))
            origins = self.view.origins_in_view()
            self._paint_headings(painter, area)
            painter.setClipRect(area.adjusted(0, 1 - _OVERHANG, 4, _OVERHANG + 1))
            self._paint_chromosomes(painter, area, origins)
            for bar in self.qtl_bars():
                self._paint_qtl(painter, bar)
            self._paint_pick(painter)

    def _paint_scale(self, painter: QPainter, area: QRectF) -> None:
        line = self.fontMetrics().height()
        roomy_steps = (step for step in _SCALE_STEPS_CM if step * self.view.pixels_per_cm > 1.5 * line)
        step = next(roomy_steps, _SCALE_STEPS_CM[-1])
        text_width = area.left() - 8
        painter.setPen(QColor(colours().muted))
        painter.drawText(QRectF(0, 0, text_width, line + 2), _RIGHT, "cM")
        first = int(np.ceil(self.view.corner.y() / step))
        last = int(self.view.place_of(area.bottomLeft()).y() / step)
        for multiple in range(first, last + 1):
            position = multiple * step
            y = self.pixel_of(0, position).y()
            painter.setPen(QColor(colours().muted))
            painter.drawText(QRectF(0, y - line, text_width, 2 * line), _RIGHT, f"{position:g}")
            sharp_y = round(y) + 0.5
            painter.setPen(QColor(colours().band))
            painter.drawLine(QLineF(area.left() - 4, sharp_y, area.right(), sharp_y))

    def _paint_headings(self, painter: QPainter, area: QRectF) -> None:
        headings = self.headings()
        painter.save()
        painter.translate(area.left(), 0)
        painter.setPen(QColor(colours().text))
        headings.paint_below(painter, self._heading_height - headings.depth + 1)
        painter.restore()

    def _paint_chromosomes(self, painter: QPainter, area: QRectF, origins: dict[int, QPointF]) -> None:
        pixels_per_cm = self.view.pixels_per_cm
        half = self._half_width
        outline = QPen(QColor(colours().muted), 0.8)
        fill = QBrush(QColor(colours().band))
        tick = QPen(translucent(colours().text, 170), 1)
        is_low_overview = self.view.zoom == 1 and area.height() < _LEAST_HEIGHT_FOR_NAMES and not self.highlighted
        has_names = self.view.has_room_for_names and not is_low_overview
        for column, origin in origins.items():
            chromosome = self.chromosomes[column]
            x = origin.x()
            ys = origin.y() + chromosome.positions * pixels_per_cm
            painter.setPen(outline)
            painter.setBrush(fill)
            painter.drawRoundedRect(QRectF(x - half, ys[0] - half, 2 * half, ys[-1] - ys[0] + 2 * half), half, half)

            in_view = np.flatnonzero((ys > area.top() - _OVERHANG) & (ys < area.bottom() + _OVERHANG))
            sharp_ys = np.unique(np.floor(ys[in_view])) + 0.5
            painter.setPen(tick)
            painter.drawLines([QLineF(x - half, y, x + half, y) for y in sharp_ys.tolist()])
            if has_names:
                for index in self._markers_to_name(chromosome, in_view.tolist(), ys):
                    self._paint_name(painter, chromosome.markers[index], QPointF(x + half, ys[index]))

    def _markers_to_name(self, chromosome: Chromosome, in_view: list[int], ys: Floats) -> list[int]:
        """The highlighted marker, and from the top down each one whose name would not cover another."""
        least_gap = 0.8 * self.fontMetrics().height()
        named = [index for index in in_view if chromosome.markers[index] == self.highlighted]
        for index in in_view[at_most(len(in_view), _MOST_NAMES_TRIED)]:
            neighbours = named[:1] + named[-1:]  # the highlighted one, if any, and the one above
            if all(abs(ys[index] - ys[other]) >= least_gap for other in neighbours):
                named.append(index)
        return named

    def _paint_name(self, painter: QPainter, marker: str, tick: QPointF) -> None:
        metrics = self.fontMetrics()
        text = metrics.elidedText(marker, Qt.TextElideMode.ElideMiddle, int(self.view.column_width * 0.7) - 12)
        leader_end = tick + QPointF(5, 0)
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height())
        box.moveTopLeft(leader_end - QPointF(0, box.height() / 2))
        is_highlighted = marker == self.highlighted
        if is_highlighted:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours().accent))
            painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(colours().accent if is_highlighted else colours().muted))
        painter.drawLine(tick, leader_end)
        painter.setPen(QColor(colours().on_accent if is_highlighted else colours().muted))
        painter.drawText(box, _CENTRED, text)

    def _paint_qtl(self, painter: QPainter, bar: QtlBar) -> None:
        ink = colours().curve(bar.scan.colour)
        summit = self.pixel_of(self._column_of(bar.peak.chromosome) or 0, bar.peak.position)
        painter.setPen(Qt.PenStyle.NoPen)
        if bar.peak == bar.scan.picked:
            half = self._half_width
            on_chromosome = QRectF(summit.x() - half, bar.box.top(), 2 * half, bar.box.height())
            painter.setBrush(translucent(ink, 45))
            painter.drawRoundedRect(bar.box.united(on_chromosome).adjusted(-3, -3, 3, 3), 4, 4)
        painter.setBrush(translucent(ink, 170))
        painter.drawRoundedRect(bar.box, 2.5, 2.5)
        radius = max(0.75 * bar.box.width(), 2.5)
        painter.setPen(QPen(QColor(colours().surface), 1))
        painter.setBrush(ink)
        painter.drawEllipse(QPointF(bar.box.center().x(), summit.y()), radius, radius)

    def _paint_pick(self, painter: QPainter) -> None:
        column = None if self._pick is None else self._column_of(self._pick.chromosome)
        if self._pick is None or column is None:
            return
        point = self.pixel_of(column, self._pick.position)
        painter.setPen(QPen(QColor(colours().text), 2))
        painter.drawLine(point - QPointF(_HALF_WIDTH + 1, 0), point + QPointF(_HALF_WIDTH + 3, 0))
