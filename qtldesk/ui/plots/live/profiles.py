"""Each QTL's profile given the others, with handles to drag, and the scan for one more QTL."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.engine.core.run import LRT_PER_LOD
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.base import line_item, pen, set_line
from qtldesk.ui.plots.live.genome import GenomePlot
from qtldesk.ui.state.workspace import Workspace

_GRIP = 9


class ProfilePlot(GenomePlot):
    """It shows the model's chromosomes, or all of them while there is a scan for one more QTL."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Profiles of the model's QTL")
        self._model = workspace.model
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleDescription("Left and Right move a QTL; Page Up and Page Down choose which.")
        self.set_title("left", "LRT, given the others")
        self.set_title("right", "LOD")
        self.canvas.getAxis("right").setScale(1 / LRT_PER_LOD)
        self._items: list[pg.GraphicsObject] = []
        self._names: set[str] | None = None
        self._dragged: int | None = None
        self._chosen = 1
        self._model.changed.connect(self._follow)
        self._model.curves_changed.connect(self._follow)

    def shows(self, chromosome: str) -> bool:
        return self._names is None or chromosome in self._names

    def _follow(self) -> None:
        settings = self._model.settings
        names = {q.chromosome for q in settings.qtl} if settings and self._model.another is None else None
        if names != self._names:
            self._names = names
            self.lay_out()
        else:
            self.redraw()

    def _handles(self) -> dict[int, float]:
        placed, offsets = self._model.placed, self.genome.offsets
        loci = enumerate(placed.qtl if placed else (), 1)
        return {number: q.position + offsets[q.chromosome] for number, q in loci if q.chromosome in offsets}

    def redraw(self) -> None:
        for item in self._items:
            self.canvas.removeItem(item)
        model, self._items = self._model, []
        if model.another is None:
            lines = [(colours().curve(number - 1), [curve]) for number, curve in model.profiles.items()]
        else:
            lines = [(QColor(colours().text), model.another)]
        top = 1.18 * max([14.0, *(float(curve.lrt.max()) for _, curves in lines for curve in curves)])
        for colour, curves in lines:
            self._items.append(line := line_item(colour))
            set_line(line, *self.genome.joined((c.chromosome, c.positions, c.lrt) for c in curves))
        for number, x in self._handles().items():
            colour = colours().curve(number - 1)
            name = pg.TextItem(f"Q{number}", colours().surface, anchor=(0.5, 0), fill=colour)
            name.setPos(x, top)
            self._items += [pg.InfiniteLine(x, pen=pen(colour, 1.2, Qt.PenStyle.DashLine)), name]
        markers = [c.positions + self.genome.offsets[c.name] for c in self.genome.chromosomes.values()]
        if markers:
            ticks = np.unique(np.round(np.concatenate(markers) * 2000 / np.ptp(self.genome.range)))
            ticks *= np.ptp(self.genome.range) / 2000
            heights = np.tile([-0.04 * top, -0.015 * top], len(ticks))
            self._items.append(pg.PlotCurveItem(ticks.repeat(2), heights, connect="pairs", pen=pen(colours().muted, 1)))
        for item in self._items:
            self.canvas.addItem(item)
        self.box.setYRange(-0.04 * top, top, padding=0)

    def _handle_at(self, pixel: QPointF) -> int | None:
        away = {number: abs(self.pixel_at(x, 0).x() - pixel.x()) for number, x in self._handles().items()}
        return min((number for number in away if away[number] <= _GRIP), key=away.__getitem__, default=None)

    def _move(self, number: int, x: float) -> None:
        if self._model.settings is not None and number in self._handles():
            name = self._model.settings.qtl[number - 1].chromosome
            first, last = self.genome.chromosomes[name].positions[[0, -1]]
            self._model.drag(number, float(np.clip(round(x - self.genome.offsets[name], 1), first, last)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        model = self._model
        if event.button() != Qt.MouseButton.LeftButton or model.settings is None or not self.genome.spans:
            return
        self.setFocus()
        if model.another is None:
            self._dragged = self._handle_at(event.position())
            self._chosen = self._dragged or self._chosen
            return
        chromosome, position = self.genome.locate(self.data_at(event.position()).x())
        for curve in model.another:
            if curve.chromosome == chromosome:
                summit = nearest_summit(curve.positions, curve.lrt, position, _GRIP * self.box.viewPixelSize()[0])
                model.add(model.settings.model, Locus(chromosome, float(curve.positions[summit])), model.partner)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            self._move(self._dragged, self.data_at(event.position()).x())
        elif self._model.another is not None:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            self.setCursor(
                Qt.CursorShape.SplitHCursor if self._handle_at(event.position()) else Qt.CursorShape.ArrowCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragged = self._dragged, None
        if dragged is not None:
            self._model.drop(dragged)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        handles, key = self._handles(), Qt.Key(event.key())
        if handles and key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self._chosen = (self._chosen - 1 + (1 if key == Qt.Key.Key_PageDown else -1)) % len(handles) + 1
        elif self._chosen in handles and key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._move(self._chosen, handles[self._chosen] + (1 if key == Qt.Key.Key_Right else -1))
            self._model.drop(self._chosen)
        else:
            event.ignore()
