"""The heat map of how alike each two individuals are."""

from qtldesk.engine.data.relatedness import Clustered
from qtldesk.ui.kit.look import Choices, Look
from qtldesk.ui.plots.heat_map import ColourScale, HeatMap

# The relationships at the two ends of the colours.
_LOW = -0.2
_HIGH = 0.8


class KinshipPicture(HeatMap):
    def __init__(self) -> None:
        super().__init__("Kinship")
        self.set_title("bottom", "Individuals, with relatives side by side")
        self.colour_scale = ColourScale("Relationship", f"{_LOW:g}".replace("-", "−"), f"{_HIGH:g}")
        self.setProperty("key", self.colour_scale)
        self._shown: Clustered | None = None

    def height_for(self, width: float) -> float:
        return width

    def choices(self) -> Choices:
        return Choices()

    def copy_for_paper(self, look: Look) -> "KinshipPicture":
        copy = KinshipPicture()
        if self._shown is not None:
            copy.show_kinship(self._shown)
            copy.box.setRange(self.box.viewRect(), padding=0)
        return copy

    def show_kinship(self, shown: Clustered) -> None:
        self._shown = shown
        self.set_values((shown.relationship - _LOW) / (_HIGH - _LOW))
        unnamed = [""] * len(shown.rows)
        self.set_axes(unnamed, unnamed)
