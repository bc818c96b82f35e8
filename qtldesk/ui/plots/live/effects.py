"""The current scan's effects along the genome."""

from qtldesk.engine.core.capability import Capability
from qtldesk.ui.plots.effects import Effects, EffectsDrawing
from qtldesk.ui.plots.key import Key
from qtldesk.ui.plots.live.genome import follow_view
from qtldesk.ui.state.workspace import Workspace

# In pixels: the key starts where the plot's frame does.
_INDENT = 54


class EffectsPlot(EffectsDrawing):
    """It draws nothing while it is hidden, so that a growing scan costs no more than it must."""

    def __init__(self, workspace: Workspace) -> None:
        #: The key, which its owner places above it.
        self.legend = Key(lines=True, indent=_INDENT)
        super().__init__()
        self._workspace = workspace
        follow_view(self, workspace)
        workspace.scans.changed.connect(self._follow)
        workspace.scans.grew.connect(self._follow)

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        self.legend.setVisible(visible)
        self._follow()

    def redraw(self) -> None:
        super().redraw()
        self.legend.set(self.key())

    def _follow(self) -> None:
        current = self._workspace.scans.current
        if current is None or self.isHidden():
            if self.lines:
                self.show_effects(Effects())
            return
        effects = Effects(
            curves=tuple(current.curves.values()),
            colour=current.colour,
            unit=current.settings.model.effect_unit,
            are_shares=current.study.can(Capability.RELATIVES),
        )
        self.show_effects(effects)
