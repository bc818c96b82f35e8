"""The scans that the window holds, and which of them are in view."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.analyses.by_model import run_any_scan
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.scan import scan_entry
from qtldesk.project.catalogue import is_outdated
from qtldesk.project.record import ScanEntry, ShownScan
from qtldesk.project.results.scans import ScanOutcome
from qtldesk.project.wording.scans import scan_title
from qtldesk.ui.state.jobs import JobRunner


@dataclass(eq=False)
class LiveScan:
    """One curve of the plot. It stays the same object while its `outcome` is replaced by ever fuller ones."""

    study: Study
    outcome: ScanOutcome
    #: The number of its colour among those of the curves.
    colour: int
    visible: bool = True
    #: It ended before it had covered the genome.
    stopped: bool = False
    #: The data that it used has been edited since.
    outdated: bool = False
    #: A click on a table's row has opened it, so its method need not be one that the user chose.
    is_from_a_table: bool = False

    @classmethod
    def of(cls, shown: ShownScan) -> "LiveScan":
        outcome = shown.entry.result
        return cls(shown.entry.study, outcome, shown.colour, shown.visible, stopped=outcome.scan is None)

    def entry(self) -> ScanEntry:
        return scan_entry(self.study, self.outcome)

    @property
    def title(self) -> str:
        return scan_title(self.settings, stopped=self.stopped, outdated=self.outdated)

    @property
    def settings(self) -> ScanSettings:
        return self.outcome.settings

    @property
    def trait(self) -> str:
        return self.outcome.trait

    @property
    def curves(self) -> dict[str, Curve]:
        return self.outcome.curve_of

    @property
    def result(self) -> ScanResult | None:
        return self.outcome.scan

    @property
    def test(self) -> PermutationResult | None:
        return self.outcome.test

    @property
    def is_provisional(self) -> bool:
        return self.outcome.is_provisional

    @property
    def peaks(self) -> tuple[Peak, ...]:
        return self.outcome.peaks

    @property
    def found(self) -> tuple[Peak, ...]:
        return self.outcome.found

    def extend(self, pieces: list[Curve]) -> None:
        """A long chromosome arrives in several pieces."""
        curves = dict(self.curves)
        for piece in pieces:
            before = curves.get(piece.chromosome)
            curves[piece.chromosome] = piece if before is None else Curve.join([before, piece])
        self.outcome = replace(self.outcome, curves=tuple(curves.values()))


class Scans(QObject):
    #: One was added, removed, hidden or made current, or has ended.
    changed = Signal()
    started = Signal()
    #: The curve of this `LiveScan` has grown.
    grew = Signal(object)
    #: This `LiveScan` has its result.
    finished = Signal(object)
    removed = Signal(object)

    def __init__(self, jobs: JobRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.all: list[LiveScan] = []
        #: The one that the thresholds, the notes and the effects are about. It is always in view.
        self.current: LiveScan | None = None

    @property
    def visible(self) -> list[LiveScan]:
        return [scan for scan in self.all if scan.visible]

    def start(
        self,
        study: Study,
        settings: ScanSettings,
        then: Callable[[LiveScan], None] | None = None,
        *,
        is_from_a_table: bool = False,
    ) -> None:
        """Scans of the same trait stay in view, for comparison. One with the same settings is replaced.

        With `then`, the user is waiting for what comes after the curve, so it is drawn at full speed.
        """
        self._jobs.stop("scan")
        if settings.model.trait in study.traits:
            settings = replace(settings, model=settings.model.as_used_on(study))
        repeated = [old for old in self.all if old.settings == settings and not old.outdated]
        if repeated:
            self.remove(repeated[-1])
        for other in self.all:
            if other.trait != settings.model.trait or other.outdated:
                other.visible = False
        outcome = ScanOutcome(settings=settings, curves=())
        scan = LiveScan(study, outcome, colour=_free_colour(self.visible), is_from_a_table=is_from_a_table)
        self.all.append(scan)
        self.set_current(scan)
        self._jobs.start(
            "scan",
            f"Scanning {scan.trait}",
            run_any_scan(study, settings),
            partial(self._finish, scan, then),
            on_pieces=partial(self._grow, scan),
            on_error=partial(self._fail, scan),
            on_stop=partial(self._end, scan, None),
            paced=then is None,
        )
        self.started.emit()

    def set_current(self, scan: LiveScan) -> None:
        self.current = scan
        self.set_visible(scan, True)

    def set_visible(self, scan: LiveScan, visible: bool) -> None:
        scan.visible = visible
        others = [other for other in self.visible if other is not scan]
        if visible and any(other.colour == scan.colour for other in others):
            scan.colour = _free_colour(others)
        self._announce()

    def remove(self, scan: LiveScan) -> None:
        if scan not in self.all:
            return
        self.all.remove(scan)
        self.removed.emit(scan)
        if scan.result is None and not scan.stopped:
            self._jobs.stop("scan")
        self._announce()

    def show_trait(self, trait: str) -> None:
        """If the trait has any scans, they take the place of another trait's."""
        if self.current is not None and self.current.trait == trait:
            return
        own = [scan for scan in self.all if scan.trait == trait]
        if not own:
            return
        up_to_date = [scan for scan in own if not scan.outdated]
        for scan in self.all:
            scan.visible = False
        for scan in up_to_date or own[-1:]:
            self.set_current(scan)

    def mark_outdated(self, study: Study) -> None:
        for scan in self.all:
            scan.outdated = is_outdated(scan.entry(), study)

    def reset(self) -> None:
        self.all = []
        self.current = None

    def restore(self, scans: list[LiveScan], current: LiveScan | None, study: Study) -> None:
        self.all = scans
        self.current = current
        self.mark_outdated(study)
        self._announce()

    def _announce(self) -> None:
        if self.current not in self.visible:
            self.current = next(reversed(self.visible), None)
        self.changed.emit()

    def _grow(self, scan: LiveScan, pieces: list[Curve]) -> None:
        scan.extend(pieces)
        self.grew.emit(scan)

    def _finish(self, scan: LiveScan, then: Callable[[LiveScan], None] | None, result: ScanResult) -> None:
        self._end(scan, result)
        if then is not None:
            then(scan)
        self.finished.emit(scan)

    def _fail(self, scan: LiveScan, error: BaseException) -> None:
        self._end(scan, None)
        self._jobs.failed.emit(error)

    def _end(self, scan: LiveScan, result: ScanResult | None) -> None:
        if result is None:
            scan.stopped = True
        else:
            scan.outcome = ScanOutcome.of(result)
        if scan.curves:
            self.changed.emit()
        else:
            self.remove(scan)


def _free_colour(scans: list[LiveScan]) -> int:
    taken = {scan.colour for scan in scans}
    return next(colour for colour in count() if colour not in taken)
