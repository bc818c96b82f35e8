"""From the data to a paper's table and map of QTL."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from qtldesk.engine.analyses.find.result import Findings, FoundQtl
from qtldesk.engine.analyses.find.settings import FindSettings
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.registry import for_every_trait
from qtldesk.project.analyses.find import FIND, FindEntry, run_from
from qtldesk.project.results.found import FindResult
from qtldesk.project.settings import any_trait
from qtldesk.project.wording import found
from qtldesk.ui.dialogs.choose import ChooseDialog
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import STRETCH, ElidedLabel, button, column, holding, label, literal, row, scrolling
from qtldesk.ui.pages.found.map_tab import MapTab
from qtldesk.ui.pages.found.table import QtlTable
from qtldesk.ui.pages.page import Page
from qtldesk.ui.state.history import Change
from qtldesk.ui.state.results import AnyEntry, ChosenEntry, Repeatable
from qtldesk.ui.state.workspace import Workspace

_HINT = (
    "For each trait: a scan by the toolbar's method, its own threshold, further QTL given those found, and their "
    "effects. A trait that is far from normal gets a method that suits it."
)
_OUTDATED = "The data has been edited since these QTL were found."
#: Each trait may have its own notes, and there may be thousands.
_MOST_NOTES = 60
_WIDEST_CHOICE = 30


class FoundPage(Page):
    title = "QTL table"
    menu_text = "&Find all QTL"
    analysis = FIND
    wants_the_window = True
    shows_every_trait = True
    allows_for_shapes = True

    def __init__(self, workspace: Workspace, settings: Callable[[], ScanSettings]) -> None:
        super().__init__(workspace)
        self._scan_settings = settings
        self._chosen = ChosenEntry(workspace.results, FIND, self)
        #: Those that the user has ticked. None ticked stands for all.
        self._traits: tuple[str, ...] = ()
        self.run_button = button("Find all QTL", self.run, "primary", hint=_HINT)
        self.traits_button = button("", self._choose_traits, hint="The traits to map.")
        self.resume_button = button("Resume", self._resume)
        self.readout = ElidedLabel("", "muted")
        self.state = Notices()
        self.table = QtlTable()
        self.map = MapTab()
        self.clusters = RowsTable("Shared places")
        self._about_clusters = label("", "muted", wrap=True)
        self.traits = RowsTable("Traits")
        self.notes = Notices()
        self.tabs = QTabWidget()
        self._lay_out()

        self.table.chosen.connect(self._open_curve)
        self.table.renamed.connect(self._rename)
        self.map.map.clicked.connect(self._open_curve)
        self._chosen.changed.connect(self._show)
        workspace.study_changed.connect(lambda: self._set_traits(self._traits))
        workspace.opened.connect(lambda: self._set_traits(()))
        self._set_traits(())
        self._show()

    def _lay_out(self) -> None:
        self._clusters_tab = holding(column(self._about_clusters, self.clusters, margins=(4, 6, 0, 0)))
        self._notes_tab = scrolling(column(self.notes, STRETCH, margins=(4, 6, 6, 4)))
        self.tabs.addTab(self.table, "Table")
        self.tabs.addTab(self.map, "Map")
        self.tabs.addTab(self._clusters_tab, "Shared places")
        self.tabs.addTab(self.traits, "Traits")
        self.tabs.addTab(self._notes_tab, "Notes")
        controls = (self.run_button, self.traits_button, self.resume_button, self.readout)
        top = row(*controls, spacing=10, margins=(4, 4, 0, 0), grow=self.readout)
        body = holding(column(self.tabs))  # it keeps its room while the tabs are hidden
        self.setLayout(column(top, self.state, body, grow=body))

    def repeatable(self) -> list[Repeatable]:
        return self._repeating("Finding all QTL", self._chosen.entry)

    def can_open(self, entry: AnyEntry) -> bool:
        return entry.key == FIND.key

    def open(self, entry: AnyEntry) -> None:
        self.workspace.jobs.stop(FIND.key)
        self._chosen.choose(entry)

    def chosen_from_menu(self) -> None:
        self.run()

    def run(self) -> None:
        """A table that these settings have given already is shown as it is, with any names that were changed."""
        study = self.workspace.study
        assert study is not None
        self.workspace.jobs.stop(FIND.key)
        try:
            settings = self._settings(study)
        except InputError as error:
            self.workspace.failed.emit(error)
            return
        kept = self.workspace.results.find(FIND, settings)
        self._chosen.choose(kept)
        if kept is None:
            self._start(study, settings, None)
        else:
            self._resume()

    def _settings(self, study: Study) -> FindSettings:
        """Its model names the first trait, so that the toolbar's trait makes no difference to a table of many."""
        wanted = self.workspace.thresholds
        scan = self._scan_settings()
        scan = replace(scan, model=for_every_trait(study, self.workspace.method.for_any_trait(scan.model)))
        traits = self._traits
        if len(scan.model.mapped_traits) > 1:
            traits = (scan.model.trait,)  # the traits that are scanned together make one group
        else:
            scan = replace(scan, model=replace(scan.model, trait=any_trait(study, scan.model.covariates)))
        thresholds = PermutationSettings(scan=scan, count=wanted.count, seed=wanted.seed)
        return FindSettings(thresholds=thresholds, traits=traits)

    def _resume(self) -> None:
        entry = self._chosen.entry
        if entry is not None and entry.result.findings.waiting:
            self._start(entry.study, entry.settings, entry.result.findings)

    def _start(self, study: Study, settings: FindSettings, earlier: Findings | None) -> None:
        """The findings are kept after each trait, so that stopping or saving loses no more than one."""

        newest_first = [entry.result.findings for entry in reversed(self.workspace.results.of(FIND))]

        def keep(findings: Findings) -> None:
            for other in newest_first:
                findings = findings.with_names_from(other)
            self._chosen.keep(FIND.entry(study, settings, FindResult.of(findings)))

        def fail(error: BaseException) -> None:
            self._show()
            self.workspace.failed.emit(error)

        self.workspace.jobs.start(
            FIND.key,
            FIND.title,
            run_from(study, settings, earlier=earlier),
            lambda result: keep(result.findings),
            on_pieces=lambda so_far: keep(so_far[-1]),
            on_error=fail,
            on_stop=self._show,
        )
        self._show()

    def _show(self) -> None:
        entry = self._chosen.entry
        is_running = self.workspace.jobs.is_running(FIND.key)
        waiting = entry.result.findings.waiting if entry else ()
        self.tabs.setVisible(entry is not None)
        self.resume_button.setVisible(bool(waiting) and not is_running and not self._chosen.is_outdated)
        self.table.may_rename = not is_running
        self.state.set([_OUTDATED] if self._chosen.is_outdated else [])
        self.map.show_entry(entry)
        if entry is None:
            self.table.set_rows([])
            self.readout.setText("Mapping the first trait…" if is_running else _HINT)
        else:
            to_do = f" {counted(len(waiting), 'more trait')} to do." if waiting else ""
            self.readout.setText(found.count_sentence(entry.result) + to_do)
            self._fill(entry, is_running=is_running)
        self.changed.emit()

    def _fill(self, entry: FindEntry, *, is_running: bool) -> None:
        result = entry.result
        self.table.set_table(found.qtl_table(entry.study, result))
        self.traits.set_table(found.trait_table(result))
        clusters = found.cluster_table(result)
        self.clusters.set_table(clusters)
        self._about_clusters.setText(clusters.caption)
        self._set_count(self._clusters_tab, "Shared places", len(clusters.rows))

        if is_running:
            result = FindResult.of(replace(result.findings, waiting=()))  # it has not been stopped
        notes = list(result.warnings[:_MOST_NOTES])
        if more := len(result.warnings) - len(notes):
            notes.append(f"The report has {counted(more, 'more note')}.")
        self.notes.set(notes)
        self._set_count(self._notes_tab, "Notes", len(result.warnings))

    def _set_count(self, tab: QWidget, title: str, count: int) -> None:
        index = self.tabs.indexOf(tab)
        self.tabs.setTabText(index, f"{title} ({count:,})")
        self.tabs.setTabVisible(index, count > 0)
        self.tabs.tabBar().setElideMode(self.tabs.elideMode())  # or Qt leaves a gap for a hidden tab

    def _choose_traits(self) -> None:
        assert self.workspace.study is not None
        offered = {name: name for name in self.workspace.study.scannable_traits}
        dialog = ChooseDialog("Traits", "Tick none to map them all.", offered, self._traits, self)
        dialog.accepted.connect(lambda: self._set_traits(tuple(dialog.chosen)))
        dialog.open()

    def _set_traits(self, names: tuple[str, ...]) -> None:
        study = self.workspace.study
        known = study.scannable_traits if study else []
        self._traits = tuple(name for name in names if name in known)
        chosen = listing(self._traits) or "all traits"
        if len(chosen) > _WIDEST_CHOICE:
            chosen = counted(len(self._traits), "trait")
        self.traits_button.setText(literal(f"For {chosen}…"))
        self.traits_button.setVisible(len(known) > 1)

    def _rename(self, old: str, new: str) -> None:
        entry = self._chosen.entry
        assert entry is not None
        try:
            entry.result.findings.renamed(old, new)
        except InputError as error:
            self.workspace.failed.emit(error)
            return
        undo = partial(self._set_name, entry, new.strip(), old)
        self.workspace.history.push(Change("Rename a QTL", undo=undo, redo=partial(self._set_name, entry, old, new)))

    def _set_name(self, like: FindEntry, old: str, new: str) -> None:
        """In the table as it is by now, which may have grown since."""
        for entry in self.workspace.results.of(FIND):
            if entry.repeats(like):
                self._chosen.keep(replace(entry, result=FindResult.of(entry.result.findings.renamed(old, new))))

    def _open_curve(self, qtl: FoundQtl) -> None:
        entry = self._chosen.entry
        assert entry is not None
        trait = next(trait for trait in entry.result.findings.traits if trait.name == qtl.trait)
        peak = qtl.peak
        is_of_another_curve = any(curve.chromosome == peak.chromosome for curve in trait.given_others)
        self.workspace.set_trait(qtl.trait)
        settings = entry.settings.scan_by(trait.model)
        self.workspace.scan_and_pick(settings, peak.chromosome, peak.position, exactly=is_of_another_curve)
