"""The picture of who is related to whom."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.relatedness import Clustered, run_picture
from qtldesk.engine.data.study import Study
from qtldesk.project.wording.kinship import how_to_read
from qtldesk.ui.kit.widgets import ElidedLabel, column
from qtldesk.ui.plots.heat_map import NO_CELL
from qtldesk.ui.plots.kinship import KinshipPicture
from qtldesk.ui.state.workspace import Workspace


class KinshipView(QWidget):
    """It is computed when it is looked at."""

    needs = (Capability.GENOTYPES, Capability.MAP)

    def __init__(self, workspace: Workspace, slot: str) -> None:
        """`slot` names its job, so that two such views do not stop each other's."""
        super().__init__()
        self._workspace = workspace
        self._slot = slot
        self.shown: Clustered | None = None
        #: The study for which the picture has been, or is being, computed.
        self._study: Study | None = None
        self.picture = KinshipPicture()
        self.readout = ElidedLabel("", "muted")
        scale = self.picture.colour_scale
        self.setLayout(column(scale, self.picture, self.readout, margins=(4, 8, 4, 0), grow=self.picture))
        self.picture.hovered.connect(self._read)
        workspace.study_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study = self._workspace.study
        if study is None or study is self._study or not study.can(*self.needs) or not self.isVisible():
            return
        self.shown = None
        self.picture.image.clear()
        run = run_picture(study)
        self._workspace.jobs.start(self._slot, "Comparing the individuals", run, self._draw, on_stop=self._forget)
        self._study = study

    def _forget(self) -> None:
        self._study = None

    def _draw(self, shown: Clustered) -> None:
        self.shown = shown
        self.picture.show_kinship(shown)
        self._read(*NO_CELL)

    def _read(self, row: int, column: int) -> None:
        if self.shown is None or self._study is None:
            return
        if (row, column) == NO_CELL:
            self.readout.setText(how_to_read(self._study, self.shown))
            return
        first, second = (self._study.individuals[self.shown.rows[place]] for place in (row, column))
        self.readout.setText(f"{first} and {second}: relationship {self.shown.relationship[row, column]:.2f}")
