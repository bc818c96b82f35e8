"""A model's QTL, each with its profile given the others, or with the scan for one more."""

from collections.abc import Mapping, Sequence

import pyqtgraph as pg

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.base import MARGINS
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import DASHED, line, upright_rule, upright_segments

# An LRT of about LOD 3.
_LEAST_HEIGHT = 14.0
_ABOVE_CURVE = 1.05
# The two ends of a marker's tick, as shares of the axis's top.
_TICK_BOTTOM = -0.04
_TICK_TOP = -0.015


class ProfilesDrawing(GenomePlot):
    """QTL are numbered from 1."""

    def __init__(self) -> None:
        super().__init__("Profiles of the model's QTL")
        self.set_lrt_axes(", given the others")
        self._qtl: Sequence[Locus] = ()
        self._profiles: Mapping[int, Curve] = {}
        self._another: Sequence[Curve] | None = None
        self._items: list[pg.GraphicsObject] = []
        #: By the QTL's number. They stand above the frame, clear of every curve.
        self.labels: dict[int, pg.TextItem] = {}
        self.box.sigResized.connect(self._place_labels)
        self.box.sigXRangeChanged.connect(self._place_labels)

    def show_profiles(
        self, qtl: Sequence[Locus], profiles: Mapping[int, Curve], another: Sequence[Curve] | None = None
    ) -> None:
        """`another`, the scan for one more QTL, takes the place of the profiles."""
        self._qtl = qtl
        self._profiles = profiles
        self._another = another
        self.redraw()

    def twin(self) -> "ProfilesDrawing":
        twin = ProfilesDrawing()
        twin.show_profiles(self._qtl, self._profiles, self._another)
        return twin

    def qtl_places(self) -> dict[int, float]:
        """Along the axis, by the QTL's number."""
        offsets = self.genome.offsets
        numbered = enumerate(self._qtl, 1)
        return {number: qtl.position + offsets[qtl.chromosome] for number, qtl in numbered if qtl.chromosome in offsets}

    def redraw(self) -> None:
        self.remove(self._items)
        curves = self._profiles.values() if self._another is None else self._another
        top = self.chosen_top or _ABOVE_CURVE * max([_LEAST_HEIGHT, *(float(curve.lrt.max()) for curve in curves)])
        ticks = upright_segments(self.genome.marker_places(), _TICK_BOTTOM * top, _TICK_TOP * top, colours().muted, 1)
        rules = [upright_rule(x, colours().curve(number - 1), 1.2, DASHED) for number, x in self.qtl_places().items()]
        self._items = [*self._lines(), *rules, ticks]
        self.add(*self._items)
        self.box.setYRange(_TICK_BOTTOM * top, top, padding=0)
        self._make_labels()

    def _lines(self) -> list[pg.GraphicsObject]:
        if self._another is not None:
            return [line(*self.genome.lrt_line(self._another), colours().text)]
        return [
            line(*self.genome.lrt_line([curve]), colours().curve(number - 1), dashes=colours().dashes_of(number - 1))
            for number, curve in self._profiles.items()
        ]

    def _make_labels(self) -> None:
        for label in self.labels.values():
            self.scene().removeItem(label)
        self.labels = {}
        for number in self.qtl_places():
            label = pg.TextItem(f"Q{number}", colours().surface, anchor=(0.5, 1), fill=colours().curve(number - 1))
            label.setFont(theme().plot_font)
            label.setParentItem(self.canvas)
            self.labels[number] = label
        left, top, right, bottom = MARGINS
        height = max((label.boundingRect().height() for label in self.labels.values()), default=top)
        self.canvas.layout.setContentsMargins(left, height + 2, right, bottom)
        self._place_labels()

    def _place_labels(self) -> None:
        """A label that would cover the one before it moves to the right."""
        frame = self.box.geometry()
        left, right = self.box.viewRange()[0]
        places = self.qtl_places()
        taken_up_to = 0.0
        for number in sorted(self.labels.keys() & places.keys(), key=lambda number: places[number]):
            label = self.labels[number]
            label.setVisible(left <= places[number] <= right)
            if label.isVisible():
                half = label.boundingRect().width() / 2
                x = max(frame.left() + frame.width() * (places[number] - left) / (right - left), taken_up_to + half)
                label.setPos(x, frame.top())
                taken_up_to = x + half + 1
