"""A plot as PNG, SVG or PDF: on white, at a chosen size."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import pyqtgraph as pg
from PySide6.QtCore import (
    QBuffer,
    QCoreApplication,
    QEvent,
    QIODevice,
    QMarginsF,
    QPoint,
    QRect,
    QRectF,
    QSize,
    QSizeF,
    Qt,
)
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QResizeEvent,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QWidget

from qtldesk.ui.kit.look import FULL_HEIGHT, FULL_WIDTH, MM_PER_INCH, Adjustable, Look, Proportioned, units_per_mm
from qtldesk.ui.kit.svg import with_named_font, with_plain_strokes
from qtldesk.ui.kit.theme import colours, theme

KINDS = {"png": "PNG picture", "svg": "SVG drawing", "pdf": "PDF drawing"}
# In the figure's units: the key starts above the plot's frame, clear of the left axis, and has a little room around it.
_KEY_CORNER = QPoint(56, 4)
_KEY_MARGINS = QSize(60, 6)
_TITLE_MARGIN = 4
_TITLE_SIZE = 1.15
_TITLE_FLAGS = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
# However much the title and the key take of a small page, the figure keeps this height.
_LEAST_HEIGHT = 40
# The range of heights, as shares of the width, for a figure that keeps its shape.
_FLATTEST = 0.4
_TALLEST = 0.75


def figure_bytes(
    figure: QWidget, kind: str, width: float, height: float, dpi: int = 300, *, look: Look | None = None
) -> bytes:
    """The size is in mm, and `kind` is one of `KINDS`. A figure's property `key` may hold the widget of its legend.

    Without a `look` the figure is drawn as it stands, which suits one that was made for a page.
    """
    millimetres = QSizeF(width, height)
    if kind == "png":
        return _png(figure_image(figure, millimetres, dpi, look), dpi)
    if kind == "svg":
        return _svg(figure, millimetres, look)
    return _pdf(figure, millimetres, look)


def figure_image(figure: QWidget, millimetres: QSizeF, dpi: float, look: Look | None) -> QImage:
    image = QImage(_dots(millimetres, dpi), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        _paint(figure, painter, millimetres, dpi, look)
    return image


def paper_height(figure: QWidget, width: float, look: Look) -> float:
    """The height that suits a figure of this width, with its title and key, as far as a page allows. Both are in mm."""
    units = round(width * units_per_mm(look))
    with _for_paper(figure, look, thickness=1.0) as drawn, _in_plot_font(drawn):
        if isinstance(drawn, Proportioned):
            height = drawn.height_for(units)
        else:
            height = units * min(max(figure.height() / max(figure.width(), 1), _FLATTEST), _TALLEST)
        height += _title_height(look.title, units) + _key_height(drawn.property("key"), units)
    return min(height / units_per_mm(look), max(FULL_HEIGHT, width * FULL_HEIGHT / FULL_WIDTH))


def _units_per_inch(look: Look | None = None) -> float:
    return units_per_mm(look) * MM_PER_INCH


def on_paper(dpi: int) -> AbstractContextManager[None]:
    """The look of a PNG at this resolution. A plot that is made within it need not be drawn again for export."""
    return theme().on_paper(dpi / _units_per_inch())


def discard(figure: QWidget) -> None:
    """Delete it and its key at once, since a plot that lingered would be drawn again at each change of theme."""
    for widget in filter(None, (figure.property("key"), figure)):
        widget.deleteLater()
        QCoreApplication.sendPostedEvents(widget, QEvent.Type.DeferredDelete)


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def content_of(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())


def _dots(millimetres: QSizeF, per_inch: float) -> QSize:
    return (millimetres / MM_PER_INCH * per_inch).toSize()


def _png(image: QImage, dpi: int) -> bytes:
    # Text is measured for the screen, so the image takes its own resolution only after it has been painted.
    dots_per_metre = round(1000 * dpi / MM_PER_INCH)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    buffer = open_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return content_of(buffer)


def _svg(figure: QWidget, millimetres: QSizeF, look: Look | None) -> bytes:
    screen_dpi = figure.logicalDpiX()
    buffer = open_buffer()
    drawing = QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(screen_dpi)
    drawing.setSize(_dots(millimetres, screen_dpi))
    drawing.setViewBox(QRect(QPoint(), _dots(millimetres, _units_per_inch(look))))
    drawing.setTitle(figure.accessibleName())
    drawing.setDescription("")
    with QPainter(drawing) as painter:
        frame = _paint(figure, painter, millimetres, _units_per_inch(look), look)
    return with_named_font(with_plain_strokes(content_of(buffer), frame))


def _pdf(figure: QWidget, millimetres: QSizeF, look: Look | None) -> bytes:
    screen_dpi = figure.logicalDpiX()
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(screen_dpi)
    writer.setPageSize(QPageSize(millimetres, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        _paint(figure, painter, millimetres, screen_dpi, look)
    return content_of(buffer)


def _paint(figure: QWidget, painter: QPainter, millimetres: QSizeF, dpi: float, look: Look | None) -> QRectF:
    """Paint the title, the key and the figure. Returns the part of the page that holds the data."""
    page = _dots(millimetres, _units_per_inch(look))
    scale = dpi / _units_per_inch(look)
    title = look.title if look else ""
    # Lines are a fixed number of dots wide, so they must be thickened by as much as all else is enlarged.
    with _for_paper(figure, look, thickness=scale) as drawn:
        key = drawn.property("key")
        key_top = _title_height(title, page.width())
        top = key_top + _key_height(key, page.width())
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(scale, scale)
        painter.fillRect(QRect(QPoint(), page).adjusted(-1, -1, 1, 1), Qt.GlobalColor.white)
        _paint_title(painter, title, page.width())
        _paint_key(painter, key, page.width(), key_top)
        with _in_plot_font(drawn), _resized(drawn, QSize(page.width(), max(page.height() - top, _LEAST_HEIGHT))):
            if isinstance(drawn, pg.PlotWidget):
                return _paint_plot(drawn, painter, top, scale)
            drawn.render(painter, QPoint(0, top), renderFlags=QWidget.RenderFlag.DrawChildren)
            return QRectF(QRect(QPoint(), page))


@contextmanager
def _for_paper(figure: QWidget, look: Look | None, thickness: float) -> Iterator[QWidget]:
    """The figure or its copy, in the colours and the font of paper."""
    style = look or Look()
    if look is None or not isinstance(figure, Adjustable):
        with theme().on_paper(thickness, greys=style.greys, family=style.font):
            yield figure
        return
    with theme().on_paper(thickness, greys=style.greys, family=style.font, new_plots_only=True):
        copy = figure.copy_for_paper(look)
        copy.setAccessibleName(figure.accessibleName())
        try:
            yield copy
        finally:
            discard(copy)


def _title_font() -> QFont:
    font = theme().plot_font
    font.setPointSizeF(font.pointSizeF() * _TITLE_SIZE)
    font.setBold(True)
    return font


def _title_box(title: str, width: int) -> QRect:
    room = QRect(_TITLE_MARGIN, _TITLE_MARGIN, width - 2 * _TITLE_MARGIN, 0)
    room.setHeight(QFontMetrics(_title_font()).boundingRect(room, _TITLE_FLAGS, title).height())
    return room


def _title_height(title: str, width: int) -> int:
    return _title_box(title, width).bottom() + _TITLE_MARGIN if title else 0


def _paint_title(painter: QPainter, title: str, width: int) -> None:
    painter.save()
    painter.setFont(_title_font())
    painter.setPen(QColor(colours().text))
    painter.drawText(_title_box(title, width), _TITLE_FLAGS | Qt.TextFlag.TextDontClip, title)
    painter.restore()


def _key_size(key: QWidget, page_width: int) -> QSize:
    width = page_width - _KEY_MARGINS.width()
    with _in_plot_font(key):
        return QSize(width, max(key.heightForWidth(width), 0) or key.sizeHint().height())


def _key_height(key: QWidget | None, page_width: int) -> int:
    return 0 if key is None else _key_size(key, page_width).height() + _KEY_MARGINS.height()


def _paint_key(painter: QPainter, key: QWidget | None, page_width: int, top: int) -> None:
    if key is not None:
        with _in_plot_font(key), _resized(key, _key_size(key, page_width)):
            key.render(painter, _KEY_CORNER + QPoint(0, top), renderFlags=QWidget.RenderFlag.DrawChildren)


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
def _in_plot_font(widget: QWidget) -> Iterator[None]:
    """Under a style sheet, children do not inherit a font, so each is given it."""
    family = theme().plot_font.family()
    changed = {one: one.font() for one in (widget, *widget.findChildren(QWidget)) if one.font().family() != family}
    for one, before in changed.items():
        font = QFont(before)
        font.setFamilies([family])
        one.setFont(font)
    try:
        yield
    finally:
        for one, before in changed.items():
            one.setFont(before)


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
