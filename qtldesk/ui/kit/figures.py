"""A plot as PNG, SVG or PDF: on white, at a chosen size."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPoint, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.ui.kit.svg import with_plain_strokes
from qtldesk.ui.kit.theme import theme

KINDS = {"png": "PNG picture", "svg": "SVG drawing", "pdf": "PDF drawing"}
# A figure is laid out at this many units to the inch, which makes its type about 8 points.
_UNITS_PER_INCH = 112
_MM_PER_INCH = 25.4
UNITS_PER_MM = _UNITS_PER_INCH / _MM_PER_INCH
# In those units: the key starts above the plot's frame, clear of the left axis, and has a little room around it.
_KEY_CORNER = QPoint(56, 4)
_KEY_MARGINS = QSize(60, 6)


def figure_bytes(figure: QWidget, kind: str, width: float, height: float, dpi: int = 300) -> bytes:
    """The size is in mm, and `kind` is one of `KINDS`. A figure's property `key` may hold the widget of its legend."""
    millimetres = QSizeF(width, height)
    if kind == "png":
        return _png(figure, millimetres, dpi)
    if kind == "svg":
        return _svg(figure, millimetres)
    return _pdf(figure, millimetres)


def on_paper(dpi: int) -> AbstractContextManager[None]:
    """The look of a PNG at this resolution. A plot that is made within it need not be drawn again for export."""
    return theme().on_paper(dpi / _UNITS_PER_INCH)


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def content_of(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())


def _dots(millimetres: QSizeF, per_inch: int) -> QSize:
    return (millimetres / _MM_PER_INCH * per_inch).toSize()


def _png(figure: QWidget, millimetres: QSizeF, dpi: int) -> bytes:
    image = QImage(_dots(millimetres, dpi), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        _paint(figure, painter, millimetres, dpi / _UNITS_PER_INCH)
    # Text is measured for the screen, so the image takes its own resolution only after it has been painted.
    dots_per_metre = round(1000 * dpi / _MM_PER_INCH)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    buffer = open_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return content_of(buffer)


def _svg(figure: QWidget, millimetres: QSizeF) -> bytes:
    screen_dpi = figure.logicalDpiX()
    buffer = open_buffer()
    drawing = QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(screen_dpi)
    drawing.setSize(_dots(millimetres, screen_dpi))
    drawing.setViewBox(QRect(QPoint(), _dots(millimetres, _UNITS_PER_INCH)))
    drawing.setTitle(figure.accessibleName())
    drawing.setDescription("")
    with QPainter(drawing) as painter:
        frame = _paint(figure, painter, millimetres, 1)
    return with_plain_strokes(content_of(buffer), frame)


def _pdf(figure: QWidget, millimetres: QSizeF) -> bytes:
    screen_dpi = figure.logicalDpiX()
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(screen_dpi)
    writer.setPageSize(QPageSize(millimetres, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        _paint(figure, painter, millimetres, screen_dpi / _UNITS_PER_INCH)
    return content_of(buffer)


def _paint(figure: QWidget, painter: QPainter, millimetres: QSizeF, scale: float) -> QRectF:
    """Paint the figure below its key, `scale` dots to the unit. Returns the part of the page that holds the data."""
    page = _dots(millimetres, _UNITS_PER_INCH)
    key: QWidget | None = figure.property("key")
    top = 0 if key is None else key.sizeHint().height() + _KEY_MARGINS.height()
    # Lines are a fixed number of dots wide, so they must be thickened by as much as all else is enlarged.
    with theme().on_paper(scale), _resized(figure, page - QSize(0, top)):
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(scale, scale)
        painter.fillRect(QRect(QPoint(), page).adjusted(-1, -1, 1, 1), Qt.GlobalColor.white)
        if key is not None:
            with _resized(key, QSize(page.width(), top) - _KEY_MARGINS):
                key.render(painter, _KEY_CORNER, renderFlags=QWidget.RenderFlag.DrawChildren)
        if isinstance(figure, pg.PlotWidget):
            return _paint_plot(figure, painter, top, scale)
        figure.render(painter, QPoint(0, top), renderFlags=QWidget.RenderFlag.DrawChildren)
        return QRectF(QRect(QPoint(), page))


def _paint_plot(plot: pg.PlotWidget, painter: QPainter, top: int, scale: float) -> QRectF:
    """Its scene is rendered, since the widget would give a bitmap."""
    scene = plot.scene()
    area = QRectF(0, 0, plot.width(), plot.height())
    rehearsal = QImage(plot.size(), QImage.Format.Format_RGB32)
    for _ in range(2):  # the axes find their widths by being painted
        plot.getPlotItem().layout.activate()
        items = [item for item in scene.items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "resolutionScale": scale})
        with QPainter(rehearsal) as other:
            scene.render(other, area, area)
    scene.render(painter, area.translated(0, top), area)
    for item in items:
        item.setExportMode(False)
    return QRectF(plot.getViewBox().sceneBoundingRect()).translated(0, top)


@contextmanager
def _resized(widget: QWidget, size: QSize) -> Iterator[None]:
    before = widget.size()
    least = widget.minimumSize()
    most = widget.maximumSize()
    widget.setFixedSize(size)
    QApplication.sendEvent(widget, QResizeEvent(size, before))
    if isinstance(widget, pg.PlotWidget):
        widget.resizeEvent(None)
    try:
        yield
    finally:
        widget.setMinimumSize(least)
        widget.setMaximumSize(most)
        widget.resize(before)
