"""Two QTL's genotype means: parallel lines mean no epistasis."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from qtldesk.engine.analyses.several_qtl.pair_means import PairMeans
from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import dots, line, upright_segments

# Lines are shifted sideways by this much from each other, so that their error bars do not coincide.
_STAGGER = 0.04
# The axis is this many times as wide as the lines, for the captions on their right.
_ROOM_FOR_CAPTIONS = 1.45
_ABOUT = "Means ± one standard error, with all of the pair's epistasis fitted. Parallel lines mean none."


class InteractionPlot(Plot):
    """The first QTL's genotypes lie along the axis, and each of the second's has a line."""

    def __init__(self) -> None:
        super().__init__("Interaction plot")
        self.means: PairMeans | None = None
        self._trait = ""
        self._pair = (1, 2)
        self.setToolTip(tip(_ABOUT))

    def choices(self) -> Choices:
        return self.choice_of_range()

    def copy_for_paper(self, look: Look) -> "InteractionPlot":
        copy = InteractionPlot()
        copy.show_means(self.means, self._trait, self._pair)
        copy.take_range(look)
        return copy

    def show_means(self, means: PairMeans | None, trait: str = "", pair: tuple[int, int] = (1, 2)) -> None:
        """`pair` holds the two QTL's numbers."""
        self.means = means
        self._trait = trait
        self._pair = pair
        self.set_title("left", f"{trait}, {means.group}" if means and means.group else trait)
        names = [f"Q{pair[0]} {name}" for name, _ in means.first] if means else []
        self.canvas.getAxis("bottom").setTicks([list(enumerate(names))])
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self.means is None:
            return
        # Both are (the second QTL's genotypes, the first's). NaN stands for a mean that has no estimate.
        means = np.array([[cell.estimate for cell in row] for row in self.means.means], dtype=float).T
        errors = np.array([[cell.se or 0 for cell in row] for row in self.means.means], dtype=float).T
        if np.isnan(means).all():
            return
        line_count, point_count = means.shape
        low = np.nanmin(means - errors)
        high = np.nanmax(means + errors)
        # The captions are spread evenly, in the order in which their lines end.
        for rank, index in enumerate(np.argsort([_last_known(one) for one in means])):
            name, call = self.means.second[index]
            ink = colours().call(call)
            x = np.arange(point_count) + _STAGGER * (index - (line_count - 1) / 2)
            self._draw_line(x, means[index], errors[index], ink)
            caption = pg.TextItem(f"Q{self._pair[1]} {name}", ink, anchor=(0, 0.5))
            caption.setPos(point_count - 0.85, low + (high - low) * (rank + 0.5) / line_count)
            caption.setFont(theme().plot_font)
            self.add(caption)
        self.box.setXRange(-0.35, (point_count - 1) * _ROOM_FOR_CAPTIONS + 0.3, padding=0)
        self.box.setYRange(low, high, padding=0.06)

    def _draw_line(self, x: Floats, means: Floats, errors: Floats, ink: QColor) -> None:
        known = ~np.isnan(means)
        self.add(
            line(x, means, ink),
            upright_segments(x[known], (means - errors)[known], (means + errors)[known], ink, 1.2),
            dots(x[known], means[known], ink, 7),
        )


def _last_known(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known[-1]) if len(known) else 0.0
