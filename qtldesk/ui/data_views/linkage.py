"""The picture of pairwise recombination fractions."""

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qtldesk.engine.data.map_estimation import Pairs, pairwise_fractions
from qtldesk.ui.kit.notices import explain
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, column, row
from qtldesk.ui.plots.heat_map import ColourScale, HeatMap
from qtldesk.ui.state.workspace import Workspace

_TOP_LOD = 12
_ABOUT = "Bright squares belong on the diagonal. A bright streak elsewhere is a marker linked to another chromosome."


class LinkageView(QWidget):
    """Computed when it is looked at. Markers that a check has named are always among those shown."""

    def __init__(self, workspace: Workspace, slot: str) -> None:
        super().__init__()
        self._workspace, self._slot = workspace, slot
        self.pairs: Pairs | None = None
        self._shown: object = None
        self.picture = HeatMap("Pairwise recombination fractions")
        self.picture.set_title("bottom", "Markers, by chromosome")
        self.readout = ElidedLabel("", "muted")
        scales = row(
            ColourScale("Above the diagonal: recombination", "0.5", "0"),
            ColourScale("Below: LOD", "0", f"{_TOP_LOD}+"),
            STRETCH,
        )
        self.setLayout(column(scales, self.picture, self.readout, margins=(4, 8, 4, 0), grow=self.picture))
        self.picture.hovered.connect(self._read)
        workspace.checks.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        study, findings = self._workspace.study, self._workspace.checks.findings or ()
        named = tuple(row.marker for f in findings if f.key in ("swapped", "misplaced") for row in f.rows if row.marker)
        if study is not None and study.pedigree is None and self.isVisible() and self._shown != (study, named):
            self._shown, self.pairs = (study, named), None
            self.picture.image.clear()
            self._workspace.jobs.start(
                self._slot,
                "Comparing pairs of markers",
                pairwise_fractions(study, keep=named),
                self._draw,
                on_error=lambda error: self.readout.setText(explain(error)),
                on_stop=self._forget,
            )

    def _forget(self) -> None:
        self._shown = None

    def _draw(self, pairs: Pairs) -> None:
        self.pairs = pairs
        above = np.triu(np.ones(pairs.lod.shape, dtype=bool))
        self.picture.set_values(np.where(above, 1 - 2 * pairs.fractions, pairs.lod / _TOP_LOD))
        self.picture.set_axes(pairs.chromosomes, pairs.chromosomes)
        self._read(-1, -1)

    def _read(self, i: int, j: int) -> None:
        pairs, study = self.pairs, self._workspace.study
        if pairs is None or study is None:
            return
        if i < 0:
            self.readout.setText(f"{_ABOUT} {len(pairs.markers):,} of {study.marker_count:,} markers are shown.")
        else:
            names = f"{pairs.markers[i]} and {pairs.markers[j]}"
            self.readout.setText(
                f"{names}: recombination fraction {pairs.fractions[i, j]:.2f}, LOD {pairs.lod[i, j]:.1f}"
            )
