"""The state of one window. Panes read it, call its methods and redraw on its signals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.transforms import TRANSFORMS
from qtldesk.engine.models.field_book_options import with_found_layout
from qtldesk.engine.models.joint.model import AllEnvironments
from qtldesk.engine.models.kinship.model import WithKinship
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.reading import Attempt, run_attempt
from qtldesk.project.opening import Opened, run_open
from qtldesk.ui.state.checks import DataChecks
from qtldesk.ui.state.history import Change, EditChange
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.method import MethodChoice
from qtldesk.ui.state.picking import Pick, Picking
from qtldesk.ui.state.results import AnyEntry, Results
from qtldesk.ui.state.scans import LiveScan, Scans
from qtldesk.ui.state.teaching import Teaching
from qtldesk.ui.state.thresholds import Thresholds
from qtldesk.ui.state.working_model import WorkingModel


class Workspace(QObject):
    """It holds the open study itself. Each kind of work on that study has a part of its own."""

    #: New data, and after it or after an edit, a changed study.
    opened = Signal()
    study_changed = Signal()
    trait_changed = Signal()
    #: The toolbar's method has become a joint one, or has ceased to be.
    limits_changed = Signal()
    #: Another chromosome is in view.
    view_changed = Signal()
    #: An exception to show.
    failed = Signal(object)
    #: A sentence to show.
    informed = Signal(str)
    #: An `Attempt` that needs the user's word.
    needs_answer = Signal(object)
    #: The user wants to see how this reading option was decided.
    reading_questioned = Signal(str)
    #: The user wants to see the evidence for the finding with this key.
    finding_requested = Signal(str)
    #: The user wants the single-marker analysis of this marker.
    marker_requested = Signal(str)
    #: A simulated study that the user wants to open.
    study_offered = Signal(object)
    #: A project has been read. It comes with its path.
    project_read = Signal(object)
    #: The results of this project are in place.
    restored = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        #: The study before any edit.
        self.original: Study | None = None
        #: The design behind the study, if it is a lesson's or the designer's.
        self.experiment: Experiment | None = None
        #: The files that the user chose.
        self.paths: tuple[Path, ...] = ()
        #: `paths` and every other file that was read with them.
        self.files: tuple[Path, ...] = ()
        self.read_options = ReadOptions()
        self.trait: str | None = None
        #: Whether the toolbar's method takes several values of each line.
        self.method_is_limited = False
        #: The chromosome in view, or None for all.
        self.chromosome: str | None = None
        #: The title of the page of results in view.
        self.page = ""
        #: A project is being put in place. Its results may still be on their way.
        self.is_restoring = False

        self.jobs = JobRunner(self)
        self.history = QUndoStack(self)
        self.checks = DataChecks(self.jobs, self)
        self.scans = Scans(self.jobs, self)
        self.thresholds = Thresholds(self.jobs, self.scans, self)
        self.picking = Picking(self.jobs, self.scans, self)
        self.results = Results(self)
        self.teaching = Teaching(self)
        self.method = MethodChoice(self)
        self.model = WorkingModel(self.jobs, self.history, self.results, self)

        self.trait_changed.connect(self._choose_method)
        self.teaching.step_changed.connect(self._choose_method)
        self.jobs.failed.connect(self.failed)
        self.thresholds.changed.connect(self.picking.follow_thresholds)
        self.picking.placed_on.connect(self._keep_in_view)

    def can(self, capability: Capability) -> bool:
        return self.study is not None and self.study.can(capability)

    def open(self, paths: Sequence[Path]) -> None:
        """What is open stays open until the new files have been read."""
        self.jobs.start("open", f"Opening {paths[0].name}", run_open(paths, ReadOptions()), self._read)

    def read_again(self, show: Callable[[Attempt], None]) -> None:
        """Read the open files once more, to show how they were read."""
        self.jobs.start("open", "Reading", run_attempt(self.paths, self.read_options), show)

    def _read(self, opened: Opened) -> None:
        attempt = opened.attempt
        if opened.project is not None:
            self.project_read.emit(opened)
        elif attempt.needs_the_user:
            self.needs_answer.emit(attempt)
        elif attempt.study is not None:
            self.set_study(attempt.study, attempt)
        else:
            self.failed.emit(attempt.error)

    def set_study(self, study: Study, source: Attempt | None = None) -> None:
        """Start afresh on new data. A simulated study has no source."""
        self.jobs.stop_all()
        self.paths = source.paths if source else ()
        self.files = tuple(source.files) if source else ()
        self.read_options = source.options if source else ReadOptions()
        self.original = study
        self.study = None
        self.experiment = None
        self.trait = None
        self.chromosome = None
        self.results.reset()
        self.scans.reset()
        self.picking.reset()
        self.history.clear()
        self.model.reset()
        self.method.reset()
        self.teaching.begin(None)
        self._show_study(study)
        self.opened.emit()
        self.picking.changed.emit()

    def edit(self, edit: Edit) -> None:
        if self.study is None:
            return
        run = apply_edit(self.study, edit)
        if edit.kind == "estimate map":  # the only edit that is slow enough for a worker
            self.jobs.start("edit", "Estimating the map", run, partial(self.record, edit))
            return
        try:
            self.record(edit, finish(run))
        except InputError as error:
            self.failed.emit(error)

    def transform(self, kind: str, traits: Sequence[str]) -> None:
        """Go on to the transformed trait. If the data has all of them already, nothing is edited."""
        if self.study is None or not traits:
            return
        made = TRANSFORMS[kind].already_made(self.study.traits)
        if wanted := tuple(name for name in traits if name not in made):
            self.edit(Edit(kind, traits=wanted))
        else:
            self.set_trait(made[traits[0]])
            self.informed.emit(f"“{self.trait}” has been made already, and is now the chosen trait.")

    def scan_transformed(self, kind: str, trait: str) -> None:
        """Transform the trait and, if the current scan is of that trait, repeat it with the new one."""
        current = self.scans.current
        self.transform(kind, [trait])
        made = TRANSFORMS[kind].already_made(self.study.traits).get(trait) if self.study else None
        if made is not None and current is not None and current.trait == trait:
            self.scan(_for_trait(current.settings, made))

    def record(self, edit: Edit, after: Study) -> None:
        """Go on to the study that an edit has made, in a step that can be undone."""
        assert self.study is not None
        self.history.push(EditChange(edit, self.study, after, self._show_study))

    def _show_study(self, study: Study) -> None:
        self.jobs.stop("edit")
        trait_before = self.trait
        self.trait = _trait_to_go_on_with(self.trait, self.study, study)
        if self.chromosome not in [chromosome.name for chromosome in study.chromosomes]:
            self.chromosome = None
        self.study = study
        self.scans.mark_outdated(study)
        self.results.set_study(study)
        self.model.set_study(study)
        self.checks.set_study(study)
        self.study_changed.emit()
        self.trait_changed.emit()
        if self.trait is not None and self.trait != trait_before:
            self.scans.show_trait(self.trait)
        self.scans.changed.emit()

    def set_trait(self, name: str) -> None:
        if name != self.trait and self.study is not None and name in self.study.scannable_traits:
            self.trait = name
            self.trait_changed.emit()
            self.scans.show_trait(name)

    def _choose_method(self) -> None:
        self.method.follow(self.study, self.trait, may_choose=self.teaching.lesson is None)

    def show_chromosome(self, name: str | None) -> None:
        if name != self.chromosome:
            self.chromosome = name
            self.view_changed.emit()

    def _keep_in_view(self, chromosome: str) -> None:
        if self.chromosome is not None:
            self.show_chromosome(chromosome)

    def scan(self, settings: ScanSettings) -> None:
        if self.study is not None:
            self.scans.start(self.study, settings)

    def set_limited(self, is_limited: bool) -> None:
        if is_limited != self.method_is_limited:
            self.method_is_limited = is_limited
            self.limits_changed.emit()

    def scan_all_environments(self, trait: str, layout: Layout) -> None:
        self.set_trait(trait)
        self.scan(ScanSettings(model=AllEnvironments(trait=trait).with_layout(layout)))

    def scan_and_pick(self, settings: ScanSettings, chromosome: str, position: float, *, exactly: bool = False) -> None:
        """For a peak in a table. Unless it is wanted `exactly` there, the pick climbs to the curve's summit."""

        def pick(scan: LiveScan) -> None:
            if exactly:
                self.picking.set(Pick(scan, chromosome, position, fixed=True))
            else:
                self.picking.pick_peak(scan, chromosome, position)

        if self.study is not None:
            self.scans.start(self.study, settings, then=pick, is_from_a_table=True)

    def rescan(self) -> None:
        """Repeat the current scan on the data as it is. If its trait is gone, a related one stands in."""
        current = self.scans.current
        if current is None or self.study is None:
            return
        trait: str | None = current.trait
        if trait not in self.study.traits:
            trait = _trait_in_place_of(current.trait, current.study, self.study)
        if trait is not None:
            self.scan(_for_trait(current.settings, trait))

    def scan_by(self, kind: type[TraitModel], trait: str) -> None:
        """In place of the trait's current scan, if it has one, with those of its options that this model has."""
        assert self.study is not None
        current = self.scans.current
        if current is None or current.trait != trait:
            self.scan(ScanSettings(model=with_found_layout(kind(trait=trait).fitted_to(self.study), self.study)))
            return
        current.visible = False
        self.scan(replace(current.settings, model=current.settings.model.converted(kind).fitted_to(self.study)))

    def allow_for_kinship(self) -> None:
        """From now on, and in the current scan."""
        current = self.scans.current
        self.method.choose(WithKinship)
        if current is not None and current.trait == self.trait and not current.settings.model.has_kinship:
            self.scan_by(WithKinship, current.trait)

    def remove_result(self, entry: AnyEntry) -> None:
        """In a step that can be undone."""
        undo = partial(self.results.add, entry)
        self.history.push(Change("Remove a result", undo=undo, redo=partial(self.results.remove, entry)))


def _for_trait(settings: ScanSettings, trait: str) -> ScanSettings:
    return replace(settings, model=replace(settings.model, trait=trait))


def _trait_to_go_on_with(chosen: str | None, before: Study | None, after: Study) -> str | None:
    """A newly transformed trait, by preference the one made from the chosen trait. Otherwise the choice stays."""
    if before is None or chosen is None:
        return _first_trait(after)
    if chosen not in after.traits:
        return _trait_in_place_of(chosen, before, after)
    made_from = {
        trait.derivation.original: name
        for name, trait in after.traits.items()
        if trait.derivation is not None and name not in before.traits
    }
    return made_from.get(chosen) or next(iter(made_from.values()), chosen)


def _first_trait(study: Study) -> str | None:
    """If that holds only some of a measurement's plots, such as one year's, then the whole measurement."""
    first = next(iter(study.scannable_traits), None)
    portion = study.plots.portion_of(first) if study.plots and first else None
    return portion.column if portion and portion.column in study.traits else first


def _trait_in_place_of(gone: str, before: Study, after: Study) -> str | None:
    """The original of a transformed trait that has been undone.

    In a project of version 1 the two took each other's place, and only their names relate them.
    """
    derivation = before.trait(gone).derivation
    if derivation is not None and derivation.original in after.traits:
        return derivation.original
    new = [name for name in after.scannable_traits if name not in before.traits]
    related = [name for name in new if gone in name or name in gone]
    return next(iter(related or new or after.scannable_traits), None)
