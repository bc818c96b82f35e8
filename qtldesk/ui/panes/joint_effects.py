"""At a peak of a joint scan: the QTL's effect in each environment, or on each trait."""

from PySide6.QtWidgets import QWidget

from qtldesk.engine.analyses.estimates.qtl import JointEffects
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.project.wording.joint import LINES_COLUMN, colours_sentence, spread_figure, spread_table
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import CompactTable
from qtldesk.ui.kit.widgets import column, combo, holding, label, row
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.plots.alleles import AllelePlot


class JointEffectsView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._fit: FitResult | None = None
        self._joint: JointEffects | None = None
        self.effect = combo(hint="This QTL has several effects. Show this one.")
        self.effect.setAccessibleName("Effect to show")
        self._chooser = holding(row(label("Effect"), self.effect, margins=(6, 0, 4, 0), grow=self.effect))
        self.plot = OnDemand(lambda: AllelePlot("Effects of the QTL"))
        self.key = label("", "muted", wrap=True)
        self.key.setIndent(6)
        #: Its pane gives it a place.
        self.table = CompactTable("Effects of the QTL")
        self.setLayout(column(self._chooser, self.plot, self.key, spacing=4))
        self.effect.activated.connect(self._show_effect)

    def show_effects(self, joint: JointEffects, fit: FitResult) -> None:
        self._fit = fit
        self._joint = joint
        self.key.setText(colours_sentence(joint))
        self.key.setVisible(bool(self.key.text()))
        offer(self.effect, {spread.effect.name: spread.effect.name for spread in joint.spreads})
        self._chooser.setVisible(len(joint.spreads) > 1)
        self._show_effect()

    def _show_effect(self) -> None:
        joint = self._joint
        assert self._fit is not None and joint is not None
        spread = joint.spreads[self.effect.currentIndex()]
        figure = spread_figure(joint, spread, self._fit)
        self.plot.widget.show_effects(figure.sets, figure.axis_title, figure.clear)
        self.table.set_table(spread_table(joint, [spread]).without(LINES_COLUMN))
