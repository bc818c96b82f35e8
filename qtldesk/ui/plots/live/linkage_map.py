"""The open study's map with the QTL of the scans in view. It zooms and pans, and a click picks a QTL."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import CLICK_SLACK
from qtldesk.ui.plots.linkage_map import MapDrawing, QtlBar, ScanQtl
from qtldesk.ui.plots.live.genome import mapped_chromosomes
from qtldesk.ui.plots.live.marker_menu import offer_marker
from qtldesk.ui.state.picking import Pick
from qtldesk.ui.state.scans import LiveScan
from qtldesk.ui.state.workspace import Workspace

_PIXELS_BY_KEY = {
    Qt.Key.Key_Left: QPointF(-40, 0),
    Qt.Key.Key_Right: QPointF(40, 0),
    Qt.Key.Key_Up: QPointF(0, -40),
    Qt.Key.Key_Down: QPointF(0, 40),
}
_ZOOM_BY_CHARACTER = {"+": 1.5, "=": 1.5, "-": 1 / 1.5}
# A notch of the wheel is 120 of Qt's units, and so zooms by about a quarter.
_ZOOM_PER_WHEEL_UNIT = 1.0018


class LinkageMap(MapDrawing):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        #: While the button is down: where the pointer last was, and how far it has travelled, in pixels.
        self._held_at: QPointF | None = None
        self._travelled = 0.0
        workspace.study_changed.connect(self.reset)
        workspace.scans.changed.connect(self._follow_qtl)
        workspace.picking.changed.connect(self._follow_qtl)
        workspace.thresholds.changed.connect(self._follow_qtl)

    @property
    def zoom(self) -> float:
        return self.view.zoom

    def reset(self) -> None:
        """Show the whole map."""
        self.show_chromosomes(mapped_chromosomes(self.workspace))

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.view.zoom_by(factor, self.area().center() if about is None else about)
        self.update()

    def show_marker(self, name: str) -> None:
        """Zoom to it, far enough that its neighbours' names fit too."""
        study = self.workspace.study
        assert study is not None
        study.require_map()
        chromosome, index = study.marker(name)
        self.highlighted = chromosome.markers[index]
        markers_per_cm = len(chromosome.markers) / max(float(np.ptp(chromosome.positions)), 1)
        pixels_per_cm = markers_per_cm * self.fontMetrics().height()
        self.view.zoom_to(self.chromosomes.index(chromosome), chromosome.positions[index], pixels_per_cm)
        self.update()

    def _follow_qtl(self) -> None:
        pick = self.workspace.picking.pick
        position = self.workspace.picking.position
        locus = None if pick is None or position is None else Locus(pick.chromosome, position)
        self.show_qtl([self._qtl_of(scan) for scan in self.workspace.scans.visible], locus)

    def _qtl_of(self, scan: LiveScan) -> ScanQtl:
        """A picked peak is shown even if it is not significant."""
        pick = self.workspace.picking.pick
        picked = pick.on_outcome.peak if pick is not None and pick.scan is scan else None
        peaks = list(scan.found)
        if picked is not None and picked not in peaks:
            peaks.append(picked)
        return ScanQtl(peaks=tuple(peaks), colour=scan.colour, picked=picked, subject=scan)

    def _unpicked(self) -> list[ScanQtl]:
        return [ScanQtl(tuple(scan.found), scan.colour, title=scan.title) for scan in self.workspace.scans.visible]

    def _qtl_at(self, pixel: QPointF) -> QtlBar | None:
        near = [bar for bar in self.qtl_bars() if bar.box.adjusted(-4, -4, 3, 4).contains(pixel)]
        return min(near, key=lambda bar: abs(bar.box.center().x() - pixel.x()), default=None)

    def marker_at(self, pixel: QPointF) -> tuple[Chromosome, int] | None:
        """The nearest marker in the column under the pixel: its chromosome, and its index there."""
        place = self.view.place_of(pixel)
        if not 0 <= place.x() < len(self.chromosomes):
            return None
        chromosome = self.chromosomes[int(place.x())]
        return chromosome, int(np.abs(chromosome.positions - place.y()).argmin())

    def _about(self, pixel: QPointF) -> str:
        if bar := self._qtl_at(pixel):
            scan = bar.scan.subject
            text = f"{scan.title}\nLOD {bar.peak.lod:.2f} at {bar.peak.position:.1f} cM, with its 1.5-LOD interval"
            return f"{text}. The threshold is provisional." if scan.is_provisional else text
        if marker := self.marker_at(pixel):
            chromosome, index = marker
            return f"{chromosome.markers[index]}, {chromosome.positions[index]:.1f} cM"
        return ""

    def _pick_at(self, pixel: QPointF) -> None:
        """The QTL there, or else the current scan's peak that is nearest."""
        current = self.workspace.scans.current
        if bar := self._qtl_at(pixel):
            self.workspace.picking.set(Pick.of(bar.scan.subject, bar.peak))
        elif current is not None and (marker := self.marker_at(pixel)):
            chromosome, _ = marker
            self.workspace.picking.pick_peak(current, chromosome.name, self.view.place_of(pixel).y())

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().event(event)
        QToolTip.showText(event.globalPos(), tip(self._about(QPointF(event.pos()))), self)
        return True

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if marker := self.marker_at(QPointF(event.pos())):
            chromosome, index = marker
            offer_marker(self, self.workspace, chromosome.markers[index], event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_PER_WHEEL_UNIT ** event.angleDelta().y(), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._held_at = event.position()
            self._travelled = 0.0

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is not None:
            shift = self._held_at - event.position()
            self._held_at = event.position()
            self._travelled += shift.manhattanLength()
            self.view.scroll(shift)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._held_at is not None and self._travelled < CLICK_SLACK
        self._held_at = None
        if is_click:
            self._pick_at(event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _PIXELS_BY_KEY:
            self.view.scroll(_PIXELS_BY_KEY[key])
            self.update()
        elif event.text() in _ZOOM_BY_CHARACTER:
            self.zoom_by(_ZOOM_BY_CHARACTER[event.text()])
        else:
            super().keyPressEvent(event)
