"""The position picked on a curve, which the plot, the table and the map share, and its fit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.scanned import Scanned
from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.analyses.scan.peaks import Peak, nearest_summit
from qtldesk.ui.state.jobs import JobRunner
from qtldesk.ui.state.scans import LiveScan, Scans


@dataclass(frozen=True)
class Pick:
    scan: LiveScan
    chromosome: str
    position: float
    #: Placed by hand, so it stays where it is; otherwise it climbs to the peak.
    fixed: bool

    @classmethod
    def of(cls, scan: LiveScan, peak: Peak) -> "Pick":
        """One of two linked QTL may lie on the other's slope, and must not climb it."""
        curve = scan.curves[peak.chromosome]
        summit = curve.positions[nearest_summit(curve.positions, curve.lrt, peak.position, 0.0)]
        return cls(scan, peak.chromosome, peak.position, fixed=bool(summit != peak.position))

    @property
    def is_by_hand(self) -> bool:
        return self.fixed and not (self.peak and self.peak.position == self.position)

    def fit_settings(self) -> FitSettings:
        """The model of its curve. Another method's peak borrows the estimates at its own position."""
        settings, result = self.scan.settings, self.scan.result
        model = replace(settings.model, cofactors=result.cofactors, cofactor_count=0) if result else settings.model
        locus = Locus(self.chromosome, self.position)
        return FitSettings(model=model, qtl=(locus,), fixed=self.fixed or not self.scan.is_mixture, step=settings.step)

    @property
    def lod(self) -> float:
        """Of its own curve."""
        curve = self.scan.curves[self.chromosome]
        return float(np.interp(self.position, curve.positions, curve.lod))

    @property
    def neighbours(self) -> tuple[Peak, ...]:
        """The listed peaks of its chromosome, highest first."""
        return tuple(peak for peak in self.scan.peaks if peak.chromosome == self.chromosome)

    @property
    def peak(self) -> Peak | None:
        """The listed peak in whose interval it lies."""
        covering = (peak for peak in self.neighbours if peak.covers(self.position))
        return min(covering, key=lambda peak: abs(peak.position - self.position), default=None)

    def scanned(self) -> Scanned | None:
        """What its intervals are read from, once the scan has ended."""
        if not self.neighbours:
            return None
        return Scanned(self.scan.curves[self.chromosome], self.neighbours, self.scan.is_mixture)

    def is_on(self, scan: LiveScan, peak: Peak) -> bool:
        return scan is self.scan and peak == self.peak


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

    def pick_peak(self, scan: LiveScan, chromosome: str, position: float, reach: float = 0.0) -> None:
        """Pick the peak that is nearest to a position. `reach` is how far a click may miss it, in cM."""
        curve = scan.curves.get(chromosome)
        listed = Pick(scan, chromosome, position, fixed=True).peak
        if listed is not None and listed.given_others is not None:
            self.set(Pick.of(scan, listed))
        elif curve is not None:
            summit = nearest_summit(curve.positions, curve.lrt, position, reach)
            self.set(Pick(scan, chromosome, float(curve.positions[summit]), fixed=False))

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

    def show(self, pick: Pick | None, fit: FitResult | None) -> None:
        """A pick that has its fit already."""
        self.pick = pick
        self.fit = fit
        self._peaks_when_fitted = len(pick.neighbours) if pick else 0
        self.changed.emit()

    def follow_thresholds(self, scan: LiveScan) -> None:
        """The threshold decides how many peaks a chromosome has, and that changes their intervals."""
        pick = self.pick
        if pick is None or pick.scan is not scan or scan.is_provisional:
            return
        if len(pick.neighbours) != self._peaks_when_fitted:
            self.set(pick)

    def reset(self) -> None:
        self.pick = None
        self.fit = None
        self.error = None

    def _start_fit(self, pick: Pick) -> None:
        if pick.scan is not self._scans.current:
            self._scans.set_current(pick.scan)
        self.placed_on.emit(pick.chromosome)
        self._peaks_when_fitted = len(pick.neighbours)
        self._jobs.start(
            "fit",
            "Fitting the peak",
            run_any_fit(pick.scan.study, pick.fit_settings(), pick.scanned()),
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
