"""The chance of something by QTL genotype: a bar for each, with its 95% interval and the counts behind it."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from qtldesk.engine.analyses.estimates.qtl import GenotypeClass
from qtldesk.ui.kit.look import Look
from qtldesk.ui.kit.theme import colours, theme, translucent
from qtldesk.ui.kit.widgets import tip
from qtldesk.ui.plots.base import Plot
from qtldesk.ui.plots.items import level_segments, pen, upright_segments

# Genotypes are 1 apart.
_BAR_WIDTH = 0.56
_CAP = 0.09
_ABOUT = (
    "Each bar is a genotype's estimated chance, with its 95% interval. Below it are the counts among the individuals "
    "likeliest to have that genotype."
)


class ChancePlot(Plot):
    def __init__(self) -> None:
        super().__init__("Chance by genotype")
        self.classes: Sequence[GenotypeClass] = ()
        self._event = ""
        self.setToolTip(tip(_ABOUT))

    def copy_for_paper(self, look: Look) -> "ChancePlot":
        copy = ChancePlot()
        copy.show_classes(self.classes, self._event)
        return copy

    def show_classes(self, classes: Sequence[GenotypeClass], event: str) -> None:
        """`event` is a clause, such as "survived is 1"."""
        self.classes = classes
        self._event = event
        self.set_title("left", f"{event}, %")
        self.redraw()

    def redraw(self) -> None:
        self.canvas.clear()
        if not self.classes:
            return
        labels = []
        top = 1.0
        for x, genotype in enumerate(self.classes):
            name = genotype.mean.name.replace(" ", "\n")
            chance = genotype.chance
            labels.append(name if chance is None else f"{name}\n{chance.count}/{chance.total}")
            if chance is None:
                continue
            ink = colours().call(genotype.call)
            low, high = (100 * end for end in chance.interval)
            look = {"brush": translucent(ink, 140), "pen": pen(ink, 1)}
            self.add(
                pg.BarGraphItem(x=[x], height=[100 * chance.estimate], width=_BAR_WIDTH, **look),
                upright_segments([x], low, high, colours().text, 1.6),
                level_segments(x - _CAP, x + _CAP, [low, high], colours().text, 1.6),
            )
            top = max(top, high)

        axis = self.canvas.getAxis("bottom")
        axis.setTicks([list(enumerate(labels))])
        lines = 1 + max(text.count("\n") for text in labels)
        axis.setHeight(8 + lines * QFontMetrics(theme().plot_font).height())
        self.box.setXRange(-0.5, len(self.classes) - 0.5, padding=0)
        # A rare outcome would be lost on an axis that ran to 100.
        self.box.setYRange(0, 100 if top > 50 else top, padding=0.04)
