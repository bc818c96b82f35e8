"""The lines, dots and bars of which plots are made. Widths and sizes are in pixels, all else in the data's units."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen

from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.palettes import Dashes, Ink
from qtldesk.ui.kit.theme import colours, theme

SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
# Qt strokes a wide path slowly, so a line with more points than this is drawn as separate segments.
_LONGEST_PATH = 400


def pen(ink: Ink, width: float, style: Qt.PenStyle = SOLID) -> QPen:
    stroke = QPen(QColor(ink), width * theme().thickness, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    stroke.setCosmetic(True)
    return stroke


def line_item(ink: Ink, width: float = 2.0, dashes: Dashes = ()) -> pg.PlotCurveItem:
    """A line that `set_line` will give its points."""
    return pg.PlotCurveItem(pen=dashed(pen(ink, width), dashes), antialias=True)


def dashed(stroke: QPen, dashes: Dashes) -> QPen:
    if dashes:
        stroke.setDashPattern(list(dashes))
    return stroke


def set_line(item: pg.PlotCurveItem, x: Floats, y: Floats) -> None:
    """NaN breaks the line."""
    is_solid = item.opts["pen"].style() == SOLID  # dashes would start anew in each segment
    item.setSegmentedLineMode("on" if is_solid and len(x) > _LONGEST_PATH else "off")
    item.setData(x, y, connect="finite")


def line(x: ArrayLike, y: ArrayLike, ink: Ink, width: float = 2.0, dashes: Dashes = ()) -> pg.PlotCurveItem:
    item = line_item(ink, width, dashes)
    set_line(item, np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    return item


def upright_segments(x: ArrayLike, low: ArrayLike, high: ArrayLike, ink: Ink, width: float) -> pg.PlotCurveItem:
    """One segment at each x, such as an error bar."""
    return _segments(_interleaved(x, x, low), _interleaved(low, high, x), ink, width)


def level_segments(left: ArrayLike, right: ArrayLike, y: ArrayLike, ink: Ink, width: float) -> pg.PlotCurveItem:
    """One segment at each y."""
    return _segments(_interleaved(left, right, y), _interleaved(y, y, left), ink, width)


def _interleaved(starts: ArrayLike, ends: ArrayLike, like: ArrayLike) -> Floats:
    """Each start followed by its end. A single number stands for as many as `like` has."""
    starts, ends, _ = np.broadcast_arrays(starts, ends, like)
    return np.column_stack([starts, ends]).ravel().astype(float)


def _segments(x: Floats, y: Floats, ink: Ink, width: float) -> pg.PlotCurveItem:
    return pg.PlotCurveItem(x, y, connect="pairs", pen=pen(ink, width))


def dots(x: ArrayLike, y: ArrayLike, ink: Ink, size: float = 9) -> pg.ScatterPlotItem:
    return pg.ScatterPlotItem(x, y, size=size * theme().magnification, brush=ink, pen=None, antialias=True)


def bars(edges: Floats, heights: ArrayLike, ink: Ink) -> pg.BarGraphItem:
    """A histogram, with one edge more than it has bars."""
    return pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=heights, brush=ink, pen=pen(colours().surface, 1))


def upright_rule(x: float, ink: Ink, width: float = 1.0, style: Qt.PenStyle = SOLID) -> pg.InfiniteLine:
    return pg.InfiniteLine(x, angle=90, pen=pen(ink, width, style))


def level_rule(y: float, ink: Ink, width: float = 1.0, style: Qt.PenStyle = SOLID) -> pg.InfiniteLine:
    return pg.InfiniteLine(y, angle=0, pen=pen(ink, width, style))


def at_most(count: int, most: int) -> slice:
    """Takes about `most` of `count` points, evenly. More would be slow to draw, and would show no more."""
    return slice(None, None, 1 + count // most)
