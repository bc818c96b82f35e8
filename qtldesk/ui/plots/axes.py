"""Axes that stay readable at any size: one of round numbers, and one of names."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

# In pixels.
_TICK_LENGTH = 4
_ROOM_FOR_A_NUMBER = {"left": 26, "right": 26, "bottom": 70}
_GAP_BETWEEN_NAMES = 3
_WIDEST_NAME = 170


class Axis(pg.AxisItem):
    """One level of ticks, at 1, 2 or 5 times a power of ten."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=_TICK_LENGTH, tickTextOffset=4, maxTickLevel=0, hideOverlappingLabels=False)

    def tickSpacing(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, float]]:
        most_ticks = max(size / _ROOM_FOR_A_NUMBER[self.orientation], 2)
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
    """Shows as many of its names, such as the chromosomes', as have room. With none it is an axis of numbers."""

    def __init__(self, side: str = "bottom") -> None:
        super().__init__(side)
        self._names: dict[float, str] = {}

    def set_names(self, names: dict[float, str]) -> None:
        """By their places, in rising order."""
        self._names = names
        self.setStyle(tickLength=0 if names else _TICK_LENGTH)
        if names and self.orientation == "left":
            widest = max(map(self._metrics.horizontalAdvance, names.values()))
            self.setWidth(12 + min(widest, _WIDEST_NAME))
        self.picture = None  # pyqtgraph's cache of the painted axis
        self.update()

    @property
    def _metrics(self) -> QFontMetrics:
        return self.scene().views()[0].fontMetrics()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        if not self._names:
            return super().tickValues(minVal, maxVal, size)
        low, high = sorted((minVal, maxVal))
        metrics = self._metrics
        shown = []
        taken_up_to = -np.inf
        for place, name in self._names.items():
            centre = (place - low) / (high - low or 1) * size
            extent = metrics.horizontalAdvance(name) if self.orientation == "bottom" else metrics.height() - 4
            if low <= place <= high and centre - extent / 2 >= taken_up_to + _GAP_BETWEEN_NAMES:
                shown.append(place)
                taken_up_to = centre + extent / 2
        return [(1.0, shown)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if not self._names:
            return super().tickStrings(values, scale, spacing)
        return [self._names[place] for place in values]
