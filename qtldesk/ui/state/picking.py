"""The position picked on a curve, which the plot, the table and the map share, and its fit."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.project.results.scans import Pick as OutcomePick
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.scans import LiveScan, Scans


@dataclass(frozen=True)
class Pick:
    """A position on a `LiveScan`. It outlasts the scan's outcomes, and `on_outcome` puts it on the latest."""

    scan: LiveScan
    chromosome: str
    position: float
    #: It stays where it is. Otherwise the fit climbs from it to the peak.
    fixed: bool

    @classmethod
    def of(cls, scan: LiveScan, peak: Peak) -> "Pick":
        return cls.like(scan, OutcomePick.of(scan.outcome, peak))

    @classmethod
    def like(cls, scan: LiveScan, pick: OutcomePick) -> "Pick":
        return cls(scan, pick.chromosome, pick.position, pick.fixed)

    @property
    def on_outcome(self) -> OutcomePick:
        return OutcomePick(self.scan.outcome, self.chromosome, self.position, self.fixed)

    def is_on(self, scan: LiveScan, peak: Peak) -> bool:
        return scan is self.scan and peak == self.on_outcome.peak


class Picking(QObject):
    #: The pick has moved or gone, or its fit has arrived.
    changed = Signal()
    #: A position on this chromosome was picked.
    placed_on = Signal(str)

    def __init__(self, jobs: JobRunner, scans: Scans, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._scans = scans
        self.pick: Pick | None = None
        self.fit: FitResult | None = None
        self.error: BaseException | None = None
        #: How many peaks the pick's chromosome had when it was fitted.
        self._peaks_when_fitted = 0
        scans.changed.connect(self._drop_if_hidden)

    @property
    def position(self) -> float | None:
        """Where the pick is drawn: at the refined peak once that is known."""
        if self.pick is None:
            return None
        if self.fit is None or self.pick.fixed:
            return self.pick.position
        return self.fit.qtl[0].position

    @property
    def finished_fit(self) -> FitResult | None:
        """During a drag, `fit` may still be that of an earlier position."""
        return None if self._jobs.is_running("fit") else self.fit

    def pick_peak(self, scan: LiveScan, chromosome: str, position: float, reach: float = 0.0) -> None:
        """Pick the peak that is nearest to a position. `reach` is how far a click may miss it, in cM."""
        nearest = OutcomePick.near(scan.outcome, chromosome, position, reach)
        if nearest is not None:
            self.set(Pick.like(scan, nearest))

    def set(self, pick: Pick | None) -> None:
        # While the pick is dragged, the last estimates stay on screen until the next arrive.
        is_dragged = pick is not None and self.pick is not None and pick.fixed and pick.scan is self.pick.scan
        if not is_dragged:
            self.fit = None
        self.pick = pick
        self.error = None
        if pick is None:
            self._jobs.stop("fit")
        else:
            self._start_fit(pick)
        self.changed.emit()

    def restore(self, pick: Pick, fit: FitResult | None) -> None:
        """From a project. The fit is made again only if it is absent, or has climbed where the pick stays put."""
        if fit is None or (pick.on_outcome.fit_settings().fixed and not fit.settings.fixed):
            self.set(pick)
            return
        self.pick = pick
        self.fit = fit
        self._peaks_when_fitted = len(pick.on_outcome.neighbours)
        self.changed.emit()

    def follow_thresholds(self, scan: LiveScan) -> None:
        """The threshold decides how many peaks a chromosome has, and that changes their intervals."""
        pick = self.pick
        if pick is None or pick.scan is not scan or scan.is_provisional:
            return
        if len(pick.on_outcome.neighbours) != self._peaks_when_fitted:
            self.set(pick)

    def reset(self) -> None:
        self.pick = None
        self.fit = None
        self.error = None

    def _start_fit(self, pick: Pick) -> None:
        if pick.scan is not self._scans.current:
            self._scans.set_current(pick.scan)
        self.placed_on.emit(pick.chromosome)
        self._peaks_when_fitted = len(pick.on_outcome.neighbours)
        self._jobs.start(
            "fit",
            "Fitting the peak",
            run_any_fit(pick.scan.study, pick.on_outcome.fit_settings(), pick.on_outcome.scanned()),
            self._fitted,
            on_error=self._failed,
            on_stop=partial(self._stopped, pick),
        )

    def _drop_if_hidden(self) -> None:
        if self.pick is not None and self.pick.scan not in self._scans.visible:
            self.set(None)

    def _fitted(self, fit: FitResult) -> None:
        self.fit = fit
        self.changed.emit()

    def _failed(self, error: BaseException) -> None:
        self.fit = None
        self.error = error
        self.changed.emit()

    def _stopped(self, pick: Pick) -> None:
        if self.pick is pick:
            self.set(None)
