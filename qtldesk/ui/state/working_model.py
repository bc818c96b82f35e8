"""The model with several QTL that the user is building. QTL are numbered from 1."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.several_qtl.doubts import higher_top
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP
from qtldesk.engine.analyses.several_qtl.profiles import run_profiles
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.analyses.another import ANOTHER, run_another_for
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.results.models import AnotherResult, AnotherSettings
from qtldesk.ui.state.history import Change
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.results import Results


class WorkingModel(QObject):
    #: The settings or the fit.
    changed = Signal()
    #: The profiles, or the scan for one more QTL.
    curves_changed = Signal()
    #: The user has asked to see it.
    wanted = Signal()

    def __init__(self, jobs: JobRunner, history: QUndoStack, results: Results, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._history = history
        self._results = results
        self.study: Study | None = None
        self.settings: FitSettings | None = None
        #: While a QTL is dragged, these stay until the next arrive. `is_complete` says that they are `settings`'s.
        self.fit: FitResult | None = None
        self.profiles: dict[int, Curve] = {}
        self.is_complete = False
        self.error: BaseException | None = None
        #: The scan for one more QTL, and the QTL with which that one interacts.
        self.another: list[Curve] | None = None
        self.partner: int | None = None
        #: The settings as the history has them. They differ from `settings` during a drag.
        self._recorded: FitSettings | None = None

    @property
    def placed(self) -> FitSettings | None:
        """The settings, with the QTL where the fit has put them. Changes start from these."""
        if self.settings is not None and self.fit is not None and self.fit.settings == self.settings:
            return replace(self.fit.as_fixed(), fixed=self.settings.fixed)
        return self.settings

    @property
    def finished_fit(self) -> FitResult | None:
        return self.fit if self.is_complete else None

    @property
    def finished_profiles(self) -> dict[int, Curve]:
        return {} if self._jobs.is_running("profiles") else self.profiles

    def reset(self) -> None:
        self._go_to(None)

    def restore(self, settings: FitSettings | None, fit: FitResult | None, profiles: dict[int, Curve]) -> None:
        """From a project. Only what it lacks is computed."""
        if fit is None:
            self._go_to(settings)
            return
        self.settings = self._recorded = fit.settings
        self.profiles = profiles
        self._finished(fit)
        self.curves_changed.emit()
        if not profiles:
            self._start_profiles(fit)

    def set_study(self, study: Study) -> None:
        self.study = study
        self._refit(self.settings)

    def change(self, text: str, settings: FitSettings | None) -> None:
        """One step that can be undone, under the name `text`."""
        if settings is not None and not settings.qtl:
            settings = None
        if settings != self._recorded:
            undo = partial(self._go_to, self._recorded)
            self._history.push(Change(text, undo=undo, redo=partial(self._go_to, settings)))
        elif not self.is_complete:
            self._refit(settings)

    def open(self, text: str, settings: FitSettings) -> None:
        """Change to a model, and bring its page into view."""
        self.change(text, settings)
        self.wanted.emit()

    def open_saved(self, settings: FitSettings) -> None:
        """A fit that a command made may have cofactors, whose place the model's QTL take."""
        self.change("Open a saved model", replace(settings, model=settings.model.without_cofactors()))

    def add(self, model: TraitModel, locus: Locus, partner: int | None = None) -> None:
        """A QTL for another trait starts a new model. Otherwise the model keeps its own covariates and options."""
        text = f"Add a QTL on chromosome {locus.chromosome}"
        old = self.placed
        if old is None or old.model.trait != model.trait:
            self.open(text, FitSettings(model=model.without_cofactors(), qtl=(locus,)))
            return
        if _crowds(locus, old.qtl):
            self.wanted.emit()
            return
        try:
            new = replace(old.with_qtl(locus), fixed=False)
        except InputError as error:
            self._jobs.failed.emit(error)
            return
        if partner is not None:
            new = new.with_interaction((partner, len(new.qtl)), ())
        self.open(text, new)

    def remove(self, number: int) -> None:
        if self.placed is not None:
            self.change(f"Remove Q{number}", self.placed.without_qtl(number))

    @property
    def can_be_refined(self) -> bool:
        settings = self.settings
        return settings is not None and (settings.fixed or self.error is not None or self._moved_higher() is not None)

    def refine(self) -> None:
        """QTL that are each at a maximum already can still gain by a jump to a higher one."""
        if self.placed is not None:
            jumped = None if self.placed.fixed else self._moved_higher()
            self.change("Refine the positions", replace(jumped or self.placed, fixed=False))

    def _moved_higher(self) -> FitSettings | None:
        """With the QTL that gains most at the top of its profile. Only one moves, since that changes the others."""
        placed = self.placed
        if placed is None or self.finished_fit is None:
            return None
        tops = {n: higher_top(placed.qtl[n - 1].position, curve) for n, curve in self.profiles.items()}
        moves = [(top, number) for number, top in tops.items() if top is not None]
        if not moves:
            return None
        (_, position), number = max(moves)
        return placed.moved(number, position)

    def drag(self, number: int, position: float) -> None:
        """Refit with a QTL held elsewhere. `drop` makes one step of it all."""
        old = self.placed
        if old is None:
            return
        new = old.moved(number, position)
        if new != old and not _crowds(new.qtl[number - 1], old.without_qtl(number).qtl):
            self._refit(replace(new, fixed=True), keep_on_screen=True)

    def drop(self, number: int) -> None:
        self.change(f"Move Q{number}", self.settings)

    def save(self) -> None:
        """Make the fit one of the project's entries."""
        if self.finished_fit is not None and self.study is not None:
            self._results.add(FIT.entry(self.study, self.finished_fit.settings, self.finished_fit))

    def look_for_another(self, partner: int | None) -> None:
        if self.study is None or self.fit is None:
            return
        study = self.study
        fit = self.fit
        settings = AnotherSettings(fit=fit.settings, partner=partner)
        curves: list[Curve] = []

        def grow(pieces: list[Curve]) -> None:
            curves.extend(pieces)
            self.curves_changed.emit()

        def keep(result: AnotherResult) -> None:
            self._results.add_glance(ANOTHER.entry(study, settings, result), fit.settings.model.trait)
            self.curves_changed.emit()

        run = run_another_for(study, fit, partner)
        self._jobs.start("another", "Looking for another QTL", run, keep, on_pieces=grow, paced=True)
        self.another = curves
        self.partner = partner
        self.curves_changed.emit()

    def hide_another(self) -> None:
        self._jobs.stop("another")
        self.another = None
        self.curves_changed.emit()

    def _go_to(self, settings: FitSettings | None) -> None:
        """A point of the history."""
        self._recorded = settings
        if settings != self.settings or settings is None:
            self._refit(settings)

    def _refit(self, settings: FitSettings | None, *, keep_on_screen: bool = False) -> None:
        self.settings = None  # so that the stopped job is not taken for the user's Stop
        for slot in ("model", "profiles", "another"):
            self._jobs.stop(slot)
        self.settings = settings
        self.is_complete = False
        self.error = None
        self.another = None
        if not keep_on_screen:
            self.fit = None
            self.profiles = {}
        if settings is not None and self.study is not None:
            self._jobs.start(
                "model",
                "Fitting the model",
                run_model(self.study, settings),
                self._finished,
                on_pieces=self._estimated,
                on_error=self._failed,
                on_stop=self._stopped,
            )
        self.changed.emit()
        self.curves_changed.emit()

    def _estimated(self, fits: list[FitResult]) -> None:
        """The estimates arrive before their tests and intervals."""
        self.fit = fits[-1]
        self._start_profiles(self.fit)
        self.changed.emit()

    def _start_profiles(self, fit: FitResult) -> None:
        assert self.study is not None
        run = run_profiles(self.study, fit.as_fixed())
        self._jobs.start("profiles", "Drawing the profiles", run, on_pieces=self._grow_profiles)

    def _grow_profiles(self, pieces: list[tuple[int, Curve]]) -> None:
        self.profiles.update(pieces)
        self.curves_changed.emit()

    def _finished(self, fit: FitResult) -> None:
        self.fit = fit
        self.is_complete = True
        self.changed.emit()

    def _stopped(self) -> None:
        if self.settings is not None:
            self._failed(InputError("The fit was stopped. Press Refine positions to fit the model."))

    def _failed(self, error: BaseException) -> None:
        self.fit = None
        self.profiles = {}
        self.error = error
        self.changed.emit()
        self.curves_changed.emit()


def _crowds(locus: Locus, others: tuple[Locus, ...]) -> bool:
    """Whether it is too near one of the others for both to be fitted."""
    linked = (other for other in others if other.chromosome == locus.chromosome)
    return any(abs(other.position - locus.position) < LEAST_GAP for other in linked)
