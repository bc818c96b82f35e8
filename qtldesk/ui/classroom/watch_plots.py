"""The pictures of EM at work: the mixture over the trait's histogram, the rising likelihood, and the paths uphill."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent

from qtldesk.engine.analyses.classroom.watch.case import Case
from qtldesk.engine.analyses.classroom.watch.family import WatchedFamily
from qtldesk.engine.analyses.classroom.watch.steps import Climb, Stage
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.project.wording.watch import trait_axis_title
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.palettes import Dashes, Ink
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.items import bars, dots, line
from qtldesk.ui.plots.key import Entry, Key

_POINTS_OF_A_CURVE = 150

# A bar at 0 and one at 1, with nothing between them.
_BINARY_EDGES = np.array([-0.06, 0.06, 0.94, 1.06])
_BAR_OPACITY = 110


class _Stroke(NamedTuple):
    colour: int
    width: float
    dashes: Dashes
    dot_size: float


#: The two climbs often coincide, so ECM's is dashed and thin, and lies on EM's without hiding it.
_STROKE_OF = {"em": _Stroke(0, 4.0, (), 15), "ecm": _Stroke(1, 2.0, (5, 6), 8)}


class MixturePlot(Sketch):
    """One family. An E step changes how the bars are shared among the genotypes, and an M step moves the curves."""

    #: The estimates that were on show, with one genotype's mean dragged elsewhere.
    dragged = Signal(object)

    def __init__(self) -> None:
        super().__init__("The trait under the mixture", "Trait", "Individuals")
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.key = Key(lines=True)
        self.setProperty("key", self.key)
        #: The dashed lines: each genotype's present mean.
        self.handles: Floats = np.empty(0)
        self._shown: tuple[WatchedFamily, Parameters] | None = None
        #: While the mouse holds a line: its genotype, and the estimates when it was taken.
        self._held: tuple[int, Parameters] | None = None

    def show_stage(self, family: WatchedFamily, stage: Stage) -> None:
        self._shown = (family, stage.parameters)
        self.handles = family.means(stage.parameters)
        self.set_title("bottom", trait_axis_title(family.case))
        self.show_drawing(lambda: self._draw_mixture(family, stage))

    def _draw_mixture(self, family: WatchedFamily, stage: Stage) -> None:
        inks = [colours().call(call) for call in family.family.cross.bits]
        entries: list[tuple[Ink, str]] = list(zip(inks, family.genotypes, strict=True))
        values = family.values(stage.parameters)
        edges = _bin_edges(family, values)
        top = self._draw_bars(values, edges, family.own(stage.probabilities), inks)
        left = min(edges[0], self.handles.min())
        right = max(edges[-1], self.handles.max())
        if family.case.is_normal:
            x = np.linspace(left, right, _POINTS_OF_A_CURVE)
            curves = family.curves(stage.parameters, x) * (edges[1] - edges[0])
            self.add(line(x, curves.sum(axis=0), colours().text, 2.5))
            self.add(*(line(x, curve, ink, 2.5) for curve, ink in zip(curves, inks, strict=True)))
            entries.append((colours().text, "mixture"))
            top = max(top, curves.sum(axis=0).max())
        for mean, ink in zip(self.handles, inks, strict=True):
            self.mark(mean, ink)
        if self._held is None:  # or the axis would slide away under the mouse
            self.frame((left, right), (0, 1.1 * top))
        self.key.set(entries)

    def _draw_bars(self, values: Floats, edges: Floats, probabilities: Floats, inks: list[QColor]) -> float:
        """Each individual counts towards each genotype by its probability. Returns the highest bar."""
        below = np.zeros(len(edges) - 1)
        for weights, ink in zip(probabilities, inks, strict=True):
            heights, _ = np.histogram(values, edges, weights=weights)
            layer = bars(edges, heights, translucent(ink, _BAR_OPACITY))
            layer.setOpts(y0=below)
            self.add(layer)
            below = below + heights
        return float(below.max())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._shown is not None and event.button() == Qt.MouseButton.LeftButton:
            x = self.data_at(event.position()).x()
            self._held = (int(np.abs(self.handles - x).argmin()), self._shown[1])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._shown is None or self._held is None:
            return
        family, _ = self._shown
        genotype, parameters = self._held
        left, right = self.box.viewRange()[0]
        mean = float(np.clip(self.data_at(event.position()).x(), left, right))
        self.dragged.emit(family.with_mean(parameters, genotype, mean))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None
        self.redraw()


def _bin_edges(family: WatchedFamily, values: Floats) -> Floats:
    """The adjusted values move with the estimates. The bins stay on one grid, and only grow to hold them."""
    if not family.case.is_normal:
        return _BINARY_EDGES
    usual = family.values(family.case.usual_start)
    spread = np.ptp(usual) or family.case.regression.y.std()
    width = spread / int(np.clip(1.5 * np.sqrt(family.size), 8, 30))
    first = np.floor(min(usual.min() - 2 * width, values.min()) / width)
    last = np.floor(max(usual.max() + 2 * width, values.max()) / width) + 1
    return width * np.arange(first, last + 1)


class _ClimbPlot(Sketch):
    """Each algorithm's log likelihood so far, against something else."""

    def __init__(self, name: str, across: str) -> None:
        super().__init__(name, across, "Log likelihood")
        self.key = Key(lines=True)
        self.setProperty("key", self.key)

    def _draw_climbs(self, climbs: Mapping[str, Climb], across: Mapping[str, Floats], iterations: int) -> None:
        entries = []
        for algorithm, climb in climbs.items():
            x = across[algorithm][: iterations + 1]
            y = climb.loglik[: iterations + 1]
            stroke = _STROKE_OF[algorithm]
            ink = colours().curve(stroke.colour)
            self.add(line(x, y, ink, stroke.width, stroke.dashes), dots(x[-1:], y[-1:], ink, stroke.dot_size))
            entries.append(Entry(ink, algorithm.upper(), stroke.dashes))
        # A poor start would flatten the rest, so after a few iterations the axis leaves it behind.
        first_shown = 0 if iterations < 3 else 1
        low = min(climb.loglik[first_shown] for climb in climbs.values())
        high = max(climb.loglik[-1] for climb in climbs.values())
        low = min(low, high - 0.01)
        everywhere = np.concatenate(list(across.values()))
        margin = 0.03 * np.ptp(everywhere) or 0.01
        self.frame((everywhere.min() - margin, everywhere.max() + margin), (low, high + 0.05 * (high - low)))
        self.key.set(entries)


class RisePlot(_ClimbPlot):
    def __init__(self) -> None:
        super().__init__("The rising likelihood", "Iteration")

    def show_climbs(self, climbs: Mapping[str, Climb], iterations: int) -> None:
        """By algorithm, after so many whole iterations."""
        across = {algorithm: np.arange(len(climb.loglik), dtype=float) for algorithm, climb in climbs.items()}
        self.show_drawing(lambda: self._draw_climbs(climbs, across, iterations))


class PathPlot(_ClimbPlot):
    def __init__(self) -> None:
        super().__init__("The paths uphill", "Effect")

    def show_climbs(self, case: Case, climbs: Mapping[str, Climb], iterations: int) -> None:
        """Against the first effect."""
        across = {algorithm: case.regression.natural(climb.parameters)[:, 0] for algorithm, climb in climbs.items()}
        self.set_title("bottom", f"Estimate of {case.names[0]}")
        self.show_drawing(lambda: self._draw_climbs(climbs, across, iterations))
