"""The two-dimensional scan: a heat map, the best pair of each two chromosomes, and their thresholds."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.pairs.permute import run_pair_permutations
from qtldesk.engine.analyses.pairs.result import PairScan, PairTest
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.models.cross_model import CrossModel
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.registry import MODELS_BY_KEY, models_for
from qtldesk.project.analyses.pairs import PAIRS
from qtldesk.project.record import Entry
from qtldesk.project.results.pairs import PairsResult, PairsSettings
from qtldesk.project.wording.tables import PAIR_COLUMNS, pair_table
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.on_demand import OnDemand
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, combo, row, select
from qtldesk.ui.pages.choices import offer
from qtldesk.ui.pages.page import Page
from qtldesk.ui.plots.heat_map import NO_CELL, ColourScale
from qtldesk.ui.plots.live.truth import PairTruthMarks
from qtldesk.ui.plots.lod_maps import PAIR_VIEWS, PairsPicture
from qtldesk.ui.state.jobs import Priority
from qtldesk.ui.state.results import AnyEntry, ChosenEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

#: In cM; the first is the default.
_STEPS = (5, 2, 10, 20)
#: Each press of the button goes on to the next multiple of this.
_PERMUTATIONS = 1000


class PairsPage(Page):
    title = "Pairs"
    menu_text = "&Pairs of positions"
    analysis = PAIRS
    needs_a_full_method = True

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__(workspace)
        self._settings = settings
        self._chosen = ChosenEntry(workspace.results, PAIRS, self)
        #: What the picture shows, which may be a scan that is still growing.
        self.scan: PairScan | None = None
        #: The key of the toolbar's model when this page's own method was last set.
        self._toolbars_key: str | None = None
        self.run_button = button("Scan pairs", self.run, hint="For the trait and covariates in the toolbar.")
        self.method = combo()
        self.method.setSizeAdjustPolicy(self.method.SizeAdjustPolicy.AdjustToContents)
        self.step = combo((float(step), f"{step} cM") for step in _STEPS)
        self.view = combo(PAIR_VIEWS.items())
        for control, name in ((self.method, "Method"), (self.step, "Step"), (self.view, "Statistic shown")):
            control.setAccessibleName(name)
        self.permute_button = button(
            "Find thresholds",
            self._permute,
            hint=f"Each of {_PERMUTATIONS:,} permutations repeats the scan. Haley-Knott is far quicker. "
            "Stop keeps what is done.",
        )
        self.readout = ElidedLabel("", "muted")
        self.notes = Notices()
        self.colour_scale = ColourScale()
        self.picture = OnDemand(self._make_picture)
        self.table = RowsTable("Best pairs", PAIR_COLUMNS)
        self.table.sort_by(1, Qt.SortOrder.DescendingOrder)
        self._lay_out()

        self.method.activated.connect(self._note_the_toolbar)
        self.view.activated.connect(lambda: self._draw(self.scan))
        self.table.clicked.connect(self._open_row)
        self._chosen.changed.connect(self._show_entry)
        workspace.study_changed.connect(self._stop)
        workspace.trait_changed.connect(self._list_methods)
        self._show_entry()

    def _make_picture(self) -> PairsPicture:
        picture = PairsPicture(self.colour_scale)
        self.truth = PairTruthMarks(picture, self.workspace)
        picture.hovered.connect(self._read_cell)
        picture.clicked.connect(lambda *cell: self._open_model(self._loci_in(*cell)))
        return picture

    def _lay_out(self) -> None:
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(self.picture)
        split.addWidget(self.table)
        split.setSizes([350, 430])
        top = row(
            self.run_button, self.method, self.step, STRETCH, self.view, self.permute_button, margins=(4, 4, 0, 0)
        )
        below = row(self.readout, self.colour_scale, margins=(6, 0, 0, 0), grow=self.readout)
        self.setLayout(column(top, self.notes, split, below, spacing=3, grow=split))

    @property
    def trait(self) -> str | None:
        return self.scan.settings.model.trait if self.scan else None

    def repeatable(self) -> list[Repeatable]:
        return self._repeating("The scan of pairs", self._chosen.entry)

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key == PAIRS.key

    def open(self, entry: AnyEntry) -> None:
        self._stop()
        self._chosen.choose(entry)

    def leave_out(self, sentences: list[str]) -> None:
        entry = self._chosen.entry
        notes = [note for note in entry.result.scan.warnings if note not in sentences] if entry else []
        if self._chosen.is_outdated:
            notes.insert(0, "The data has been edited since this scan.")
        self.notes.set(notes)

    def _list_methods(self) -> None:
        assert self.workspace.study is not None
        self._toolbars_key = None
        kinds = models_for(self.workspace.study, self.workspace.trait)
        offer(
            self.method, {kind.key: kind.title for kind in kinds if issubclass(kind, CrossModel) and kind.scans_pairs}
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_the_toolbar()

    def _note_the_toolbar(self) -> None:
        with suppress(InputError):
            model = self._settings().model
            # Where the trait's own model cannot scan pairs, regression is the method that its shape does not mislead.
            needs_another = model.trait_model != HaleyKnott.trait_model and self.method.findData(model.key) < 0
            self._toolbars_key = HaleyKnott.key if needs_another else model.key

    def _follow_the_toolbar(self) -> None:
        """A method that is newly chosen there is used here too, if it can scan pairs."""
        before = self._toolbars_key
        self._note_the_toolbar()
        if self._toolbars_key != before and self.method.findData(self._toolbars_key) >= 0:
            select(self.method, self._toolbars_key)

    def run(self) -> None:
        self._follow_the_toolbar()
        study = self.workspace.study
        assert study is not None
        try:
            model = self._settings().model.converted(MODELS_BY_KEY[self.method.currentData()])
            run = PAIRS.run(study, PairsSettings(model=model, step=self.step.currentData()))
        except InputError as error:
            self.workspace.failed.emit(error)
            return
        self._stop()
        self._chosen.choose(None)
        self.workspace.jobs.start(
            "pairs",
            "Scanning pairs",
            run,
            lambda result: self._chosen.keep(PAIRS.entry(study, result.settings, result)),
            on_pieces=lambda so_far: self._draw(so_far[-1]),
        )

    def _stop(self) -> None:
        for slot in ("pairs", "pair permutations"):
            self.workspace.jobs.stop(slot)

    def _permute(self) -> None:
        entry = self._chosen.entry
        if entry is None:
            return
        earlier = entry.result.test
        done = len(earlier.maxima) if earlier else 0
        count = (done // _PERMUTATIONS + 1) * _PERMUTATIONS
        settings = PermutationSettings(scan=entry.result.scan.settings, count=count, seed=entry.settings.seed)
        self.workspace.jobs.start(
            "pair permutations",
            "Permuting pairs",
            run_pair_permutations(entry.study, settings, earlier),
            self._keep_test,
            on_pieces=lambda tests: self._keep_test(tests[-1]),
            background=Priority.PAIR_THRESHOLDS,
        )

    def _keep_test(self, test: PairTest) -> None:
        """The entry gives way to one with the same scan and more permutations."""
        old = self._chosen.entry
        if old is None or old.result.scan.settings != test.settings.scan:
            self._stop()  # the scan has been removed from the project
            return
        result = PairsResult(old.result.scan, test)
        self._chosen.keep(PAIRS.entry(old.study, result.settings, result), in_place_of=old)

    def _show_entry(self) -> None:
        entry: Entry[PairsSettings, PairsResult] | None = self._chosen.entry
        scan = entry.result.scan if entry else None
        if scan is None or scan is not self.scan:
            self._draw(scan)
        self._read_cell(*NO_CELL)
        self.table.set_rows(pair_table(entry.result).rows if entry else [])
        self.permute_button.setEnabled(entry is not None and not self._chosen.is_outdated)
        self.changed.emit()

    def _draw(self, scan: PairScan | None) -> None:
        self.scan = scan
        for widget in (self.picture, self.table, self.colour_scale):
            widget.setVisible(scan is not None)
        if scan is not None or self.picture.made is not None:
            self.picture.widget.show_scan(scan, self.view.currentData())
            self.truth.draw()
        self._read_cell(*NO_CELL)

    def _loci_in(self, *cell: int) -> tuple[Locus, ...]:
        """The best pair of positions in a cell of the picture, if it has any."""
        place = self.picture.widget.place_of(*cell) if self.scan else None
        if self.scan is None or place is None:
            return ()
        return tuple(Locus(self.scan.chromosomes[index], float(self.scan.positions[index])) for index in place)

    def _read_cell(self, *cell: int) -> None:
        scan = self.scan
        place = self.picture.widget.place_of(*cell) if self.scan else None
        if scan is None:
            text = "Every pair of positions is fitted with and without epistasis."
        elif place is None:
            model = scan.settings.model
            test = self._chosen.entry.result.test if self._chosen.entry else None
            done = f"; {len(test.maxima):,} permutations" if test else ""
            text = f"{model.trait}, {model.title}{done}. Click a pair to open its model."
        else:
            full = scan.full[place]
            additive = scan.additive[place]
            where = " and ".join(f"chr {locus.chromosome}, {locus.position:.0f} cM" for locus in self._loci_in(*cell))
            text = f"{where}: full {full:.2f}, additive {additive:.2f}, interaction {full - additive:.2f}"
        self.readout.setText(text)

    def _open_row(self, index: QModelIndex) -> None:
        pair = self.table.source.rows[index.row()].subject
        if pair is not None:
            self._open_model((Locus(*pair.first), Locus(*pair.second)))

    def _open_model(self, loci: tuple[Locus, ...]) -> None:
        if self.scan is None or not loci:
            return
        settings = FitSettings(model=self.scan.settings.model.for_fit(), qtl=loci)
        if self.view.currentData() != "additive":
            settings = settings.with_interaction((1, 2), ())
        self.workspace.model.open("Open a pair's model", settings)
