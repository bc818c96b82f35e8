"""The state of one window. Panes read it, call its methods and redraw on its signals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan
from qtldesk.engine.analyses.checks.checks import run_checks
from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.peaks import nearest_summit
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.reading import Attempt, run_attempt
from qtldesk.project.old_record import Others
from qtldesk.project.opening import Opened, run_open
from qtldesk.ui.state.history import EditCommand
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.scans import Analysis, Pick
from qtldesk.ui.state.thresholds import Thresholds
from qtldesk.ui.state.working_model import WorkingModel

#: The least time in which a curve is drawn, in seconds. Most scans take less than a blink.
DRAWING_TIME = 0.7


class Workspace(QObject):
    #: New data, and after it or after an edit, a changed study.
    opened = Signal()
    study_changed = Signal()
    checks_changed = Signal()
    trait_changed = Signal()
    #: One was added, removed, hidden or made current, or has ended.
    analyses_changed = Signal()
    scan_started = Signal()
    curve_grew = Signal(object)
    #: The pick moved, or its fit arrived.
    pick_changed = Signal()
    view_changed = Signal()
    #: An exception to show.
    failed = Signal(object)
    #: A sentence to show.
    informed = Signal(str)
    #: An `Attempt` that needs the user's word.
    needs_answer = Signal(object)
    #: The user wants to see how a reading option was decided, or the evidence for the finding with this key.
    reading_questioned = Signal(str)
    finding_requested = Signal(str)
    #: The user wants the single-marker analysis of this marker.
    marker_requested = Signal(str)
    #: A simulated study that the user wants to open.
    study_offered = Signal(object)
    #: A project has been read, with its path; and its results are in place.
    project_read = Signal(object, object)
    restored = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = JobRunner(self)
        self.jobs.failed.connect(self.failed)
        self.thresholds = Thresholds(self.jobs, self)
        self.thresholds.changed.connect(self._follow_peaks)
        self.study: Study | None = None
        #: Before any edit.
        self.original: Study | None = None
        self.others = Others()
        self.paths: tuple[Path, ...] = ()
        #: `paths` and every other file that was read with them.
        self.files: tuple[Path, ...] = ()
        self.read_options = ReadOptions()
        self.history = QUndoStack(self)
        self.model = WorkingModel(self.jobs, self.history, self)
        #: None until the study has been checked.
        self.findings: tuple[Finding, ...] | None = None
        self.trait: str | None = None
        self.analyses: list[Analysis] = []
        self.current: Analysis | None = None
        self.pick: Pick | None = None
        self.fit: FitResult | None = None
        self.fit_error: BaseException | None = None
        #: How many peaks the pick's chromosome had when it was fitted.
        self._peaks_fitted = 0
        #: The chromosome in view, or None for all.
        self.chromosome: str | None = None

    @property
    def visible(self) -> list[Analysis]:
        return [analysis for analysis in self.analyses if analysis.visible]

    def open(self, paths: Sequence[Path]) -> None:
        """What is open stays open until the new files have been read."""
        self.jobs.start("open", f"Opening {paths[0].name}", run_open(paths, ReadOptions()), self._read)

    def read_again(self, show: Callable[[Attempt], None]) -> None:
        """The open files, to show how they were read."""
        self.jobs.start("open", "Reading", run_attempt(self.paths, self.read_options), show)

    def _read(self, opened: Opened) -> None:
        attempt = opened.attempt
        if opened.project is not None:
            self.project_read.emit(opened.project, attempt.paths[0])
        elif attempt.needs_the_user:
            self.needs_answer.emit(attempt)
        elif attempt.study is not None:
            self.set_study(attempt.study, attempt)
        else:
            self.failed.emit(attempt.error)

    def set_study(self, study: Study, source: Attempt | None = None) -> None:
        self.jobs.stop_all()
        self.paths, self.files = (source.paths, tuple(source.files)) if source else ((), ())
        self.read_options = source.options if source else ReadOptions()
        self.analyses, self.original, self.others = [], study, Others()
        self.study = self.trait = self.current = self.pick = self.fit = self.fit_error = self.chromosome = None
        self.history.clear()
        self.model.reset()
        self._show_study(study)
        self.opened.emit()
        self.pick_changed.emit()

    def edit(self, edit: Edit) -> None:
        """Only estimating the map is slow enough for the background."""
        before = self.study
        if before is None:
            return

        record = partial(self.record, edit)
        if edit.kind == "estimate map":
            self.jobs.start("edit", "Estimating the map", apply_edit(before, edit), record)
            return
        try:
            record(finish(apply_edit(before, edit)))
        except InputError as error:
            self.failed.emit(error)

    def record(self, edit: Edit, after: Study) -> None:
        assert self.study is not None
        self.history.push(EditCommand(edit, self.study, after, self._show_study))

    def _show_study(self, study: Study) -> None:
        self.jobs.stop("edit")
        before, self.study = self.study, study
        if self.trait not in study.traits:
            # A transformed trait takes the place of the old one.
            new = [name for name in study.scannable_traits if before is None or name not in before.traits]
            related = [name for name in new if self.trait and (self.trait in name or name in self.trait)]
            self.trait = next(iter(related or new or study.scannable_traits), None)
        if self.chromosome not in [chromosome.name for chromosome in study.chromosomes]:
            self.chromosome = None
        for analysis in self.analyses:
            analysis.outdated = not analysis.holds_for(study)
        self.model.set_study(study)
        self.others = Others(traits=self.others.traits)
        self.check()
        for signal in (self.study_changed, self.trait_changed, self.analyses_changed):
            signal.emit()

    def check(self) -> None:
        if self.study is not None:
            self.jobs.stop("checks")
            self.findings = None
            run, stopped = run_checks(self.study), self.checks_changed.emit
            self.jobs.start("checks", "Checking the data", run, self._checked, on_stop=stopped, background=1)
            self.checks_changed.emit()

    def _checked(self, findings: tuple[Finding, ...]) -> None:
        self.findings = findings
        self.checks_changed.emit()

    def set_trait(self, name: str) -> None:
        if name != self.trait and self.study is not None and name in self.study.scannable_traits:
            self.trait = name
            self.trait_changed.emit()
            self._show_scans_of(name)

    def _show_scans_of(self, trait: str) -> None:
        """If it has any, they take the place of another trait's."""
        own = [analysis for analysis in self.analyses if analysis.trait == trait]
        own = [analysis for analysis in own if not analysis.outdated] or own[-1:]
        if own and not (self.current and self.current.trait == trait):
            for analysis in self.analyses:
                analysis.visible = False
            for analysis in own:
                self.set_current(analysis)

    def show_chromosome(self, name: str | None) -> None:
        if name != self.chromosome:
            self.chromosome = name
            self.view_changed.emit()

    def scan(self, settings: ScanSettings, then_pick: tuple[str, float] | None = None) -> None:
        """Scans of the same trait stay in view, for comparison. One with the same settings is replaced."""
        if self.study is None:
            return
        self.jobs.stop("scan")
        for old in [analysis for analysis in self.analyses if analysis.settings == settings and not analysis.outdated]:
            self.remove(old)
        for other in self.analyses:
            other.visible &= other.trait == settings.model.trait and not other.outdated
        taken = {analysis.colour for analysis in self.visible}
        analysis = Analysis(self.study, settings, next(k for k in count() if k not in taken))
        self.analyses.append(analysis)
        self.set_current(analysis)
        self.jobs.start(
            "scan",
            f"Scanning {analysis.trait}",
            run_any_scan(self.study, settings),
            partial(self._scan_finished, analysis, then_pick),
            on_pieces=partial(self._grow, analysis),
            on_error=partial(self._scan_failed, analysis),
            on_stop=partial(self._scan_ended, analysis, None),
            pace=0 if then_pick else DRAWING_TIME,
        )
        self.scan_started.emit()

    def rescan(self) -> None:
        """Repeat the current analysis on the data as it is now. A transformed trait stands in for the old one."""
        if self.current is not None and self.study is not None and self.trait is not None:
            settings = self.current.settings
            if settings.model.trait not in self.study.traits:
                settings = replace(settings, model=replace(settings.model, trait=self.trait))
            self.scan(settings)

    def _grow(self, analysis: Analysis, pieces: list[Curve]) -> None:
        for piece in pieces:
            analysis.add(piece)
        self.curve_grew.emit(analysis)

    def scan_by_ranks(self, trait: str) -> None:
        """In place of the trait's current scan, if it has one. It takes no covariates or cofactors."""
        old = ScanSettings(model=ModelSettings(trait=trait))
        if self.current is not None and self.current.trait == trait:
            old, self.current.visible = self.current.settings, False
        model = replace(old.model.without_cofactors(), covariates=(), effects="full")
        self.scan(replace(old, method="np", model=model))

    def _scan_finished(self, analysis: Analysis, then_pick: tuple[str, float] | None, result: ScanResult) -> None:
        self._scan_ended(analysis, result)
        if then_pick is not None:
            self.pick_peak(analysis, *then_pick)
        if self.thresholds.automatic:
            self.thresholds.start(analysis)

    def _follow_peaks(self, analysis: Analysis) -> None:
        """The threshold decides how many peaks a chromosome has, and that changes their intervals."""
        pick = self.pick
        is_judged = pick is not None and pick.analysis is analysis and not analysis.is_provisional
        if pick is not None and is_judged and len(pick.neighbours) != self._peaks_fitted:
            self.set_pick(pick)

    def _scan_ended(self, analysis: Analysis, result: ScanResult | None) -> None:
        analysis.result, analysis.stopped = result, result is None
        if analysis.curves:
            self.analyses_changed.emit()
        else:
            self.remove(analysis)

    def _scan_failed(self, analysis: Analysis, error: BaseException) -> None:
        self._scan_ended(analysis, None)
        self.failed.emit(error)

    def set_current(self, analysis: Analysis) -> None:
        self.current = analysis
        self.set_visible(analysis, True)

    def set_visible(self, analysis: Analysis, visible: bool) -> None:
        analysis.visible = visible
        taken = {other.colour for other in self.visible if other is not analysis}
        if visible and analysis.colour in taken:
            analysis.colour = next(k for k in count() if k not in taken)
        self._tidy()

    def remove(self, analysis: Analysis) -> None:
        if analysis in self.analyses:
            self.analyses.remove(analysis)
            self.thresholds.stop(analysis)
            if analysis.result is None and not analysis.stopped:
                self.jobs.stop("scan")
            self._tidy()

    def _tidy(self) -> None:
        """The current analysis and the pick are always on a curve in view."""
        if self.current not in self.visible:
            self.current = next(reversed(self.visible), None)
        if self.pick is not None and self.pick.analysis not in self.visible:
            self.set_pick(None)
        self.analyses_changed.emit()

    def pick_peak(self, analysis: Analysis, chromosome: str, position: float, reach: float = 0.0) -> None:
        """Pick the peak that is nearest to a position."""
        curve = analysis.curves.get(chromosome)
        listed = Pick(analysis, chromosome, position, fixed=True).peak
        if listed is not None and listed.given_others is not None:
            self.set_pick(Pick.of(analysis, listed))
        elif curve is not None:
            summit = nearest_summit(curve.positions, curve.lrt, position, reach)
            self.set_pick(Pick(analysis, chromosome, float(curve.positions[summit]), fixed=False))

    def set_pick(self, pick: Pick | None) -> None:
        previous, self.pick, self.fit_error = self.pick, pick, None
        # While the pick is dragged, the last estimates stay on screen until the next arrive.
        if pick is None or previous is None or not pick.fixed or pick.analysis is not previous.analysis:
            self.fit = None
        if pick is None:
            self.jobs.stop("fit")
        else:
            if pick.analysis is not self.current:
                self.set_current(pick.analysis)
            if self.chromosome is not None:
                self.show_chromosome(pick.chromosome)
            self._peaks_fitted = len(pick.neighbours)
            run = run_any_fit(pick.analysis.study, pick.fit_settings(), pick.scanned())
            self.jobs.start(
                "fit",
                "Fitting the peak",
                run,
                self._fitted,
                on_error=self._fit_failed,
                on_stop=partial(self._fit_stopped, pick),
            )
        self.pick_changed.emit()

    def show_fit(self, pick: Pick | None, fit: FitResult | None) -> None:
        """A pick that has its fit already."""
        self.pick, self.fit, self._peaks_fitted = pick, fit, len(pick.neighbours) if pick else 0
        self.pick_changed.emit()

    def _fitted(self, result: FitResult) -> None:
        self.fit = result
        self.pick_changed.emit()

    def _fit_failed(self, error: BaseException) -> None:
        self.fit, self.fit_error = None, error
        self.pick_changed.emit()

    def _fit_stopped(self, pick: Pick) -> None:
        if self.pick is pick:
            self.set_pick(None)

    @property
    def picked_position(self) -> float | None:
        """Where the pick is drawn: at the refined peak once that is known."""
        if self.pick is None:
            return None
        return self.fit.qtl[0].position if self.fit and not self.pick.fixed else self.pick.position
