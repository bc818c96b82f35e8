"""The working model's profiles. Its QTL can be dragged, and a click on the scan for one more adds that QTL."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.ui.plots.live.genome import mapped_chromosomes
from qtldesk.ui.plots.live.truth import TruthMarks
from qtldesk.ui.plots.profiles import ProfilesDrawing
from qtldesk.ui.state.workspace import Workspace

# In pixels: how near a QTL a drag must start, and how far from a click a peak is sought.
_GRIP = 9
_CM_BY_KEY = {Qt.Key.Key_Left: -1.0, Qt.Key.Key_Right: 1.0}
_TURN_BY_KEY = {Qt.Key.Key_PageUp: -1, Qt.Key.Key_PageDown: 1}


class ProfilePlot(ProfilesDrawing):
    """It shows the model's chromosomes, or all of them while there is a scan for one more QTL."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._model = workspace.model
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleDescription("Left and Right move a QTL; Page Up and Page Down choose which.")
        #: The numbers of the QTL that the mouse holds, and of the one that the keys move.
        self._dragged: int | None = None
        self._chosen = 1
        self.truth = TruthMarks(self, workspace)
        workspace.study_changed.connect(self._follow)
        self._model.changed.connect(self._follow)
        self._model.curves_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        model = self._model
        chromosomes = list(mapped_chromosomes(self._workspace))
        if model.settings is not None and model.another is None:
            names = {qtl.chromosome for qtl in model.settings.qtl}
            chromosomes = [chromosome for chromosome in chromosomes if chromosome.name in names]
        if chromosomes != list(self.genome.chromosomes.values()):
            self.show_chromosomes(chromosomes)
        self.show_profiles(model.placed.qtl if model.placed else (), model.profiles, model.another)
        self.truth.draw()

    def _qtl_at(self, pixel: QPointF) -> int | None:
        distances = {number: abs(self.pixel_at(x, 0).x() - pixel.x()) for number, x in self.qtl_places().items()}
        near = [number for number, distance in distances.items() if distance <= _GRIP]
        return min(near, key=lambda number: distances[number], default=None)

    def _move(self, number: int, x: float) -> None:
        """To a tenth of a cM, and within its chromosome."""
        if self._model.settings is None or number not in self.qtl_places():
            return
        name = self._model.settings.qtl[number - 1].chromosome
        first, last = self.genome.chromosomes[name].positions[[0, -1]]
        position = round(x - self.genome.offsets[name], 1)
        self._model.drag(number, float(np.clip(position, first, last)))

    def _add_peak_near(self, pixel: QPointF) -> None:
        model = self._model
        chromosome, position = self.genome.locate(self.data_at(pixel).x())
        curve = next((curve for curve in model.another or () if curve.chromosome == chromosome), None)
        if curve is not None and model.settings is not None:
            summit = nearest_summit(curve.positions, curve.lrt, position, self.width_of(_GRIP))
            model.add(model.settings.model, Locus(chromosome, float(curve.positions[summit])), model.partner)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._model.settings is None or not self.genome.spans:
            return
        self.setFocus()
        if self._model.another is None:
            self._dragged = self._qtl_at(event.position())
            self._chosen = self._dragged or self._chosen
        else:
            self._add_peak_near(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            self._move(self._dragged, self.data_at(event.position()).x())
        elif self._model.another is not None:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
        elif self._qtl_at(event.position()) is not None:
            self.setCursor(Qt.CursorShape.SplitHCursor)
        else:
            self.setCursor(Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dropped = self._dragged
        self._dragged = None
        if dropped is not None:
            self._model.drop(dropped)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        places = self.qtl_places()
        key = Qt.Key(event.key())
        if key in _TURN_BY_KEY and places:
            self._chosen = (self._chosen - 1 + _TURN_BY_KEY[key]) % len(places) + 1
        elif key in _CM_BY_KEY and self._chosen in places:
            self._move(self._chosen, places[self._chosen] + _CM_BY_KEY[key])
            self._model.drop(self._chosen)
        else:
            event.ignore()
