"""The likelihood-ratio curves, and the pick on them."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent

from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.engine.core.run import LRT_PER_LOD
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import line_item, pen, set_line
from qtldesk.ui.plots.live.genome import GenomePlot
from qtldesk.ui.plots.live.marker_menu import offer_marker
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

# In pixels: how far from a click a peak is sought, and how near the pick a drag must start.
_REACH = 9
_GRIP = 6
_LEAST_TOP = 4 * LRT_PER_LOD
_RUG = 0.045


class CurvePlot(GenomePlot):
    #: A line about the position under the pointer; empty when it has left.
    hovered = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Likelihood-ratio curves")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleDescription("Arrow keys move the pick; Page Up and Page Down go from peak to peak.")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.DefaultContextMenu)
        self.set_title("left", "LRT")
        self.set_title("right", "LOD")
        self.canvas.getAxis("right").setScale(1 / LRT_PER_LOD)
        self.canvas.getAxis("left").setToolTip(tip("The likelihood-ratio test statistic."))
        self.box.setMouseEnabled(x=True, y=False)
        self.lines: dict[LiveScan, pg.PlotCurveItem] = {}
        self.threshold_lines: dict[LiveScan, pg.PlotCurveItem] = {}
        self._caption = pg.TextItem(anchor=(1, 1))
        self._rug = pg.PlotCurveItem(connect="pairs")
        self._interval = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.pick_line = pg.InfiniteLine(angle=90)
        self._dot = pg.ScatterPlotItem(size=10, antialias=True)
        self._cofactors = pg.ScatterPlotItem(size=9, symbol="t1", pen=None, antialias=True)
        for depth, item in (
            (-50, self._interval),
            (-10, self._rug),
            (5, self._cofactors),
            (6, self._caption),
            (10, self.pick_line),
            (20, self._dot),
        ):
            item.setZValue(depth)
            self.canvas.addItem(item)
        self._pressed: QPointF | None = None
        self._dragging = False
        self._top, self._levels = _LEAST_TOP, list[float]()
        workspace.scans.changed.connect(self.redraw)
        workspace.scans.grew.connect(self._grow)
        workspace.thresholds.changed.connect(self._draw_thresholds)
        workspace.picking.changed.connect(self._draw_pick)
        self.box.sigXRangeChanged.connect(self._draw_lines)

    def redraw(self) -> None:
        for item in (*self.lines.values(), *self.threshold_lines.values()):
            self.canvas.removeItem(item)
        self.threshold_lines = {analysis: pg.PlotCurveItem() for analysis in self.workspace.scans.visible}
        for item in self.threshold_lines.values():
            self.canvas.addItem(item)
        self.lines = {
            analysis: line_item(colours().curve(analysis.colour)) for analysis in self.workspace.scans.visible
        }
        for analysis, item in self.lines.items():
            item.setZValue(int(analysis is self.workspace.scans.current))
            item.setOpacity(0.35 if analysis.outdated else 1)
            self.canvas.addItem(item)
        self._draw_lines()
        self._rescale(force=True)
        self._draw_pick()

    def _grow(self, analysis: LiveScan) -> None:
        if analysis in self.lines:
            self._draw_line(analysis)
            self._rescale(force=False)

    def _draw_lines(self) -> None:
        for analysis in self.lines:
            self._draw_line(analysis)
        self._draw_thresholds()

    def _draw_thresholds(self) -> None:
        """Each curve's 5% threshold, in its own colour. The current one is named."""
        self._caption.hide()
        self._levels, half = [], self.genome.gap / 2
        for analysis, item in self.threshold_lines.items():
            x, y = list[float](), list[float]()
            for region in analysis.test.regions if analysis.test else ():
                ends = [end for name in region.chromosomes for end in self.genome.spans.get(name, ())]
                if ends:
                    level = region.threshold() * LRT_PER_LOD
                    x, y = [*x, min(ends) - half, max(ends) + half], [*y, level, level]
                    if analysis is self.workspace.scans.current and len(x) == 2:
                        name = "Provisional 5% threshold" if analysis.is_provisional else "5% threshold"
                        self._caption.setText(f"{name}, LOD {region.threshold():.2f}", colours().muted)
                        self._caption.setPos(min(x[1], self.box.viewRange()[0][1]), level)
                        self._caption.show()
            self._levels += y
            item.setData(x, y, connect="pairs", pen=pen(colours().curve(analysis.colour), 1, Qt.PenStyle.DashLine))
        self._rescale(force=False)

    def _draw_line(self, analysis: LiveScan) -> None:
        left, right = self.box.viewRange()[0]
        spans = self.genome.spans
        parts = (
            (name, curve.positions, curve.lrt)
            for name, curve in analysis.curves.items()
            if name in spans and spans[name][1] >= left and spans[name][0] <= right
        )
        set_line(self.lines[analysis], *self.genome.joined(parts, self.zoom))

    def _rescale(self, *, force: bool) -> None:
        heights = [c.lrt.max() for a in self.lines for name, c in a.curves.items() if name in self.genome.spans]
        top = max(1.08 * max(heights, default=0.0), 1.15 * max(self._levels, default=0.0), _LEAST_TOP)
        if force or not 0.85 * self._top < top <= self._top:
            self._top = top
            self.box.setYRange(-_RUG * 1.4 * top, top, padding=0)
            self._draw_markers()

    def _draw_markers(self) -> None:
        genome, top = self.genome, self._top
        x = np.concatenate([np.empty(0), *(c.positions + genome.offsets[n] for n, c in genome.chromosomes.items())])
        if len(x) > 3000:
            unit = (genome.range[1] - genome.range[0]) / 3000
            x = np.unique(np.round(x / unit)) * unit
        y = np.tile([-_RUG * 1.4 * top, -_RUG * 0.5 * top], len(x))
        self._rug.setData(np.repeat(x, 2), y, connect="pairs", pen=pen(colours().muted, 1))
        current = self.workspace.scans.current
        places = [current.study.marker(name) for name in current.result.cofactors] if current and current.result else []
        spots = [c.positions[k] + genome.offsets[c.name] for c, k in places if c.name in genome.offsets]
        self._cofactors.setData(
            spots, [-_RUG * 0.6 * top] * len(spots), brush=colours().curve(current.colour if current else 0)
        )

    def _draw_pick(self) -> None:
        pick, fit, position = self.workspace.picking.pick, self.workspace.picking.fit, self.workspace.picking.position
        shown = pick is not None and pick.chromosome in self.genome.offsets
        for item in (self.pick_line, self._dot):
            item.setVisible(shown)
        self._interval.setVisible(shown and fit is not None and fit.qtl[0].chromosome in self.genome.offsets)
        if not shown or pick is None or position is None:
            return
        offset, colour = self.genome.offsets[pick.chromosome], colours().curve(pick.scan.colour)
        curve = pick.scan.curves[pick.chromosome]
        self.pick_line.setPen(pen(translucent(colours().text, 170), 1))
        self.pick_line.setValue(position + offset)
        height = np.interp(position, curve.positions, curve.lrt)
        self._dot.setData([position + offset], [height], brush=colour, pen=pen(colours().surface, 1.5))
        if self._interval.isVisible() and fit is not None:
            self._interval.setBrush(translucent(colour, 38))
            self._interval.setRegion([end + self.genome.offsets[fit.qtl[0].chromosome] for end in fit.qtl[0].support])

    def _on_pick(self, pixel: QPointF) -> bool:
        return self.pick_line.isVisible() and abs(self.pixel_at(self.pick_line.value(), 0).x() - pixel.x()) <= _GRIP

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = event.position(), self._on_pick(event.position())
        if not self._dragging:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, pick = event.position(), self.workspace.picking.pick
        if self._pressed is not None and (pixel - self._pressed).manhattanLength() > 3:
            self._pressed = None  # no longer a click
        if not self.genome.spans:
            return
        chromosome, position = self.genome.locate(self.data_at(pixel).x())
        self.hovered.emit(self._readout(chromosome, position))
        if not self._dragging:
            self.setCursor(Qt.CursorShape.SplitHCursor if self._on_pick(pixel) else Qt.CursorShape.CrossCursor)
            super().mouseMoveEvent(event)
        elif self._pressed is None and pick is not None and chromosome in pick.scan.curves:
            self._place(Pick(pick.scan, chromosome, round(position, 1), fixed=True))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, dragging = self._pressed, self._dragging
        self._pressed, self._dragging = None, False
        if not dragging:
            super().mouseReleaseEvent(event)
        if pressed is not None and self.genome.spans:
            self._click(pressed)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.genome.spans:
            chromosome, _ = self.genome.locate(self.data_at(event.position()).x())
            if self.zoom > 1.01:
                self.box.setXRange(*self.genome.range, padding=0)
            else:
                self.workspace.show_chromosome(chromosome if self.workspace.chromosome is None else None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.genome.spans:
            marker = self._marker_near(*self.genome.locate(self.data_at(QPointF(event.pos())).x()))
            offer_marker(self, self.workspace, marker, event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit("")
        super().leaveEvent(event)

    def _click(self, pixel: QPointF) -> None:
        """Each curve offers its nearest peak, and the one closest to the pointer is picked."""
        point = self.data_at(pixel)
        chromosome, position = self.genome.locate(point.x())
        reach = _REACH * self.box.viewPixelSize()[0]
        offers = []
        for analysis in self.lines:
            if (curve := analysis.curves.get(chromosome)) is not None:
                k = nearest_summit(curve.positions, curve.lrt, position, reach)
                away = self.pixel_at(curve.positions[k] + self.genome.offsets[chromosome], curve.lrt[k]) - pixel
                offers.append((away.manhattanLength() - 2 * (analysis is self.workspace.scans.current), analysis))
        if offers:
            self.workspace.picking.pick_peak(min(offers, key=lambda offer: offer[0])[1], chromosome, position, reach)

    def _place(self, pick: Pick) -> None:
        first, last = pick.scan.curves[pick.chromosome].positions[[0, -1]]
        pick = replace(pick, position=float(np.clip(pick.position, first, last)))
        if pick != self.workspace.picking.pick:
            self.workspace.picking.set(pick)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        workspace, key = self.workspace, event.key()
        pick, position, current = workspace.picking.pick, workspace.picking.position, workspace.scans.current
        if key in (Qt.Key.Key_Left, Qt.Key.Key_Right) and pick is not None and position is not None:
            step = (0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1.0) * (
                -1 if key == Qt.Key.Key_Left else 1
            )
            self._place(replace(pick, position=round(position + step, 1), fixed=True))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and pick is not None:
            workspace.picking.pick_peak(pick.scan, pick.chromosome, pick.position)
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_Return) and current and current.peaks:
            peaks, back = current.peaks, key == Qt.Key.Key_PageUp
            at = next((k for k, peak in enumerate(peaks) if pick and pick.is_on(current, peak)), int(back) - 1)
            peak = peaks[(at + (-1 if back else 1)) % len(peaks)]
            workspace.picking.pick_peak(current, peak.chromosome, peak.position)
        else:
            event.ignore()

    def _marker_near(self, chromosome: str, position: float) -> str:
        markers = self.genome.chromosomes[chromosome]
        return markers.markers[int(np.abs(markers.positions - position).argmin())]

    def _readout(self, chromosome: str, position: float) -> str:
        near = self._marker_near(chromosome, position)
        parts = [f"Chr {chromosome}, {position:.1f} cM, near {near}"]
        current = self.workspace.scans.current
        curve = current.curves.get(chromosome) if current else None
        if curve is not None and position <= curve.positions[-1]:
            lrt = float(np.interp(position, curve.positions, curve.lrt))
            parts.append(f"LOD {lrt / LRT_PER_LOD:.2f}, LRT {lrt:.1f}")
        return "  ·  ".join(parts)
