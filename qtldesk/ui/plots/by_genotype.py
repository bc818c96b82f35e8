"""The trait by QTL genotype: every individual, and each genotype's mean with its standard error."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from qtldesk.engine.analyses.estimates.qtl import GenotypeClass
from qtldesk.engine.core.arrays import Floats
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import at_most, level_segments, pen, upright_segments

_MOST_DOTS = 1500
_DOT_SIZE = 5.5
# Half the widths of a genotype's cloud of dots, of its mean's bar and of the error bar's caps. Genotypes are 1 apart.
_CLOUD = 0.22
_BAR = 0.3
_CAP = 0.09
# The dots of a trait with only two values would all lie on two lines. They are spread up and down by this share of
# the distance between the two, so that the eye can count them.
_TWO_VALUED_SPREAD = 0.06
_ABOUT = (
    "Each dot is an individual, under its likeliest genotype; a hollow one's genotype is less than 90% certain. "
    "The bars are the estimated means ± one standard error."
)
_ABOUT_TWO_VALUES = "The trait has only two values, so the dots are spread a little around each."


class ByGenotypePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Trait by genotype")
        self.classes: Sequence[GenotypeClass] = ()
        self._trait = ""

    def choices(self) -> Choices:
        return self.choice_of_range()

    def copy_for_paper(self, look: Look) -> "ByGenotypePlot":
        copy = ByGenotypePlot()
        copy.show_classes(self.classes, self._trait)
        copy.take_range(look)
        return copy

    def show_classes(self, classes: Sequence[GenotypeClass], trait: str) -> None:
        self.classes = classes
        self._trait = trait
        self.set_title("left", trait)
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if not self.classes:
            return
        values = np.concatenate([genotype.values for genotype in self.classes])
        spread = _TWO_VALUED_SPREAD * float(np.ptp(values)) if len(np.unique(values)) == 2 else 0.0
        self.setToolTip(tip(f"{_ABOUT} {_ABOUT_TWO_VALUES}" if spread else _ABOUT))
        random = np.random.default_rng(0)  # so that the dots keep their places
        heights = [values.min() - spread, values.max() + spread]
        for x, genotype in enumerate(self.classes):
            self._draw_individuals(x, genotype, spread, random)
            heights += self._draw_mean(x, genotype)
        self._name_genotypes()
        self.box.setXRange(-0.5, len(self.classes) - 0.5, padding=0)
        self.box.setYRange(min(heights), max(heights), padding=0.05)

    def _draw_individuals(self, x: int, genotype: GenotypeClass, spread: float, random: np.random.Generator) -> None:
        def cloud(values: Floats, **look: object) -> pg.ScatterPlotItem:
            shown = values[at_most(len(values), _MOST_DOTS)]
            across = x + random.uniform(-_CLOUD, _CLOUD, len(shown))
            up = shown + random.uniform(-spread, spread, len(shown)) if spread else shown
            return pg.ScatterPlotItem(across, up, size=_DOT_SIZE * theme().magnification, antialias=True, **look)

        ink = colours().call(genotype.call)
        self.add(cloud(genotype.values[genotype.certain], brush=translucent(ink, 140), pen=None))
        self.add(cloud(genotype.values[~genotype.certain], brush=None, pen=pen(translucent(ink, 190), 1)))

    def _draw_mean(self, x: int, genotype: GenotypeClass) -> list[float]:
        """Returns the ends of its error bar."""
        mean = genotype.mean.estimate
        if mean is None:
            return []
        se = genotype.mean.se or 0.0
        ends = [mean - se, mean + se]
        ink = colours().text
        self.add(
            level_segments(x - _BAR, x + _BAR, [mean], ink, 1.6),
            upright_segments([x], mean - se, mean + se, ink, 1.6),
            level_segments(x - _CAP, x + _CAP, ends, ink, 1.6),
        )
        return ends

    def _name_genotypes(self) -> None:
        """A name of several words takes a line for each."""
        labels = [genotype.mean.name.replace(" ", "\n") for genotype in self.classes]
        lines = 1 + max(text.count("\n") for text in labels)
        axis = self.canvas.getAxis("bottom")
        axis.setTicks([list(enumerate(labels))])
        axis.setHeight(8 + lines * QFontMetrics(theme().plot_font).height())
