"""A plot as PNG, SVG or PDF: on white, at a chosen size."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPoint, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.ui.kit.svg import with_plain_strokes
from qtldesk.ui.kit.theme import theme

KINDS = {"png": "PNG picture", "svg": "SVG drawing", "pdf": "PDF drawing"}
# A figure is laid out at this many units to the inch, which makes its type about 8 points.
_UNITS = 112
_MM = 25.4


def figure_bytes(figure: QWidget, kind: str, width: float, height: float, dpi: int = 300) -> bytes:
    """The size is in mm. A figure's property `key` may name the widget of its legend."""
    size, buffer = QSize(round(width / _MM * _UNITS), round(height / _MM * _UNITS)), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    # Text is measured for the screen, so each device has the screen's resolution while it is painted.
    screen = figure.logicalDpiX()
    if kind == "png":
        image = QImage(round(width / _MM * dpi), round(height / _MM * dpi), QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            _paint(figure, painter, size, image.width() / size.width())
        for setter in (image.setDotsPerMeterX, image.setDotsPerMeterY):
            setter(round(1000 * dpi / _MM))
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    elif kind == "svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(screen)
        drawing.setSize(size * (screen / _UNITS))
        drawing.setViewBox(QRect(QPoint(), size))
        drawing.setTitle(figure.accessibleName())
        drawing.setDescription("")
        with QPainter(drawing) as painter:
            frame = _paint(figure, painter, size, 1)
        return with_plain_strokes(bytes(buffer.data().data()), frame)
    else:
        writer = QPdfWriter(buffer)
        writer.setResolution(screen)
        writer.setPageSize(
            QPageSize(QSizeF(width, height), QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        writer.setPageMargins(QMarginsF())
        with QPainter(writer) as painter:
            _paint(figure, painter, size, screen / _UNITS)
    return bytes(buffer.data().data())


def _paint(figure: QWidget, painter: QPainter, size: QSize, scale: float) -> QRectF:
    """Returns the part of the page in which data are drawn."""
    key: QWidget | None = figure.property("key")
    top = key.sizeHint().height() + 6 if key is not None else 0
    # Lines are a fixed number of pixels wide, so they must be thickened by as much as all else is enlarged.
    with theme().on_paper(scale), _resized(figure, size - QSize(0, top)):
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(QRectF(0, 0, size.width() * scale + 1, size.height() * scale + 1), Qt.GlobalColor.white)
        painter.scale(scale, scale)
        if key is not None:
            with _resized(key, QSize(size.width() - 60, top - 6)):
                key.render(painter, QPoint(56, 4), renderFlags=QWidget.RenderFlag.DrawChildren)
        if not isinstance(figure, pg.PlotWidget):
            figure.render(painter, QPoint(0, top), renderFlags=QWidget.RenderFlag.DrawChildren)
            return QRectF(0, 0, size.width(), size.height())
        scene, area = figure.scene(), QRectF(0, 0, size.width(), size.height() - top)
        trial = QImage(size, QImage.Format.Format_RGB32)
        for _ in range(2):  # the axes find their widths by being painted
            figure.canvas.layout.activate()
            items = [item for item in scene.items() if hasattr(item, "setExportMode")]
            for item in items:
                item.setExportMode(True, {"antialias": True, "resolutionScale": scale})
            with QPainter(trial) as other:
                scene.render(other, area, area)
        scene.render(painter, area.translated(0, top), area)
        for item in items:
            item.setExportMode(False)
        return QRectF(figure.canvas.vb.sceneBoundingRect()).translated(0, top)


@contextmanager
def _resized(widget: QWidget, size: QSize) -> Iterator[None]:
    before, least, most = widget.size(), widget.minimumSize(), widget.maximumSize()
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
