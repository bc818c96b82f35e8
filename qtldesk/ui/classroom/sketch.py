"""A plot that is described by a list of lines, bars and marks, and redraws itself from it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt

from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import pen, set_line


class Sketch(Plot):
    """`draw` adds the items, with `line` and the like. It runs again when the theme changes."""

    def __init__(self, name: str, across: str, up: str, **axes: Any) -> None:
        super().__init__(name, **axes)
        self._draw: Callable[[], None] | None = None
        self.set_title("bottom", across)
        self.set_title("left", up)

    def show_drawing(self, draw: Callable[[], None] | None) -> None:
        self._draw = draw
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self._draw is not None:
            self._draw()

    def line(self, x: ArrayLike, y: ArrayLike, ink: Any, width: float = 2.0) -> None:
        self.canvas.addItem(item := pg.PlotCurveItem(pen=pen(ink, width), antialias=True))
        set_line(item, np.asarray(x, dtype=float), np.asarray(y, dtype=float))

    def dots(self, x: ArrayLike, y: ArrayLike, ink: Any, size: float = 9) -> None:
        self.canvas.addItem(pg.ScatterPlotItem(x, y, size=size, brush=ink, pen=None, antialias=True))

    def bars(self, edges: np.ndarray, heights: ArrayLike, ink: Any = None) -> None:
        fill = ink or translucent(colours().muted, 80)
        self.canvas.addItem(
            pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=heights, brush=fill, pen=pen(colours().surface, 1))
        )

    def mark(self, at: float, ink: Any, text: str = "", angle: int = 90) -> None:
        self.canvas.addItem(line := pg.InfiniteLine(at, angle=angle, pen=pen(ink, 1.6, Qt.PenStyle.DashLine)))
        if text:
            pg.InfLineLabel(
                line, text.replace("{", "{{").replace("}", "}}"), position=0.94, color=ink, fill=colours().surface
            )

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.box.setRange(xRange=x, yRange=y, padding=0.02)
