"""A plot whose content is a function of its owner's."""

from collections.abc import Callable

import pyqtgraph as pg

from qtldesk.ui.kit.palettes import Ink
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.axes import Axis
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import DASHED, level_rule, upright_rule


class Sketch(Plot):
    def __init__(self, name: str, across: str, up: str, **axes: Axis) -> None:
        """`across` and `up` are the titles of the axes."""
        super().__init__(name, **axes)
        self._draw: Callable[[], None] | None = None
        self.set_title("bottom", across)
        self.set_title("left", up)

    def show_drawing(self, draw: Callable[[], None] | None) -> None:
        """`draw` adds the items to an empty plot. It runs again when the theme changes."""
        self._draw = draw
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self._draw is not None:
            self._draw()
        for item in self.scene().items():
            if isinstance(item, pg.TextItem):
                item.setFont(theme().plot_font)

    def mark(self, at: float, ink: Ink, text: str = "", *, level: bool = False) -> None:
        """A dashed rule: upright at an x, or `level` at a y."""
        rule = level_rule(at, ink, 1.6, DASHED) if level else upright_rule(at, ink, 1.6, DASHED)
        self.add(rule)
        if text:
            template = text.replace("{", "{{").replace("}", "}}")  # pyqtgraph formats it with the rule's position
            # A level rule's text ends at the right edge, so that a long one is not cut off.
            place = {"position": 0.995, "anchors": [(1, 0), (1, 1)]} if level else {"position": 0.94}
            pg.InfLineLabel(rule, template, color=ink, fill=colours().surface, **place)

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.box.setRange(xRange=x, yRange=y, padding=0.02)
