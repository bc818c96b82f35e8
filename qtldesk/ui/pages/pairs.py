"""The two-dimensional scan: a heat map, the best pair of each two chromosomes, and their thresholds."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QSplitter, QWidget

from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.pairs.scan import STATISTICS, PairScan, PairTest, run_pair_permutations, run_pair_scan
from qtldesk.engine.analyses.scan.settings import METHODS, ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, p_text
from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.project.old_record import Project
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import Column, Row, RowsTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, combo, row
from qtldesk.ui.plots.heat_map import ColourScale, HeatMap
from qtldesk.ui.state.workspace import Workspace

_VIEWS = {"full": "Full model", "additive": "Additive model", "interaction": "Interaction"}
_COLUMNS = (
    Column("Pair", "The best full model on these two chromosomes."),
    Column("Full", "The LOD of two QTL with their epistasis.", numeric=True),
    Column("Add.", "The LOD of two QTL without epistasis.", numeric=True),
    Column("Int.", "The best full model's LOD less the best additive model's.", numeric=True),
    Column("Full − 1", "The full model's LOD over the better single QTL: the evidence for a second one.", numeric=True),
    Column("Add. − 1", "The additive model's LOD over the better single QTL.", numeric=True),
)
_MOST_CELLS = 420
_PERMUTATIONS = 1000


class PairsPage(QWidget):
    #: It has another scan, or none.
    changed = Signal()

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__()
        self._workspace, self._settings = workspace, settings
        self.scan: PairScan | None = None
        self.test: PairTest | None = None
        self._stride = 1
        self.run_button = button("Scan pairs", self.run, hint="For the trait and covariates in the toolbar.")
        self.method = combo((key, METHODS[key]) for key in ("em", "hk"))
        self.step = combo((float(step), f"{step} cM") for step in (5, 2, 10, 20))
        self.view = combo(_VIEWS.items())
        for control, name in ((self.method, "Method"), (self.step, "Step"), (self.view, "Statistic shown")):
            control.setAccessibleName(name)
        self.permute_button = button(
            "Find thresholds",
            self._permute,
            hint=f"Each of {_PERMUTATIONS:,} permutations repeats the scan. Haley-Knott is far quicker. "
            "Stop keeps what is done.",
        )
        self.readout, self.scale, self.notes = ElidedLabel("", "muted"), ColourScale(), Notices()
        self.picture = HeatMap("LOD of every pair of positions")
        self.picture.setProperty("key", self.scale)
        self.table = RowsTable("Best pairs", _COLUMNS)
        self.table.sort_by(1, Qt.SortOrder.DescendingOrder)
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(self.picture)
        split.addWidget(self.table)
        split.setSizes([350, 430])
        top = row(
            self.run_button, self.method, self.step, STRETCH, self.view, self.permute_button, margins=(4, 4, 0, 0)
        )
        below = row(self.readout, self.scale, margins=(6, 0, 0, 0), grow=self.readout)
        self.setLayout(column(top, self.notes, split, below, spacing=3, grow=split))
        self.view.activated.connect(lambda: self._draw(self.scan))
        self.picture.hovered.connect(self._read)
        self.picture.clicked.connect(lambda *cell: self._open(self._loci(*cell)))
        self.table.clicked.connect(self._open_row)
        workspace.study_changed.connect(self._forget)
        workspace.restored.connect(self._restore)

    def _restore(self, project: Project) -> None:
        self.test = project.others.pair_test
        self.view.setCurrentIndex(0)
        self._show(project.others.pairs)

    def _forget(self) -> None:
        for slot in ("pairs", "pair permutations"):
            self._workspace.jobs.stop(slot)
        self.test = None
        self._show(None)

    def run(self) -> None:
        try:
            model = self._settings().model.without_cofactors()
            settings = ScanSettings(model=model, method=self.method.currentData(), step=self.step.currentData())
        except InputError as error:
            self._workspace.failed.emit(error)
            return
        if self._workspace.study is not None:
            self._forget()
            run = run_pair_scan(self._workspace.study, settings)
            self._workspace.jobs.start(
                "pairs", "Scanning pairs", run, self._show, on_pieces=lambda p: self._draw(p[-1])
            )

    def _permute(self) -> None:
        if self._workspace.study is not None and self.scan is not None:
            done = len(self.test.maxima) if self.test else 0
            settings = PermutationSettings(scan=self.scan.settings, count=(done // _PERMUTATIONS + 1) * _PERMUTATIONS)
            self._workspace.jobs.start(
                "pair permutations",
                "Permuting pairs",
                run_pair_permutations(self._workspace.study, settings, self.test),
                self._tested,
                on_pieces=lambda tests: self._tested(tests[-1]),
                background=3,
            )

    def _tested(self, test: PairTest) -> None:
        self.test = test
        self._workspace.others = replace(self._workspace.others, pair_test=test)
        self._list()
        self._read(-1, -1)

    def _show(self, scan: PairScan | None) -> None:
        self._workspace.others = replace(self._workspace.others, pairs=scan, pair_test=self.test)
        self._draw(scan)
        self.permute_button.setEnabled(scan is not None)
        self._list()
        self.changed.emit()

    def show_notes(self, beside: Collection[str]) -> None:
        """Those that do not stand above the page already."""
        self.notes.set([note for note in (self.scan.warnings if self.scan else ()) if note not in beside])

    def _list(self) -> None:
        """A star marks a LOD whose p is at most 0.05."""
        test, rows = self.test if self.test and len(self.test.maxima) >= 20 else None, []
        for pair in self.scan.best if self.scan else ():
            title = ", ".join(f"{name}@{position:.0f}" for name, position in (pair.first, pair.second))
            cells, chances = [], []
            for name, lod in zip(STATISTICS, pair.lods, strict=True):
                p = test.p_value(name, lod) if test else 1.0
                cells.append(f"*{lod:.2f}" if p <= USUAL_LEVEL else f"{lod:.2f}")
                chances += [f"{name} {p_text(p, is_bound=p * (1 + len(test.maxima)) < 1.5)}"] if test else []
            hint = f"p over all pairs: {'; '.join(chances)}" if test else ""
            rows.append(Row((title, *cells), (title, *pair.lods), pair, hint))
        if test is not None:
            title = "5%, provisional (*)" if len(test.maxima) % _PERMUTATIONS else "5% threshold (*)"
            limits = (f"{test.threshold(name):.2f}" for name in STATISTICS)
            rows.append(Row((title, *limits), ("", *[np.inf] * len(STATISTICS)), faint=True))
        self.table.set_rows(rows)

    def _values(self, part: tuple[slice, slice]) -> Floats:
        assert self.scan is not None
        full, additive = self.scan.full[part], self.scan.additive[part]
        view = self.view.currentData()
        return full - additive if view == "interaction" else full if view == "full" else additive

    def _draw(self, scan: PairScan | None) -> None:
        is_new, self.scan = self.scan is None, scan
        for widget in (self.picture, self.table, self.scale):
            widget.setVisible(scan is not None)
        if scan is not None:
            self._stride = stride = -(-len(scan.positions) // _MOST_CELLS)
            starts = np.arange(0, len(scan.positions), stride)
            cells = np.fmax.reduceat(np.fmax.reduceat(self._values(np.s_[:, :]), starts, axis=1), starts, axis=0)
            top = max(float(np.ceil(np.nan_to_num(cells).max())), 3)
            self.picture.set_values(np.fmax(cells, cells.T) / top)
            self.scale.set("LOD", "0", f"{top:g}")
            if is_new:
                self.picture.set_axes(scan.chromosomes[::stride], scan.chromosomes[::stride])
        self._read(-1, -1)

    def _place(self, *cell: int) -> tuple[int, int] | None:
        """The best pair of positions in a cell of the picture."""
        if self.scan is None or min(cell) < 0:
            return None
        first, second = (k * self._stride for k in sorted(cell))
        values = self._values(np.s_[first : first + self._stride, second : second + self._stride])
        if np.isnan(values).all():
            return None
        down, across = divmod(int(np.nanargmax(values)), values.shape[1])
        return first + down, second + across

    def _loci(self, *cell: int) -> list[Locus]:
        scan = self.scan
        return [Locus(scan.chromosomes[k], float(scan.positions[k])) for k in self._place(*cell) or () if scan]

    def _read(self, *cell: int) -> None:
        scan, place = self.scan, self._place(*cell)
        if scan is None:
            text = "Every pair of positions is fitted with and without epistasis."
        elif place is None:
            done = f"; {len(self.test.maxima):,} permutations" if self.test else ""
            text = (
                f"{scan.settings.model.trait}, {METHODS[scan.settings.method]}{done}. Click a pair to open its model."
            )
        else:
            full, additive = scan.full[place], scan.additive[place]
            where = " and ".join(f"chr {locus.chromosome}, {locus.position:.0f} cM" for locus in self._loci(*cell))
            text = f"{where}: full {full:.2f}, additive {additive:.2f}, interaction {full - additive:.2f}"
        self.readout.setText(text)

    def _open_row(self, index: QModelIndex) -> None:
        if pair := self.table.source.rows[index.row()].subject:
            self._open([Locus(*pair.first), Locus(*pair.second)])

    def _open(self, loci: list[Locus]) -> None:
        if self.scan is not None and loci:
            model = FitSettings(model=self.scan.settings.model, qtl=tuple(loci))
            with_epistasis = self.view.currentData() != "additive"
            self._workspace.model.open(
                "Open a pair's model", replace(model, epistasis=(Interaction((1, 2)),) * with_epistasis)
            )
