"""What all plots share: the theme, titles for the axes, and the offer to export."""

from collections.abc import Iterable

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtWidgets import QGraphicsItem

from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.offer import offer_export
from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.plots.axes import Axis
from qtldesk.ui.plots.items import pen

#: A pointer that moves fewer pixels than this between press and release has clicked, not dragged.
CLICK_SLACK = 4
_SIDES = ("left", "bottom", "right")
#: Around the axes, in pixels: left, top, right and bottom.
MARGINS = (2, 8, 6, 2)
_AROUND_TITLE = 4


class Plot(pg.PlotWidget):
    """Subclasses keep what they were given to show, and draw it in `redraw`, which also runs when the theme changes."""

    def __init__(self, name: str, **own_axes: Axis) -> None:
        """`name` is read by screen readers, and names the file of an exported figure."""
        axes = {side: own_axes[side] if side in own_axes else Axis(side) for side in _SIDES}
        super().__init__(axisItems=axes, enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # files dropped on a plot go to the window
        offer_export(self)
        self.canvas = self.getPlotItem()
        self.canvas.hideButtons()
        self.canvas.hideAxis("right")
        self.canvas.layout.setContentsMargins(*MARGINS)
        self.box = self.canvas.getViewBox()
        self.box.setMouseEnabled(False, False)
        self.box.disableAutoRange()
        self._style_axes()
        theme().changed.connect(self._restyle)

    def sizeHint(self) -> QSize:
        return QSize(200, max(self.minimumHeight(), 100))

    def redraw(self) -> None:
        raise NotImplementedError

    def add(self, *items: QGraphicsItem) -> None:
        """Later items cover earlier ones."""
        for item in items:
            self.canvas.addItem(item)

    def remove(self, items: Iterable[QGraphicsItem]) -> None:
        for item in items:
            self.canvas.removeItem(item)

    def set_title(self, side: str, text: str) -> None:
        self.canvas.getAxis(side).set_title(text)

    def choice_of_range(self) -> Choices:
        """For an upright axis of which both ends can be chosen."""
        bottom, top = self.box.viewRange()[1]
        return Choices(range_label="Axis from", usual_bottom=bottom, usual_top=top)

    def take_range(self, look: Look) -> None:
        if look.bottom is not None and look.top is not None:
            self.box.setYRange(look.bottom, look.top, padding=0)

    def data_at(self, pixel: QPointF) -> QPointF:
        return self.box.mapSceneToView(self.mapToScene(pixel.toPoint()))

    def pixel_at(self, x: float, y: float) -> QPointF:
        return QPointF(self.mapFromScene(self.box.mapViewToScene(QPointF(x, y))))

    def width_of(self, pixels: float) -> float:
        """In the units of the horizontal axis."""
        return pixels * self.box.viewPixelSize()[0]

    def _restyle(self) -> None:
        self._style_axes()
        self.redraw()
        for item in self.scene().items():
            if isinstance(item, pg.TextItem):
                item.setFont(theme().plot_font)
                item.updateTextPos()

    def _style_axes(self) -> None:
        self.setBackground(colours().surface)
        for side in _SIDES:
            axis = self.canvas.getAxis(side)
            axis.setPen(pen(translucent(colours().muted, 150), 1))
            axis.setTickFont(theme().plot_font)
            axis.label.setFont(theme().plot_font)
            axis.label.document().setDocumentMargin(_AROUND_TITLE * theme().magnification)
            axis.setTextPen(pen(colours().muted, 1))
            axis.refit()
