"""Each line's allele effect with its 95% interval, ranked; or a QTL's effect in each environment."""

from collections.abc import Collection
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QTimer

from qtldesk.engine.analyses.estimates.qtl import Estimate, margin
from qtldesk.ui.kit.theme import colours, theme
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import dots, level_rule, level_segments, upright_rule


class AllelePlot(Plot):
    """A clear effect is coloured by its sign."""

    def __init__(self, name: str = "Allele effects of the lines") -> None:
        self._names = NamesAxis("left")
        super().__init__(name, left=self._names)
        self.box.invertY(True)
        self.sets: list[list[Estimate]] = []
        self.clear: Collection[str] | None = None
        theme().lecturing_changed.connect(self._follow_lecture)

    def _follow_lecture(self) -> None:
        QTimer.singleShot(0, self, self._fit_height)  # once the type has its new size

    @property
    def _alleles(self) -> list[Estimate]:
        return [allele for one_set in self.sets for allele in one_set]

    def show_effects(self, sets: list[list[Estimate]], title: str, clear: Collection[str] | None = None) -> None:
        """A rule divides sets that cannot be compared. Unless the `clear` are named, their intervals decide."""
        self.clear = clear
        self.sets = sets
        self._names.set_names({float(row): allele.name for row, allele in enumerate(self._alleles)})
        self._fit_height()
        self.set_title("bottom", title)
        self.redraw()

    def height_for(self, width: float) -> float:
        return (1.3 * len(self._alleles) + 4) * self.fontMetrics().height()

    def _fit_height(self) -> None:
        """A line for each allele, or in a lecture the whole screen."""
        if theme().is_lecturing:
            self.setMinimumHeight(0)
            self.setMaximumHeight(self.screen().size().height())
        else:
            self.setFixedHeight((len(self._alleles) + 4) * self.fontMetrics().height())

    def redraw(self) -> None:
        self.canvas.clear()
        if not self._alleles:
            return
        self.add(upright_rule(0, colours().muted))
        for first_row in accumulate(len(one_set) for one_set in self.sets[:-1]):
            self.add(level_rule(first_row - 0.5, colours().border))

        effects = np.array([allele.estimate for allele in self._alleles], dtype=float)
        margins = np.array([margin(allele) for allele in self._alleles])
        low = effects - margins
        high = effects + margins
        rows = np.arange(len(effects))
        is_clear = np.array([one.is_clear if self.clear is None else one.name in self.clear for one in self._alleles])
        raises = is_clear & (effects > 0)
        lowers = is_clear & (effects < 0)
        unclear = ~(raises | lowers)
        for ink, which in ((colours().curve(0), raises), (colours().curve(1), lowers), (colours().muted, unclear)):
            self.add(level_segments(low[which], high[which], rows[which], ink, 2))
            self.add(dots(effects[which], rows[which], ink))
        self.box.setXRange(min(low.min(), 0), max(high.max(), 0), padding=0.06)
        self.box.setYRange(-0.6, len(rows) - 0.4, padding=0)
