"""The scan of a designed cross, with its threshold and its true QTL marked."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.plan import PlannedQtl
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.genome import GenomeLayout
from qtldesk.ui.plots.items import dots, line

_REACH_IN_PIXELS = 8
_LEAST_TOP_LOD = 6.0
# The axis grows in steps of this many LOD, so that it keeps still while a slider changes the curve a little.
_AXIS_STEP = 2
_HEADROOM = 1.12


class DesignPlot(Sketch):
    #: The chromosome, the position, and the cM within which a click counts as being on something.
    clicked = Signal(str, float, float)

    def __init__(self) -> None:
        self._axis = NamesAxis()
        super().__init__("The scan of the designed cross", "Chromosome", "LOD", bottom=self._axis)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.genome = GenomeLayout([])

    def show_scan(
        self, study: Study, scan: ScanResult, truth: Sequence[PlannedQtl], chosen: int, threshold: float | None
    ) -> None:
        """`chosen` is the index of the QTL that stands out. `threshold` is None until it has been found."""
        self.genome = GenomeLayout(study.chromosomes)
        is_lone = len(study.chromosomes) == 1
        self._axis.set_names({} if is_lone else self.genome.middles())
        self.set_title("bottom", "Position, cM" if is_lone else "Chromosome")
        self.show_drawing(lambda: self._draw_scan(scan, truth, chosen, threshold))

    def _draw_scan(self, scan: ScanResult, truth: Sequence[PlannedQtl], chosen: int, threshold: float | None) -> None:
        genome = self.genome
        highest = max(threshold or 0, *(curve.lod.max() for curve in scan.curves))
        top = max(_LEAST_TOP_LOD, _AXIS_STEP * np.ceil(_HEADROOM * highest / _AXIS_STEP))
        markers = genome.marker_places()
        self.add(
            line(*genome.joined((curve, curve.lod) for curve in scan.curves), colours().curve(0)),
            dots(markers, np.full(len(markers), -0.02 * top), colours().muted, 4),
        )
        if threshold is not None:
            self.mark(threshold, colours().text, f"5%: LOD {threshold:.2f}", level=True)
        for index, qtl in enumerate(truth):
            if qtl.chromosome in genome.offsets:
                ink = colours().curve(1) if index == chosen else colours().muted
                self.mark(qtl.position + genome.offsets[qtl.chromosome], ink, f"Q{index + 1}")
        self.frame(genome.range, (-0.03 * top, top))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.genome.spans and event.button() == Qt.MouseButton.LeftButton:
            chromosome, position = self.genome.locate(self.data_at(event.position()).x())
            self.clicked.emit(chromosome, position, self.width_of(_REACH_IN_PIXELS))
