"""The picture of pairwise recombination fractions."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.pairwise import Pairs, pairwise_fractions
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.widgets import ElidedLabel, column
from qtldesk.ui.plots.heat_map import NO_CELL
from qtldesk.ui.plots.lod_maps import LinkagePicture
from qtldesk.ui.state.workspace import Workspace

_ABOUT = "Bright squares belong on the diagonal. A bright streak elsewhere is a marker linked to another chromosome."
#: Only some of a dense map's markers are shown, but always those that these findings name.
_FINDINGS_WITH_MARKERS = ("swapped", "misplaced")


class LinkageView(QWidget):
    """It is computed when it is looked at."""

    needs = (Capability.GENOTYPES,)

    def __init__(self, workspace: Workspace, slot: str) -> None:
        """`slot` names its job, so that two such views do not stop each other's."""
        super().__init__()
        self._workspace = workspace
        self._slot = slot
        self.pairs: Pairs | None = None
        #: The study and the named markers for which the picture has been, or is being, computed.
        self._computed_for: object = None
        self.picture = LinkagePicture()
        self.readout = ElidedLabel("", "muted")
        scale = self.picture.colour_scale
        self.setLayout(column(scale, self.picture, self.readout, margins=(4, 8, 4, 0), grow=self.picture))
        self.picture.hovered.connect(self._read)
        workspace.checks.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _named_markers(self) -> tuple[str, ...]:
        findings = [one for one in self._workspace.checks.findings or () if one.key in _FINDINGS_WITH_MARKERS]
        return tuple(evidence.marker for finding in findings for evidence in finding.rows if evidence.marker)

    def _refresh(self) -> None:
        study = self._workspace.study
        if study is None or not study.can(*self.needs) or not self.isVisible():
            return
        named = self._named_markers()
        if self._computed_for == (study, named):
            return
        self.pairs = None
        self.picture.image.clear()
        self._workspace.jobs.start(
            self._slot,
            "Comparing pairs of markers",
            pairwise_fractions(study, keep=named),
            self._draw,
            on_error=lambda error: self.readout.setText(explain(error)),
            on_stop=self._forget,
        )
        self._computed_for = (study, named)

    def _forget(self) -> None:
        self._computed_for = None

    def _draw(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.picture.show_pairs(pairs)
        self._read(*NO_CELL)

    def _read(self, row: int, column: int) -> None:
        pairs = self.pairs
        study = self._workspace.study
        if pairs is None or study is None:
            return
        if (row, column) == NO_CELL:
            self.readout.setText(f"{_ABOUT} {len(pairs.markers):,} of {study.marker_count:,} markers are shown.")
            return
        names = f"{pairs.markers[row]} and {pairs.markers[column]}"
        fraction = pairs.fractions[row, column]
        self.readout.setText(f"{names}: recombination fraction {fraction:.2f}, LOD {pairs.lod[row, column]:.1f}")
