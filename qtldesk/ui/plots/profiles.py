"""A model's QTL, each with its profile given the others, or with the scan for one more."""

from collections.abc import Mapping, Sequence

import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import DASHED, line, upright_rule, upright_segments

# An LRT of about LOD 3.
_LEAST_HEIGHT = 14.0
# The axis reaches this much higher than the curves, for the QTL's labels.
_ROOM_FOR_LABELS = 1.18
# The two ends of a marker's tick, as shares of the axis's top.
_TICK_BOTTOM = -0.04
_TICK_TOP = -0.015


class ProfilesDrawing(GenomePlot):
    """QTL are numbered from 1."""

    def __init__(self) -> None:
        super().__init__("Profiles of the model's QTL")
        self.set_lrt_axes("LRT, given the others")
        self._qtl: Sequence[Locus] = ()
        self._profiles: Mapping[int, Curve] = {}
        self._another: Sequence[Curve] | None = None
        self._items: list[pg.GraphicsObject] = []

    def show_profiles(
        self, qtl: Sequence[Locus], profiles: Mapping[int, Curve], another: Sequence[Curve] | None = None
    ) -> None:
        """`another`, the scan for one more QTL, takes the place of the profiles."""
        self._qtl = qtl
        self._profiles = profiles
        self._another = another
        self.redraw()

    def qtl_places(self) -> dict[int, float]:
        """Along the axis, by the QTL's number."""
        offsets = self.genome.offsets
        numbered = enumerate(self._qtl, 1)
        return {number: qtl.position + offsets[qtl.chromosome] for number, qtl in numbered if qtl.chromosome in offsets}

    def redraw(self) -> None:
        self.remove(self._items)
        curves = self._profiles.values() if self._another is None else self._another
        top = _ROOM_FOR_LABELS * max([_LEAST_HEIGHT, *(float(curve.lrt.max()) for curve in curves)])
        ticks = upright_segments(self.genome.marker_places(), _TICK_BOTTOM * top, _TICK_TOP * top, colours().muted, 1)
        self._items = [*self._lines(), *self._labels(top), ticks]
        self.add(*self._items)
        self.box.setYRange(_TICK_BOTTOM * top, top, padding=0)

    def _lines(self) -> list[pg.GraphicsObject]:
        if self._another is not None:
            return [line(*self.genome.lrt_line(self._another), colours().text)]
        profiles = self._profiles.items()
        return [line(*self.genome.lrt_line([curve]), colours().curve(number - 1)) for number, curve in profiles]

    def _labels(self, top: float) -> list[pg.GraphicsObject]:
        items = []
        for number, x in self.qtl_places().items():
            ink = colours().curve(number - 1)
            name = pg.TextItem(f"Q{number}", colours().surface, anchor=(0.5, 0), fill=ink)
            name.setPos(x, top)
            items += [upright_rule(x, ink, 1.2, DASHED), name]
        return items
