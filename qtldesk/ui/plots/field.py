"""The residuals of a trial's plots, as a panel for each environment, with the outlying plots ringed."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.trial.field import FieldMap
from qtldesk.engine.core.arrays import Ints
from qtldesk.project.figures import FieldFigure
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme

NO_PLOT = -1

#: The standardised residual at which the colour is full.
_FULL = 3
#: Okabe and Ito's blue and vermilion, for plots below and above what was expected.
_BELOW = QColor(0, 114, 178)
_ABOVE = QColor(213, 94, 0)
#: Shades to each side of zero.
_STEPS = 10
# In pixels.
_GAP = 10
_LARGEST_PLOT = 30
_SMALLEST_RING = 5.5
_KEY_WIDTH = 105
_WIDEST_NAME = 50
_NAME_GAP = 4
#: A plot may be drawn this many times as wide as it is high, or the reverse, to fill its panel.
_MOST_STRETCH = 2.5

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def _shades() -> list[QColor]:
    """From far below to far above. They pass through a colour close to the page's, so that patterns stand out."""
    middle = QColor(colours().border if not colours().is_grey else "#bbbbbb")
    low, high = (QColor("white"), QColor("black")) if colours().is_grey else (_BELOW, _ABOVE)
    stops = [(colour.red(), colour.green(), colour.blue()) for colour in (low, middle, high)]
    places = np.linspace(-1, 1, 2 * _STEPS + 1)
    channels = [np.interp(places, (-1, 0, 1), channel) for channel in zip(*stops, strict=True)]
    return [QColor(*map(round, shade)) for shade in zip(*channels, strict=True)]


@dataclass(frozen=True)
class _Panel:
    #: Its plots, by their places in the `FieldMap`.
    members: Ints
    #: That of the top left plot, and the room for the panel's name.
    first: QRectF
    title: QRectF
    #: Those of its rows and columns, if it is true to place.
    row_names: tuple[str, ...]
    column_names: tuple[str, ...]

    def box(self, field: FieldMap, place: int) -> QRectF:
        return self.box_at(field.across[place], field.down[place])

    def box_at(self, across: int, down: int) -> QRectF:
        return self.first.translated(across * self.first.width(), down * self.first.height())


class FieldPicture(QWidget):
    #: The place in the `FieldMap` of the plot under the pointer, or `NO_PLOT`.
    hovered = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Residuals of the plots")
        self.setMouseTracking(True)
        self.setMinimumSize(200, 140)
        offer_export(self)
        self._figure: FieldFigure | None = None
        theme().changed.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(600, 400)

    def show_figure(self, figure: FieldFigure | None) -> None:
        self._figure = figure
        self.update()

    def centre_of(self, place: int) -> QPointF:
        assert self._figure is not None
        field = self._figure.field
        return self._panels(field)[field.environment[place]].box(field, place).center()

    def _panels(self, field: FieldMap) -> list[_Panel]:
        """In that number of columns which makes the plots largest."""
        count = len(field.environments)
        members = [np.flatnonzero(field.environment == k) for k in range(count)]
        row_names = field.row_names or ((),) * count
        column_names = field.column_names or ((),) * count
        shapes = [
            (len(across) or int(field.across[own].max()) + 1, len(down) or int(field.down[own].max()) + 1)
            for own, across, down in zip(members, column_names, row_names, strict=True)
        ]
        line = self.fontMetrics().height() + 2
        title = line if count > 1 else 0
        above = title + (line if any(column_names) else 0)
        widths = (self.fontMetrics().horizontalAdvance(name) for names in row_names for name in names)
        beside = min(max(widths, default=0), _WIDEST_NAME) + _NAME_GAP

        def room(columns: int) -> tuple[float, float]:
            rows = math.ceil(count / columns)
            return (self.width() - _GAP) / columns - beside - _GAP, (self.height() - line - _GAP) / rows - above - _GAP

        def smallest_plot(columns: int) -> float:
            return min(math.prod(_plot_size(room(columns), shape)) for shape in shapes)

        columns = max(range(1, count + 1), key=smallest_plot)
        width, height = room(columns)
        panels = []
        for k, (own, shape) in enumerate(zip(members, shapes, strict=True)):
            left = _GAP + k % columns * (width + beside + _GAP)
            top = line + _GAP + k // columns * (height + above + _GAP)
            first = QRectF(left + beside, top + above, *_plot_size((width, height), shape))
            panels.append(_Panel(own, first, QRectF(left, top, width + beside, title), row_names[k], column_names[k]))
        return panels

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._figure is None:
            return
        field = self._figure.field
        shades = _shades()
        panels = self._panels(field)
        with QPainter(self) as painter:
            self._paint_key(painter, shades)
            for name, panel in zip(field.environments, panels, strict=True):
                if len(panels) > 1:
                    painter.setPen(QColor(colours().text))
                    elided = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, int(panel.title.width()))
                    painter.drawText(panel.title, _LEFT, elided)
                _paint_plots(painter, field, panel, shades)
                _paint_names(painter, panel)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for mark in field.marks:
                _paint_mark(painter, panels[mark.environment].box_at(mark.across, mark.down), is_check=mark.is_check)
            for place in np.flatnonzero(np.isin(field.plot, self._figure.outliers)):
                box = panels[field.environment[place]].box(field, place)
                _paint_ring(painter, box.center(), max(min(box.width(), box.height()) * 0.7, _SMALLEST_RING))

    def _paint_key(self, painter: QPainter, shades: list[QColor]) -> None:
        assert self._figure is not None
        metrics = self.fontMetrics()
        before = f"Residual in SEs   −{_FULL} "
        after = f" +{_FULL}"
        line = QRectF(_GAP, _GAP / 3, self.width(), metrics.height())
        left = _GAP + metrics.horizontalAdvance(before)
        step = _KEY_WIDTH / len(shades)
        for k, shade in enumerate(shades):
            painter.fillRect(QRectF(left + k * step, line.center().y() - 4, step + 0.5, 8), shade)
        painter.setPen(QColor(colours().muted))
        painter.drawText(line, _LEFT, before)
        line.moveLeft(left + _KEY_WIDTH)
        painter.drawText(line, _LEFT, after)
        line.translate(metrics.horizontalAdvance(after) + 3 * _GAP, 0)
        for is_check, name in ((True, "Parent or check"), (False, "No value")):
            if any(mark.is_check == is_check for mark in self._figure.field.marks):
                _paint_mark(painter, QRectF(line.left() - 16, line.center().y() - 7, 14, 14), is_check=is_check)
                painter.drawText(line, _LEFT, name)
                line.translate(metrics.horizontalAdvance(name) + 3 * _GAP, 0)
        if self._figure.outliers:
            painter.drawText(line, _LEFT, "Outlying")
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _paint_ring(painter, QPointF(line.left() - _GAP, line.center().y()), _SMALLEST_RING)
            painter.restore()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._figure is None:
            return
        field = self._figure.field
        for panel in self._panels(field):
            offset = event.position() - panel.first.topLeft()
            is_under = field.across[panel.members] == offset.x() // panel.first.width()
            is_under &= field.down[panel.members] == offset.y() // panel.first.height()
            if is_under.any():
                self.hovered.emit(int(_mildest_first(field, panel.members[is_under])[-1]))
                return
        self.hovered.emit(NO_PLOT)

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(NO_PLOT)


def _plot_size(room: tuple[float, float], shape: tuple[int, int]) -> tuple[float, float]:
    width, height = (min(max(side / plots, 0.1), _LARGEST_PLOT) for side, plots in zip(room, shape, strict=True))
    return min(width, _MOST_STRETCH * height), min(height, _MOST_STRETCH * width)


def _mildest_first(field: FieldMap, places: Ints) -> Ints:
    """Of a plot that was sampled more than once, the most extreme sample is the one to see."""
    return places[np.argsort(np.nan_to_num(np.abs(field.residuals[places])))]


def _paint_plots(painter: QPainter, field: FieldMap, panel: _Panel, shades: list[QColor]) -> None:
    margin = 0.5 if min(panel.first.width(), panel.first.height()) > 7 else 0
    places = _mildest_first(field, panel.members)
    steps = np.rint(np.clip(np.nan_to_num(field.residuals[places]) / _FULL, -1, 1) * _STEPS).astype(int)
    for place, step in zip(places.tolist(), steps.tolist(), strict=True):
        painter.fillRect(panel.box(field, place).adjusted(margin, margin, -margin, -margin), shades[_STEPS + step])


def _paint_names(painter: QPainter, panel: _Panel) -> None:
    """Of the rows and columns: as many as there is room for."""
    metrics = painter.fontMetrics()
    height = metrics.height()
    painter.setPen(QColor(colours().muted))
    room = panel.first.left() - panel.title.left() - _NAME_GAP
    for down in range(0, len(panel.row_names), math.ceil(height / panel.first.height())):
        box = QRectF(panel.title.left(), panel.box_at(0, down).center().y() - height / 2, room, height)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, panel.row_names[down])
    width = max(map(metrics.horizontalAdvance, panel.column_names), default=0) + 2 * _NAME_GAP
    for across in range(0, len(panel.column_names), math.ceil(width / panel.first.width())):
        box = QRectF(panel.box_at(across, 0).center().x() - width / 2, panel.first.top() - height, width, height)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, panel.column_names[across])


def _paint_mark(painter: QPainter, box: QRectF, *, is_check: bool) -> None:
    """A dot for a parent or check, and a cross for a plot without a value."""
    reach = min(box.width(), box.height()) / 4
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colours().muted), 1))
    if is_check:
        painter.setBrush(QColor(colours().text))
        painter.drawEllipse(box.center(), 0.7 * reach, 0.7 * reach)
    else:
        for corner in (QPointF(reach, reach), QPointF(reach, -reach)):
            painter.drawLine(box.center() - corner, box.center() + corner)
    painter.restore()


def _paint_ring(painter: QPainter, centre: QPointF, radius: float) -> None:
    """With a halo, so that it shows on any shade."""
    for ink, width in ((colours().surface, 4), (colours().text, 2)):
        painter.setPen(QPen(QColor(ink), width))
        painter.drawEllipse(centre, radius, radius)
