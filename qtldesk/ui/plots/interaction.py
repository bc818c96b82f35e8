"""Two QTL's genotype means: parallel lines mean no epistasis."""

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.several_qtl.values import PairMeans
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot, pen


class InteractionPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Interaction plot")
        self.means: PairMeans | None = None
        self._second = ""
        self.setToolTip(
            tip("Means ± one standard error, with all of the pair's epistasis fitted. Parallel lines mean none.")
        )

    def show_means(self, means: PairMeans | None, trait: str = "", pair: tuple[int, int] = (1, 2)) -> None:
        self.means, self._second = means, f"Q{pair[1]}"
        self.set_title("left", f"{trait}, {means.group}" if means and means.group else trait)
        names = [f"Q{pair[0]} {name}" for name, _ in means.first] if means else []
        self.canvas.getAxis("bottom").setTicks([list(enumerate(names))])
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if self.means is None:
            return
        cells = np.array([[(m.estimate, m.se or 0) for m in row] for row in self.means.means], dtype=float)
        if np.isnan(cells[..., 0]).all():
            return
        low, high = np.nanmin(cells[..., 0] - cells[..., 1]), np.nanmax(cells[..., 0] + cells[..., 1])
        count = len(self.means.second)
        ends = [means[~np.isnan(means)][-1:].sum() for means in cells[..., 0].T]  # a line may lack its last class
        for rank, j in enumerate(np.argsort(ends).tolist()):
            (name, call), (y, se) = self.means.second[j], cells[:, j].T
            colour, x = colours().call(call), np.arange(len(y)) + 0.04 * (j - (count - 1) / 2)
            bars = np.column_stack([y - se, y + se]).ravel()
            known = ~np.isnan(bars)
            self.canvas.addItem(pg.PlotCurveItem(x, y, pen=pen(colour, 2), connect="finite", antialias=True))
            self.canvas.addItem(
                pg.PlotCurveItem(x.repeat(2)[known], bars[known], pen=pen(colour, 1.2), connect="pairs")
            )
            self.canvas.addItem(pg.ScatterPlotItem(x[known[::2]], y[known[::2]], size=7, brush=colour, pen=None))
            caption = pg.TextItem(f"{self._second} {name}", colour, anchor=(0, 0.5))
            caption.setPos(len(y) - 0.85, low + (high - low) * (rank + 0.5) / count)
            self.canvas.addItem(caption)
        self.box.setXRange(-0.35, (len(cells) - 1) * 1.45 + 0.3, padding=0)
        self.box.setYRange(low, high, padding=0.06)
