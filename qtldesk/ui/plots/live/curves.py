"""The scans in view, and the pick on them, which the mouse and the keyboard move."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent

from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.engine.core.lod import LRT_PER_LOD
from qtldesk.project.figures import CurvesFigure
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.base import CLICK_SLACK
from qtldesk.ui.plots.curves import CurvesDrawing
from qtldesk.ui.plots.items import pen
from qtldesk.ui.plots.live.genome import follow_view
from qtldesk.ui.plots.live.marker_menu import offer_marker
from qtldesk.ui.plots.live.truth import TruthMarks
from qtldesk.ui.state.listed import listed_trait
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

# In pixels: how far from a click a peak is sought, how near the pick a drag must start, and by how much the current
# curve is preferred where curves coincide.
_REACH = 9
_GRIP = 6
_CURRENT_ADVANTAGE = 2
# How far an arrow key moves the pick, in cM, alone and with Shift.
_KEY_STEP = 1.0
_FINE_KEY_STEP = 0.1

Key = Qt.Key


class CurvePlot(CurvesDrawing):
    #: A line about the position under the pointer; empty when it has left.
    hovered = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleDescription("Arrow keys move the pick; Page Up and Page Down go from peak to peak.")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.DefaultContextMenu)
        self.box.setMouseEnabled(x=True, y=False)
        #: Where the button went down, for as long as that may still become a click.
        self._pressed: QPointF | None = None
        self._holds_pick = False
        self._hidden_parts: frozenset[str] = frozenset()

        self._interval = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._interval.setZValue(-50)
        self.pick_line = pg.InfiniteLine(angle=90)
        self.pick_line.setZValue(10)
        self._dot = pg.ScatterPlotItem(size=10, antialias=True)
        self._dot.setZValue(20)
        self.add(self._interval, self.pick_line, self._dot)

        follow_view(self, workspace)
        self.truth = TruthMarks(self, workspace)
        workspace.scans.changed.connect(self._follow_scans)
        workspace.scans.grew.connect(self._follow_curve)
        workspace.thresholds.changed.connect(self._follow_threshold)
        workspace.picking.changed.connect(self._draw_pick)

    def _figure_of(self, scan: LiveScan) -> CurvesFigure:
        listed = listed_trait(self.workspace.results, scan)
        return CurvesFigure(
            study=scan.study,
            title=scan.title,
            curves=tuple(scan.curves.values()),
            cofactors=scan.result.cofactors if scan.result else (),
            test=scan.test,
            given_others=listed.given_others if listed else (),
            parts=scan.settings.model.parts,
            hidden_parts=self._hidden_parts,
            whole=scan.settings.model.whole.title,
            is_provisional=scan.is_provisional,
            is_outdated=scan.outdated,
            colour=scan.colour,
        )

    def hide_parts(self, keys: frozenset[str]) -> None:
        self._hidden_parts = keys
        self._follow_scans()

    def _follow_scans(self) -> None:
        self.show_scans(
            {scan: self._figure_of(scan) for scan in self.workspace.scans.visible}, self.workspace.scans.current
        )

    def _follow_curve(self, scan: LiveScan) -> None:
        self.update_curves(scan, self._figure_of(scan))

    def _follow_threshold(self, scan: LiveScan) -> None:
        self.update_threshold(scan, self._figure_of(scan))

    def redraw(self) -> None:
        super().redraw()
        self._draw_pick()

    def _draw_pick(self) -> None:
        pick = self.workspace.picking.pick
        position = self.workspace.picking.position
        if pick is None or position is None or pick.chromosome not in self.genome.offsets:
            for item in (self.pick_line, self._dot, self._interval):
                item.hide()
            return
        x = position + self.genome.offsets[pick.chromosome]
        curve = pick.scan.curves[pick.chromosome]
        height = np.interp(position, curve.positions, curve.lrt)
        ink = colours().curve(pick.scan.colour)
        self.pick_line.setPen(pen(translucent(colours().text, 170), 1))
        self.pick_line.setValue(x)
        self.pick_line.show()
        self._dot.setData([x], [height], brush=ink, pen=pen(colours().surface, 1.5))
        self._dot.show()
        self._interval.setBrush(translucent(ink, 38))
        self._draw_interval()

    def _draw_interval(self) -> None:
        """While the pick is dragged, the fit may still be that of another chromosome."""
        fit = self.workspace.picking.fit
        if fit is None or fit.qtl[0].chromosome not in self.genome.offsets:
            self._interval.hide()
            return
        qtl = fit.qtl[0]
        self._interval.setRegion([end + self.genome.offsets[qtl.chromosome] for end in qtl.support])
        self._interval.show()

    def _locate(self, pixel: QPointF) -> tuple[str, float]:
        return self.genome.locate(self.data_at(pixel).x())

    def _is_on_pick(self, pixel: QPointF) -> bool:
        if not self.pick_line.isVisible():
            return False
        return abs(self.pixel_at(self.pick_line.value(), 0).x() - pixel.x()) <= _GRIP

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.position()
            self._holds_pick = self._is_on_pick(event.position())
        if not self._holds_pick:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if self._pressed is not None and (pixel - self._pressed).manhattanLength() >= CLICK_SLACK:
            self._pressed = None
        if not self.genome.spans:
            return
        chromosome, position = self._locate(pixel)
        self.hovered.emit(self._readout(chromosome, position))
        if not self._holds_pick:
            self.setCursor(Qt.CursorShape.SplitHCursor if self._is_on_pick(pixel) else Qt.CursorShape.CrossCursor)
            super().mouseMoveEvent(event)
        elif self._pressed is None:
            self._move_pick(chromosome, position)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked_at = self._pressed
        self._pressed = None
        if not self._holds_pick:
            super().mouseReleaseEvent(event)
        self._holds_pick = False
        if clicked_at is not None and self.genome.spans:
            self._pick_nearest_peak(clicked_at)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """It undoes any zoom, or else switches between one chromosome and all."""
        if not self.genome.spans:
            return
        if self.zoom > 1.01:
            self.box.setXRange(*self.genome.range, padding=0)
        elif self.workspace.chromosome is None:
            chromosome, _ = self._locate(event.position())
            self.workspace.show_chromosome(chromosome)
        else:
            self.workspace.show_chromosome(None)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.genome.spans:
            marker = self._marker_near(*self._locate(QPointF(event.pos())))
            offer_marker(self, self.workspace, marker, event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit("")
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        pick = self.workspace.picking.pick
        position = self.workspace.picking.position
        current = self.workspace.scans.current
        if key in (Key.Key_Left, Key.Key_Right) and pick is not None and position is not None:
            step = _FINE_KEY_STEP if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else _KEY_STEP
            self._move_pick(pick.chromosome, position - step if key == Key.Key_Left else position + step)
        elif key in (Key.Key_Return, Key.Key_Enter) and pick is not None:
            self.workspace.picking.pick_peak(pick.scan, pick.chromosome, pick.position)
        elif key in (Key.Key_PageUp, Key.Key_PageDown, Key.Key_Return) and current is not None and current.peaks:
            self._pick_next_peak(current, backwards=key == Key.Key_PageUp)
        else:
            event.ignore()

    def _pick_nearest_peak(self, pixel: QPointF) -> None:
        """Each curve offers its nearest peak, and the one closest to the pointer is picked."""
        chromosome, position = self._locate(pixel)
        reach = self.width_of(_REACH)

        def distance(scan: LiveScan) -> float:
            curve = scan.curves[chromosome]
            summit = nearest_summit(curve.positions, curve.lrt, position, reach)
            drawn_at = self.pixel_at(curve.positions[summit] + self.genome.offsets[chromosome], curve.lrt[summit])
            advantage = _CURRENT_ADVANTAGE if scan is self.workspace.scans.current else 0
            return (drawn_at - pixel).manhattanLength() - advantage

        scans = [scan for scan in self.workspace.scans.visible if chromosome in scan.curves]
        if scans:
            self.workspace.picking.pick_peak(min(scans, key=distance), chromosome, position, reach)

    def _pick_next_peak(self, scan: LiveScan, *, backwards: bool) -> None:
        """In the order of their height, and round again from the last."""
        peaks = scan.peaks[::-1] if backwards else scan.peaks
        pick = self.workspace.picking.pick
        picked = next((index for index, peak in enumerate(peaks) if pick and pick.is_on(scan, peak)), -1)
        peak = peaks[(picked + 1) % len(peaks)]
        self.workspace.picking.pick_peak(scan, peak.chromosome, peak.position)

    def _move_pick(self, chromosome: str, position: float) -> None:
        """By hand, to a tenth of a cM, and no further than its curve reaches."""
        pick = self.workspace.picking.pick
        if pick is None or chromosome not in pick.scan.curves:
            return
        first, last = pick.scan.curves[chromosome].positions[[0, -1]]
        moved = Pick(pick.scan, chromosome, float(np.clip(round(position, 1), first, last)), fixed=True)
        if moved != pick:
            self.workspace.picking.set(moved)

    def _marker_near(self, name: str, position: float) -> str:
        chromosome = self.genome.chromosomes[name]
        return chromosome.markers[int(np.abs(chromosome.positions - position).argmin())]

    def _readout(self, chromosome: str, position: float) -> str:
        place = f"Chr {chromosome}, {position:.1f} cM, near {self._marker_near(chromosome, position)}"
        current = self.workspace.scans.current
        curve = current.curves.get(chromosome) if current else None
        if current is None or curve is None or position > curve.positions[-1]:
            return place
        lrt = float(np.interp(position, curve.positions, curve.lrt))
        lods = dict(curve.parts_at(position))
        further = "".join(f"; {part.title.lower()} {lods[part.key]:.2f}" for part in current.settings.model.parts)
        return f"{place}  ·  LOD {lrt / LRT_PER_LOD:.2f}, LRT {lrt:.1f}{further}"
