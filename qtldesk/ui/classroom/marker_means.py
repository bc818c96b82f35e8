"""One row of the table of markers as a picture, which a class can read more easily than the numbers."""

import numpy as np

from qtldesk.engine.analyses.scan.markers import MarkerTest
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.theme import colours
from qtldesk.ui.plots.axes import NamesAxis
from qtldesk.ui.plots.items import dots, upright_segments


class MarkerMeansPlot(Sketch):
    """The genotypes' means ± one standard error, at the table's selected marker or else at its first."""

    def __init__(self, table: RowsTable) -> None:
        self._genotypes = NamesAxis("bottom")
        super().__init__("Means by the marker’s genotype", "", "Mean ± SE", bottom=self._genotypes)
        self._table = table
        self.test: MarkerTest | None = None
        table.source.modelReset.connect(self._follow_table)
        table.selectionModel().currentRowChanged.connect(self._follow_table)
        self._follow_table()

    def _follow_table(self) -> None:
        rows = self._table.source.rows
        self.test = rows[max(self._table.currentIndex().row(), 0)].subject if rows else None
        self.show_drawing(self._draw_means)

    def _draw_means(self) -> None:
        classes = self.test.classes if self.test else ()
        self.set_title("bottom", f"Genotype at {self.test.marker}" if self.test else "")
        self._genotypes.set_names({k: one.name for k, one in enumerate(classes)})
        if not classes:
            return
        x = np.arange(len(classes))
        means = np.array([one.mean for one in classes])
        errors = np.array([one.se or 0.0 for one in classes])
        ink = colours().curve(0)
        self.add(upright_segments(x, means - errors, means + errors, ink, 1.6), dots(x, means, ink))
        self.box.setXRange(-0.5, len(classes) - 0.5, padding=0)
        self.box.setYRange((means - errors).min(), (means + errors).max(), padding=0.1)
