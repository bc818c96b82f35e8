"""The model with several QTL that the user is building, and those that they have saved."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.analyses.several_qtl.fit import run_another, run_model, run_profiles
from qtldesk.engine.analyses.several_qtl.joint import LEAST_GAP
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.ui.state.history import ModelCommand
from qtldesk.ui.state.jobs import JobRunner


class WorkingModel(QObject):
    #: The settings or the fit.
    changed = Signal()
    #: The profiles, or the scan for one more QTL.
    curves_changed = Signal()
    saved_changed = Signal()
    #: The user has asked to see it.
    wanted = Signal()

    def __init__(self, jobs: JobRunner, history: QUndoStack, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs, self._history = jobs, history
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
        #: Each with the study that it was fitted to.
        self.saved: list[tuple[Study, FitResult]] = []
        self._recorded: FitSettings | None = None

    @property
    def placed(self) -> FitSettings | None:
        """The settings, with the QTL where the fit has put them. Changes start from these."""
        if self.settings is not None and self.fit is not None and self.fit.settings == self.settings:
            return replace(self.fit.as_fixed(), fixed=self.settings.fixed)
        return self.settings

    def reset(self) -> None:
        self.saved = []
        self._restore(None)
        self.saved_changed.emit()

    def restore(
        self,
        settings: FitSettings | None,
        fit: FitResult | None,
        profiles: dict[int, Curve],
        saved: list[tuple[Study, FitResult]],
    ) -> None:
        """From a project. Only what it lacks is computed."""
        self.saved = saved
        self.saved_changed.emit()
        if fit is None:
            self._restore(settings)
            return
        self.show_kept(fit, profiles)
        if not profiles:
            self._estimated(fit)

    def show_kept(self, fit: FitResult, profiles: dict[int, Curve]) -> None:
        self.settings = self._recorded = fit.settings
        self.fit, self.profiles, self.is_complete = fit, profiles, True
        self.changed.emit()
        self.curves_changed.emit()

    def set_study(self, study: Study) -> None:
        self.study = study
        self._show(self.settings)
        self.saved_changed.emit()

    def change(self, text: str, settings: FitSettings | None) -> None:
        """One step that can be undone."""
        settings = settings if settings is None or settings.qtl else None
        if settings != self._recorded:
            self._history.push(
                ModelCommand(text, partial(self._restore, self._recorded), partial(self._restore, settings))
            )
        elif not self.is_complete:
            self._show(settings)

    def open(self, text: str, settings: FitSettings) -> None:
        self.change(text, settings)
        self.wanted.emit()

    def add(self, model: ModelSettings, locus: Locus, partner: int | None = None) -> None:
        """A QTL for another trait starts a new model. Otherwise the model keeps its own covariates and options."""
        old, text = self.placed, f"Add a QTL on chromosome {locus.chromosome}"
        if old is None or old.model.trait != model.trait:
            self.open(text, FitSettings(model=model.without_cofactors(), qtl=(locus,)))
        elif any(q.chromosome == locus.chromosome and abs(q.position - locus.position) < LEAST_GAP for q in old.qtl):
            self.wanted.emit()
        else:
            try:
                new = replace(old.with_qtl(locus), fixed=False)
            except InputError as error:
                self._jobs.failed.emit(error)
                return
            self.open(text, new.with_interaction((partner, len(new.qtl)), ()) if partner else new)

    def remove(self, number: int) -> None:
        if self.placed is not None:
            self.change(f"Remove Q{number}", self.placed.without_qtl(number))

    def refine(self) -> None:
        if self.placed is not None:
            self.change("Refine the positions", replace(self.placed, fixed=False))

    def drag(self, number: int, position: float) -> None:
        """Refit with a QTL held elsewhere. `drop` makes one step of it all."""
        old = self.placed
        if old is not None:
            own = old.qtl[number - 1]
            others = [q for k, q in enumerate(old.qtl, 1) if k != number and q.chromosome == own.chromosome]
            if position != own.position and all(abs(q.position - position) >= LEAST_GAP for q in others):
                self._show(replace(old.moved(number, position), fixed=True), keep=True)

    def drop(self, number: int) -> None:
        self.change(f"Move Q{number}", self.settings)

    def save(self) -> None:
        if self.is_complete and self.fit is not None and self.study is not None:
            others = [(s, fit) for s, fit in self.saved if s is not self.study or fit.settings != self.fit.settings]
            self.saved = [*others, (self.study, self.fit)]
            self.saved_changed.emit()

    def forget(self, index: int) -> None:
        del self.saved[index]
        self.saved_changed.emit()

    def look_for_another(self, partner: int | None) -> None:
        if self.study is None or self.placed is None:
            return
        found: list[Curve] = []

        def grow(curves: list[Curve]) -> None:
            found.extend(curves)
            self.curves_changed.emit()

        run = run_another(self.study, self.placed, partner)
        self._jobs.start("another", "Looking for another QTL", run, lambda _: grow([]), on_pieces=grow, paced=True)
        self.another, self.partner = found, partner
        self.curves_changed.emit()

    def hide_another(self) -> None:
        self._jobs.stop("another")
        self.another = None
        self.curves_changed.emit()

    def _restore(self, settings: FitSettings | None) -> None:
        self._recorded = settings
        if settings != self.settings or settings is None:
            self._show(settings)

    def _show(self, settings: FitSettings | None, *, keep: bool = False) -> None:
        self.settings = None  # so that the stopped job is not taken for the user's Stop
        for slot in ("model", "profiles", "another"):
            self._jobs.stop(slot)
        self.settings, self.error, self.another, self.is_complete = settings, None, None, False
        if not keep:
            self.fit, self.profiles = None, {}
        if settings is not None and self.study is not None:
            self._jobs.start(
                "model",
                "Fitting the model",
                run_model(self.study, settings),
                self._finished,
                on_pieces=lambda fits: self._estimated(fits[-1]),
                on_error=self._failed,
                on_stop=self._stopped,
            )
        self.changed.emit()
        self.curves_changed.emit()

    def _estimated(self, fit: FitResult) -> None:
        assert self.study is not None
        self.fit = fit
        run = run_profiles(self.study, fit.as_fixed())
        self._jobs.start("profiles", "Drawing the profiles", run, lambda _: None, on_pieces=self._grow)
        self.changed.emit()

    def _grow(self, pieces: list[tuple[int, Curve]]) -> None:
        self.profiles.update(pieces)
        self.curves_changed.emit()

    def _finished(self, fit: FitResult) -> None:
        self.fit, self.is_complete = fit, True
        self.changed.emit()

    def _stopped(self) -> None:
        if self.settings is not None:
            self._failed(InputError("The fit was stopped. Press Refine positions to fit the model."))

    def _failed(self, error: BaseException) -> None:
        self.fit, self.profiles, self.error = None, {}, error
        self.changed.emit()
        self.curves_changed.emit()
