"""One scan's estimates along the genome: the QTL's effects, or shares such as that of the variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg

from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.genome import GenomePlot
from qtldesk.ui.plots.items import level_rule, line, pen
from qtldesk.ui.plots.key import Entry

_IN_WORDS = {
    "a": "additive a",
    "d": "dominance d",
    "qtl_h2": "the QTL's share",
    "information": "marker information",
}
# These lines are not drawn again when the user zooms, so they keep enough points for this much zooming.
_DETAIL = 3.0


@dataclass(frozen=True, eq=False)
class Effects:
    curves: Sequence[Curve] = ()
    colour: int = 0
    #: Such as "log odds"; empty if they are in the trait's own units.
    unit: str = ""
    #: Shares lie between 0 and 1, and effects on either side of 0.
    are_shares: bool = False

    @property
    def axis_title(self) -> str:
        if self.are_shares:
            return "Share"
        return f"Effect, {self.unit}" if self.unit else "Effect"


class EffectsDrawing(GenomePlot):
    def __init__(self) -> None:
        super().__init__("Effects along the genome")
        self.canvas.getAxis("right").setStyle(showValues=False, tickLength=0)
        #: By the effect's name.
        self.lines: dict[str, pg.PlotCurveItem] = {}
        self._key: list[Entry] = []
        self._zero = level_rule(0, colours().border)
        self.add(self._zero)
        self.show_effects(Effects())

    def show_effects(self, effects: Effects) -> None:
        self._effects = effects
        self.set_title("left", effects.axis_title)
        self.redraw()

    def key(self) -> list[Entry]:
        return self._key

    def twin(self) -> "EffectsDrawing":
        twin = EffectsDrawing()
        twin.show_effects(replace(self._effects, colour=0) if colours().is_grey else self._effects)
        return twin

    def redraw(self) -> None:
        self.remove(self.lines.values())
        self.lines = {}
        self._key = []
        self._zero.setPen(pen(colours().border, 1))
        curves = [curve for curve in self._effects.curves if curve.chromosome in self.genome.spans]
        names = dict.fromkeys(name for curve in curves for name in curve.effect_names)
        for index, name in enumerate(names):
            # The X chromosome has effects of its own, so a curve may lack this one.
            having = [curve for curve in curves if name in curve.effect_names]
            parts = [(curve, curve.effects[:, curve.effect_names.index(name)]) for curve in having]
            # The second is mostly the dominance, which stands back from the additive effect.
            colour = self._effects.colour + index
            ink = colours().muted if index == 1 and not colours().is_grey else colours().curve(colour)
            entry = Entry(ink, _IN_WORDS.get(name, name), colours().dashes_of(colour), 1.6)
            self.lines[name] = line(*self.genome.joined(parts, _DETAIL), ink, entry.width, entry.dashes)
            self._key.append(entry)
        self.add(*self.lines.values())
        self._fit_axis(curves)

    def _fit_axis(self, curves: Sequence[Curve]) -> None:
        sizes = np.abs(np.concatenate([np.empty(0), *(curve.effects.ravel() for curve in curves)]))
        largest = float(sizes[np.isfinite(sizes)].max(initial=0)) or 1.0
        if self.chosen_top:
            self.box.setYRange(0 if self._effects.are_shares else -self.chosen_top, self.chosen_top, padding=0)
        elif self._effects.are_shares:
            self.box.setYRange(0, max(largest, 1), padding=0.08)
        else:
            self.box.setYRange(-largest, largest, padding=0.08)
