"""Axes that stay readable at any size: one of round numbers, and one of names."""

from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF, QPainter

from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.wrapping import wrapped
from qtldesk.ui.plots.names import SMALLEST, Names, Placed, along, scaled_font, shrinking, stacked

# In pixels.
_TICK_LENGTH = 4
_ROOM_FOR_A_NUMBER = {"left": 26, "right": 26, "bottom": 70}
_BEFORE_NAMES = 4
# Names at the left take at most this share of the plot's width.
_MOST_FOR_NAMES = 0.45
# As shares of the usual size of type.
_TITLE_SIZES = (1.0, 0.85, SMALLEST)


class Axis(pg.AxisItem):
    """One level of ticks, at 1, 2 or 5 times a power of ten."""

    def __init__(self, side: str) -> None:
        self._title = ""
        self._shown_title: tuple[str, dict[str, str]] = ("", {})
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=_TICK_LENGTH, tickTextOffset=4, maxTickLevel=0, hideOverlappingLabels=False)

    def set_title(self, text: str) -> None:
        self._title = text
        self.refit()

    def refit(self) -> None:
        """After a change of size or font. A long title takes two lines and smaller type before it is cut."""
        if not self._title and not self._shown_title[0]:
            return
        font = theme().plot_font
        metrics = QFontMetricsF(font)
        # A title is centred on its axis, and may overhang each end a little.
        room = max(self._length + metrics.height(), 8 * metrics.height())
        line_count = 2 if self.fixedWidth is None else 1
        for factor in _TITLE_SIZES:
            tried = scaled_font(font, factor)
            lines = wrapped(self._title, QFontMetricsF(tried), [room] * line_count)
            if "…" not in lines[-1]:
                break
        html = "<br>".join(map(escape, lines))
        style = {"color": colours().muted, "font-size": f"{tried.pointSizeF():g}pt"}
        if (html, style) != self._shown_title:
            self._shown_title = (html, style)
            self.setLabel(html, **style)

    def labelString(self) -> str:
        """pyqtgraph leaves a space for a unit, which puts the title off centre."""
        return super().labelString().replace(" </span>", "</span>")

    @property
    def _length(self) -> float:
        return self.size().width() if self.orientation == "bottom" else self.size().height()

    def resizeEvent(self, ev: Any = None) -> None:
        super().resizeEvent(ev)
        if ev is not None:  # pyqtgraph calls it too, whenever the title changes
            self.refit()

    def tickSpacing(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, float]]:
        most_ticks = max(size / _ROOM_FOR_A_NUMBER[self.orientation] / theme().magnification, 2)
        least_spacing = abs(maxVal - minVal) / most_ticks
        if not 0 < least_spacing < np.inf:
            return []
        power = 10 ** np.floor(np.log10(least_spacing))
        round_spacings = (power * factor for factor in (1, 2, 5, 10))
        spacing = next(one for one in round_spacings if one >= least_spacing * 0.999)  # allow for rounding
        return [(spacing, 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        # Rounding to the spacing removes the error of repeated addition, and adding 0.0 turns -0 into 0.
        return [f"{round(value / spacing) * spacing * scale + 0.0:.8g}" for value in values]


class NamesAxis(Axis):
    """Shows names, such as the chromosomes', and makes room for them. With none it is an axis of numbers."""

    def __init__(self, side: str = "bottom") -> None:
        self._names: dict[float, str] = {}
        super().__init__(side)

    def set_names(self, names: dict[float, str]) -> None:
        """By their places, in rising order."""
        self._names = names
        self.setStyle(tickLength=0 if names else _TICK_LENGTH)
        if not names and self.orientation == "bottom":
            self.setHeight(None)
        self.refit()

    def setRange(self, mn: float, mx: float) -> None:
        super().setRange(mn, mx)
        self.refit()

    def refit(self) -> None:
        super().refit()
        self.picture = None  # pyqtgraph's cache of the painted axis
        self.update()
        if not self._names or self.scene() is None:
            return
        if self.orientation == "bottom":
            title = 0.8 * self.label.boundingRect().height() if self.label.isVisible() else 0
            self.setHeight(np.ceil(_BEFORE_NAMES + self.names().depth + title))
        else:
            self.setWidth(np.ceil(2 * _BEFORE_NAMES + self._room_at_left()))

    def _room_at_left(self) -> float:
        """It depends on the plot's size alone. If it followed the other axis, each could keep moving the other."""
        plot = self.scene().views()[0]
        font = theme().plot_font
        in_view = self._in_view()
        metrics = QFontMetricsF(scaled_font(font, shrinking(len(in_view), font, plot.height())))
        widest = max((metrics.horizontalAdvance(name.text) for name in in_view), default=0)
        return min(widest + 2, _MOST_FOR_NAMES * plot.width())

    def _in_view(self) -> list[Placed]:
        low, high = sorted(self.range)
        pixels = self._length / (high - low or 1)
        return [Placed(name, (place - low) * pixels) for place, name in self._names.items() if low <= place <= high]

    def names(self) -> Names:
        """As they are drawn. An upright axis counts downwards."""
        if self.orientation == "bottom":
            return along(self._in_view(), theme().plot_font, self._length)
        return stacked(self._in_view(), theme().plot_font, self._length, longest=self.size().width() - _BEFORE_NAMES)

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        return [] if self._names else super().tickValues(minVal, maxVal, size)

    def drawPicture(self, p: QPainter, axisSpec: Any, tickSpecs: Any, textSpecs: Any) -> None:
        super().drawPicture(p, axisSpec, tickSpecs, textSpecs)
        if not self._names:
            return
        p.setClipping(False)
        if self.orientation == "bottom":
            self.names().paint_below(p, _BEFORE_NAMES)
        else:
            self.names().paint_left_of(p, self.size().width() - _BEFORE_NAMES)
