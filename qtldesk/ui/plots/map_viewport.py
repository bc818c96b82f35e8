"""Which part of the genetic map is in view, and where on the screen a position lies.

Each chromosome has a column, and cM run downwards. A place is a point in those units: columns across, cM down.
Zooming widens the columns first, until marker names fit, and then stretches the cM.
"""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from qtldesk.engine.genetics.chromosome import Chromosome

# Widths of a column, in pixels: the least in which marker names fit, and the most that zooming makes it.
_WIDTH_FOR_NAMES = 125
_WIDEST = 1.3 * _WIDTH_FOR_NAMES
_MOST_ZOOM = 400.0


class MapViewport:
    def __init__(self, area: Callable[[], QRectF]) -> None:
        """`area` gives the pixels in which the chromosomes are drawn, which change with the widget's size."""
        self._area = area
        self.zoom = 1.0
        #: The place at the top left.
        self.corner = QPointF()
        self._column_count = 1
        self._first_cm = 0.0
        self._last_cm = 1.0

    def show_whole(self, chromosomes: Sequence[Chromosome], stretch: tuple[float, float] | None = None) -> None:
        """`stretch` confines it to these cM."""
        first = min((chromosome.positions[0] for chromosome in chromosomes), default=0.0)
        last = max((chromosome.positions[-1] for chromosome in chromosomes), default=1.0)
        self._column_count = max(len(chromosomes), 1)
        # The scale starts at 0, unless that would leave much of it empty.
        self._first_cm = min(first, 0.0) if first < last / 4 else first
        self._last_cm = max(last, first + 1)
        if stretch is not None:
            self._first_cm, self._last_cm = stretch
        self.zoom = 1.0
        self.keep_in_bounds()

    @property
    def column_width(self) -> float:
        """In pixels."""
        fitted = self._area().width() / self._column_count
        return min(fitted * self.zoom, max(fitted, _WIDEST))

    @property
    def pixels_per_cm(self) -> float:
        area = self._area()
        spent_on_width = self.column_width * self._column_count / max(area.width(), 1)
        fitted = max(area.height(), 1) / (self._last_cm - self._first_cm)
        return fitted * max(self.zoom / spent_on_width, 1)

    @property
    def has_room_for_names(self) -> bool:
        return self.column_width >= _WIDTH_FOR_NAMES

    def columns_in_view(self) -> range:
        last = int(self.place_of(self._area().topRight()).x())
        return range(int(self.corner.x()), min(last + 1, self._column_count))

    def origins_in_view(self) -> dict[int, QPointF]:
        """The pixel of 0 cM, by column."""
        first = self.pixel_of(0, 0)
        pitch = QPointF(self.column_width, 0)
        return {column: first + pitch * column for column in self.columns_in_view()}

    def pixel_of(self, column: int, position: float) -> QPointF:
        """A chromosome lies in the middle of its column, or further left if names stand on its right."""
        inset = 0.25 if self.has_room_for_names else 0.5
        across = (column + inset - self.corner.x()) * self.column_width
        down = (position - self.corner.y()) * self.pixels_per_cm
        return self._area().topLeft() + QPointF(across, down)

    def place_of(self, pixel: QPointF) -> QPointF:
        return self.corner + self._in_map_units(pixel - self._area().topLeft())

    def _in_map_units(self, pixels: QPointF) -> QPointF:
        return QPointF(pixels.x() / self.column_width, pixels.y() / self.pixels_per_cm)

    def scroll(self, pixels: QPointF) -> None:
        self.corner += self._in_map_units(pixels)
        self.keep_in_bounds()

    def zoom_by(self, factor: float, about: QPointF) -> None:
        """The place under the pixel `about` stays there."""
        place = self.place_of(about)
        self.zoom = float(np.clip(self.zoom * factor, 1, _MOST_ZOOM))
        self._bring(place, to=about)

    def zoom_to(self, column: int, position: float, pixels_per_cm: float) -> None:
        """Centre a position, with room for names and at least this scale."""
        self.zoom = 1.0
        while self.zoom < _MOST_ZOOM and not (self.has_room_for_names and self.pixels_per_cm >= pixels_per_cm):
            self.zoom *= 1.25
        self._bring(QPointF(column + 0.5, position), to=self._area().center())

    def _bring(self, place: QPointF, to: QPointF) -> None:
        self.corner += place - self.place_of(to)
        self.keep_in_bounds()

    def keep_in_bounds(self) -> None:
        area = self._area()
        if area.width() <= 0:
            return
        rightmost = max(self._column_count - area.width() / self.column_width, 0)
        lowest = max(self._last_cm - area.height() / self.pixels_per_cm, self._first_cm)
        self.corner = QPointF(np.clip(self.corner.x(), 0, rightmost), np.clip(self.corner.y(), self._first_cm, lowest))
