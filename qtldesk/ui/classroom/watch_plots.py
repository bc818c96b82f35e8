"""The two pictures of EM at work: the mixture over the trait's histogram, and the rising likelihood."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from qtldesk.engine.analyses.classroom.steps import Case, Climb
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.models.mixture.model import Parameters
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.items import bars, dots, line
from qtldesk.ui.plots.key import Key

_POINTS_OF_A_DENSITY = 150
_COLOUR_OF = {"em": 0, "ecm": 1}


def genotype_names(case: Case) -> list[str]:
    """Of the first family."""
    return [case.study.with_parents(genotype) for genotype in case.groups.families[0].cross.genotypes]


class MixturePlot(Sketch):
    #: A genotype, and where its starting mean has been dragged to.
    dragged = Signal(int, float)

    def __init__(self, case: Case) -> None:
        super().__init__("The trait under the mixture", "Trait. Drag a dashed line to start elsewhere", "Individuals")
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self._case = case
        self.key = Key(lines=True)
        self.setProperty("key", self.key)
        #: The genotypes' starting means, and the one that the mouse holds.
        self.handles: Floats = np.empty(0)
        self._held: int | None = None

    def show_iterate(self, start: Parameters, iterate: Parameters) -> None:
        self.handles = self._case.genotype_means(start)
        self.show_drawing(lambda: self._draw_mixture(iterate))

    def _draw_mixture(self, iterate: Parameters) -> None:
        values = self._case.regression.y
        counts, edges = np.histogram(values, int(np.clip(np.sqrt(len(values)) * 1.5, 10, 40)))
        margin = 0.1 * np.ptp(values)
        x = np.linspace(edges[0] - margin, edges[-1] + margin, _POINTS_OF_A_DENSITY)
        components = self._case.densities(iterate, x) * (edges[1] - edges[0])
        inks = [colours().call(call) for call in self._case.groups.families[0].cross.bits]

        self.add(bars(edges, counts, translucent(colours().muted, 80)))
        self.add(line(x, components.sum(axis=0), colours().text, 2.5))
        for index, component in enumerate(components):
            # A later family may have more genotypes than the first.
            self.add(line(x, component, inks[index] if index < len(inks) else colours().muted))
        for mean, ink in zip(self.handles, inks, strict=True):
            self.mark(mean, ink)
        self.frame((x[0], x[-1]), (0, 1.15 * counts.max()))
        self.key.set([(colours().text, "mixture"), *zip(inks, genotype_names(self._case), strict=True)])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if len(self.handles):
            x = self.data_at(event.position()).x()
            self._held = int(np.abs(self.handles - x).argmin())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            left, right = self.box.viewRange()[0]
            self.dragged.emit(self._held, float(np.clip(self.data_at(event.position()).x(), left, right)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None


class RisePlot(Sketch):
    def __init__(self) -> None:
        super().__init__("The rising likelihood", "Iteration", "Log likelihood")
        self.key = Key(lines=True)
        self.setProperty("key", self.key)

    def show_climbs(self, climbs: Mapping[str, Climb], iteration: int) -> None:
        """By algorithm, as far as this iteration."""
        self.show_drawing(lambda: self._draw_climbs(climbs, iteration))

    def _draw_climbs(self, climbs: Mapping[str, Climb], iteration: int) -> None:
        inks = {algorithm: colours().curve(_COLOUR_OF[algorithm]) for algorithm in climbs}
        for algorithm, climb in climbs.items():
            so_far = climb.loglik[: iteration + 1]
            steps = np.arange(len(so_far))
            self.add(line(steps, so_far, inks[algorithm]), dots(steps[-1:], so_far[-1:], inks[algorithm]))
        # A poor start would flatten the rest, so after a few iterations the axis leaves it behind.
        lowest_shown = 0 if iteration < 3 else 1
        low = min(climb.loglik[: lowest_shown + 1][-1] for climb in climbs.values())
        high = max(climb.loglik[-1] for climb in climbs.values())
        last_iteration = max(len(climb.loglik) for climb in climbs.values()) - 1
        self.frame((0, max(last_iteration, 2)), (min(low, high - 0.01), high + 0.05 * (high - low)))
        self.key.set([(ink, algorithm.upper()) for algorithm, ink in inks.items()])
