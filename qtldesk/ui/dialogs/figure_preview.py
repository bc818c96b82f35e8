"""A figure as it will be on paper, enlarged or reduced to fit."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qtldesk.ui.kit.figures import figure_image
from qtldesk.ui.kit.look import MM_PER_INCH, Look
from qtldesk.ui.kit.theme import colours

# In pixels, around the paper.
_MARGIN = 12
# A small figure is not blown up beyond this, so that it still looks small.
_MOST_PIXELS_PER_MM = 6.0
# It is drawn this many times finer than it is shown, since type that is fitted to coarse pixels changes its shape.
_FINENESS = 2


class FigurePreview(QWidget):
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the figure")
        self.setMinimumSize(320, 240)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.image = QImage()
        self._millimetres = QSizeF(1, 1)

    def show_figure(self, figure: QWidget, millimetres: QSizeF, look: Look) -> None:
        self._millimetres = millimetres
        dpi = _FINENESS * self._pixels_per_mm() * MM_PER_INCH * self.devicePixelRatioF()
        self.image = figure_image(figure, millimetres, dpi, look)
        self.update()

    def _pixels_per_mm(self) -> float:
        across = (self.width() - 2 * _MARGIN) / self._millimetres.width()
        down = (self.height() - 2 * _MARGIN) / self._millimetres.height()
        return min(across, down, _MOST_PIXELS_PER_MM)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        paper = QRectF(QPointF(), self._millimetres * self._pixels_per_mm())
        paper.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().border))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(paper.toRect(), self.image)
